"""The exact risk of each goal with one event lost, and with two.

One pass down a diagram gives every single outage. For the double ones there are three ways, from the quickest: a narrow
diagram gives all the pairs of a goal at once; a wide one takes a pass for each first event; and where losses can take
over from each other under a delay, each pair is replayed by itself.
"""

import itertools
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.budget import Budget
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.double_outages import DoubleOutages
from faultwise._model.formula import all_of
from faultwise._risk.after_action import AfterAction
from faultwise._risk.exact_or_bounds.shared_diagram import TooManyOutagesError
from faultwise._risk.two_moments import MOST_GOALS_ONE_BY_ONE
from faultwise._risk.what_if import LossRisks
from faultwise._support.caching import cached_property
from faultwise._support.progress import report_progress

# A diagram within these counts as narrow.
_MOST_NODES_PER_LEVEL = 30
_MOST_NODES = 2_000_000


class OutageRisks:
    """The risks of the shared goals, each at the worst moment of an outage. Events go by their positions in `rows`."""

    def __init__(self, losses: LossRisks, rows: NDArray[np.intp]) -> None:
        what_if = losses.what_if
        self._losses = losses
        self._rows = rows
        self._names = [what_if.conditions.table.names[row] for row in rows.tolist()]
        self._goals = range(len(what_if.now.formulas))
        self._deadline = _Deadline(what_if.conditions.core.budget)
        self._is_replayed = what_if.needs_each_loss_replayed
        moments = [] if self._is_replayed else losses.moments
        self._moments = [_AtOneMoment(moment, rows, self._deadline) for moment in moments]

    @property
    def goes_goal_by_goal(self) -> bool:
        """Whether the pairs are found for one goal at a time. If not, those of all goals are held in memory."""
        return len(self._moments) == 1 and self._moments[0].is_narrow

    @cached_property
    def alone(self) -> Floats:
        """By goal and event: the risk with that event lost."""
        if self._is_replayed:
            return np.array([self._losses.if_lost(goal)[self._rows, 0] for goal in self._goals])
        return np.asarray(np.max([moment.alone for moment in self._moments], axis=0))

    def of_every_pair(self, goal: int) -> Floats:
        """A table with the risk of every double outage above its diagonal."""
        alone = self.alone[goal]
        return _filled_in(*self.together(goal, np.ones(len(alone), np.bool_)), alone)

    def together(self, goal: int, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], Floats]:
        """Those of the `wanted` events that may bear on the goal, and such a table for just those."""
        if self._is_replayed:
            bearing, tables = self._pairs_replayed
            kept = np.flatnonzero(wanted[bearing])
            return bearing[kept], tables[goal][np.ix_(kept, kept)]
        if len(self._moments) == 1:
            return self._moments[0].together(goal, wanted)
        by_moment = [_filled_in(*moment.together(goal, wanted), moment.alone[goal]) for moment in self._moments]
        kept = np.flatnonzero(wanted)
        return kept, np.max(by_moment, axis=0)[np.ix_(kept, kept)]

    @cached_property
    def _pairs_replayed(self) -> tuple[NDArray[np.intp], Floats]:
        """The events that bear on any goal, and their table for each goal."""
        support = self._losses.situation.plant.support(all_of(self._losses.what_if.now.formulas))
        bearing = [position for position, name in enumerate(self._names) if name in support]
        tables = np.zeros((len(self._goals), len(bearing), len(bearing)))
        for (row, first), (column, second) in itertools.combinations(enumerate(bearing), 2):
            self._deadline.check()
            report_progress("Trying the outages", row / len(bearing))
            tables[:, row, column] = self._losses.if_lost_together([self._names[first], self._names[second]])[:, 0]
        return np.array(bearing, np.intp), tables


def _filled_in(bearing: NDArray[np.intp], table: Floats, alone: Floats) -> Floats:
    """Widens a table to all the events. One that does not bear on the goal leaves the risk of the other."""
    bears = np.isin(np.arange(len(alone)), bearing)
    whole = np.where(bears[:, None], alone[:, None], alone[None, :])
    whole[np.ix_(bearing, bearing)] = table
    return np.asarray(whole)


