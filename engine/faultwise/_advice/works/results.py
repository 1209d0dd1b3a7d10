"""The public results of `schedule`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from faultwise._errors import Problem
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds


@dataclass(frozen=True)
class ScheduledWork(Result):
    """Here and below, a time is ISO 8601 text, or a number of hours if the works have no dates.

    `reason` says why it is not `acceptable` even alone.
    """

    label: str
    equipment: tuple[str, ...]
    start: str | float
    end: str | float
    hours: float
    acceptable: bool
    in_conflict: bool
    reason: str


@dataclass(frozen=True)
class AffectedLoad(Result):
    loads: tuple[str, ...]
    power_kw: float
    customers: int


@dataclass(frozen=True)
class WorkPeriod(Result):
    """`works` are positions in the schedule's. `dropped` and `without_reserve` are None unless the plant has a grid.

    A goal that has only `bounds` is None in `goals`.
    """

    start: str | float
    end: str | float
    hours: float
    out: tuple[str, ...]
    works: tuple[int, ...]
    goals: Mapping[str, float | None]
    acceptable: bool
    reason: str
    dropped: AffectedLoad | None
    without_reserve: AffectedLoad | None
    bounds: Mapping[str, Bounds] = field(default_factory=dict)


@dataclass(frozen=True)
class WorkMove(Result):
    """`hours` is negative for an earlier start."""

    work: int
    hours: float
    start: str | float
    end: str | float
    text: str


@dataclass(frozen=True)
class Conflict(Result):
    """`move` is None only if each of the works has begun."""

    works: tuple[int, ...]
    start: str | float
    end: str | float
    hours: float
    reason: str
    move: WorkMove | None


@dataclass(frozen=True)
class GoalSchedule(Result):
    """A figure that has only bounds is None. In the `hours_undecided`, the limit lies between the bounds."""

    label: str
    baseline: float | None
    limit: float | None
    highest_probability: float | None
    hours_over_limit: float
    extra_downtime_hours: float | None
    baseline_bounds: Bounds | None = None
    highest_bounds: Bounds | None = None
    extra_downtime_bounds: Bounds | None = None
    hours_undecided: float = 0.0


@dataclass(frozen=True)
class Schedule(Result):
    title: str
    summary: str
    acceptable: bool
    works: tuple[ScheduledWork, ...]
    periods: tuple[WorkPeriod, ...]
    goals: Mapping[str, GoalSchedule]
    conflicts: tuple[Conflict, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()


def most_raised(plan: Schedule) -> list[str]:
    """The goals, those first that the works keep over their limits longest, or may raise most."""

    def harm(name: str) -> tuple[float, float]:
        goal = plan.goals[name]
        extra = goal.extra_downtime_bounds.upper if goal.extra_downtime_bounds else goal.extra_downtime_hours
        return -goal.hours_over_limit - goal.hours_undecided, -(extra or 0.0)

    return sorted(plan.goals, key=harm)
