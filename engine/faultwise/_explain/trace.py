"""The trace of `analyze --explain`: every rule that fired, with the probabilities of its condition and conclusion."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._explain.why import rule_text
from faultwise._formats.rule_base.grid_writer import rules_as_written
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.each_formula import Bounded, Exact
from faultwise._risk.exact_or_bounds.many_formulas import figures_for_many
from faultwise._risk.figures import Bounds
from faultwise._situation.conditions import Conditions
from faultwise._situation.normal_state import normal_state, normal_state_by

# What stands for the many rules behind each kind of conclusion about a grid.
_GRID_CONDITIONS = {
    "supplied": "a source reaches it after protection",
    "restorable": "a path from a source avoids every fault's zone",
    "tripped": "it is closed, and lies between a short circuit and a live part",
}


@dataclass(frozen=True)
class TraceEntry(Result):
    """One rule in the trace of an analysis.

    Attributes:
        then: The rule's conclusion.
        probability: That the conclusion holds, by any of its rules. None if it has only bounds.
        condition: The rule's condition as text. For a conclusion about a grid, it sums up all of its rules.
        condition_probability: That this rule's condition holds, and has outlasted its delay if it has one. None if it
            has only bounds.
        because: The reason that the rule's author gave, or an empty string.
        file: The file in which the rule is written.
        line: Its line in that file.
        bounds: The bounds on `probability` where its diagram does not fit, and else None.
        condition_bounds: The same for `condition_probability`.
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
    """An entry for each rule, in the order of its first firing. `goals` is what has been found already."""
    plant = conditions.core.plant
    if not (rules := _rules_in_firing_order(conditions)):
        return ()
    rule_counts = Counter(rule.conclusion for rule in conditions.core.solver.rules)

    def condition_of(rule: Rule) -> Formula:
        if rule_counts[rule.conclusion] == 1:  # The two are the same, and bounds that were found for each could differ.
            return rule.conclusion
        return plant.delays.condition_of[rule] if plant.delays and rule.after_hours else rule.condition

    formulas = dict.fromkeys(formula for rule in rules for formula in (rule.conclusion, condition_of(rule)))
    exact, bounded = figures_for_many(conditions, list(formulas), goals)

    def entry(rule: Rule) -> TraceEntry:
        text, condition = rule_text(rule), condition_of(rule)
        is_about_the_grid = rule.conclusion in plant.grid_conclusions
        return TraceEntry(
            then=rule.conclusion,
            probability=exact.get(rule.conclusion),
            condition=_grid_condition(rule.conclusion) if is_about_the_grid else text.condition,
            condition_probability=exact.get(condition),
            because=text.because,
            file=text.file,
            line=text.line,
            bounds=bounded.get(rule.conclusion),
            condition_bounds=bounded.get(condition),
        )

    return tuple(map(entry, rules))


def _rules_in_firing_order(conditions: Conditions) -> list[Rule]:
    core, table = conditions.core, conditions.table
    normal = core.once(normal_state) if table.clock.long_run else normal_state_by(core, table)
    rules = list({id(firing.rule): firing.rule for firing in normal.firings}.values())
    return _with_the_grid_summed_up(core.plant, rules) if core.plant.grid_conclusions else rules


def _with_the_grid_summed_up(plant: Plant, rules: list[Rule]) -> list[Rule]:
    """One entry stands for all the rules of a conclusion about the grid, and only if something written uses it."""
    used = {name for rule in rules_as_written(plant) for name in names_in(rule.condition)} | plant.goals.keys()
    kept = []
    for rule in rules:
        if rule.conclusion not in plant.grid_conclusions:
            kept.append(rule)
        elif rule.conclusion in used:
            kept.append(rule._replace(condition=rule.conclusion, because=""))
            used.remove(rule.conclusion)
    return kept


def _grid_condition(conclusion: str) -> str:
    kind, _, _ = conclusion.partition("(")
    return _GRID_CONDITIONS.get(kind, "the grid's rules derive it")
