"""The risk of each goal with one event lost, and with two."""

import itertools
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property
from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.pairs import RootPairs
from faultwise._model.formula import all_of
from faultwise._progress import report_progress
from faultwise._risk.after_action import MOST_GOALS_ONE_BY_ONE, AfterAction
from faultwise._risk.what_if import LossRisks, TooManyOutagesError

_MOST_NODES_PER_LEVEL, _MOST_NODES = 30, 2_000_000


class OutageRisks:
    """Each at its worst moment. Events go by their positions in `rows`."""

    def __init__(self, losses: LossRisks, rows: NDArray[np.intp]) -> None:
        what_if = losses.what_if
        self._losses, self._rows, self._goals = losses, rows, range(len(what_if.now.formulas))
        self._names = [what_if.conditions.table.names[row] for row in rows.tolist()]
        self._deadline = _Deadline(what_if.conditions.core.budget)
        moments = [] if what_if.loss_can_hand_over else losses.moments
        self._moments = [_AtOneMoment(moment, rows, self._deadline) for moment in moments]

    @property
    def is_narrow(self) -> bool:
        """If not, the pairs of all goals are found at once, and held."""
        return len(self._moments) == 1 and self._moments[0].is_narrow

    @cached_property
    def alone(self) -> Floats:
        """By goal and event."""
        if not self._moments:
            return np.array([self._losses.if_lost(goal)[self._rows, 0] for goal in self._goals])
        return np.asarray(np.max([moment.alone for moment in self._moments], axis=0))

    def together(self, goal: int, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], Floats]:
        """Those of the `wanted` events that may bear on the goal, and its risk by each two, above the diagonal."""
        if not self._moments:
            bearing, tables = self._pairs_one_by_one
            kept = np.flatnonzero(wanted[bearing])
            return bearing[kept], tables[goal][np.ix_(kept, kept)]
        if len(self._moments) == 1:
            return self._moments[0].together(goal, wanted)
        by_moment = [with_the_others(*moment.together(goal, wanted), moment.alone[goal]) for moment in self._moments]
        kept = np.flatnonzero(wanted)
        return kept, np.max(by_moment, axis=0)[np.ix_(kept, kept)]

    @cached_property
    def _pairs_one_by_one(self) -> tuple[NDArray[np.intp], Floats]:
        support = self._losses.situation.plant.support(all_of(self._losses.what_if.now.formulas))
        bearing = [position for position, name in enumerate(self._names) if name in support]
        tables = np.zeros((len(self._goals), len(bearing), len(bearing)))
        for (row, first), (column, second) in itertools.combinations(enumerate(bearing), 2):
            self._deadline.check()
            report_progress("Trying the outages", row / len(bearing))
            tables[:, row, column] = self._losses.one_by_one([self._names[first], self._names[second]])[:, 0]
        return np.array(bearing, np.intp), tables


def with_the_others(bearing: NDArray[np.intp], table: Floats, alone: Floats) -> Floats:
    """The result of `together`, for every two events. One that does not bear on the goal leaves the other's risk."""
    bears = np.isin(np.arange(len(alone)), bearing)
    whole = np.where(bears[:, None], alone[:, None], alone[None, :])
    whole[np.ix_(bearing, bearing)] = table
    return np.asarray(whole)


class _Deadline:
    def __init__(self, budget: Budget) -> None:
        self._seconds, self._end = budget.seconds, time.monotonic() + budget.seconds

    def check(self) -> None:
        if time.monotonic() > self._end:
            raise TooManyOutagesError(
                f"the outages were not all tried within the time limit of {self._seconds:g} s;"
                " raise --time-limit, or use --goal or --depth 1"
            )


class _AtOneMoment:
    """As `OutageRisks`."""

    def __init__(self, afterwards: AfterAction, rows: NDArray[np.intp], deadline: _Deadline) -> None:
        self._afterwards, self._now, self._rows, self._deadline = afterwards, afterwards.assessment, rows, deadline
        self._names = [self._now.conditions.table.names[row] for row in rows.tolist()]

    @cached_property
    def is_narrow(self) -> bool:
        if self._now.solution.settled:
            return False
        now, diagram = self._now, self._now.diagram
        if now.conditions.evidence or len(diagram.high) > _MOST_NODES:
            return False
        most = _MOST_NODES_PER_LEVEL * len(diagram.levels) * min(len(now.formulas), MOST_GOALS_ONE_BY_ONE)
        return len(self._pairs.nodes_under(range(len(now.formulas)), most)) <= most

    @cached_property
    def alone(self) -> Floats:
        """By goal and event."""
        if len(self._now.formulas) > MOST_GOALS_ONE_BY_ONE and self.is_narrow:
            return self._now.with_one_changed(self._names, np.tile([1.0, 0.0], (len(self._names), 1)))[:, :, 0].T
        return self._with_one_more(self._afterwards, range(len(self._now.formulas)))

    def together(self, goal: int, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], Floats]:
        """Those of the `wanted` events that may bear on the goal, and its risk by each two, above the diagonal."""
        if not self.is_narrow:
            own = np.flatnonzero(wanted)
            return own, self._every_pair[goal][np.ix_(own, own)]
        self._deadline.check()
        report_progress("Trying the outages", goal / len(self._now.formulas))
        nodes = self._pairs.nodes_under([goal])
        own = np.flatnonzero(wanted & np.isin(self._in_diagram, self._pairs.events_among(nodes)))
        if len(own) < 2:
            return own, np.zeros((len(own), len(own)))
        table = self._pairs.table(nodes, self._in_diagram[own])
        for index in np.flatnonzero(np.isnan(np.triu(table, 1)).any(axis=1)).tolist():
            table[index] = self._with_one_more(self._afterwards.with_lost(self._names[own[index]]), [goal])[0, own]
        return own, table

    @cached_property
    def _pairs(self) -> RootPairs:
        return RootPairs(self._now.diagram, self._now.evaluation.chances, self._in_diagram)

    @cached_property
    def _in_diagram(self) -> NDArray[np.intp]:
        return np.array([self._now.diagram.event_index.get(name, -1) for name in self._names], np.intp)

    @cached_property
    def _every_pair(self) -> Floats:
        goals = range(len(self._now.formulas))
        tables = np.zeros((len(goals), len(self._names), len(self._names)))
        for position, name in enumerate(self._names[:-1]):
            report_progress("Trying the outages", position / len(self._names))
            tables[:, position] = self._with_one_more(self._afterwards.with_lost(name), goals)
        return tables

    def _with_one_more(self, afterwards: AfterAction, goals: Sequence[int]) -> Floats:
        risks = np.empty((len(goals), len(self._rows)))
        for index, goal in enumerate(goals):
            self._deadline.check()
            risks[index] = afterwards.if_lost(goal)[:, 0].take(self._rows)
        return risks
