"""Parses conditions, by recursive descent. They are data: nothing in them is ever run.

The grammar, in which `or` binds most loosely, then `xor`, then `and`::

    condition  = operand, joined by those three
    operand    = not operand | true | false | ( condition ) | works( condition ) | atleast( N, condition, ... )
               | reference | comparison
    reference  = name | supplied( name ) | restorable( name ) | tripped( name ) | open( name )
    comparison = quantity relation quantity                         (only in advice rules)
    quantity   = number | number % | fact | probability( reference ) | hours_left( reference )
"""

import re
from collections.abc import Callable, Collection

from faultwise._errors import InputError
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import parse_number
from faultwise._model.advice_rules import AdviceComparison, Probability, Quantity, TimeLeft
from faultwise._model.formula import CALLS, KEYWORDS, NAME_PATTERN, Formula, Gate, Operator, negation
from faultwise._wording import choice_hint

MOST_NESTING = 64
_LOOSEST_FIRST: tuple[Operator, ...] = ("or", "xor", "and")
_QUANTITY_FUNCTIONS = ("probability", "hours_left")
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_FUNCTIONS = ("atleast", "works", *CALLS)
_TOKEN = re.compile(rf"`[^`]+`|[\d.]+[eE]\+\d+|{NAME_PATTERN}|[<>=!]=|\S")
_NAME = re.compile(rf"`[^`]+`|{NAME_PATTERN}")
_END = ""  # the token after the last
_LONGEST_QUOTE = 70
_HINTS = {
    "&": "write `and`",
    "|": "write `or`",
    "!": "write `not`",
    "~": "write `not`",
    "=": "to compare, write ==",
    "`": "its closing backtick is missing",
}


