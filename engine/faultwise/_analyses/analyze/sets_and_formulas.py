"""Adds minimal sets and formulas to the results of goals.

They are about the logic of a goal, so they need a diagram of their own: one with no evidence in it, in which an event
with a probability of 0 or 1 is still a variable.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from faultwise._analyses.analyze.formulas import Formulas, written_out
from faultwise._analyses.analyze.minimal_sets import MinimalSets, minimal_sets
from faultwise._analyses.analyze.results import AnalysisOptions, GoalAnalysis
from faultwise._diagrams.budget import Allowance, Effort, glance
from faultwise._diagrams.certain_events import FEW_EVENTS, certain_events_under, choose_diagram
from faultwise._diagrams.diagram import Diagram
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.exact_or_bounds.each_formula import cheap_with_no_constants
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.conditions import Conditions
from faultwise._wording import listing


class _Root(NamedTuple):
    """Where a goal is in a diagram, and the certain events that had to be `held` as constants in it."""

    diagram: Diagram
    position: int
    held: tuple[str, ...]


def with_sets_and_formulas(
    conditions: Conditions, groups: Sequence[Mapping[str, GoalAnalysis]], options: AnalysisOptions
) -> dict[str, GoalAnalysis]:
    """The results with what the options ask for. The goals of a group share a diagram, and all share one budget."""
    goal_formula = conditions.core.plant.goal_formula
    roots: dict[str, _Root] = {}
    for group in groups:
        roots.update(zip(group, _roots(conditions, list(map(goal_formula, group)), options), strict=True))
    allowance = Allowance(conditions.core.budget)
    return {
        name: _completed(conditions, goal_formula(name), goal, roots[name], options, allowance)
        for group in groups
        for name, goal in group.items()
    }


def _roots(conditions: Conditions, formulas: Sequence[Formula], options: AnalysisOptions) -> list[_Root]:
    """A root for each formula. Events that must be held for one stay variables for those that are cheap alone."""
    diagram, held = _diagram(conditions, formulas, briefly=options.briefly)
    roots = [_Root(diagram, index, held) for index in range(len(formulas))]
    if held and not conditions.lacking_figures(formulas):
        for group in cheap_with_no_constants(replace(conditions, evidence=()), formulas):
            general = conditions.core.solver.diagram([formulas[index] for index in group])
            for position, index in enumerate(group):
                roots[index] = _Root(general, position, held=())
    return roots


def _diagram(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool) -> tuple[Diagram, tuple[str, ...]]:
    """A diagram, and the events held at their probability of 0 or 1, which is done only if they cannot be variables."""
    solver, table = conditions.core.solver, conditions.table
    certain = certain_events_under(solver, formulas, table.certain_in(conditions.rows))
    fixed = frozenset((name, state) for name, state in certain if conditions.is_fixed(name))
    effort = None
    if len(certain - fixed) > FEW_EVENTS:
        brief = glance(solver.budget)
        effort = brief if briefly else Effort(brief.seconds)
    try:
        return choose_diagram(solver, formulas, fixed, table.certain, effort).diagram, ()
    except LimitError:
        if certain == fixed:
            raise
    held = sorted((name for name, _ in certain - fixed), key=table.index.__getitem__)
    return solver.diagram(formulas, certain), tuple(held)


def _completed(
    conditions: Conditions,
    formula: Formula,
    goal: GoalAnalysis,
    root: _Root,
    options: AnalysisOptions,
    allowance: Allowance,
) -> GoalAnalysis:
    """One goal's result, with its sets, its formulas and the notes on them."""
    lacks_figures = goal.probability is None

    def sets(listed: int | None, *, cuts: bool) -> MinimalSets | None:
        if listed is None:
            return None
        by_size = options.smallest_first or lacks_figures
        family = minimal_sets(
            conditions, root.diagram, root.position, listed, cuts=cuts, smallest_first=by_size, allowance=allowance
        )
        family = replace(family, held=root.held)
        return _without_unknown_probabilities(family, conditions) if lacks_figures else family

    goal = replace(goal, cut_sets=sets(options.cut_sets, cuts=True), path_sets=sets(options.path_sets, cuts=False))
    if options.formula and root.held:
        goal = replace(goal, formula=Formulas(None, None, None))
    elif options.formula:
        goal = replace(goal, formula=written_out(conditions, root.diagram, root.position, allowance))
    is_delayed = rests_on_delay(conditions, [formula])
    goal = replace(goal, notes=(*goal.notes, *_notes(conditions, goal, is_delayed=is_delayed)))
    if goal.formula and is_delayed:
        return replace(goal, formula=replace(goal.formula, polynomial=None))
    return goal


def _notes(conditions: Conditions, goal: GoalAnalysis, *, is_delayed: bool) -> Iterator[str]:
    if is_delayed:
        yield (
            "The events of a set or a formula must also last as long as the delays. A set's probability leaves that"
            " out, and there is no polynomial."
        )
    formulas = vars(goal.formula) if goal.formula else {}
    if missing := [field.replace("_", " ") for field, text in formulas.items() if text is None]:
        yield f"The model is too large to write out its {listing(missing)}; its cut sets can be counted instead."
    sets = goal.cut_sets or goal.path_sets
    if sets and sets.held:
        yield (
            "The sets take each event with a probability of 0 or 1 as fixed. With those as variables the diagram did"
            " not fit; `analyze --cut-sets` with a higher --time-limit or --memory-limit may give it."
        )
    if conditions.evidence:
        yield "Sets and formulas are those of the goal itself, and leave the observed conclusions aside."


def _without_unknown_probabilities(sets: MinimalSets, conditions: Conditions) -> MinimalSets:
    """A set that has an event with no figures gets no probability."""
    has_figures = conditions.table.unquantified.isdisjoint
    top = tuple(listed if has_figures(listed.events) else replace(listed, probability=None) for listed in sets.top)
    return replace(sets, top=top)
