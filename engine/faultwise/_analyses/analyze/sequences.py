"""The sequences of event trees.

A sequence is a sum of *cases*. Each case is a conclusion, which is solved as a goal is, and is then weighed by the
expressions that its paths collect.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultwise._analyses.analyze.formulas import Formulas
from faultwise._analyses.analyze.frequency import FrequencyNote
from faultwise._analyses.analyze.goals import analyze_goals
from faultwise._analyses.analyze.importance import Importance, weighted_importances
from faultwise._analyses.analyze.minimal_sets import MinimalSets
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._analyses.analyze.uncertainty import Uncertainty, uncertain_events
from faultwise._errors import LimitError
from faultwise._loaded_model.core import Core
from faultwise._model.event_trees import Case, EndState, EventTrees
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.figures import Bounds
from faultwise._risk.verdicts.unknown_cause import UnknownCauseNote
from faultwise._situation.resolve import resolve
from faultwise._wording import listing

_ROUNDING = 1e-9


@dataclass(frozen=True)
class SequenceAnalysis(Result):
    """What `analyze` found for one sequence of an event tree. None stands for what was not asked for or is undefined.

    Attributes:
        label: The sequence's label, or an empty string.
        probability: Its probability given the initiating event, unless the tree collects that event or its frequency.
            None if it has only `bounds`, or rests on an event with no figures.
        exact: False if there are only bounds, or if the figure rests on an approximation, which a note names.
        bounds: The bounds on the probability if a diagram does not fit the budget, and else None.
        importance: By event, its role in the sequence.
        cut_sets: The minimal cut sets of the formulas that it collects. None if it collects none.
        path_sets: Their minimal path sets.
        formula: Their logic function and probability polynomial, written out.
        uncertainty: The spread of the probability. It is given only for a sequence with one set of fixed factors.
        notes: Sentences on what is assumed, inexact or left out.
    """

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


class _Term(NamedTuple):
    """A case, with the product of its collected expressions and the result for its conclusion."""

    case: Case
    weight: float
    goal: GoalAnalysis

    @property
    def probability(self) -> float:
        return self.goal.probability or 0.0

    @property
    def bounds(self) -> Bounds:
        return self.goal.bounds or Bounds(self.probability, self.probability)


def analyze_sequences(
    core: Core, trees: EventTrees, situation: Situation | None, time_hours: float | None, options: AnalysisOptions
) -> dict[str, dict[str, SequenceAnalysis]]:
    """The result for each sequence, by initiating event."""
    ends = [end for initiator in trees.initiators.values() for end in initiator.sequences.values()]
    names = [case.conclusion for end in ends for case in end.cases]
    if options.wants_sets_or_formulas:
        names += [end.logic for end in ends if end.logic]
    solved = SolvedCases(core, names, situation, time_hours, options)
    return {
        name: {sequence: solved.sequence(end) for sequence, end in initiator.sequences.items()}
        for name, initiator in trees.initiators.items()
    }


def sampling_only_if_uncertain(options: AnalysisOptions, plant: Plant) -> AnalysisOptions:
    """The options without `uncertainty` if no event is uncertain, which would otherwise be an error."""
    return options if uncertain_events(plant) else options._replace(uncertainty=None)


def _with_tree_rules(core: Core) -> Core:
    """The plant with the rules of its event trees added. A safety measure's device brings on no sequence."""
    plant = core.plant
    rules = [*(plant.event_trees.rules if plant.event_trees else ()), *plant.rules]
    return Core.of(replace(plant, rules=rules, event_trees=None, levels=[], programme=()), core.budget)


