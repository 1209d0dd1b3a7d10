"""The public results of `permit`."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._errors import Problem
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds


@dataclass(frozen=True)
class GoalPermit(Result):
    """`hours` is None where the work adds no risk to the goal.

    A risk that is known only within bounds is None. The verdict and the hours then rest on their worse ends.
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
    """`switching` frees the sections of a grid that are among the equipment, if they can be freed."""

    equipment: tuple[str, ...]
    allowed: bool
    hours: float | None
    summary: str
    goals: Mapping[str, GoalPermit]
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    switching: SwitchingPlan | None = None
