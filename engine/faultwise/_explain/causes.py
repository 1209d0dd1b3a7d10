"""Picks the causes that an explanation names."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence

from faultwise._graphs import post_order, reachable
from faultwise._model.formula import TRUTH, Formula, Gate


def deciding_names(formula: Formula, premises: Mapping[str, bool]) -> Iterator[str]:
    """The names that give a formula its value: of an OR that holds, say, only the operands that hold."""
    if isinstance(formula, str):
        yield formula
    elif isinstance(formula, Gate):
        value = TRUTH.evaluate(formula, premises)
        for operand in formula.operands:
            if formula.operator in ("not", "xor") or TRUTH.evaluate(operand, premises) == value:
                yield from deciding_names(operand, premises)


def explanation_order(
    starts: Iterable[str], failed: Container[str], causes_of: Callable[[str], Sequence[str]]
) -> list[str]:
    """Orders conclusions that fail in a loop, so that each can be explained by those before it.

    Two dead buses with a tie each lack the other's supply, but neither is the other's cause. So a name comes after all
    that leads from it to a cause outside the `failed` loops. Only what the `starts` lead to is ordered.
    """
    causes: dict[str, Sequence[str]] = {}

    def failed_causes(name: str) -> list[str]:
        causes[name] = causes_of(name)
        return [cause for cause in causes[name] if cause in failed]

    explained: dict[str, None] = {}
    for name in post_order([start for start in starts if start in failed], failed_causes):
        if any(cause in explained or cause not in failed for cause in causes[name]):
            explained[name] = None

    # What is left fails only through the others, as a spur does.
    effects: dict[str, list[str]] = {}
    for name, its_causes in causes.items():
        for cause in its_causes:
            effects.setdefault(cause, []).append(name)
    return reachable(explained, lambda cause: effects.get(cause, ()))