class SolvedCases:
    """Some conclusions of a plant's event trees, solved together, from which sequences and paths are summed."""

    def __init__(
        self,
        core: Core,
        names: Iterable[str],
        situation: Situation | None,
        time_hours: float | None,
        options: AnalysisOptions,
    ) -> None:
        core, wanted = core.once(_with_tree_rules), set(names)
        self._conditions = resolve(core, situation, time_hours)
        self._options = options
        # They are taken in the order of the rules, so that every caller shares one diagram.
        in_order = [name for name in core.plant.rules_for if name in wanted]
        self._lacking_figures = {name: self._conditions.lacking_figures([name]) for name in in_order}
        self._common_notes: list[str] = []
        try:
            self._goals = self._solve(sampling_only_if_uncertain(options, core.plant))
        except LimitError as error:
            if not (options.wants_sets_or_formulas or options.importance):
                raise
            self._goals = self._solve(AnalysisOptions())
            self._common_notes.append(f"Only the probability is given: {error}.")

    def _solve(self, options: AnalysisOptions) -> Mapping[str, GoalAnalysis]:
        names = [name for name, events in self._lacking_figures.items() if options.wants_sets_or_formulas or not events]
        if not names:
            return {}
        results, _ = analyze_goals(self._conditions, names, options)
        return results

    def total(self, label: str, cases: Sequence[Case]) -> SequenceAnalysis:
        """The weighted sum of some cases, with no sets or formulas."""
        if lacking := sorted({event for case in cases for event in self._lacking_figures[case.conclusion]}):
            note = f"There are no figures for {listing(lacking)}."
            return SequenceAnalysis(label, probability=None, exact=True, notes=(note,))
        terms = list(map(self._term, cases))
        if bounded := [term.goal for term in terms if term.goal.bounds]:
            lower = math.fsum(term.weight * term.bounds.lower for term in terms)
            upper = math.fsum(term.weight * term.bounds.upper for term in terms)
            return SequenceAnalysis(label, None, exact=False, bounds=Bounds(lower, upper), notes=bounded[0].notes)
        return _exact_total(label, terms)

    def sequence(self, end: EndState) -> SequenceAnalysis:
        """The whole result for one sequence."""
        result = self.total(end.label, end.cases)
        notes = list(result.notes)
        if logic := self._goals.get(end.logic):
            has_held_events = any(sets and sets.held for sets in (logic.cut_sets, logic.path_sets))
            if result.probability is not None or has_held_events:
                notes += _notes_for_a_sequence(logic)
            result = replace(result, cut_sets=logic.cut_sets, path_sets=logic.path_sets, formula=logic.formula)
        notes += [*self._common_notes, *self._caveats(end, result)]
        return replace(result, notes=tuple(dict.fromkeys(notes)))

    def _term(self, case: Case) -> _Term:
        hour = self._conditions.table.clock.hour
        weight = math.prod((factor.value(hour) for factor in case.factors), start=1.0)
        return _Term(case, weight, self._goals[case.conclusion])

    def _caveats(self, end: EndState, result: SequenceAnalysis) -> Iterator[str]:
        if result.cut_sets or result.path_sets or result.formula:
            yield "A set names only what fails, or only what works, and its probability is that of those events alone."
            if any(case.factors for case in end.cases):
                yield "Sets and formulas leave the collected expressions aside."
        elif self._options.wants_sets_or_formulas and not end.logic:
            yield "A sequence that collects no formula has no sets."
        if self._options.uncertainty is not None and not result.uncertainty:
            yield "A sequence is sampled only for the doubt in basic events, and if it has one set of fixed factors."


def _exact_total(label: str, terms: Sequence[_Term]) -> SequenceAnalysis:
    probability = math.fsum(term.weight * term.probability for term in terms)
    notes = [note for term in terms for note in _notes_for_a_sequence(term.goal)]
    if probability > 1 + _ROUNDING:
        notes.append("A figure above 1 is a frequency, or else the expressions of a fork add up to more than 1.")
    roles = [
        (term.weight, term.probability, term.goal.importance) for term in terms if term.goal.importance is not None
    ]
    return SequenceAnalysis(
        label,
        probability,
        exact=all(term.goal.exact for term in terms),
        importance=weighted_importances(roles, probability) if len(roles) == len(terms) else None,
        uncertainty=_spread(terms),
        notes=tuple(notes),
    )


def _notes_for_a_sequence(goal: GoalAnalysis) -> Iterator[str]:
    """A goal's notes, without what is about rates over time, and without a figure that has not been weighed."""
    for note in goal.notes:
        if isinstance(note, UnknownCauseNote):
            yield note.without_figure
        elif not isinstance(note, FrequencyNote):
            yield note


def _spread(terms: Sequence[_Term]) -> Uncertainty | None:
    """The uncertainty of a single case with a fixed weight. Percentiles can be scaled, but not added."""
    case, weight, goal = terms[0]
    spread = goal.uncertainty
    if not spread or len(terms) > 1 or any(factor.is_random for factor in case.factors):
        return None
    scaled = (weight * value for value in (spread.mean, spread.median, spread.lower, spread.upper))
    return Uncertainty(spread.samples, *scaled)