class _Deadline:
    """The end of the time limit, which starts when this is made."""

    def __init__(self, budget: Budget) -> None:
        self._seconds = budget.seconds
        self._end = time.monotonic() + budget.seconds

    def check(self) -> None:
        if time.monotonic() > self._end:
            raise TooManyOutagesError(
                f"the outages were not all tried within the time limit of {self._seconds:g} s;"
                " raise --time-limit, or use --goal or --depth 1"
            )


class _AtOneMoment:
    """As `OutageRisks`, at one moment of the outages."""

    def __init__(self, moment: AfterAction, rows: NDArray[np.intp], deadline: _Deadline) -> None:
        self._moment = moment
        self._assessment = moment.assessment
        self._rows = rows
        self._names = [self._assessment.conditions.table.names[row] for row in rows.tolist()]
        self._goals = range(len(self._assessment.formulas))
        self._deadline = deadline

    @cached_property
    def is_narrow(self) -> bool:
        """Whether `DoubleOutages` serves, and is quicker than a pass for each event."""
        assessment = self._assessment
        if (
            assessment.settled_diagram.settled
            or assessment.conditions.evidence
            or len(assessment.general_diagram.high) > _MOST_NODES
        ):
            return False
        most = (
            _MOST_NODES_PER_LEVEL
            * len(assessment.general_diagram.levels)
            * min(len(self._goals), MOST_GOALS_ONE_BY_ONE)
        )
        return len(self._double_outages.nodes_under(self._goals, most)) <= most

    @cached_property
    def alone(self) -> Floats:
        if len(self._goals) > MOST_GOALS_ONE_BY_ONE and self.is_narrow:
            occurred = np.tile([1.0, 0.0], (len(self._names), 1))
            return self._assessment.with_one_changed(self._names, occurred)[:, :, 0].T
        return self._with_one_more_lost(self._moment, self._goals)

    def together(self, goal: int, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], Floats]:
        if not self.is_narrow:
            events = np.flatnonzero(wanted)
            return events, self._by_a_pass_for_each_event[goal][np.ix_(events, events)]
        self._deadline.check()
        report_progress("Trying the outages", goal / len(self._goals))
        nodes = self._double_outages.nodes_under([goal])
        events = np.flatnonzero(wanted & np.isin(self._columns, self._double_outages.events_among(nodes)))
        if len(events) < 2:
            return events, np.zeros((len(events), len(events)))
        table = self._double_outages.table(nodes, self._columns[events])
        for row in np.flatnonzero(np.isnan(np.triu(table, 1)).any(axis=1)).tolist():  # It could not tell these.
            with_the_first_lost = self._moment.with_lost(self._names[events[row]])
            table[row] = self._with_one_more_lost(with_the_first_lost, [goal])[0, events]
        return events, table

    @cached_property
    def _double_outages(self) -> DoubleOutages:
        return DoubleOutages(
            self._assessment.general_diagram, self._assessment.general_evaluation.chances, self._columns
        )

    @cached_property
    def _columns(self) -> NDArray[np.intp]:
        """Each event's place in the diagram, or -1 if it has none."""
        return np.array([self._assessment.general_diagram.event_index.get(name, -1) for name in self._names], np.intp)

    @cached_property
    def _by_a_pass_for_each_event(self) -> Floats:
        """The table of each goal."""
        tables = np.zeros((len(self._goals), len(self._names), len(self._names)))
        for position, name in enumerate(self._names[:-1]):
            report_progress("Trying the outages", position / len(self._names))
            tables[:, position] = self._with_one_more_lost(self._moment.with_lost(name), self._goals)
        return tables

    def _with_one_more_lost(self, moment: AfterAction, goals: Sequence[int]) -> Floats:
        """The risks, by goal and event."""
        risks = np.empty((len(goals), len(self._rows)))
        for index, goal in enumerate(goals):
            self._deadline.check()
            risks[index] = moment.if_lost(goal)[:, 0].take(self._rows)
        return risks
