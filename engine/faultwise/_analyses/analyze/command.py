"""`analyze`: the probability of each goal, and all that can be asked along with it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from faultwise._analyses.analyze.frequency import Frequencies
from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._errors import LimitError, Problem
from faultwise._loading import Model, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import Bounds, is_within
from faultwise._risk.exact_or_bounds.each_formula import Exact, cheap_in_general, exact_or_bounds
from faultwise._risk.signed_supports import SignedSupport, SignedSupports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions, cold_groups
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import UnknownCause, failed_alone
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import Note, listing

if TYPE_CHECKING:
    from faultwise._analyses.analyze.efficiency import Efficiency
    from faultwise._analyses.analyze.importance import Importance
    from faultwise._analyses.analyze.sequences import SequenceAnalysis
    from faultwise._explain.trace import TraceEntry


@dataclass(frozen=True)
class Analysis(Result):
    title: str
    time_hours: float | None
    goals: Mapping[str, GoalAnalysis]
    efficiency: Efficiency | None = None
    trace: tuple[TraceEntry, ...] | None = None
    warnings: tuple[Problem, ...] = ()
    sequences: Mapping[str, Mapping[str, SequenceAnalysis]] | None = None  # by initiating event
    notes: tuple[str, ...] = ()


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
    `uncertainty` is a number of samples of the uncertain figures. A goal whose exact answer does not fit the model's
    budget has `bounds` and no `probability`. The `sequences` of event trees get the same results as goals.
    """
    core = core_of(model)
    if sequences and core.plant.event_trees:
        from faultwise._analyses.analyze.results import AnalysisOptions
        from faultwise._analyses.analyze.sequences import with_sequences

        extras = AnalysisOptions(importance, cut_sets, path_sets, smallest_first, formula, uncertainty, seed)
        return with_sequences(core.under(measures), situation, goals, time_hours, explain, extras)
    if core.plant.levels:
        from faultwise._analyses.analyze.efficiency import efficiency, refuse_overlap

        unchecked = core.once(refuse_overlap)
    core = core.under(measures)
    plant = core.plant
    names = plant.select_goals(goals)
    conditions = resolve(core, situation, time_hours)
    wants_logic = cut_sets is not None or path_sets is not None or formula
    if not wants_logic:
        conditions.require_figures(map(plant.goal_formula, names))
    lacking = {name: conditions.lacking_figures([plant.goal_formula(name)]) for name in names}
    results = {name: _unquantified(conditions, name, events) for name, events in lacking.items() if events}
    quantified = [name for name in names if name not in results]
    together: dict[Assessment | None, list[str]] = {None: list(results)} if results else {}
    found = exact_or_bounds(conditions, [plant.goal_formula(name) for name in quantified]) if quantified else []
    for name, outcome in zip(quantified, found, strict=True):
        if isinstance(outcome, Exact):
            together.setdefault(outcome.assessment, []).append(name)
        else:
            results[name] = _bounded(conditions, name, *outcome)
    for assessment, own in together.items():
        if assessment:
            results |= _exact_goals(assessment, own, importance)
        if assessment and uncertainty is not None:
            from faultwise._analyses.analyze.uncertainty import uncertainties

            spreads = uncertainties(assessment, plant.clock(time_hours), uncertainty, seed)
            results |= {name: replace(results[name], uncertainty=one) for name, one in zip(own, spreads, strict=True)}
    if wants_logic:
        from faultwise._analyses.analyze.sets_and_formulas import Wishes, with_sets_and_formulas

        groups = [{name: results[name] for name in own} for own in together.values()]
        results |= with_sets_and_formulas(
            conditions.as_observed(), groups, Wishes(cut_sets, path_sets, smallest_first, formula)
        )
    analysis = Analysis(plant.title, time_hours, {name: results[name] for name in names}, warnings=plant.warnings)
    if quantified and plant.levels:
        try:
            if unchecked:
                raise LimitError(unchecked)
            is_hard = any(goal.bounds for goal in results.values())
            analysis = replace(analysis, efficiency=efficiency(conditions, briefly=is_hard))
        except LimitError as error:
            analysis = replace(analysis, notes=(f"The efficiency is left out: {error}.",))
    if explain:
        from faultwise._explain.trace import trace

        analysis = replace(
            analysis, trace=trace(conditions, dict(zip(map(plant.goal_formula, quantified), found, strict=True)))
        )
    return analysis


