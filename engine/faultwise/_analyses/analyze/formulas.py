"""Writes out a small model's logic function and probability polynomial, by recursion on its diagram."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultwise._diagrams.budget import Allowance
from faultwise._diagrams.diagram import FIRST_NODE, TRUE_NODE, Diagram
from faultwise._errors import LimitError
from faultwise._model.formula import quoted
from faultwise._result import Result
from faultwise._situation.conditions import Conditions

MOST_EVENTS = 100
MOST_PRODUCTS = 300  # in a logic function
MOST_TERMS = 2000  # in a polynomial
_MOST_MULTIPLICATIONS = 30_000
_MOST_NODES = 3000
_BYTES_PER_TERM = 100

# A product of events is a set of bits: bit 2i stands for event i, and bit 2i + 1 for its negation.
_EMPTY_PRODUCT = 0
_PLAIN_EVENTS = sum(1 << (2 * event) for event in range(MOST_EVENTS))


@dataclass(frozen=True)
class Formulas(Result):
    """A goal written out. Each field is None if the model is too large for that, or it does not fit the budget.

    Attributes:
        logic: The condition under which the goal holds, as a sum of its prime implicants.
        success_logic: The same for the goal not holding.
        polynomial: Its probability, in terms of each event's probability `q(name)`. It is also None under a delay.
    """

    logic: str | None
    success_logic: str | None
    polynomial: str | None


class _Factor(NamedTuple):
    """An event in a product. Factors sort in the model's order of events."""

    row: int
    is_negated: bool
    name: str


def written_out(conditions: Conditions, diagram: Diagram, root: int, allowance: Allowance) -> Formulas:
    """The formulas of one root. Switches, and the events that the situation states, are put in as constants."""
    writer = _Writer(conditions, diagram, allowance.scratch())
    node = int(diagram.roots[root])
    return Formulas(
        logic=_unless_too_large(lambda: writer.logic(node, value=True)),
        success_logic=_unless_too_large(lambda: writer.logic(node, value=False)),
        polynomial=_unless_too_large(lambda: writer.polynomial(node)),
    )


def _unless_too_large(write: Callable[[], str]) -> str | None:
    try:
        return write()
    except LimitError:
        return None


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise LimitError


