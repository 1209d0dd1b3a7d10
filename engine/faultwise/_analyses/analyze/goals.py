"""The result for each goal: its risk or bounds, its verdict and notes, and whatever else the options ask for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from faultwise._analyses.analyze.frequency import Frequencies
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._errors import LimitError
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.each_formula import Bounded, Exact, cheap_with_no_constants, exact_or_bounds
from faultwise._risk.figures import are_within, is_within
from faultwise._risk.signed_supports import SignedSupport, SignedSupports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, Assumptions, cold_groups
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import UnknownCause, failed_alone
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import Note, listing


def analyze_goals(
    conditions: Conditions, names: Sequence[str], options: AnalysisOptions
) -> tuple[dict[str, GoalAnalysis], dict[str, Exact | Bounded]]:
    """The result for each goal, and how each goal that has figures was solved."""
    plant = conditions.core.plant
    if not options.wants_sets_or_formulas:
        conditions.require_figures(map(plant.goal_formula, names))
    results = _goals_without_figures(conditions, names)
    without_figures = list(results)
    outcomes = _solved(conditions, [name for name in names if name not in results])
    by_diagram: dict[Assessment, list[str]] = {}
    for name, outcome in outcomes.items():
        if isinstance(outcome, Exact):
            by_diagram.setdefault(outcome.assessment, []).append(name)
        else:
            results[name] = _bounded_goal(conditions, name, outcome)
    for assessment, sharing in by_diagram.items():
        results.update(zip(sharing, _exact_goals(assessment, sharing, options), strict=True))
    if options.wants_sets_or_formulas:
        from faultwise._analyses.analyze.sets_and_formulas import with_sets_and_formulas

        groups = [{name: results[name] for name in group} for group in (without_figures, *by_diagram.values()) if group]
        results |= with_sets_and_formulas(conditions.as_observed(), groups, options)
    return {name: results[name] for name in names}, outcomes


def _solved(conditions: Conditions, names: Sequence[str]) -> dict[str, Exact | Bounded]:
    if not names:
        return {}
    formulas = list(map(conditions.core.plant.goal_formula, names))
    return dict(zip(names, exact_or_bounds(conditions, formulas), strict=True))


def _goals_without_figures(conditions: Conditions, names: Sequence[str]) -> dict[str, GoalAnalysis]:
    """An empty result, with a note, for each goal that rests on an event with no figures."""
    plant, results = conditions.core.plant, {}
    for name in names:
        if events := conditions.lacking_figures([plant.goal_formula(name)]):
            note = (
                f"There are no figures for {listing(events)}, so only sets and formulas can be given,"
                " the smallest sets first."
            )
            results[name] = GoalAnalysis(
                label=plant.label(name),
                probability=None,
                availability=None,
                exact=True,
                limit=plant.limit(name),
                within_limit=None,
                notes=(note,),
            )
    return results


def _bounded_goal(conditions: Conditions, name: str, outcome: Bounded) -> GoalAnalysis:
    plant, bounds = conditions.core.plant, outcome.bounds
    notes = [f"Only bounds are given, and no other result: {outcome.cause}."]
    if not all(chance.exact for chance in conditions.table.chances[: len(plant.events)]):
        notes.append(Note.approximation("the state of some events at this time is estimated."))
    assumptions = Assumptions(conditions, [plant.goal_formula(name)])

    def risk_in(supposed: ResolvedSituation) -> float:
        return bounds.upper if supposed is conditions.situation else 1.0

    limit = plant.limit(name)
    verdict, doubts = _verdict(are_within(bounds.lower, bounds.upper, limit), limit, assumptions, risk_in)
    return GoalAnalysis(
        label=plant.label(name),
        probability=None,
        availability=None,
        exact=False,
        limit=limit,
        within_limit=verdict,
        bounds=bounds,
        notes=(*notes, *doubts, *assumptions.notes()),
    )


def _exact_goals(assessment: Assessment, names: Sequence[str], options: AnalysisOptions) -> list[GoalAnalysis]:
    """The results of the goals that share this assessment, in its order."""
    exact = _ExactGoals(assessment)
    results = [exact.result(position, name) for position, name in enumerate(names)]
    if options.importance:
        results = _with_importance(assessment, results)
    if options.uncertainty is not None:
        from faultwise._analyses.analyze.uncertainty import uncertainties

        spreads = uncertainties(assessment, options.uncertainty, options.seed)
        results = [replace(goal, uncertainty=spread) for goal, spread in zip(results, spreads, strict=True)]
    return results


def _with_few_constants_varied(assessment: Assessment) -> Assessment:
    """Of the certain events, it varies only those that `UnknownCause` asks about. That spares further diagrams."""
    return assessment.varying_only(failed_alone(assessment.conditions).values())


class _ExactGoals:
    """Gives the figures, verdict and notes of each goal of one assessment. What they have in common is found once."""

    def __init__(self, assessment: Assessment) -> None:
        conditions, table = assessment.conditions, assessment.conditions.table
        self._conditions = conditions
        self._assessment = _with_few_constants_varied(assessment)
        self._frequencies = Frequencies(self._assessment)
        self._unknown_cause = UnknownCause(self._assessment)
        # With nothing stated and no rates, no note depends on the supports, so they need not be found.
        self._needs_supports = conditions.situation.stated or any(chance.has_rate for chance in table.chances)
        cold = conditions.core.once(cold_groups)  # They have a note of their own.
        chances = zip(table.names, table.chances, strict=True)
        self._integrated = [name for name, chance in chances if not chance.exact and name not in cold]

    def result(self, position: int, name: str) -> GoalAnalysis:
        plant, formula = self._conditions.core.plant, self._assessment.formulas[position]
        support = SignedSupport(0, 0, {})
        if self._needs_supports:
            support = self._conditions.core.once(SignedSupports).of(formula)
        probability, availability = self._assessment.pair(position)
        frequency = self._frequencies.of(position, support)
        if_cause_unknown, cause_note = self._unknown_cause.of(position, support)
        assumptions = Assumptions(self._assessment.conditions, [formula])
        notes = [
            frequency.note,
            cause_note,
            note_on_independent_tests(self._assessment, position, support),
            *assumptions.notes(but={"alone"}),
        ]
        if integrated := sorted(event for event in self._integrated if event in support):
            reason = f"the state of {listing(integrated)} at this time is found by numerical integration."
            notes.append(Note.approximation(reason))
        limit = plant.limit(name)
        verdict, doubts = _verdict(is_within(probability, limit), limit, assumptions, partial(self._risk_in, position))
        result = GoalAnalysis(
            label=plant.label(name),
            probability=probability,
            availability=availability,
            exact=assumptions.are_exact and not integrated,
            limit=limit,
            within_limit=verdict,
            frequency_per_year=None if frequency.per_hour is None else frequency.per_hour * HOURS_PER_YEAR,
            notes=(*doubts, *filter(None, notes)),
            probability_if_cause_unknown=if_cause_unknown,
        )
        if not (per_hour := frequency.per_hour):
            return result
        within_year = -math.expm1(-HOURS_PER_YEAR * per_hour / availability) if availability else 1.0
        result = replace(result, approximate_failure_within_year=within_year)
        if not frequency.has_mean_times:
            return result
        return replace(result, mean_up_hours=availability / per_hour, mean_down_hours=probability / per_hour)

    def _risk_in(self, position: int, supposed: ResolvedSituation) -> float:
        """The goal's risk in a worst case, or 1 if the diagram for that does not fit."""
        from faultwise._risk.after_action import AfterAction

        try:
            holds, _ = AfterAction(self._assessment, self._conditions.rows_in(supposed)).risk(position)
        except LimitError:
            return 1.0
        return holds


