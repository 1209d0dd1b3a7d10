"""Writes names whose truth is certain into rules."""

from collections.abc import Iterable, Mapping

from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, any_of


def settled_rules(rules: Iterable[Rule], truths: Mapping[str, bool]) -> list[Rule]:
    """The rules that can never fire are kept, but lose their premises: an open switch then closes no loop."""
    return [
        *(rule._replace(condition=settled(rule.condition, truths)) for rule in rules),
        *(Rule(truth, name) for name, truth in truths.items()),
    ]


def settled(formula: Formula, truths: Mapping[str, bool]) -> Formula:
    if not isinstance(formula, Gate):
        return truths.get(formula, formula) if isinstance(formula, str) else formula
    operands = [settled(operand, truths) for operand in formula.operands]
    if formula.operator == "not" and isinstance(operands[0], bool):
        return not operands[0]
    if formula.operator in ("and", "or"):
        decisive = formula.operator == "or"
        if any(operand is decisive for operand in operands):
            return decisive
        return (any_of if decisive else all_of)(operand for operand in operands if not isinstance(operand, bool))
    return formula._replace(operands=tuple(operands))
