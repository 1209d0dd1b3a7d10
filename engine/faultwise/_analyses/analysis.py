"""`analyze`: the probability of each goal, and all that can be asked along with it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.efficiency import Efficiency, efficiency, refuse_overlap
from faultwise._analyses.frequency import onsets_per_hour
from faultwise._analyses.importance import Importance, importances
from faultwise._loading import Model
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._wording import listing

if TYPE_CHECKING:
    from faultwise._analyses.trace import TraceEntry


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
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Analysis(Result):
    title: str
    time_hours: float | None
    goals: Mapping[str, GoalAnalysis]
    efficiency: Efficiency | None = None
    trace: tuple[TraceEntry, ...] | None = None


def analyze(
    model: Model,
    situation: Situation | None = None,
    *,
    goals: Iterable[str] = (),
    time_hours: float | None = None,
    measures: Iterable[str] = (),
    importance: bool = False,
    explain: bool = False,
) -> Analysis:
    """Each goal in the long run, or at `time_hours` after a start in working order."""
    model._once(refuse_overlap)
    model = model._under(measures)
    plant = model._plant
    names = plant.select_goals(goals)
    conditions = Conditions(model, situation, time_hours)
    assessment = Assessment(conditions, [plant.goal_formula(name) for name in names])
    results = {}
    for index, name in enumerate(names):
        results[name] = _goal(assessment, index, name)
        if importance:
            results[name] = replace(results[name], importance=importances(assessment, index))
    analysis = Analysis(plant.title, time_hours, results, efficiency(conditions))
    if explain:
        from faultwise._analyses.trace import trace  # Only this needs experta when the diagram is cached.

        analysis = replace(analysis, trace=trace(conditions))
    return analysis


def is_within(probability: float, limit: float | None) -> bool | None:
    """A probability that equals its limit is not failed for a rounding error."""
    return None if limit is None else probability <= limit * (1 + 1e-12)


def _goal(assessment: Assessment, index: int, name: str) -> GoalAnalysis:
    plant, table = assessment.conditions.model._plant, assessment.conditions.table
    probability, availability = assessment.pair(index)
    support = plant.support(plant.goal_formula(name)) if any(chance.has_rate for chance in table.chances) else {}
    onsets, remark = onsets_per_hour(assessment, index, support)
    inexact = [event for event in support if not table.chances[table.index[event]].exact]
    notes = [remark] if remark else []
    if inexact:
        notes.append(
            f"Approximate: the state of {listing(sorted(inexact))} at this time is found by numerical integration."
        )
    limit = plant.limit(name)
    result = GoalAnalysis(
        plant.label(name),
        probability,
        availability,
        not inexact,
        limit,
        is_within(probability, limit),
        notes=tuple(notes),
    )
    if not onsets:
        return replace(result, frequency_per_year=onsets)
    return replace(
        result,
        frequency_per_year=onsets * HOURS_PER_YEAR,
        mean_up_hours=availability / onsets,
        mean_down_hours=probability / onsets,
        approximate_failure_within_year=-math.expm1(-HOURS_PER_YEAR * onsets / availability) if availability else 1.0,
    )