def _exact_goals(assessment: Assessment, names: Sequence[str], importance: bool) -> dict[str, GoalAnalysis]:
    conditions, plant = assessment.conditions, assessment.conditions.core.plant
    narrow = assessment.varying_only(failed_alone(conditions).values())
    is_plain = not (conditions.situation.stated or any(chance.has_rate for chance in conditions.table.chances))
    inexact = [
        name for name, one in zip(conditions.table.names, conditions.table.chances, strict=True) if not one.exact
    ]
    cold = conditions.core.once(cold_groups)  # They have a note of their own.
    frequencies, unknown_cause, results = Frequencies(narrow), UnknownCause(narrow), {}
    for index, name in enumerate(names):
        support = (
            SignedSupport(0, 0, {})
            if is_plain
            else conditions.core.once(SignedSupports).support(plant.goal_formula(name))
        )
        own_inexact = [event for event in inexact if event in support and event not in cold]
        results[name] = _goal(narrow, index, name, support, own_inexact, frequencies, unknown_cause)
    if not importance:
        return results
    from faultwise._analyses.analyze.importance import importances

    if (conditions := conditions.as_observed()) is not assessment.conditions:
        assessment = Assessment(conditions, assessment.formulas)
        narrow = assessment.varying_only(failed_alone(conditions).values())
    try:
        return {name: replace(results[name], importance=importances(assessment, i)) for i, name in enumerate(names)}
    except LimitError as error:
        note = f"What a change of a certain event would do is not given: {error}."
    tables: dict[int, dict[str, Importance]] = {}
    for group in cheap_in_general(conditions, assessment.formulas):
        general = Assessment(conditions, [assessment.formulas[index] for index in group])
        tables |= {index: importances(general, position) for position, index in enumerate(group)}
    return {
        name: replace(goal, importance=tables[index])
        if index in tables
        else replace(goal, importance=importances(narrow, index), notes=(*goal.notes, note))
        for index, (name, goal) in enumerate(results.items())
    }


def _goal(
    assessment: Assessment,
    index: int,
    name: str,
    support: SignedSupport,
    inexact: Sequence[str],
    frequencies: Frequencies,
    unknown_cause: UnknownCause,
) -> GoalAnalysis:
    plant = assessment.conditions.core.plant
    probability, availability = assessment.pair(index)
    onsets, remark = frequencies.onsets_per_hour(index, support)
    has_means = bool(onsets) and not frequencies.is_brought_on_by_chance(index)
    if onsets and not has_means:
        remark = (
            "The frequency counts only the events that have a failure rate. There are no mean times: events with only"
            " a probability can bring this goal on by themselves, and have no duration."
        )
    if_cause_unknown, cause_remark = unknown_cause.of(index, support)
    notes = [note for note in (remark, cause_remark, note_on_independent_tests(assessment, index, support)) if note]
    assumptions = Assumptions(assessment.conditions, [plant.goal_formula(name)])
    notes += assumptions.notes(but={"alone"})
    if inexact:
        notes.append(
            Note.approximation(
                f"the state of {listing(sorted(inexact))} at this time is found by numerical integration."
            )
        )

    def risk_in(supposed: ResolvedSituation) -> float:
        from faultwise._risk.after_action import AfterAction

        try:
            return AfterAction(assessment, assessment.conditions.rows_in(supposed)).risk(index)[0]
        except LimitError:
            return 1.0

    limit = plant.limit(name)
    verdict, doubts = _verdict(is_within(probability, limit), limit, assumptions, risk_in)
    result = GoalAnalysis(
        plant.label(name),
        probability,
        availability,
        assumptions.are_exact and not inexact,
        limit,
        verdict,
        notes=(*doubts, *notes),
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


def _unquantified(conditions: Conditions, name: str, events: list[str]) -> GoalAnalysis:
    plant = conditions.core.plant
    note = (
        f"There are no figures for {listing(events)}, so only sets and formulas can be given, the smallest sets first."
    )
    return GoalAnalysis(plant.label(name), None, None, True, plant.limit(name), None, notes=(note,))


def _bounded(conditions: Conditions, name: str, ends: Bounds, cause: LimitError) -> GoalAnalysis:
    plant = conditions.core.plant
    limit = plant.limit(name)
    verdicts = {is_within(end, limit) for end in (ends.lower, ends.upper)}
    notes = [f"Only bounds are given, and no other result: {cause}."]
    if not all(chance.exact for chance in conditions.table.chances[: len(plant.events)]):
        notes.append(Note.approximation("the state of some events at this time is estimated."))
    assumptions = Assumptions(conditions, [plant.goal_formula(name)])

    def risk_in(supposed: ResolvedSituation) -> float:
        return ends.upper if supposed is conditions.situation else 1.0

    verdict, doubts = _verdict(verdicts.pop() if len(verdicts) == 1 else None, limit, assumptions, risk_in)
    notes += [*doubts, *assumptions.notes()]
    return GoalAnalysis(plant.label(name), None, None, False, limit, verdict, bounds=ends, notes=tuple(notes))


def _verdict(
    by_the_figures: bool | None,
    limit: float | None,
    assumptions: Assumptions,
    risk_in: Callable[[ResolvedSituation], float],
) -> tuple[bool | None, list[str]]:
    """Whether the limit is met, and why not if that is withheld."""
    if not (by_the_figures and assumptions.of_kind(CHECKED_BY_VERDICTS)):
        return by_the_figures, []
    from faultwise._risk.verdicts.worst_case import WorstCase

    worst = WorstCase(assumptions)
    if is_within(ceiling := worst.ceiling(risk_in, assumptions.conditions.situation, enough=limit), limit):
        return True, []
    return None, [f"The limit is not shown to be met, because {worst.doubt(ceiling)}."]
