"""The sequences of event trees. Their rules are solved as goals are; then the collected expressions weigh them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from faultwise._analyses.analyze.command import Analysis, analyze
from faultwise._analyses.analyze.formulas import Formulas
from faultwise._analyses.analyze.importance import Importance
from faultwise._analyses.analyze.minimal_sets import MinimalSets
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._analyses.analyze.uncertainty import Uncertainty
from faultwise._core import Core
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._loading import Model
from faultwise._model.event_trees import Case, EndState, EventTrees
from faultwise._model.situation import Situation
from faultwise._result import Result, defined
from faultwise._risk.assessment import ratio
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._situation.resolve import resolve
from faultwise._wording import listing

_ABOUT_RATES = re.compile("(the |no )?frequency", re.IGNORECASE)
_CAUSE_UNKNOWN = "If the cause is unknown"


@dataclass(frozen=True)
class SequenceAnalysis(Result):
    """The `probability` is that given the initiating event, unless the tree collects that event or its frequency."""

    label: str
    probability: float | None
    exact: bool
    bounds: Bounds | None = None
    importance: Mapping[str, Importance] | None = None
    cut_sets: MinimalSets | None = None
    path_sets: MinimalSets | None = None
    formula: Formulas | None = None
    uncertainty: Uncertainty | None = None
    notes: tuple[str, ...] = ()


def with_sequences(
    core: Core,
    situation: Situation | None,
    goals: Iterable[str],
    time_hours: float | None,
    explain: bool,
    extras: AnalysisOptions,
) -> Analysis:
    """The goals, if there are any, are analysed as they would be without the event trees."""
    plant, trees = core.plant, core.plant.event_trees
    analysis = Analysis(plant.title, time_hours, {}, warnings=plant.warnings)
    if goals or plant.goals:
        plain = partial(analyze, Model(core), situation, time_hours=time_hours, explain=explain, sequences=False)
        # Told that no figure is uncertain, a user would not learn that collected expressions are never sampled.
        own = extras.within(core) if trees and trees.has_random_factors else extras
        analysis = plain(goals=goals, **own._asdict())
    return replace(analysis, sequences=trees and analyze_sequences(core, trees, situation, time_hours, extras))


def analyze_sequences(
    core: Core, trees: EventTrees, situation: Situation | None, time_hours: float | None, extras: AnalysisOptions
) -> dict[str, dict[str, SequenceAnalysis]]:
    ends = [end for initiator in trees.initiators.values() for end in initiator.sequences.values()]
    names = [case.conclusion for end in ends for case in end.cases]
    if extras.has_logic:
        names += [end.logic for end in ends if end.logic]
    solved = SolvedCases(core, names, situation, time_hours, extras)
    return {
        name: {own: solved.sequence(end) for own, end in initiator.sequences.items()}
        for name, initiator in trees.initiators.items()
    }


def _with_tree_rules(core: Core) -> Core:
    """A safety measure's device brings on the plant's goals, and no sequence."""
    plant = core.plant
    rules = [*(plant.event_trees.rules if plant.event_trees else ()), *plant.rules]
    return Core.of(replace(plant, rules=rules, event_trees=None, levels=[], programme=()), core.budget)


class SolvedCases:
    def __init__(
        self,
        core: Core,
        names: Iterable[str],
        situation: Situation | None,
        time_hours: float | None,
        extras: AnalysisOptions,
    ) -> None:
        core, wanted = core.once(_with_tree_rules), set(names)  # In the rules' order, they share a diagram.
        conditions = resolve(core, situation, time_hours)
        self._hour, self._extras = conditions.table.clock.hour, extras
        self._lacking = {name: conditions.lacking_figures([name]) for name in core.plant.rules_for if name in wanted}
        self._remarks: list[str] = []
        solve = partial(self._solve, Model(core), situation, time_hours)
        try:
            self._goals = solve(extras.within(core))
        except LimitError as error:
            if not (extras.has_logic or extras.importance):
                raise
            self._goals = solve(AnalysisOptions())
            self._remarks.append(f"Only the probability is given: {error}.")

    def _solve(
        self, model: Model, situation: Situation | None, time_hours: float | None, extras: AnalysisOptions
    ) -> Mapping[str, GoalAnalysis]:
        if not (names := [name for name, events in self._lacking.items() if extras.has_logic or not events]):
            return {}
        return analyze(model, situation, goals=names, time_hours=time_hours, **extras._asdict()).goals

    def total(self, label: str, cases: Sequence[Case]) -> SequenceAnalysis:
        if lacking := sorted({event for case in cases for event in self._lacking[case.conclusion]}):
            return SequenceAnalysis(label, None, True, notes=(f"There are no figures for {listing(lacking)}.",))
        terms = [
            (math.prod((factor.value(self._hour) for factor in case.factors), start=1.0), self._goals[case.conclusion])
            for case in cases
        ]
        if bounded := [goal for _, goal in terms if goal.bounds]:
            ends = [(weight, goal.bounds or Bounds(*[goal.probability or 0.0] * 2)) for weight, goal in terms]
            lower = math.fsum(weight * own.lower for weight, own in ends)
            upper = math.fsum(weight * own.upper for weight, own in ends)
            return SequenceAnalysis(label, None, False, Bounds(lower, upper), notes=bounded[0].notes)
        probability = math.fsum(weight * (goal.probability or 0.0) for weight, goal in terms)
        notes = [note for _, goal in terms for note in _notes(goal)]
        if probability > 1 + 1e-9:
            notes.append("A figure above 1 is a frequency, or else the expressions of a fork add up to more than 1.")
        return SequenceAnalysis(
            label,
            probability,
            all(goal.exact for _, goal in terms),
            importance=weighted_importance(terms, probability),
            uncertainty=_spread(cases, terms),
            notes=tuple(notes),
        )

    def sequence(self, end: EndState) -> SequenceAnalysis:
        found = self.total(end.label, end.cases)
        notes = list(found.notes)
        if logic := self._goals.get(end.logic):
            is_held = any(sets and sets.held for sets in (logic.cut_sets, logic.path_sets))
            notes += _notes(logic) if found.probability is not None or is_held else ()
            found = replace(found, cut_sets=logic.cut_sets, path_sets=logic.path_sets, formula=logic.formula)
        return replace(found, notes=tuple(dict.fromkeys([*notes, *self._remarks, *self._caveats(end, found)])))

    def _caveats(self, end: EndState, found: SequenceAnalysis) -> Iterator[str]:
        if found.cut_sets or found.path_sets or found.formula:
            yield "A set names only what fails, or only what works, and its probability is that of those events alone."
            if any(case.factors for case in end.cases):
                yield "Sets and formulas leave the collected expressions aside."
        elif self._extras.has_logic and not end.logic:
            yield "A sequence that collects no formula has no sets."
        if self._extras.uncertainty is not None and not found.uncertainty:
            yield "A sequence is sampled only for the doubt in basic events, and if it has one set of fixed factors."


def _notes(goal: GoalAnalysis) -> Iterator[str]:
    """Without what is about rates over time, or quotes a figure that has not been weighed."""
    for note in goal.notes:
        if _CAUSE_UNKNOWN in note:
            yield f"{note.partition(_CAUSE_UNKNOWN)[0]}{_CAUSE_UNKNOWN}, give it as observed: it may be a common one."
        elif not _ABOUT_RATES.match(note):
            yield note


def _spread(cases: Sequence[Case], terms: Sequence[tuple[float, GoalAnalysis]]) -> Uncertainty | None:
    """Percentiles can be scaled, but not added."""
    weight, spread = terms[0][0], terms[0][1].uncertainty
    if not spread or len(cases) > 1 or any(factor.is_random for factor in cases[0].factors):
        return None
    return Uncertainty(spread.samples, *(weight * x for x in (spread.mean, spread.median, spread.lower, spread.upper)))


def weighted_importance(terms: Sequence[tuple[float, GoalAnalysis]], total: float) -> dict[str, Importance] | None:
    if any(goal.importance is None for _, goal in terms):
        return None
    names = list(terms[0][1].importance or ())
    if len(terms) == 1 and terms[0][0] == 1:
        return dict(terms[0][1].importance or {})
    birnbaum, gain, loss, jointly, if_occurred, if_absent = sum(
        (weight * _additive(goal, names) for weight, goal in terms), np.zeros((6, len(names)))
    )
    columns = birnbaum, gain, loss, *(ratio(part, total) for part in (gain, jointly, if_occurred))
    rows = (np.column_stack([*columns, ratio(total, if_absent)]) + 0.0).tolist()
    return {name: Importance(*map(defined, row)) for name, row in zip(names, rows, strict=True)}


def _additive(goal: GoalAnalysis, names: Sequence[str]) -> Floats:
    """Ratios are turned back into probabilities. Differences would lose the small ones."""
    roles, probability = goal.importance or {}, goal.probability or 0.0
    table = np.array([list(vars(roles[name]).values()) for name in names], np.float64).reshape(-1, 7)
    birnbaum, gain, loss, _, diagnostic, achievement, reduction = table.T
    if not probability:
        return np.array([birnbaum, gain, loss, np.zeros(len(names)), -loss, -gain])
    if_absent = np.where(np.isnan(gain), math.nan, np.nan_to_num(ratio(probability, reduction)))
    return np.array([birnbaum, gain, loss, probability * diagnostic, probability * achievement, if_absent])
