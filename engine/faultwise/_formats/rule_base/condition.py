"""Parses conditions. They are data: nothing in them is ever run."""

import re
from collections.abc import Callable, Collection

from faultwise._errors import InputError
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import parse_number
from faultwise._model.advice_rules import Comparison, Probability, Quantity, TimeLeft
from faultwise._model.formula import CALLS, KEYWORDS, NAME_PATTERN, Formula, Gate, Operator, negation
from faultwise._wording import choice_hint

MOST_NESTING = 64
_LOOSEST_FIRST: tuple[Operator, ...] = ("or", "xor", "and")
_MEASURES = ("probability", "hours_left")
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_FUNCTIONS = ("atleast", "works", *CALLS)
_TOKEN = re.compile(rf"`[^`]+`|[\d.]+[eE]\+\d+|{NAME_PATTERN}|[<>=!]=|\S")
_NAME = re.compile(rf"`[^`]+`|{NAME_PATTERN}")
_HINTS = {
    "&": "write `and`",
    "|": "write `or`",
    "!": "write `not`",
    "~": "write `not`",
    "=": "to compare, write ==",
    "`": "its closing backtick is missing",
}


class ConditionParser:
    """`resolve` gives a name its meaning where the condition stands. Only advice, which has `facts`, may compare."""

    def __init__(self, resolve: Callable[[str], Formula], facts: Collection[str] | None = None) -> None:
        self._resolve, self._facts = resolve, facts
        self._tokens: list[str] = []
        self.comparisons: dict[str, Comparison] = {}

    def parse(self, entry: Entry) -> Formula:
        try:
            self._start(entry.text())
            formula = self._chain(0, 0)
            self._expect("", "`and`, `or` or the end")
        except InputError as error:
            text = " ".join(entry.text().split())
            raise entry.error(f"{error}, in '{text if len(text) < 70 else text[:67] + '...'}'") from None
        return formula

    def placeholder(self, text: str) -> Quantity | None:
        """What `{text}` stands for in the words of an advice, if anything."""
        self._start(text)
        if not (any(map(self._is_call, _MEASURES)) or self._facts):
            return None
        quantity = self._quantity()
        self._expect("", "}")
        return quantity

    def _start(self, text: str) -> None:
        self._tokens = ["", "", *reversed(_TOKEN.findall(text))]

    def _take(self, word: str) -> bool:
        found = self._tokens[-1].lower() == word
        if found and word:
            self._tokens.pop()
        return found

    def _expect(self, word: str, wanted: str) -> None:
        if not self._take(word):
            raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> InputError:
        token = self._tokens[-1]
        hint = "only advice may compare" if token in _RELATIONS and self._facts is None else _HINTS.get(token)
        if _NAME.fullmatch(token) and wanted.endswith("the end"):
            hint = "a name with spaces goes in backticks"
        return InputError(
            f"expected {wanted}, found {repr(token) if token else 'the end'}{f' ({hint})' if hint else ''}"
        )

    def _is_call(self, function: str) -> bool:
        return self._tokens[-1].lower() == function and self._tokens[-2] == "("

    def _chain(self, level: int, depth: int) -> Formula:
        if level == len(_LOOSEST_FIRST):
            return self._operand(depth)
        operands = [self._chain(level + 1, depth)]
        while self._take(_LOOSEST_FIRST[level]):
            operands.append(self._chain(level + 1, depth))
        return Gate(_LOOSEST_FIRST[level], tuple(operands)) if len(operands) > 1 else operands[0]

    def _operand(self, depth: int) -> Formula:
        if depth > MOST_NESTING:
            raise InputError(f"nesting is deeper than the limit of {MOST_NESTING} levels; split the rule")
        if self._take("not"):
            return negation(self._operand(depth + 1))
        if self._take("true"):
            return True
        if self._take("false"):
            return False
        if self._facts is not None and (any(map(self._is_call, _MEASURES)) or self._tokens[-2] in (*_RELATIONS, "%")):
            return self._comparison()
        if self._take("("):
            formula = self._chain(0, depth + 1)
        elif self._tokens[-2] == "(" and not any(map(self._is_call, CALLS)):
            formula = self._call(depth + 1)
        else:
            name = self._reference()
            return name if name in (self._facts or ()) else self._resolve(name)
        self._expect(")", "')'")
        return formula

    def _call(self, depth: int) -> Formula:
        function = self._name().lower()
        self._tokens.pop()
        if function == "works":
            return negation(self._chain(0, depth))
        if function in _MEASURES:
            raise InputError(f"only advice may use {function}()")
        if function != "atleast":
            raise InputError(f"unknown function {function}{choice_hint(function, _FUNCTIONS)}")
        if not re.fullmatch("[0-9]{1,9}", self._tokens[-1]):
            raise self._unexpected("the number needed, as in atleast(2, a, b, c)")
        minimum, operands = int(self._tokens.pop()), []
        while self._take(","):
            operands.append(self._chain(0, depth))
        if not operands or minimum > len(operands):
            raise InputError(f"atleast needs {minimum} of only {len(operands)} conditions")
        return Gate("atleast", tuple(operands), minimum)

    def _name(self) -> str:
        token = self._tokens[-1]
        if token.lower() in KEYWORDS or not _NAME.fullmatch(token):
            raise self._unexpected("a name")
        return self._tokens.pop().strip("`")

    def _reference(self) -> str:
        if not any(map(self._is_call, CALLS)):
            return self._name()
        function = self._tokens[-1].lower()
        del self._tokens[-2:]
        argument = self._name()
        self._expect(")", "')'")
        return f"{function}({argument})"

    def _comparison(self) -> str:
        left = self._quantity()
        if self._tokens[-1] not in _RELATIONS:
            raise self._unexpected("a comparison such as > 0.01")
        name = f"`comparison {len(self.comparisons)}`"  # No name of a plant holds a backtick.
        self.comparisons[name] = Comparison(left, self._tokens.pop(), self._quantity())
        return name

    def _quantity(self) -> Quantity:
        if measure := next(filter(self._is_call, _MEASURES), None):
            del self._tokens[-2:]
            name = self._resolve(self._reference())
            self._expect(")", "')'")
            if not isinstance(name, str):
                raise InputError(f"{measure}() needs the name of an event or a conclusion")
            return Probability(name) if measure == "probability" else TimeLeft(name)
        word = self._name()
        if word in (self._facts or ()):
            return word
        if word[0] not in "0123456789.-":
            hint = choice_hint(word, self._facts) if self._facts else f"; did you mean probability({word})?"
            raise InputError(f"{word} is not a number or a known fact{hint}")
        return parse_number(word) / (100 if self._take("%") else 1)
