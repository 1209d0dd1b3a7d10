"""SAY WHAT THIS FILE DOES."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from faultwise._analyses.analyze.formulas import Formulas
from faultwise._analyses.analyze.importance import Importance
from faultwise._analyses.analyze.minimal_sets import MinimalSets
from faultwise._analyses.analyze.uncertainty import Uncertainty
from faultwise._core import Core
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds

if TYPE_CHECKING:
    from faultwise._analyses.analyze.formulas import Formulas
    from faultwise._analyses.analyze.importance import Importance
    from faultwise._analyses.analyze.minimal_sets import MinimalSets
    from faultwise._analyses.analyze.uncertainty import Uncertainty


@dataclass(frozen=True)
class GoalAnalysis(Result):
    """None stands for what was not asked for, is undefined or is infinite. `notes` say what is inexact."""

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


class AnalysisOptions(NamedTuple):
    """What is asked for beside the probabilities, as `analyze` takes it."""

    importance: bool = False
    cut_sets: int | None = None
    path_sets: int | None = None
    smallest_first: bool = False
    formula: bool = False
    uncertainty: int | None = None
    seed: int = 0

    @property
    def has_logic(self) -> bool:
        return self.cut_sets is not None or self.path_sets is not None or self.formula

    def within(self, core: Core) -> AnalysisOptions:
        """Without sampling, if no event is uncertain."""
        is_in_doubt = any(event.error_factor > 1 or event.expression for event in core.plant.events.values())
        return self if is_in_doubt else self._replace(uncertainty=None)
