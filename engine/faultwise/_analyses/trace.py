"""The record of the firings, with exact probabilities."""

import copy
from dataclasses import dataclass, replace

from faultwise._analyses.assessment import Assessment
from faultwise._analyses.conditions import Conditions
from faultwise._analyses.state import RuleText, normal_state, normal_state_by, rule_text
from faultwise._diagrams.solver import Solver
from faultwise._formats.rule_base.grid_writer import rules_as_written
from faultwise._model.elements import Rule
from faultwise._model.formula import names_in
from faultwise._model.plant import Plant
from faultwise._result import Result

_GRID_CONDITIONS = {
    "supplied": "a source reaches it after protection",
    "restorable": "a path from a source avoids every fault's zone",
    "tripped": "it is closed, and lies between a short circuit and a live part",
}


@dataclass(frozen=True)
class TraceEntry(Result):
    """`probability` is the conclusion's, by all of its rules. `condition_probability` is this rule's alone."""

    then: str
    probability: float
    condition: str
    condition_probability: float
    because: str
    file: str
    line: int


def trace(conditions: Conditions) -> tuple[TraceEntry, ...]:
    """Each rule once, in the order of its first firing."""
    core, table = conditions.core, conditions.table
    normal = core.once(normal_state) if table.clock.long_run else normal_state_by(core, table)
    rules = list({id(firing.rule): firing.rule for firing in normal.firings}.values())
    of_grid = core.plant.grid_conclusions
    if of_grid:
        rules = _with_the_grid_summed_up(core.plant, rules)
    if not rules:
        return ()
    timed = core.plant.delays.condition_of if core.plant.delays else {}
    pairs = ((rule.conclusion, timed[rule] if rule.after_hours else rule.condition) for rule in rules)
    assessment = Assessment(_settled(conditions), [formula for pair in pairs for formula in pair])
    return tuple(
        TraceEntry(
            then=rule.conclusion,
            probability=assessment.pair(2 * index)[0],
            condition_probability=assessment.pair(2 * index + 1)[0],
            **vars(_text(rule, is_summed_up=rule.conclusion in of_grid)),
        )
        for index, rule in enumerate(rules)
    )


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
    core, settled = conditions.core, copy.copy(conditions)
    chances = zip(conditions.table.names, conditions.rows[:, :2].tolist(), strict=True)
    certain = [Rule(not absent, name) for name, (occurred, absent) in chances if not (occurred and absent)]
    if certain:
        settled.core = copy.copy(core)
        settled.core.solver = Solver([*core.solver.rules, *certain], core.budget)
    return settled
