"""`analyze`: the probability of each goal, and all that can be asked along with it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.bounding import Bounds, bounds
from faultwise._analyses.efficiency import Efficiency, efficiency, refuse_overlap
from faultwise._analyses.formulas import Formulas, formulas
from faultwise._analyses.frequency import onsets_per_hour
from faultwise._analyses.importance import Importance, importances
from faultwise._analyses.minimal_sets import MinimalSets, minimal_sets
from faultwise._analyses.uncertainty import Uncertainty, uncertainties
from faultwise._errors import LimitError
from faultwise._loading import Model, core_of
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
    cut_sets: MinimalSets | None = None
    path_sets: MinimalSets | None = None
    formula: Formulas | None = None
    uncertainty: Uncertainty | None = None
    bounds: Bounds | None = None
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
    cut_sets: int | None = None,
    path_sets: int | None = None,
    smallest_first: bool = False,
    formula: bool = False,
    uncertainty: int | None = None,
    seed: int = 0,
) -> Analysis:
    """Each goal in the long run, or at `time_hours` after a start in working order.

    `cut_sets` and `path_sets` count all minimal sets and list that many: the likeliest, or the smallest.
    `uncertainty` is a number of samples of the uncertain figures. If the exact answer does not fit the model's budget,
    each goal has `bounds` and no `probability`.
    """
    core = core_of(model)
    core.once(refuse_overlap)
    core = core.under(measures)
    plant = core.plant
    names = plant.select_goals(goals)
    conditions = Conditions(core, situation, time_hours)
    roots = [plant.goal_formula(name) for name in names]
    try:
        assessment = Assessment(conditions, roots)
    except LimitError as error:
        found = zip(names, bounds(conditions, roots), strict=True)
        return Analysis(
            plant.title, time_hours, {name: _bounded(conditions, name, ends, error) for name, ends in found}
        )
    results = {}
    spreads = [] if uncertainty is None else uncertainties(assessment, plant.clock(time_hours), uncertainty, seed)
    for index, name in enumerate(names):
        goal = _goal(assessment, index, name)
        if importance:
            goal = replace(goal, importance=importances(assessment, index))
        if cut_sets is not None or path_sets is not None or formula:
            diagram = core.solver.diagram(roots)
            sets = partial(minimal_sets, conditions, diagram, index, smallest_first=smallest_first)
            goal = _with_logic(
                goal,
                conditions,
                None if cut_sets is None else sets(cut_sets, cuts=True),
                None if path_sets is None else sets(path_sets, cuts=False),
                formulas(conditions, diagram, index) if formula else None,
            )
        results[name] = replace(goal, uncertainty=spreads[index]) if spreads else goal
    analysis = Analysis(plant.title, time_hours, results, efficiency(conditions))
    if explain:
        from faultwise._analyses.trace import trace  # Only this needs experta when the diagram is cached.

        analysis = replace(analysis, trace=trace(conditions))
    return analysis


def is_within(probability: float, limit: float | None) -> bool | None:
    """A probability that equals its limit is not failed for a rounding error."""
    return None if limit is None else probability <= limit * (1 + 1e-12)


def _goal(assessment: Assessment, index: int, name: str) -> GoalAnalysis:
    plant, table = assessment.conditions.core.plant, assessment.conditions.table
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


def _with_logic(
    goal: GoalAnalysis,
    conditions: Conditions,
    cut_sets: MinimalSets | None,
    path_sets: MinimalSets | None,
    written: Formulas | None,
) -> GoalAnalysis:
    notes = list(goal.notes)
    if written and None in vars(written).values():
        missing = [key.replace("_", " ") for key, text in vars(written).items() if text is None]
        notes.append(
            f"The model is too large to write out its {listing(missing)}; its cut sets can be counted instead."
        )
    if conditions.evidence:
        notes.append("Sets and formulas are those of the goal itself, and leave the observed conclusions aside.")
    return replace(goal, cut_sets=cut_sets, path_sets=path_sets, formula=written, notes=tuple(notes))


def _bounded(conditions: Conditions, name: str, ends: Bounds, cause: LimitError) -> GoalAnalysis:
    plant = conditions.core.plant
    verdicts = {is_within(end, plant.limit(name)) for end in (ends.lower, ends.upper)}
    notes = [f"Only bounds are given, and no other result: {cause}."]
    if not all(chance.exact for chance in conditions.table.chances):
        notes.append("Approximate: the state of some events at this time is found by numerical integration.")
    verdict = verdicts.pop() if len(verdicts) == 1 else None
    return GoalAnalysis(
        plant.label(name), None, None, False, plant.limit(name), verdict, bounds=ends, notes=tuple(notes)
    )
