"""`analyze`: the probability of each goal, and all that can be asked along with it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.assumptions import UnknownCause, independent_tests, is_brought_on_by_chance, locks_left_out
from faultwise._analyses.bounding import Bounds, bounds
from faultwise._analyses.clock_notes import approximation, left_out, rests_on_delay
from faultwise._analyses.efficiency import Efficiency, efficiency, refuse_overlap
from faultwise._analyses.formulas import Formulas, formulas
from faultwise._analyses.frequency import onsets_per_hour
from faultwise._analyses.importance import Importance, importances
from faultwise._analyses.minimal_sets import MinimalSets, minimal_sets
from faultwise._analyses.uncertainty import Uncertainty, uncertainties
from faultwise._diagrams.budget import Allowance
from faultwise._errors import LimitError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._wording import listing

if TYPE_CHECKING:
    from faultwise._analyses.sequences import SequenceAnalysis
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
    probability_if_cause_unknown: float | None = None


@dataclass(frozen=True)
class Analysis(Result):
    title: str
    time_hours: float | None
    goals: Mapping[str, GoalAnalysis]
    efficiency: Efficiency | None = None
    trace: tuple[TraceEntry, ...] | None = None
    warnings: tuple[Problem, ...] = ()
    sequences: Mapping[str, Mapping[str, SequenceAnalysis]] | None = None  # by initiating event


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
    sequences: bool = True,
) -> Analysis:
    """Each goal in the long run, or at `time_hours` after a start in working order.

    `cut_sets` and `path_sets` count all minimal sets and list that many: the likeliest, or the smallest.
    `uncertainty` is a number of samples of the uncertain figures. If the exact answer does not fit the model's budget,
    each goal has `bounds` and no `probability`. The `sequences` of event trees get the same results as goals.
    """
    core = core_of(model)
    if sequences and core.plant.event_trees:
        from faultwise._analyses.sequences import Extras, with_sequences

        extras = Extras(importance, cut_sets, path_sets, smallest_first, formula, uncertainty, seed)
        return with_sequences(core.under(measures), situation, goals, time_hours, explain, extras)
    core.once(refuse_overlap)
    core = core.under(measures)
    plant = core.plant
    names = plant.select_goals(goals)
    conditions = Conditions(core, situation, time_hours)
    wants_logic = cut_sets is not None or path_sets is not None or formula
    if not wants_logic:
        conditions.require_figures(map(plant.goal_formula, names))
    lacking = {name: conditions.lacking_figures([plant.goal_formula(name)]) for name in names}
    results = {name: _unquantified(conditions, name, events) for name, events in lacking.items() if events}
    quantified = [name for name in names if name not in results]
    if quantified:
        roots = [plant.goal_formula(name) for name in quantified]
        try:
            assessment = Assessment(conditions, roots)
        except LimitError as error:
            found = zip(quantified, bounds(conditions, roots), strict=True)
            results |= {name: _bounded(conditions, name, ends, error) for name, ends in found}
            return Analysis(plant.title, time_hours, {name: results[name] for name in names}, warnings=plant.warnings)
        spreads = [] if uncertainty is None else uncertainties(assessment, plant.clock(time_hours), uncertainty, seed)
        unknown_cause = UnknownCause(assessment)
        for index, name in enumerate(quantified):
            results[name] = replace(
                _goal(assessment, index, name, unknown_cause),
                importance=importances(assessment, index) if importance else None,
                uncertainty=spreads[index] if spreads else None,
            )
    if wants_logic:
        diagram = conditions.core.solver.diagram([plant.goal_formula(name) for name in names])
        allowance = Allowance(core.budget)
        for index, name in enumerate(names):
            by_size = smallest_first or bool(lacking[name])
            sets = partial(minimal_sets, conditions, diagram, index, smallest_first=by_size, allowance=allowance)
            results[name] = _with_logic(
                results[name],
                conditions,
                None if cut_sets is None else sets(cut_sets, cuts=True),
                None if path_sets is None else sets(path_sets, cuts=False),
                formulas(conditions, diagram, index, allowance) if formula else None,
                is_delayed=rests_on_delay(conditions, [plant.goal_formula(name)]),
            )
    analysis = Analysis(plant.title, time_hours, {name: results[name] for name in names}, warnings=plant.warnings)
    if quantified:
        analysis = replace(analysis, efficiency=efficiency(conditions))
    if explain:
        from faultwise._analyses.trace import trace  # Only this needs experta when the diagram is cached.

        analysis = replace(analysis, trace=trace(conditions))
    return analysis


def is_within(probability: float, limit: float | None) -> bool | None:
    """A probability that equals its limit is not failed for a rounding error."""
    return None if limit is None else probability <= limit * (1 + 1e-12)


def _goal(assessment: Assessment, index: int, name: str, unknown_cause: UnknownCause) -> GoalAnalysis:
    plant, table = assessment.conditions.core.plant, assessment.conditions.table
    probability, availability = assessment.pair(index)
    is_plain = not (assessment.conditions.situation or any(chance.has_rate for chance in table.chances))
    support = {} if is_plain else plant.support(plant.goal_formula(name))
    onsets, remark = onsets_per_hour(assessment, index, support)
    inexact = [event for event in support if not table.chances[table.index[event]].exact]
    has_means = bool(onsets) and not is_brought_on_by_chance(assessment, index, support)
    if onsets and not has_means:
        remark = (
            "The frequency counts only the events that have a failure rate. There are no mean times: events with only"
            " a probability can bring this goal on by themselves, and have no duration."
        )
    if_cause_unknown, cause_remark = unknown_cause.of(index, support)
    notes = [note for note in (remark, cause_remark, independent_tests(assessment, index, support)) if note]
    by_delays = approximation(assessment.conditions, [plant.goal_formula(name)])
    notes += filter(None, (by_delays, locks_left_out(assessment.conditions, [name]), *left_out(assessment.conditions)))
    if inexact:
        notes.append(
            f"Approximate: the state of {listing(sorted(inexact))} at this time is found by numerical integration."
        )
    limit = plant.limit(name)
    result = GoalAnalysis(
        plant.label(name),
        probability,
        availability,
        not (inexact or by_delays),
        limit,
        is_within(probability, limit),
        notes=tuple(notes),
        probability_if_cause_unknown=if_cause_unknown,
    )
    if not onsets:
        return replace(result, frequency_per_year=onsets)
    return replace(
        result,
        frequency_per_year=onsets * HOURS_PER_YEAR,
        mean_up_hours=availability / onsets if has_means else None,
        mean_down_hours=probability / onsets if has_means else None,
        approximate_failure_within_year=-math.expm1(-HOURS_PER_YEAR * onsets / availability) if availability else 1.0,
    )


def _with_logic(
    goal: GoalAnalysis,
    conditions: Conditions,
    cut_sets: MinimalSets | None,
    path_sets: MinimalSets | None,
    written: Formulas | None,
    *,
    is_delayed: bool,
) -> GoalAnalysis:
    notes = list(goal.notes)
    if is_delayed:
        notes.append(
            "The events of a set or a formula must also last as long as the delays. A set's probability leaves that"
            " out, and there is no polynomial."
        )
    if written and None in vars(written).values():
        missing = [key.replace("_", " ") for key, text in vars(written).items() if text is None]
        notes.append(
            f"The model is too large to write out its {listing(missing)}; its cut sets can be counted instead."
        )
    if written and is_delayed:
        written = replace(written, polynomial=None)
    if conditions.evidence:
        notes.append("Sets and formulas are those of the goal itself, and leave the observed conclusions aside.")
    if goal.probability is None:
        cut_sets, path_sets = (sets and _without_figures(sets, conditions) for sets in (cut_sets, path_sets))
    return replace(goal, cut_sets=cut_sets, path_sets=path_sets, formula=written, notes=tuple(notes))


def _without_figures(sets: MinimalSets, conditions: Conditions) -> MinimalSets:
    is_known = conditions.table.unquantified.isdisjoint
    return replace(sets, top=tuple(one if is_known(one.events) else replace(one, probability=None) for one in sets.top))


def _unquantified(conditions: Conditions, name: str, events: list[str]) -> GoalAnalysis:
    plant = conditions.core.plant
    note = (
        f"There are no figures for {listing(events)}, so only sets and formulas can be given, the smallest sets first."
    )
    return GoalAnalysis(plant.label(name), None, None, True, plant.limit(name), None, notes=(note,))


def _bounded(conditions: Conditions, name: str, ends: Bounds, cause: LimitError) -> GoalAnalysis:
    plant = conditions.core.plant
    verdicts = {is_within(end, plant.limit(name)) for end in (ends.lower, ends.upper)}
    notes = [f"Only bounds are given, and no other result: {cause}."]
    if not all(chance.exact for chance in conditions.table.chances):
        notes.append("Approximate: the state of some events at this time is found by numerical integration.")
    notes += filter(None, (approximation(conditions, [plant.goal_formula(name)]), *left_out(conditions)))
    verdict = verdicts.pop() if len(verdicts) == 1 else None
    return GoalAnalysis(
        plant.label(name), None, None, False, plant.limit(name), verdict, bounds=ends, notes=tuple(notes)
    )
