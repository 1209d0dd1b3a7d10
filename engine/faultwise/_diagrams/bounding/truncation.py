"""Bounds from firing each part within a size, from the innermost module up. What does not fit is left in doubt.

A mesh keeps only its likeliest cases, and any other part only the likeliest paths of its BDDs.
"""

import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.bounding.likeliest_cases import LikeliestCases, Shares
from faultwise._diagrams.bounding.pruned_bdds import Bracket, BracketAlgebra
from faultwise._diagrams.building.bdd_algebra import BddAlgebra
from faultwise._diagrams.building.orders import VariableOrders
from faultwise._diagrams.building.oxidd_api import BCDDFunction
from faultwise._diagrams.building.part_rules import PartRules
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._diagrams.diagram import Pair
from faultwise._inference.deduction import Deduction

# Room for nodes takes time to set up. A tiny part gets a fixed amount, and another so many times the size kept.
_TINY_PART = 10
_NODES_FOR_TINY_PART = 1 << 16
_LEAST_ROOM_BY_SIZE = 512


class PairBounds(NamedTuple):
    """A lower and an upper bound on a probability, each with its complement."""

    lower: Pair
    upper: Pair

    @property
    def is_exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def negated(self) -> "PairBounds":
        """The bounds on the complement."""
        return PairBounds(self.upper[::-1], self.lower[::-1])

    def shares(self) -> Shares:
        """The same as three probabilities that add up to 1."""
        (holds, not_surely), (at_most, fails) = self
        return Shares(holds, fails, max(0.0, at_most - holds, not_surely - fails))


class Truncation:
    """Bounds the roots of a circuit, at one size after another. Setting `stop` abandons the work."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part], chances: Mapping[str, Pair], capacity: int) -> None:
        self._circuit = circuit
        self._parts = parts
        self._capacity = capacity
        events = {number: node.name for number, node in enumerate(circuit.nodes) if node.kind == "event"}
        self._known = {number: PairBounds(chances[name], chances[name]) for number, name in events.items()}
        self.stop = threading.Event()

    def root_bounds(self, size: int) -> list[PairBounds]:
        """The roots' bounds if `size` nodes or cases are kept. A module that was exact before is not fired again."""
        *modules, top = self._parts
        for part in modules:
            if part.module in self._known and self._known[part.module].is_exact:
                continue
            if part.is_one_and_gate(self._circuit):
                self._known[part.module] = self._product(part.module)
            else:
                (self._known[part.module],) = self._fire(part, size)
        return self._fire(top, size)

    def _product(self, gate: int) -> PairBounds:
        """The bounds on an AND of independent variables, which needs no diagram."""
        factors = []
        for literal in self._circuit.nodes[gate].inputs:
            bounds = self._known[literal >> 1]
            factors.append(bounds.negated() if literal & 1 else bounds)
        return PairBounds(_all_hold([lower for lower, _ in factors]), _all_hold([upper for _, upper in factors]))

    def _fire(self, part: Part, size: int) -> list[PairBounds]:
        if self._circuit.widest_mesh(part.gates).suits_cases:
            return self._fire_on_cases(part, size)
        return self._fire_on_pruned_bdds(part, size)

    def _fire_on_cases(self, part: Part, most_cases: int) -> list[PairBounds]:
        arrival = VariableOrders(self._circuit, part).swept()[::-1]
        variable_shares = [self._known[number].shares() for number in arrival]
        part_rules = PartRules(self._circuit, [part], arrival)
        table = LikeliestCases(lambda: deduction.values(), variable_shares, most_cases, self._capacity, self.stop)
        deduction = Deduction(part_rules.program, table)
        roots = map(table.shares, part_rules.fire(deduction, arrival, table.variable))
        return [PairBounds((holds, fails + doubt), (holds + doubt, fails)) for holds, fails, doubt in roots]

    def _fire_on_pruned_bdds(self, part: Part, most_nodes: int) -> list[PairBounds]:
        """A variable may have only bounds, so it takes two in the BDDs: it surely holds; if not, it is in doubt."""
        most_promising, *_ = VariableOrders(self._circuit, part).candidates()
        order = most_promising()
        chances = [pair for number in order for pair in _as_two_variables(self._known[number])]
        if len(order) <= _TINY_PART:
            room = _NODES_FOR_TINY_PART
        else:
            room = most_nodes * max(_LEAST_ROOM_BY_SIZE, 2 * len(part.gates))
        bdds = BddAlgebra(len(chances), min(self._capacity, room), self.stop)
        brackets = BracketAlgebra(bdds, np.array(chances).reshape(-1, 2), most_nodes)

        def function_of(index: int) -> BCDDFunction:
            occurred, absent = chances[index]
            return bdds.manager.var(index) if occurred and absent else bdds.constant(not absent)

        def variable(position: int) -> Bracket:
            holds, in_doubt = function_of(2 * position), function_of(2 * position + 1)
            return Bracket(holds, ~(holds | in_doubt))

        part_rules = PartRules(self._circuit, [part])
        bounds = []
        for root in part_rules.fire(Deduction(part_rules.program, brackets), order, variable):
            lower = brackets.evaluation(root.holds).pair(0)
            upper = lower if root.is_exact else brackets.evaluation(~root.fails).pair(0)
            bounds.append(PairBounds(lower, upper))
        return bounds


def _all_hold(pairs: Sequence[Pair]) -> Pair:
    holds, fails = 1.0, 0.0
    for factor_holds, factor_fails in pairs:
        holds, fails = holds * factor_holds, fails + holds * factor_fails
    return holds, fails


def _as_two_variables(bounds: PairBounds) -> tuple[Pair, Pair]:
    """The pair of "it surely holds", and the pair of "it is in doubt", given that it does not surely hold."""
    (holds, rest), (at_most, fails) = bounds
    in_doubt = (max(0.0, at_most - holds) / rest, fails / rest) if rest else (0.0, 1.0)
    return (holds, rest), in_doubt
