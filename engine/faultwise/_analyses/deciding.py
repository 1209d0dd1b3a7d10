"""The names that give a condition its value."""

from collections.abc import Iterator, Mapping

from faultwise._model.formula import TRUTH, Formula, Gate


def deciding_names(formula: Formula, premises: Mapping[str, bool]) -> Iterator[str]:
    """Of an OR that holds, only those that hold."""
    if isinstance(formula, str):
        yield formula
    elif isinstance(formula, Gate):
        value = TRUTH.evaluate(formula, premises)
        for operand in formula.operands:
            if formula.operator in ("not", "xor") or TRUTH.evaluate(operand, premises) == value:
                yield from deciding_names(operand, premises)