class ConditionParser:
    """Turns the text of a condition into a formula.

    `resolve` gives a name its meaning where the condition stands. Only an advice rule, which has `facts`, may compare.
    Each comparison stands in the formula as a name, which is a key of `comparisons`.
    """

    def __init__(self, resolve: Callable[[str], Formula], facts: Collection[str] | None = None) -> None:
        self._resolve, self._facts = resolve, facts
        self._tokens: list[str] = []  # those still to be read, the next one last
        self.comparisons: dict[str, AdviceComparison] = {}

    def parse(self, entry: Entry) -> Formula:
        """The formula that an entry states. An error quotes the condition."""
        try:
            self._start(entry.text())
            formula = self._condition(depth=0)
            self._expect_end()
        except InputError as error:
            text = " ".join(entry.text().split())
            if len(text) >= _LONGEST_QUOTE:
                text = text[: _LONGEST_QUOTE - 3] + "..."
            raise entry.error(f"{error}, in '{text}'") from None
        return formula

    def placeholder(self, text: str) -> Quantity | None:
        """What `{text}` stands for in the words of an advice, if anything."""
        self._start(text)
        if not (self._is_call_of(_QUANTITY_FUNCTIONS) or self._facts):
            return None
        quantity = self._quantity()
        self._expect(_END, "}")
        return quantity

    def _start(self, text: str) -> None:
        self._tokens = [_END, _END, *reversed(_TOKEN.findall(text))]

    @property
    def _next(self) -> str:
        return self._tokens[-1]

    @property
    def _after_next(self) -> str:
        return self._tokens[-2]

    def _take(self, word: str) -> bool:
        """Pass over the next token if it is this word, and tell whether it was."""
        if self._tokens[-1].lower() != word:
            return False
        self._tokens.pop()
        return True

    def _expect(self, word: str, wanted: str) -> None:
        if not self._take(word):
            raise self._unexpected(wanted)

    def _expect_end(self) -> None:
        if self._next != _END:
            hint = "a name with spaces goes in backticks" if _NAME.fullmatch(self._next) else ""
            raise self._unexpected("`and`, `or` or the end", hint)

    def _unexpected(self, wanted: str, hint: str = "") -> InputError:
        token = self._next
        if token in _RELATIONS and self._facts is None:
            hint = "only advice may compare"
        hint = hint or _HINTS.get(token, "")
        message = f"expected {wanted}, found {'the end' if token == _END else repr(token)}"
        return InputError(f"{message} ({hint})" if hint else message)

    def _is_call_of(self, functions: Collection[str]) -> bool:
        return self._after_next == "(" and self._next.lower() in functions

    def _open_call(self) -> str:
        """Pass over a function's name and its bracket, and give the name."""
        function = self._name().lower()
        self._tokens.pop()
        return function

    def _condition(self, depth: int, level: int = 0) -> Formula:
        """Operands joined by the operator of this level, and by those that bind more tightly."""
        if level == len(_LOOSEST_FIRST):
            return self._operand(depth)
        operands = [self._condition(depth, level + 1)]
        while self._take(_LOOSEST_FIRST[level]):
            operands.append(self._condition(depth, level + 1))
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
        if self._facts is not None and self._starts_a_comparison():
            return self._comparison()
        if self._take("("):
            formula = self._condition(depth + 1)
        elif self._after_next == "(" and not self._is_call_of(CALLS):
            formula = self._call(depth + 1)
        else:
            name = self._reference()
            return name if name in (self._facts or ()) else self._resolve(name)
        self._expect(")", "')'")
        return formula

    def _call(self, depth: int) -> Formula:
        """A call of `works` or `atleast`, up to its closing bracket."""
        function = self._open_call()
        if function == "works":
            return negation(self._condition(depth))
        if function in _QUANTITY_FUNCTIONS:
            raise InputError(f"only advice may use {function}()")
        if function != "atleast":
            raise InputError(f"unknown function {function}{choice_hint(function, _FUNCTIONS)}")
        if not re.fullmatch("[0-9]{1,9}", self._next):
            raise self._unexpected("the number needed, as in atleast(2, a, b, c)")
        minimum = int(self._tokens.pop())
        operands = []
        while self._take(","):
            operands.append(self._condition(depth))
        if not operands or minimum > len(operands):
            raise InputError(f"atleast needs {minimum} of only {len(operands)} conditions")
        return Gate("atleast", tuple(operands), minimum)

    def _name(self) -> str:
        token = self._next
        if token.lower() in KEYWORDS or not _NAME.fullmatch(token):
            raise self._unexpected("a name")
        return self._tokens.pop().strip("`")

    def _reference(self) -> str:
        if not self._is_call_of(CALLS):
            return self._name()
        function = self._open_call()
        argument = self._name()
        self._expect(")", "')'")
        return f"{function}({argument})"

    def _starts_a_comparison(self) -> bool:
        return self._is_call_of(_QUANTITY_FUNCTIONS) or self._after_next in (*_RELATIONS, "%")

    def _comparison(self) -> str:
        """Read a comparison, and give the name that stands for it."""
        left = self._quantity()
        if self._next not in _RELATIONS:
            raise self._unexpected("a comparison such as > 0.01")
        name = f"`comparison {len(self.comparisons)}`"  # No name of a plant holds a backtick.
        self.comparisons[name] = AdviceComparison(left, self._tokens.pop(), self._quantity())
        return name

    def _quantity(self) -> Quantity:
        if self._is_call_of(_QUANTITY_FUNCTIONS):
            function = self._open_call()
            name = self._resolve(self._reference())
            self._expect(")", "')'")
            if not isinstance(name, str):
                raise InputError(f"{function}() needs the name of an event or a conclusion")
            return Probability(name) if function == "probability" else TimeLeft(name)
        word = self._name()
        if word in (self._facts or ()):
            return word
        if word[0] not in "0123456789.-":
            hint = choice_hint(word, self._facts) if self._facts else f"; did you mean probability({word})?"
            raise InputError(f"{word} is not a number or a known fact{hint}")
        number = parse_number(word)
        return number / 100 if self._take("%") else number
