"""What `analyze` can be asked for beside the risks, and its result for one goal."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from faultwise._result import Result
from faultwise._risk.figures import Bounds

if TYPE_CHECKING:
    from faultwise._analyses.analyze.formulas import Formulas
    from faultwise._analyses.analyze.importance import Importance
    from faultwise._analyses.analyze.minimal_sets import MinimalSets
    from faultwise._analyses.analyze.uncertainty import Uncertainty


class AnalysisOptions(NamedTuple):
    """What is asked for beside the probabilities. The fields are the parameters of `analyze`, but for the last."""

    cut_sets: int | None = None
    path_sets: int | None = None
    smallest_first: bool = False
    formula: bool = False
    importance: bool = False
    uncertainty: int | None = None
    seed: int = 0
    briefly: bool = False  # In the sets, many certain events stay variables only if that is cheap.

    @property
    def wants_sets_or_formulas(self) -> bool:
        """Whether something is asked for that needs no figures."""
        return self.cut_sets is not None or self.path_sets is not None or self.formula


@dataclass(frozen=True)
class GoalAnalysis(Result):
    """What `analyze` found for one goal. None stands for what was not asked for, is undefined or is infinite.

    Attributes:
        label: The goal's label, or its name if it has none.
        probability: The risk: the probability that the goal holds. None if it has only `bounds`, or if it rests on an
            event with no figures.
        availability: The probability that it does not hold. It keeps digits that `1 - probability` would lose.
        exact: False if there are only bounds, or if the figures rest on an approximation, which a note names.
        limit: The highest risk that the model accepts, or None if it sets none.
        within_limit: Whether the risk keeps the limit. None with no limit, or where the bounds or the method's
            assumptions leave it open.
        frequency_per_year: How often the goal comes on. None if nothing under it has a failure rate, or for a reason
            that a note gives.
        mean_up_hours: The mean time from the end of one outage to the start of the next.
        mean_down_hours: The mean length of an outage.
        approximate_failure_within_year: The probability that the goal comes on at least once in a year, if it does so
            at a constant rate.
        importance: By event, its role in the goal.
        cut_sets: The minimal sets of events whose occurring brings the goal on.
        path_sets: The minimal sets of events whose absence keeps it away.
        formula: Its logic function and probability polynomial, written out.
        uncertainty: The spread of the risk over samples of the uncertain figures.
        bounds: The bounds on the risk if its diagram does not fit the budget, and else None.
        notes: Sentences on what is assumed, inexact or left out.
        probability_if_cause_unknown: The risk if what is marked as failed may have a common cause. None if nothing
            that bears on the goal may, or if that cannot be worked out.
    """

    label: str
    probability: float | None
    availability: float | None
    exact: bool
    limit: float | None
    within_limit: bool | None
    frequency_per_year: float | None = None
    mean_up_hours: float | None = None
    mean_down_hours: float | None = None
    approximate_failure_within_year: float | None = None
    importance: Mapping[str, Importance] | None = None
    cut_sets: MinimalSets | None = None
    path_sets: MinimalSets | None = None
    formula: Formulas | None = None
    uncertainty: Uncertainty | None = None
    bounds: Bounds | None = None
    notes: tuple[str, ...] = ()
    probability_if_cause_unknown: float | None = None
