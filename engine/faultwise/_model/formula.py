"""Conditions, and their value in any Boolean algebra."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar

Operator: TypeAlias = Literal["and", "or", "not", "xor", "atleast"]
Formula: TypeAlias = "str | bool | Gate"
Value = TypeVar("Value")

CALLS = ("supplied", "restorable", "tripped", "open")
KEYWORDS = frozenset({"and", "or", "not", "xor", "true", "false"})
# All non-ASCII characters but spaces count as letters: `\w` misses the vowel signs of many scripts.
NAME_PATTERN = r"(?:[\w.\-]|[^\x00-\x7f\s])+"
_PLAIN_NAME = re.compile(NAME_PATTERN)


class Gate(NamedTuple):
    operator: Operator
    operands: tuple[Formula, ...]
    minimum: int = 0


def negation(formula: Formula) -> Formula:
    return Gate("not", (formula,))


def all_of(operands: Iterable[Formula]) -> Formula:
    return _join("and", tuple(operands))


def any_of(operands: Iterable[Formula]) -> Formula:
    return _join("or", tuple(operands))


def _join(operator: Operator, operands: tuple[Formula, ...]) -> Formula:
    if len(operands) > 1:
        return Gate(operator, operands)
    return operands[0] if operands else operator == "and"


def supplied(node: str) -> str:
    """The name of the conclusion that a network node has power."""
    return f"supplied({node})"


def node_of(name: str) -> str | None:
    return argument_of(name, "supplied")


def argument_of(name: str, function: str) -> str | None:
    return name[len(function) + 1 : -1] if name.startswith(f"{function}(") and name.endswith(")") else None


def call_in(name: str) -> tuple[str, str] | None:
    """The function and the argument, for the names that are about a node or a switch."""
    function, _, rest = name.partition("(")
    return (function, rest[:-1]) if function in CALLS and rest.endswith(")") else None


def signed_names(formula: Formula, sign: int = 1) -> Iterator[tuple[str, int]]:
    """Each use of a name: 1 where it can only make the formula true, -1 only false, 0 either."""
    if isinstance(formula, str):
        yield formula, sign
    elif isinstance(formula, Gate):
        sign *= -1 if formula.operator == "not" else 0 if formula.operator == "xor" else 1
        for operand in formula.operands:
            if isinstance(operand, str):
                yield operand, sign
            else:
                yield from signed_names(operand, sign)


def names_in(formula: Formula) -> tuple[str, ...]:
    return tuple(_gathered((formula,), {}))


def _gathered(operands: tuple[Formula, ...], names: dict[str, None]) -> dict[str, None]:
    for operand in operands:
        if isinstance(operand, str):
            names[operand] = None
        elif isinstance(operand, Gate):
            _gathered(operand.operands, names)
    return names


def substitute(formula: Formula, replace: Callable[[str], Formula]) -> Formula:
    if isinstance(formula, Gate):
        return formula._replace(operands=tuple(substitute(operand, replace) for operand in formula.operands))
    return replace(formula) if isinstance(formula, str) else formula


def quoted(name: str) -> str:
    """A name as a condition must spell it."""
    if call := call_in(name):
        return f"{call[0]}({quoted(call[1])})"
    return name if _PLAIN_NAME.fullmatch(name) and name.lower() not in KEYWORDS else f"`{name}`"


def render(formula: Formula, spell: Callable[[str], str] = quoted, *, nested: bool = False) -> str:
    if isinstance(formula, bool):
        return str(formula).lower()
    if isinstance(formula, str):
        return spell(formula)
    if formula.operator == "atleast":
        return f"atleast({formula.minimum}, {', '.join(render(operand, spell) for operand in formula.operands)})"
    operands = [render(operand, spell, nested=True) for operand in formula.operands]
    if formula.operator == "not":
        return f"not {operands[0]}"
    text = f" {formula.operator} ".join(operands)
    return f"({text})" if nested else text


class Algebra(ABC, Generic[Value]):
    """What a rule passes on: a truth value, a Boolean function, a pair of bounds."""

    @abstractmethod
    def constant(self, truth: bool) -> Value: ...

    @abstractmethod
    def negate(self, value: Value) -> Value: ...

    @abstractmethod
    def conjoin(self, values: list[Value]) -> Value: ...

    def disjoin(self, values: list[Value]) -> Value:
        return self.negate(self.conjoin([self.negate(value) for value in values]))

    def parity(self, values: list[Value]) -> Value:
        odd = values[0]
        for value in values[1:]:
            odd = self.conjoin([self.disjoin([odd, value]), self.negate(self.conjoin([odd, value]))])
        return odd

    def at_least(self, minimum: int, values: list[Value]) -> Value:
        reached = [self.constant(True)] + [self.constant(False)] * minimum
        for index, value in enumerate(values):
            still_useful = max(1, minimum - (len(values) - 1 - index))
            for count in range(min(minimum, index + 1), still_useful - 1, -1):
                reached[count] = self.disjoin([reached[count], self.conjoin([value, reached[count - 1]])])
        return reached[minimum]

    def evaluate(self, formula: Formula, known: Mapping[str, Value]) -> Value:
        if isinstance(formula, str):
            return known[formula]
        if isinstance(formula, bool):
            return self.constant(formula)
        values = [known[x] if isinstance(x, str) else self.evaluate(x, known) for x in formula.operands]
        match formula.operator:
            case "and":
                return self.conjoin(values)
            case "or":
                return self.disjoin(values)
            case "not":
                return self.negate(values[0])
            case "xor":
                return self.parity(values)
            case "atleast":
                return self.at_least(formula.minimum, values)


class Truth(Algebra[bool]):
    def constant(self, truth: bool) -> bool:
        return truth

    def negate(self, value: bool) -> bool:
        return not value

    def conjoin(self, values: list[bool]) -> bool:
        return all(values)

    def disjoin(self, values: list[bool]) -> bool:
        return any(values)

    def at_least(self, minimum: int, values: list[bool]) -> bool:
        return sum(values) >= minimum


class ManyStates(Algebra[int]):
    """Each bit of an integer is one state of the plant."""

    def constant(self, truth: bool) -> int:
        return -truth

    def negate(self, value: int) -> int:
        return ~value

    def conjoin(self, values: list[int]) -> int:
        result = -1
        for value in values:
            result &= value
        return result


TRUTH, MANY_STATES = Truth(), ManyStates()
