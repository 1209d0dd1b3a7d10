"""The record of the firings, with probabilities: exact ones, or else bounds."""

import contextlib
import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from faultwise._diagrams.solver import Solver
from faultwise._errors import LimitError
from faultwise._explain.why import RuleText, rule_text
from faultwise._formats.rule_base.grid_writer import rules_as_written
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import Bounds, bounds
from faultwise._risk.exact_or_bounds.each_formula import Bounded, Exact, cheap_apart
from faultwise._risk.supports import Supports
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state, normal_state_by

_GRID_CONDITIONS = {
    "supplied": "a source reaches it after protection",
    "restorable": "a path from a source avoids every fault's zone",
    "tripped": "it is closed, and lies between a short circuit and a live part",
}


@dataclass(frozen=True)
class TraceEntry(Result):
    """`probability` is the conclusion's, by all of its rules. `condition_probability` is this rule's alone.

    Where the exact diagram does not fit, the figure is None and its bounds are given.
    """

    then: str
    probability: float | None
    condition: str
    condition_probability: float | None
    because: str
    file: str
    line: int
    bounds: Bounds | None = None
    condition_bounds: Bounds | None = None


def trace(conditions: Conditions, goals: Mapping[Formula, Exact | Bounded]) -> tuple[TraceEntry, ...]:
    """Each rule once, in the order of its first firing. `goals` is what has been found already."""
    core, table = conditions.core, conditions.table
    normal = core.once(normal_state) if table.clock.long_run else normal_state_by(core, table)
    rules = list({id(firing.rule): firing.rule for firing in normal.firings}.values())
    of_grid = core.plant.grid_conclusions
    if of_grid:
        rules = _with_the_grid_summed_up(core.plant, rules)
    if not rules:
        return ()
    timed = core.plant.delays.condition_of if core.plant.delays else {}
    pairs = [(rule.conclusion, timed[rule] if rule.after_hours else rule.condition) for rule in rules]
    # A conclusion with one rule is that rule's condition. Bounds that were found for each could differ.
    counts = Counter(rule.conclusion for rule in core.solver.rules)
    pairs = [(name, name if counts[name] == 1 else condition) for name, condition in pairs]
    exact, bounded = _figures(conditions, list(dict.fromkeys(own for pair in pairs for own in pair)), goals)
    return tuple(
        TraceEntry(
            then=rule.conclusion,
            probability=exact.get(conclusion),
            condition_probability=exact.get(condition),
            bounds=bounded.get(conclusion),
            condition_bounds=bounded.get(condition),
            **vars(_text(rule, is_summed_up=rule.conclusion in of_grid)),
        )
        for rule, (conclusion, condition) in zip(rules, pairs, strict=True)
    )


def _figures(
    conditions: Conditions, formulas: Sequence[Formula], goals: Mapping[Formula, Exact | Bounded]
) -> tuple[dict[Formula, float], dict[Formula, Bounds]]:
    """Each formula is in one of the two. Once they do not fit together, the rest takes about one more time limit."""
    settled = _settled(conditions)
    bounded = {formula: own.bounds for formula, own in goals.items() if isinstance(own, Bounded)}
    if bounded.keys().isdisjoint(formulas):
        with contextlib.suppress(LimitError):
            assessment = Assessment(settled, formulas)
            return {formula: assessment.pair(index)[0] for index, formula in enumerate(formulas)}, {}
    solved = {formula: own for formula, own in goals.items() if isinstance(own, Exact)}
    core, rest = settled.core, [formula for formula in formulas if formula not in goals]
    # So many small diagrams would crowd those of the goals out of the caches.
    settled = _with_solver(settled, Solver(core.solver.rules, replace(core.budget, cache=False)))
    rest.sort(key=lambda formula: len(conditions.core.once(Supports).of(formula)))
    solved |= {rest[index]: own for index, own in cheap_apart(settled, rest, core.budget.seconds / 2).items()}
    hard = [formula for formula in rest if formula not in solved]
    try:
        bounded.update(zip(hard, bounds(conditions, hard) if hard else (), strict=True))
    except LimitError:
        bounded.update(dict.fromkeys(hard, Bounds(0.0, 1.0)))
    return {formula: own.probability for formula, own in solved.items()}, bounded


def _with_the_grid_summed_up(plant: Plant, rules: list[Rule]) -> list[Rule]:
    """One entry stands for all the rules of a conclusion of the grid, and only if something written uses it."""
    asked = {name for rule in rules_as_written(plant) for name in names_in(rule.condition)} | plant.goals.keys()
    kept: dict[object, Rule] = {}
    for rule in rules:
        if rule.conclusion not in plant.grid_conclusions:
            kept[id(rule)] = rule
        elif rule.conclusion in asked:
            kept.setdefault(rule.conclusion, rule._replace(condition=rule.conclusion, because=""))
    return list(kept.values())


def _text(rule: Rule, *, is_summed_up: bool) -> RuleText:
    words = _GRID_CONDITIONS.get(rule.conclusion.partition("(")[0], "the grid's rules derive it")
    return replace(rule_text(rule), condition=words) if is_summed_up else rule_text(rule)


def _settled(conditions: Conditions) -> Conditions:
    """A diagram of every conclusion can dwarf the goals'. It serves once, so what is certain can be built in."""
    core = conditions.core
    chances = zip(conditions.table.names, conditions.rows[:, :2].tolist(), strict=True)
    certain = [Rule(not absent, name) for name, (occurred, absent) in chances if not (occurred and absent)]
    return _with_solver(conditions, Solver([*core.solver.rules, *certain], core.budget)) if certain else conditions


def _with_solver(conditions: Conditions, solver: Solver) -> Conditions:
    core = copy.copy(conditions.core)
    core.solver = solver
    return replace(conditions, core=core)
