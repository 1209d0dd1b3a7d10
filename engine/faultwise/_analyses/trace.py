"""The record of the firings, with exact probabilities."""

import copy
from dataclasses import dataclass

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._analyses.state import normal_state, normal_state_by, rule_text
from faultwise._diagrams.solver import Solver
from faultwise._model.elements import Rule
from faultwise._model.formula import names_in
from faultwise._result import Result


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
    # Of the grid's own rules, only those are shown whose conclusions a written rule uses.
    asked = {name for rule in core.plant.written_rules for name in names_in(rule.condition)} | core.plant.goals.keys()
    rules = list({id(firing.rule): firing.rule for firing in normal.firings}.values())
    rules = [rule for rule in rules if rule.conclusion not in core.plant.grid_conclusions or rule.conclusion in asked]
    if not rules:
        return ()
    assessment = Assessment(
        _settled(conditions), [formula for rule in rules for formula in (rule.conclusion, rule.condition)]
    )
    return tuple(
        TraceEntry(
            then=rule.conclusion,
            probability=assessment.pair(2 * index)[0],
            condition_probability=assessment.pair(2 * index + 1)[0],
            **vars(rule_text(rule)),
        )
        for index, rule in enumerate(rules)
    )


def _settled(conditions: Conditions) -> Conditions:
    """A diagram of every conclusion can dwarf the goals'. It serves once, so what is certain can be built in."""
    core, settled = conditions.core, copy.copy(conditions)
    chances = zip(conditions.table.names, conditions.rows[:, :2].tolist(), strict=True)
    certain = [Rule(not absent, name) for name, (occurred, absent) in chances if not (occurred and absent)]
    if certain:
        settled.core = copy.copy(core)
        settled.core.solver = Solver([*core.solver.rules, *certain], core.budget)
    return settled