def _verdict(
    by_the_figures: bool | None,
    limit: float | None,
    assumptions: Assumptions,
    risk_in: Callable[[ResolvedSituation], float],
) -> tuple[bool | None, list[str]]:
    """Whether the limit is met in the worst case of the assumptions too, and a note if the verdict is withheld."""
    if not (by_the_figures and assumptions.of_kind(CHECKED_BY_VERDICTS)):
        return by_the_figures, []
    from faultwise._risk.verdicts.worst_case import WorstCase

    worst = WorstCase(assumptions)
    ceiling = worst.ceiling(risk_in, assumptions.conditions.situation, enough=limit)
    if is_within(ceiling, limit):
        return True, []
    return None, [f"The limit is not shown to be met, because {worst.doubt(ceiling)}."]


def _with_importance(assessment: Assessment, results: Sequence[GoalAnalysis]) -> list[GoalAnalysis]:
    """Adds the importance measures. If a certain event cannot be varied, its own are left out of the costly goals."""
    from faultwise._analyses.analyze.importance import importances

    conditions = assessment.conditions.as_observed()
    if conditions is not assessment.conditions:
        assessment = Assessment(conditions, assessment.formulas)
    try:
        return [replace(goal, importance=importances(assessment, position)) for position, goal in enumerate(results)]
    except LimitError as error:
        note = f"What a change of a certain event would do is not given: {error}."
    complete = {}
    for group in cheap_with_no_constants(conditions, assessment.formulas):
        cheap = Assessment(conditions, [assessment.formulas[position] for position in group])
        for place, position in enumerate(group):
            complete[position] = replace(results[position], importance=importances(cheap, place))
    narrow = _with_few_constants_varied(assessment)
    return [
        complete.get(position) or replace(goal, importance=importances(narrow, position), notes=(*goal.notes, note))
        for position, goal in enumerate(results)
    ]
