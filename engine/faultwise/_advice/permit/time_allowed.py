"""For how long one goal allows a job.

A job that raises the goal's risk from Q to Q′ uses its budget of extra downtime up at the rate Q′ − Q. It must end when
that is spent, or sooner if the goal could not bear it together with a planned work.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from faultwise._advice.permit.works_ahead import Stretch, WorksAhead
from faultwise._advice.works.outcomes import Outcomes
from faultwise._advice.works.periods import Period, round_hours
from faultwise._risk.figures import is_within
from faultwise._risk.verdicts.assumptions import AssumptionKind

# Under these assumptions the risk can grow as the job goes on, so they bear on the budget as well as on the limit.
_GROWING: frozenset[AssumptionKind] = frozenset({"working", "crews"})
# In hours.
_A_SECOND = 1 / 3600
_FOR_EVER = 1e7


class TimeAllowed(NamedTuple):
    """For how long a job may go on, and what ends it. With none of the reasons below, that is its budget.

    Attributes:
        hours: 0 for not at all, and None for any time.
        stops_before: A stretch in which the job cannot go on.
        doubt: Why the limit is not shown to be kept in that stretch, though the figures keep it.
        allows_for: The assumptions whose worst case has shortened the time.
        too_soon: A stretch that would come too soon after a later return.
    """

    hours: float | None = None
    stops_before: Stretch | None = None
    doubt: str = ""
    allows_for: str = ""
    too_soon: Stretch | None = None


def time_allowed(outcomes: Outcomes, goal: int, ahead: WorksAhead, budget_hours: float) -> TimeAllowed:
    """The time that a goal, by its position, allows for the job."""
    allowed = _while_the_job_goes_on(outcomes, goal, ahead, budget_hours)
    if allowed.hours == 0:
        return allowed
    return _back_in_time_to_recover(outcomes, goal, ahead, allowed.hours) or allowed


def _while_the_job_goes_on(outcomes: Outcomes, goal: int, ahead: WorksAhead, budget_hours: float) -> TimeAllowed:
    """Goes through the stretches ahead, until the budget is spent or the goal cannot bear the job any longer."""
    limit = outcomes.limit(goal)
    worst_case = outcomes.worst_case(goal)
    for stretch in ahead.stretches:
        added_risk = _added_by_the_figures(outcomes, goal, ahead, stretch)
        is_acceptable = outcomes.risk(goal, stretch.with_the_job).is_proved_acceptable(limit)
        # A later stretch that is bad with or without the job is no reason to end it.
        if not is_acceptable and (added_risk or stretch is ahead.stretches[0]):
            return TimeAllowed(stretch.start, stops_before=stretch)
        if worst_case and is_acceptable and outcomes.may_add_risk(goal, ahead.equipment):
            job = _JobAtWorst(outcomes, goal, stretch)
            if doubt := job.doubt(stretch.start + _A_SECOND):
                return TimeAllowed(stretch.start, stops_before=stretch, doubt=doubt)
            if (end := job.latest_end(budget_hours)) is not None:
                return TimeAllowed(end, allows_for=worst_case.causes)
            added_risk = job.added_risk(min(stretch.end, _FOR_EVER))
        if added_risk:
            spent_at = stretch.start + budget_hours / added_risk
            if spent_at <= stretch.end:
                return TimeAllowed(spent_at)
            budget_hours -= added_risk * (stretch.end - stretch.start)
    return TimeAllowed()


def _added_by_the_figures(outcomes: Outcomes, goal: int, ahead: WorksAhead, stretch: Stretch) -> float:
    """The most that the job adds to a risk in one stretch. Wide bounds alone do not make it add anything."""
    without = outcomes.risk(goal, stretch.planned).lower
    with_the_job = outcomes.risk(goal, stretch.with_the_job).upper
    if is_within(with_the_job, without):
        return 0.0
    if goal in outcomes.bounded and not outcomes.may_add_risk(goal, ahead.equipment):
        return 0.0
    return with_the_job - without


class _JobAtWorst:
    """A job in one stretch, in the worst case of one goal's assumptions. Its risk depends on the hour of its `end`."""

    def __init__(self, outcomes: Outcomes, goal: int, stretch: Stretch) -> None:
        self._outcomes = outcomes
        self._goal = goal
        self._stretch = stretch

    def doubt(self, end: float) -> str:
        """Why the goal is not shown to keep its limit until then. It is empty if it is."""
        return self._outcomes.doubt(self._goal, self._stretch.with_the_job._replace(end=end))

    def added_risk(self, end: float) -> float:
        """The most that the job adds to the risk."""
        outcomes, goal = self._outcomes, self._goal
        with_the_job = outcomes.ceiling(goal, self._stretch.with_the_job._replace(end=end), _GROWING)
        planned = self._stretch.planned._replace(end=end)
        risk = outcomes.risk(goal, planned)
        without = risk.lower if risk.bounds else outcomes.ceiling(goal, planned, frozenset({"working"}))
        return 0.0 if is_within(with_the_job, without) else with_the_job - without

    def latest_end(self, budget_hours: float) -> float | None:
        """The hour at which the job must end because its risk has grown. None if that is not within the stretch."""
        start = self._stretch.start
        last = min(self._stretch.end, _FOR_EVER)

        def is_allowed(hours: float) -> bool:
            return not self.doubt(start + hours) and hours * self.added_risk(start + hours) <= budget_hours

        is_steady = self.added_risk(start + _A_SECOND) == self.added_risk(last) and not self.doubt(last)
        if is_steady or is_allowed(last - start):
            return None
        return start + _longest(is_allowed, too_long=last - start)


