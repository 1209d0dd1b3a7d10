"""The public results of `schedule`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from faultwise._errors import Problem
from faultwise._result import Result
from faultwise._risk.figures import Bounds


@dataclass(frozen=True)
class ScheduledWork(Result):
    """One work of a plan, with its verdict.

    Attributes:
        label: Its label, or else those of its equipment.
        equipment: What it takes out.
        start: When it starts, as ISO 8601 text, or as a number of hours if the works have no dates.
        end: When it ends, in the same form.
        hours: How long it lasts.
        acceptable: Whether it would be acceptable if there were no other work.
        in_conflict: Whether it is part of a conflict.
        reason: Why it is not acceptable even alone. It is empty if it is.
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
    """Some loads of a grid, with their total.

    Attributes:
        loads: Their names.
        power_kw: Their power, in kW.
        customers: The number of their customers.
    """

    loads: tuple[str, ...]
    power_kw: float
    customers: int


@dataclass(frozen=True)
class WorkPeriod(Result):
    """A stretch of a plan in which the same works go on.

    Attributes:
        start: When it starts, as ISO 8601 text, or as a number of hours if the works have no dates.
        end: When it ends, in the same form.
        hours: How long it lasts.
        out: The equipment that is out for work.
        works: The works that go on, as positions in the schedule's `works`.
        goals: By goal, its risk at the worst moment. None for a goal that has only `bounds`.
        acceptable: Whether every goal is shown to keep its limit and none is certain, and on a grid no load is dropped.
        reason: Why it is not acceptable. It is empty if it is.
        dropped: The load that is supplied now, and would be off. None if the plant has no grid.
        without_reserve: The load that is supplied, but has lost its last reserve. None if the plant has no grid.
        bounds: By goal that has only bounds, those bounds.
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
    """The smallest shift of one work that ends a conflict and makes no new one.

    Attributes:
        work: The work, as its position in the schedule's `works`.
        hours: By how much it moves. It is negative for an earlier start.
        start: Its new start, as ISO 8601 text, or as a number of hours if the works have no dates.
        end: Its new end, in the same form.
        text: The proposal in words.
    """

    work: int
    hours: float
    start: str | float
    end: str | float
    text: str


@dataclass(frozen=True)
class Conflict(Result):
    """A smallest set of works that are acceptable alone, but not together.

    Attributes:
        works: The works, as positions in the schedule's `works`.
        start: When they begin to overlap, as ISO 8601 text, or as a number of hours if the works have no dates.
        end: When the overlap ends, in the same form.
        hours: How long it lasts.
        reason: Why they are not acceptable together.
        move: A move that parts them. None if none is found, as when each of them starts before `not_before`.
    """

    works: tuple[int, ...]
    start: str | float
    end: str | float
    hours: float
    reason: str
    move: WorkMove | None


@dataclass(frozen=True)
class GoalSchedule(Result):
    """One goal's risk through a whole plan of works.

    Attributes:
        label: The goal's label.
        baseline: Its usual risk. None if only `baseline_bounds` are known.
        limit: Its limit. None if it has none.
        highest_probability: Its highest risk in any period. None if only `highest_bounds` are known.
        hours_over_limit: The hours in which its risk is over the limit.
        extra_downtime_hours: The expected downtime over the whole plan, beyond the usual. None if only
            `extra_downtime_bounds` are known.
        baseline_bounds: The bounds on `baseline`. None if it is exact.
        highest_bounds: The bounds on `highest_probability`. None if it is exact.
        extra_downtime_bounds: The bounds on `extra_downtime_hours`, in hours. None if it is exact.
        hours_undecided: The hours in which the limit lies between the bounds on the risk.
    """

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
    """The answer of `schedule`.

    Attributes:
        title: The plant's title.
        summary: The verdict on the plan, in words.
        acceptable: Whether every period is acceptable.
        works: The works, in the order in which they were given.
        periods: The time from the first start to the last end, cut wherever a work starts or ends.
        goals: By goal, its risk through the plan.
        conflicts: The sets of works that must not go on together.
        notes: What the figures assume, or leave open.
        warnings: Those of the model, and of the table of works.
    """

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
    """The goals in order of harm: first those that may be over their limits longest, then by extra downtime."""

    def harm(name: str) -> tuple[float, float]:
        goal = plan.goals[name]
        extra = goal.extra_downtime_bounds.upper if goal.extra_downtime_bounds else goal.extra_downtime_hours
        return -goal.hours_over_limit - goal.hours_undecided, -(extra or 0.0)

    return sorted(plan.goals, key=harm)
