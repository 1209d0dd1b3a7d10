"""The risk of each goal with one event lost, and with two."""

import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._analyses.actions import MOST_GOALS_ONE_BY_ONE, Actions
from faultwise._analyses.assessment import Assessment
from faultwise._caching import cached_property
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.pairs import RootPairs
from faultwise._errors import LimitError
from faultwise._progress import report_progress

_MOST_NODES_PER_LEVEL, _MOST_NODES = 30, 2_000_000


class TooManyOutagesError(LimitError):
    """The limit is reached by their number, and not by a diagram."""


class OutageRisks:
    """Events go by their positions in `rows`. Unless the diagram `is_narrow`, all goals' pairs are found at once."""

    def __init__(self, now: Assessment, rows: NDArray[np.intp]) -> None:
        self._now, self._rows, self._budget = now, rows, now.conditions.core.budget
        self._deadline = time.monotonic() + self._budget.seconds
        self._names = [now.conditions.table.names[row] for row in rows.tolist()]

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
        return self._with_one_more(Actions(self._now), range(len(self._now.formulas)))

    def together(self, goal: int, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], Floats]:
        """Those of the `wanted` events that may bear on the goal, and its risk by each two, above the diagonal."""
        if not self.is_narrow:
            own = np.flatnonzero(wanted)
            return own, self._every_pair[goal][np.ix_(own, own)]
        self._check_time()
        report_progress("Trying the outages", goal / len(self._now.formulas))
        nodes = self._pairs.nodes_under([goal])
        own = np.flatnonzero(wanted & np.isin(self._in_diagram, self._pairs.events_among(nodes)))
        if len(own) < 2:
            return own, np.zeros((len(own), len(own)))
        table = self._pairs.table(nodes, self._in_diagram[own])
        for index in np.flatnonzero(np.isnan(np.triu(table, 1)).any(axis=1)).tolist():
            table[index] = self._with_one_more(Actions(self._now, [self._names[own[index]]]), [goal])[0, own]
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
            tables[:, position] = self._with_one_more(Actions(self._now, [name]), goals)
        return tables

    def _with_one_more(self, actions: Actions, goals: Sequence[int]) -> Floats:
        risks = np.empty((len(goals), len(self._rows)))
        for index, goal in enumerate(goals):
            self._check_time()
            risks[index] = actions.if_lost(goal)[:, 0].take(self._rows)
        return risks

    def _check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise TooManyOutagesError(
                f"the outages were not all tried within the time limit of {self._budget.seconds:g} s;"
                " raise --time-limit, or use --goal or --depth 1"
            )