def _longest(is_allowed: Callable[[float], bool], too_long: float) -> float:
    """The most hours that are allowed, to within 1% below, by bisection on a logarithmic scale."""
    allowed = _A_SECOND / 1000  # That much is, or the budget is all but nothing.
    while too_long > 1.01 * allowed:
        middle = math.sqrt(allowed * too_long)
        if is_allowed(middle):
            allowed = middle
        else:
            too_long = middle
    return allowed


def _back_in_time_to_recover(
    outcomes: Outcomes, goal: int, ahead: WorksAhead, hours: float | None
) -> TimeAllowed | None:
    """Less time than `hours`, if what comes back must recover before the next work, as a battery must recharge."""
    delays = outcomes.plant.delays
    if not delays or outcomes.what_if.only_rises((outcomes.formulas[goal],)):
        return None

    # The job may end at any hour up to the last. That one is tried, and those at which a planned work starts or ends.
    last = hours or ahead.stretches[-1].start + delays.horizon
    ends = [*(stretch.start for stretch in ahead.stretches if 0 < stretch.start < last), last]
    recovery_hours = set[float]().union(*delays.up.values())
    for end in ends:
        if clash := _too_soon_after(outcomes, goal, ahead, end, delays.horizon):
            for earlier in sorted({round_hours(clash.start - window) for window in recovery_hours}, reverse=True):
                if 0 < earlier < end and not _too_soon_after(outcomes, goal, ahead, earlier, delays.horizon):
                    return TimeAllowed(earlier, too_soon=clash)
            return TimeAllowed(0.0, too_soon=clash)
    return None


def _too_soon_after(outcomes: Outcomes, goal: int, ahead: WorksAhead, end: float, horizon: float) -> Stretch | None:
    """A stretch that is not acceptable only because the job has ended at this hour. Past the `horizon`, none is."""

    def is_acceptable(period: Period) -> bool:
        return outcomes.risk(goal, period).is_proved_acceptable(outcomes.limit(goal))

    for stretch in ahead.after_the_return(end):
        if stretch.start >= end + horizon:
            break
        if not is_acceptable(stretch.with_the_job) and is_acceptable(stretch.planned):
            return stretch
    return None
