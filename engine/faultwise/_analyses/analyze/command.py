"""`analyze`, which puts together the results for the goals, the efficiency, the trace and the event trees."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from faultwise._analyses.analyze.goals import analyze_goals
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._errors import LimitError, Problem
from faultwise._loaded_model.core import Core
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

if TYPE_CHECKING:
    from faultwise._analyses.analyze.efficiency import Efficiency
    from faultwise._analyses.analyze.sequences import SequenceAnalysis
    from faultwise._explain.trace import TraceEntry


@dataclass(frozen=True)
class Analysis(Result):
    """The result of `analyze`.

    Attributes:
        title: The model's title.
        time_hours: The time at which the events were taken, or None for the long run.
        goals: The result for each goal, by name, in the order asked.
        efficiency: The partial efficiency. None if the model has no efficiency levels, if no goal has figures, or if it
            does not fit the budget, which a note then says.
        trace: Each rule that fired, in order. None unless `explain` was asked for.
        warnings: What was doubtful in the model's files.
        sequences: The result for each sequence of the event trees, by initiating event and then by sequence. None if
            there are no event trees, or they were not asked for.
        notes: Sentences about the analysis as a whole. Each goal has notes of its own.
    """

    title: str
    time_hours: float | None
    goals: Mapping[str, GoalAnalysis]
    efficiency: Efficiency | None = None
    trace: tuple[TraceEntry, ...] | None = None
    warnings: tuple[Problem, ...] = ()
    sequences: Mapping[str, Mapping[str, SequenceAnalysis]] | None = None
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
    """Finds the risk of each goal, how often it comes on, and whether it keeps its limit.

    A goal whose exact diagram does not fit the model's budget has `bounds`, and no other result.

    Args:
        model: The plant.
        situation: What is known just now. By default, nothing.
        goals: The names to analyse: goals, or any other conclusions or events. By default, all the model's goals.
        time_hours: Takes the events so many hours after a start in working order. By default, in the long run.
        measures: The names of the safety measures that are in force.
        importance: Also gives each event's role in each goal.
        explain: Also gives the `trace` of the rules that fired.
        cut_sets: Also counts the minimal cut sets, and lists this many, the likeliest first.
        path_sets: The same for the minimal path sets.
        smallest_first: Lists the sets with the fewest events first.
        formula: Also writes out each goal's logic function and probability polynomial, if the model is small.
        uncertainty: Also draws this many samples of the uncertain figures, from 2 to 10,000,000.
        seed: The seed of those samples, 0 or more.
        sequences: Whether the sequences of event trees are analysed too. They get the same results as goals.

    Returns:
        The results. What was not asked for is None.

    Raises:
        InputError: A name is unknown, a number is out of range, or the situation is invalid or impossible. Also if a
            goal rests on an event with no figures, and neither sets nor formulas are asked for; or if `uncertainty` is
            asked for and no figure is uncertain.
        ModelError: Two efficiency levels overlap.
        LimitError: Not even bounds fit the budget, or the sets or the samples that were asked for do not.
    """
    options = AnalysisOptions(cut_sets, path_sets, smallest_first, formula, importance, uncertainty, seed)
    core = core_of(model)
    trees = core.plant.event_trees
    if not (sequences and trees):
        return _without_sequences(core, measures, situation, goals, time_hours, options, explain=explain)
    from faultwise._analyses.analyze.sequences import analyze_sequences, sampling_only_if_uncertain

    core = core.with_measures(measures)
    if goals or core.plant.goals:
        # Told that no figure is uncertain, a user would not learn that collected expressions are never sampled.
        for_goals = sampling_only_if_uncertain(options, core.plant) if trees.has_random_factors else options
        analysis = _without_sequences(core, (), situation, goals, time_hours, for_goals, explain=explain)
    else:
        analysis = Analysis(core.plant.title, time_hours, {}, warnings=core.plant.warnings)
    return replace(analysis, sequences=analyze_sequences(core, trees, situation, time_hours, options))


def _without_sequences(
    core: Core,
    measures: Iterable[str],
    situation: Situation | None,
    goals: Iterable[str],
    time_hours: float | None,
    options: AnalysisOptions,
    *,
    explain: bool,
) -> Analysis:
    overlap_unchecked = ""
    if core.plant.levels:
        from faultwise._analyses.analyze.efficiency import refuse_overlap

        overlap_unchecked = core.once(refuse_overlap)
    core = core.with_measures(measures)
    plant = core.plant
    names = plant.select_goals(goals)
    conditions = resolve(core, situation, time_hours)
    results, outcomes = analyze_goals(conditions, names, options)
    analysis = Analysis(plant.title, time_hours, results, warnings=plant.warnings)
    if outcomes and plant.levels:
        analysis = _with_efficiency(analysis, conditions, overlap_unchecked)
    if explain:
        from faultwise._explain.trace import trace

        by_formula = {plant.goal_formula(name): outcome for name, outcome in outcomes.items()}
        analysis = replace(analysis, trace=trace(conditions, by_formula))
    return analysis


def _with_efficiency(analysis: Analysis, conditions: Conditions, overlap_unchecked: str) -> Analysis:
    """Adds the efficiency, or else a note on why it is left out."""
    from faultwise._analyses.analyze.efficiency import efficiency

    reason = overlap_unchecked
    if not reason:
        has_a_hard_goal = any(goal.bounds for goal in analysis.goals.values())
        try:
            return replace(analysis, efficiency=efficiency(conditions, briefly=has_a_hard_goal))
        except LimitError as error:
            reason = str(error)
    return replace(analysis, notes=(f"The efficiency is left out: {reason}.",))