class _Writer:
    """Writes out the nodes of one diagram. Its methods raise `LimitError` as soon as a result grows too large."""

    def __init__(self, conditions: Conditions, diagram: Diagram, allowance: Allowance) -> None:
        self._diagram = diagram
        self._allowance = allowance
        self._rows = conditions.table.rows_of(diagram).tolist()
        has_occurred = (conditions.chances_in(diagram)[:, 0] > 0).tolist()
        self._fixed = {
            event: has_occurred[event] for event, name in enumerate(diagram.events) if conditions.is_fixed(name)
        }
        self._implicants = functools.cache(self._find_implicants)
        self._terms = functools.cache(self._find_terms)

    def logic(self, node: int, *, value: bool) -> str:
        """The condition under which a node has this value, with the shortest products first."""
        products = sorted(
            map(self._factors, self._implicants(node, value)), key=lambda factors: (len(factors), factors)
        )
        texts = []
        for factors in products:
            text = " and ".join(f"not {name}" if is_negated else name for _, is_negated, name in factors) or "true"
            needs_brackets = len(factors) > 1 and len(products) > 1
            texts.append(f"({text})" if needs_brackets else text)
        return " or ".join(texts) or "false"

    def polynomial(self, node: int) -> str:
        """The probability of a node, with the terms of the lowest degree first."""
        terms = [(self._factors(product), coefficient) for product, coefficient in self._terms(node).items()]
        text = ""
        for _, factors, coefficient in sorted((len(factors), factors, coefficient) for factors, coefficient in terms):
            words = [f"q({factor.name})" for factor in factors]
            if abs(coefficient) > 1 or not factors:
                words.insert(0, str(abs(coefficient)))
            text += f" {'+' if coefficient > 0 else '-'} {'*'.join(words)}"
        return text.removeprefix(" + ").strip() or "0"

    def _factors(self, product: int) -> list[_Factor]:
        factors = []
        for bit in range(product.bit_length()):
            if (product >> bit) & 1:
                event, is_negated = divmod(bit, 2)
                factors.append(_Factor(self._rows[event], bool(is_negated), quoted(self._diagram.events[event])))
        return sorted(factors)

    def _decision(self, node: int) -> tuple[int, int, int]:
        """What a node asks about, and the nodes for yes and for no. A module's number has its bits flipped."""
        diagram = self._diagram
        _check_size(len(diagram.events), MOST_EVENTS)
        _check_size(len(diagram.high), _MOST_NODES)
        return diagram.levels[diagram.node_levels[node]].source, int(diagram.high[node]), int(diagram.low[node])

    def _module_root(self, source: int) -> int:
        return int(self._diagram.module_roots[~source])

    def _find_implicants(self, node: int, value: bool) -> frozenset[int]:
        """The prime implicants of a node having this value.

        They are those common to both branches, and the others of each branch joined with the decision that leads to it.
        """
        if node < FIRST_NODE:
            return frozenset({_EMPTY_PRODUCT}) if (node == TRUE_NODE) == value else frozenset()
        source, high_node, low_node = self._decision(node)
        if source in self._fixed:
            return self._implicants(high_node if self._fixed[source] else low_node, value)
        high, low = self._implicants(high_node, value), self._implicants(low_node, value)
        implicants = self._minimal(_multiplied(high, low))
        for answer, branch in ((True, high), (False, low)):
            if only_here := branch - implicants:
                implicants |= _multiplied(self._implicants_of_a_decision(source, answer), only_here)
        return self._minimal(implicants)

    def _implicants_of_a_decision(self, source: int, answer: bool) -> frozenset[int]:
        if source < 0:
            return self._implicants(self._module_root(source), answer)
        return frozenset({1 << (2 * source if answer else 2 * source + 1)})

    def _minimal(self, products: Iterable[int]) -> frozenset[int]:
        """Drops each product that contains another, by the law of absorption."""
        kept: list[int] = []
        for product in sorted(products, key=int.bit_count):
            if not any(product & shorter == shorter for shorter in kept):
                kept.append(product)
                _check_size(len(kept), MOST_PRODUCTS)
        self._allowance.spend(len(kept) * _BYTES_PER_TERM, "the formulas")
        return frozenset(kept)

    def _find_terms(self, node: int) -> Mapping[int, int]:
        """The coefficient of each product in a node's polynomial, which is low + q * (high - low)."""
        if node < FIRST_NODE:
            return {_EMPTY_PRODUCT: 1} if node == TRUE_NODE else {}
        source, high, low = self._decision(node)
        if source in self._fixed:
            return self._terms(high if self._fixed[source] else low)
        decision = self._terms(self._module_root(source)) if source < 0 else {1 << (2 * source): 1}
        difference, terms = Counter(self._terms(high)), Counter(self._terms(low))
        difference.subtract(terms)
        _check_size(len(decision) * len(difference), _MOST_MULTIPLICATIONS)
        for first, first_coefficient in decision.items():
            for second, second_coefficient in difference.items():
                terms[first | second] += first_coefficient * second_coefficient
        nonzero = {product: coefficient for product, coefficient in terms.items() if coefficient}
        _check_size(len(nonzero), MOST_TERMS)
        self._allowance.spend(len(nonzero) * _BYTES_PER_TERM, "the formulas")
        return nonzero


def _multiplied(firsts: frozenset[int], seconds: frozenset[int]) -> frozenset[int]:
    """Each product of one sum times each of the other, without those that have an event and its negation."""
    _check_size(len(firsts) * len(seconds), _MOST_MULTIPLICATIONS)
    products = {first | second for first in firsts for second in seconds}
    return frozenset(product for product in products if not product & (product >> 1) & _PLAIN_EVENTS)
