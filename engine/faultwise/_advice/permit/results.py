"""The public results of `permit`."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._errors import Problem
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._result import Result
from faultwise._risk.figures import Bounds


@dataclass(frozen=True)
class GoalPermit(Result):
    """What one goal allows of a job. Where its risks have only bounds, the verdict rests on their worse ends.

    Attributes:
        probability: The goal's risk without the job, at its worst moment. None if only `bounds` are known.
        probability_if_out: The same with the equipment out. None if only `bounds_if_out` are known.
        limit: The goal's limit. None if it has none.
        budget_hours: The extra downtime that the job may be expected to cause.
        allowed: Whether this goal lets the job start.
        hours: For how long it lets the job go on: 0 if not at all, and None for any time.
        bounds: The bounds on `probability`. None if it is exact.
        bounds_if_out: The bounds on `probability_if_out`. None if it is exact.
    """

    probability: float | None
    probability_if_out: float | None
    limit: float | None
    budget_hours: float
    allowed: bool
    hours: float | None
    bounds: Bounds | None = None
    bounds_if_out: Bounds | None = None


@dataclass(frozen=True)
class Permit(Result):
    """The answer of `permit`.

    Attributes:
        equipment: What was asked to be taken out.
        allowed: Whether it may be.
        hours: For how long: 0 if not at all, and None for any time.
        summary: The verdict and its reason, in words.
        goals: By goal, the risks and the time that it allows.
        notes: What the figures assume, or leave open.
        warnings: Those of the model, and of the table of works.
        switching: The plan that frees the sections of a grid that are among the equipment. None if there are none, or
            if they cannot be freed.
    """

    equipment: tuple[str, ...]
    allowed: bool
    hours: float | None
    summary: str
    goals: Mapping[str, GoalPermit]
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    switching: SwitchingPlan | None = None
