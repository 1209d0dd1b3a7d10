"""Adds minimal sets and formulas to the results of goals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from faultwise._analyses.analyze.formulas import Formulas, formulas
from faultwise._analyses.analyze.minimal_sets import MinimalSets, minimal_sets
from faultwise._analyses.analyze.results import GoalAnalysis
from faultwise._diagrams.budget import Allowance, Effort, glance
from faultwise._diagrams.diagram import Diagram
from faultwise._diagrams.solutions import FEW, bearing_on, solve
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._risk.exact_or_bounds.each_formula import cheap_in_general
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.conditions import Conditions
from faultwise._wording import listing

_UNWRITTEN = Formulas(None, None, None)


class Wishes(NamedTuple):
    cut_sets: int | None
    path_sets: int | None
    smallest_first: bool
    formula: bool
    briefly: bool = False  # Many certain events stay variables only if that is cheap.


class _Root(NamedTuple):
    diagram: Diagram
    position: int
    held: tuple[str, ...]


def with_sets_and_formulas(
    conditions: Conditions, groups: Sequence[Mapping[str, GoalAnalysis]], wishes: Wishes
) -> dict[str, GoalAnalysis]:
    """The goals of a group share a diagram, and all share one budget for their sets."""
    plant, results = conditions.core.plant, {}
    roots = [_roots(conditions, list(map(plant.goal_formula, group)), briefly=wishes.briefly) for group in groups]
    allowance = Allowance(conditions.core.budget)
    for group, own in zip(groups, roots, strict=True):
        for (name, goal), (diagram, index, held) in zip(group.items(), own, strict=True):
            by_size = wishes.smallest_first or goal.probability is None
            sets = partial(minimal_sets, conditions, diagram, index, smallest_first=by_size, allowance=allowance)
            results[name] = _completed(
                goal,
                conditions,
                None if wishes.cut_sets is None else replace(sets(wishes.cut_sets, cuts=True), held=held),
                None if wishes.path_sets is None else replace(sets(wishes.path_sets, cuts=False), held=held),
                (_UNWRITTEN if held else formulas(conditions, diagram, index, allowance)) if wishes.formula else None,
                is_delayed=rests_on_delay(conditions, [plant.goal_formula(name)]),
            )
    return results


def _roots(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool) -> list[_Root]:
    """Events that must be held for one formula stay variables for those that are cheap by themselves."""
    diagram, held = _diagram(conditions, formulas, briefly=briefly)
    roots = [_Root(diagram, index, held) for index in range(len(formulas))]
    if held and not conditions.lacking_figures(formulas):
        for group in cheap_in_general(replace(conditions, evidence=()), formulas):
            general = conditions.core.solver.diagram([formulas[index] for index in group])
            for position, index in enumerate(group):
                roots[index] = _Root(general, position, ())
    return roots


def _diagram(conditions: Conditions, formulas: Sequence[Formula], *, briefly: bool) -> tuple[Diagram, tuple[str, ...]]:
    """Also the events that are held at their probability of 0 or 1, which is done only if they cannot be variables."""
    solver, table = conditions.core.solver, conditions.table
    certain = bearing_on(solver, formulas, table.certain_in(conditions.rows))
    fixed = frozenset(pair for pair in certain if conditions.is_fixed(pair[0]))
    brief = glance(solver.budget)
    effort = (brief if briefly else Effort(brief.seconds)) if len(certain - fixed) > FEW else None
    try:
        return solve(solver, formulas, fixed, table.certain, effort).diagram, ()
    except LimitError:
        if certain == fixed:
            raise
    held = sorted((name for name, _ in certain - fixed), key=table.index.__getitem__)
    return solver.diagram(formulas, certain), tuple(held)


def _completed(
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
    if (sets := cut_sets or path_sets) and sets.held:
        notes.append(
            "The sets take each event with a probability of 0 or 1 as fixed. With those as variables the diagram did"
            " not fit; `analyze --cut-sets` with a higher --time-limit or --memory-limit may give it."
        )
    if conditions.evidence:
        notes.append("Sets and formulas are those of the goal itself, and leave the observed conclusions aside.")
    if goal.probability is None:
        cut_sets, path_sets = (sets and _without_figures(sets, conditions) for sets in (cut_sets, path_sets))
    return replace(goal, cut_sets=cut_sets, path_sets=path_sets, formula=written, notes=tuple(notes))


def _without_figures(sets: MinimalSets, conditions: Conditions) -> MinimalSets:
    is_known = conditions.table.unquantified.isdisjoint
    return replace(sets, top=tuple(one if is_known(one.events) else replace(one, probability=None) for one in sets.top))


with_logic = with_sets_and_formulas  # noqa: E402, E501, F401, I001, RUF100  FORWARD
