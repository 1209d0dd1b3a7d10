"""A small model's logic function and probability polynomial, written out."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from faultwise._diagrams.budget import Allowance
from faultwise._diagrams.diagram import FIRST_NODE, Diagram
from faultwise._errors import LimitError
from faultwise._model.formula import quoted
from faultwise._result import Result
from faultwise._situation.conditions import Conditions

MOST_EVENTS, MOST_PRODUCTS, MOST_TERMS = 100, 300, 2000
_MOST_PAIRS, _MOST_NODES = 30_000, 3000
_BYTES_PER_TERM = 100


@dataclass(frozen=True)
class Formulas(Result):
    """The goal and its negation as sums of prime implicants, and its probability in terms of each event's `q(name)`.

    None where the model is too large to write out, or to do so within its budget.
    """

    logic: str | None
    success_logic: str | None
    polynomial: str | None


def formulas(conditions: Conditions, diagram: Diagram, root: int, allowance: Allowance | None = None) -> Formulas:
    writer = _Writer(conditions, diagram, (allowance or Allowance(conditions.core.solver.budget)).scratch())
    node = int(diagram.roots[root])
    return Formulas(
        _if_small(writer.logic, node, True), _if_small(writer.logic, node, False), _if_small(writer.polynomial, node)
    )


def _if_small(write: Callable[..., str], *arguments: object) -> str | None:
    try:
        return write(*arguments)
    except LimitError:
        return None


class _Writer:
    """A product is a set of bits: bit 2i for event i, and in logic bit 2i + 1 for its negation."""

    def __init__(self, conditions: Conditions, diagram: Diagram, allowance: Allowance) -> None:
        self._diagram, self._allowance = diagram, allowance
        self._order = sorted(
            range(len(diagram.events)), key=lambda event: conditions.table.index[diagram.events[event]]
        )
        states = conditions.chances_in(diagram)[:, 0] > 0
        self._fixed = {
            event: bool(states[event]) for event, name in enumerate(diagram.events) if conditions.is_fixed(name)
        }
        self._positive = sum(1 << 2 * event for event in self._order[:MOST_EVENTS])
        self._implicants = functools.cache(self._find_implicants)
        self._terms = functools.cache(self._find_terms)

    def logic(self, node: int, side: bool) -> str:
        products = sorted(map(self._factors, self._implicants(node, side)), key=lambda factors: (len(factors), factors))
        spelt = [" and ".join(f"{'not ' * sign}{name}" for _, sign, name in factors) or "true" for factors in products]
        return (
            " or ".join(
                f"({text})" if len(f) > 1 < len(spelt) else text for text, f in zip(spelt, products, strict=True)
            )
            or "false"
        )

    def polynomial(self, node: int) -> str:
        terms = sorted(
            ((self._factors(bits), weight) for bits, weight in self._terms(node).items()), key=lambda t: (len(t[0]), t)
        )
        text = ""
        for factors, weight in terms:
            product = [str(abs(weight))] * (abs(weight) > 1 or not factors) + [f"q({name})" for *_, name in factors]
            text += f" {'+' if weight > 0 else '-'} {'*'.join(product)}"
        return text.removeprefix(" + ").strip() or "0"

    def _factors(self, bits: int) -> list[tuple[int, int, str]]:
        return [
            (position, sign, quoted(self._diagram.events[event]))
            for position, event in enumerate(self._order)
            for sign in (0, 1)
            if bits >> 2 * event + sign & 1
        ]

    def _test(self, node: int) -> tuple[int, int, int]:
        diagram = self._diagram
        _limit(len(diagram.events), MOST_EVENTS)
        _limit(len(diagram.high), _MOST_NODES)
        return diagram.levels[diagram.node_levels[node]].source, int(diagram.high[node]), int(diagram.low[node])

    def _find_implicants(self, node: int, side: bool) -> frozenset[int]:
        if node < FIRST_NODE:
            return frozenset({0} if node == side else ())
        source, high_node, low_node = self._test(node)
        if source in self._fixed:
            return self._implicants(high_node if self._fixed[source] else low_node, side)
        high, low = self._implicants(high_node, side), self._implicants(low_node, side)
        found = self._absorbed(self._products(high, low))
        for state, branch in ((True, high), (False, low)):
            if branch := branch - found:
                module = int(self._diagram.module_roots[~source]) if source < 0 else None
                own = {1 << 2 * source + (not state)} if module is None else self._implicants(module, state)
                found |= self._products(frozenset(own), branch)
        return self._absorbed(found)

    def _products(self, first: frozenset[int], second: frozenset[int]) -> frozenset[int]:
        _limit(len(first) * len(second), _MOST_PAIRS)
        return frozenset(both for a in first for b in second if not (both := a | b) & both >> 1 & self._positive)

    def _absorbed(self, products: Iterable[int]) -> frozenset[int]:
        kept: list[int] = []
        for product in sorted(products, key=int.bit_count):
            if not any(product & shorter == shorter for shorter in kept):
                kept.append(product)
                _limit(len(kept), MOST_PRODUCTS)
        self._allowance.spend(len(kept) * _BYTES_PER_TERM, "the formulas")
        return frozenset(kept)

    def _find_terms(self, node: int) -> Mapping[int, int]:
        if node < FIRST_NODE:
            return {0: 1} if node else {}
        source, high, low = self._test(node)
        if source in self._fixed:
            return self._terms(high if self._fixed[source] else low)
        own = {1 << 2 * source: 1} if source >= 0 else self._terms(int(self._diagram.module_roots[~source]))
        change, terms = Counter(self._terms(high)), Counter(self._terms(low))
        change.subtract(terms)
        _limit(len(own) * len(change), _MOST_PAIRS)
        for a, first in own.items():
            for b, second in change.items():
                terms[a | b] += first * second
        result = {bits: weight for bits, weight in terms.items() if weight}
        _limit(len(result), MOST_TERMS)
        self._allowance.spend(len(result) * _BYTES_PER_TERM, "the formulas")
        return result


def _limit(size: int, most: int) -> None:
    if size > most:
        raise LimitError
