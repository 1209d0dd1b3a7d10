"""The conditions of rules, and their value in any Boolean algebra.

A formula is a name, True or False, or a `Gate` over other formulas. A name is that of an event or a conclusion. One
that is about a node or a switch has the form of a call, such as supplied(bus), but is a plain string like any other.
"""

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
    """An operator over formulas. For "atleast", `minimum` is how many of them must hold."""

    operator: Operator
    operands: tuple[Formula, ...]
    minimum: int = 0


def negation(formula: Formula) -> Formula:
    return Gate("not", (formula,))


def all_of(operands: Iterable[Formula]) -> Formula:
    """Their conjunction. That of one formula is the formula itself, and that of none is True."""
    return _join("and", tuple(operands))


def any_of(operands: Iterable[Formula]) -> Formula:
    """Their disjunction. That of one formula is the formula itself, and that of none is False."""
    return _join("or", tuple(operands))


def _join(operator: Operator, operands: tuple[Formula, ...]) -> Formula:
    if len(operands) > 1:
        return Gate(operator, operands)
    return operands[0] if operands else operator == "and"


def supplied(node: str) -> str:
    """The name of the conclusion that a network node has power."""
    return f"supplied({node})"


def tripped(switch: str) -> str:
    """The name of the conclusion that a breaker or fuse has tripped."""
    return f"tripped({switch})"


def node_of(name: str) -> str | None:
    """The node in supplied(node), or None for any other name."""
    return argument_of(name, "supplied")


def argument_of(name: str, function: str) -> str | None:
    """The argument, if the name is a call of this function."""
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
        if formula.operator == "not":
            sign = -sign
        elif formula.operator == "xor":
            sign = 0
        for operand in formula.operands:
            if isinstance(operand, str):  # This spares a generator for each name.
                yield operand, sign
            else:
                yield from signed_names(operand, sign)


def names_in(formula: Formula) -> tuple[str, ...]:
    """The names that a formula uses, each once, from left to right."""
    return tuple(_gathered((formula,), {}))


def _gathered(operands: tuple[Formula, ...], names: dict[str, None]) -> dict[str, None]:
    for operand in operands:
        if isinstance(operand, str):
            names[operand] = None
        elif isinstance(operand, Gate):
            _gathered(operand.operands, names)
    return names


def substitute(formula: Formula, replace: Callable[[str], Formula]) -> Formula:
    """The formula with `replace(name)` in the place of each name."""
    if isinstance(formula, Gate):
        return formula._replace(operands=tuple(substitute(operand, replace) for operand in formula.operands))
    return replace(formula) if isinstance(formula, str) else formula


def settled(formula: Formula, truths: Mapping[str, bool]) -> Formula:
    """The formula with the truths of these names written in, and each `and`, `or` and `not` simplified by them."""
    if isinstance(formula, str):
        return truths.get(formula, formula)
    if isinstance(formula, bool):
        return formula
    operands = [settled(operand, truths) for operand in formula.operands]
    if formula.operator == "not" and isinstance(operands[0], bool):
        return not operands[0]
    if formula.operator == "and":
        return False if False in operands else all_of(operand for operand in operands if operand is not True)
    if formula.operator == "or":
        return True if True in operands else any_of(operand for operand in operands if operand is not False)
    return formula._replace(operands=tuple(operands))


def quoted(name: str) -> str:
    """A name as a condition must spell it."""
    if call := call_in(name):
        function, argument = call
        return f"{function}({quoted(argument)})"
    return name if _PLAIN_NAME.fullmatch(name) and name.lower() not in KEYWORDS else f"`{name}`"


def render(formula: Formula, spell: Callable[[str], str] = quoted, *, nested: bool = False) -> str:
    """The formula as a rule base writes it. `spell` writes each name, and a `nested` formula gets brackets."""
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
    """What a rule passes on, and how that is combined: a truth value, a Boolean function, a pair of bounds.

    A subclass gives `constant`, `negate` and `conjoin`. The rest follows from those, and may be overridden for speed.
    """

    @abstractmethod
    def constant(self, truth: bool) -> Value: ...

    @abstractmethod
    def negate(self, value: Value) -> Value: ...

    @abstractmethod
    def conjoin(self, values: list[Value]) -> Value: ...

    def disjoin(self, values: list[Value]) -> Value:
        return self.negate(self.conjoin([self.negate(value) for value in values]))

    def parity(self, values: list[Value]) -> Value:
        """That an odd number of the values hold."""
        odd = values[0]
        for value in values[1:]:
            odd = self.conjoin([self.disjoin([odd, value]), self.negate(self.conjoin([odd, value]))])
        return odd

    def at_least(self, minimum: int, values: list[Value]) -> Value:
        """That at least so many of the values hold. `reached[k]` says that k of those seen so far do."""
        reached = [self.constant(True)] + [self.constant(False)] * minimum
        for index, value in enumerate(values):
            still_useful = max(1, minimum - (len(values) - 1 - index))
            for count in range(min(minimum, index + 1), still_useful - 1, -1):
                reached[count] = self.disjoin([reached[count], self.conjoin([value, reached[count - 1]])])
        return reached[minimum]

    def evaluate(self, formula: Formula, known: Mapping[str, Value]) -> Value:
        """The value of a formula, given those of its names."""
        if isinstance(formula, str):
            return known[formula]
        if isinstance(formula, bool):
            return self.constant(formula)
        values = [
            known[operand] if isinstance(operand, str) else self.evaluate(operand, known)
            for operand in formula.operands
        ]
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
    """Plain truth values, for one state of the plant."""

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
    """Many states of the plant at once, each as one bit of an integer. In -1, all the bits are set."""

    def constant(self, truth: bool) -> int:
        return -1 if truth else 0

    def negate(self, value: int) -> int:
        return ~value

    def conjoin(self, values: list[int]) -> int:
        result = -1
        for value in values:
            result &= value
        return result


TRUTH = Truth()
MANY_STATES = ManyStates()
