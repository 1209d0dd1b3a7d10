"""Bounds by firing each part within a size, from the innermost module up."""

import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.bounding.heuristics import Pair
from faultwise._diagrams.bounding.likeliest_cases import LikelyCases
from faultwise._diagrams.bounding.pruned_bdds import Bracket, Brackets
from faultwise._diagrams.building.bdd_algebra import Functions
from faultwise._diagrams.building.orders import Orders
from faultwise._diagrams.building.part_rules import PartRules
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._inference.deduction import Deduction


class Range(NamedTuple):
    """Each end is a probability with its complement."""

    lower: Pair
    upper: Pair


class RangeSearch:
    """A module that was exact at one size is not fired again at the next."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part], chances: Mapping[str, Pair], capacity: int) -> None:
        self._circuit, self._parts, self._capacity = circuit, parts, capacity
        events = {number: node.name for number, node in enumerate(circuit.nodes) if node.kind == "event"}
        self._known = {number: Range(chances[name], chances[name]) for number, name in events.items()}
        self.stop = threading.Event()

    def ranges(self, nodes: int) -> list[Range]:
        for part in self._parts[:-1]:
            module = part.roots[0] >> 1
            if module not in self._known or self._known[module].lower != self._known[module].upper:
                is_product = [self._circuit.nodes[gate].kind for gate in part.gates] == ["and"]
                self._known[module] = self._product(module) if is_product else self._roots(part, nodes)[0]
        return self._roots(self._parts[-1], nodes)

    def _roots(self, part: Part, nodes: int) -> list[Range]:
        return (self._by_cases if self._circuit.mesh_among(part.gates).suits_cases else self._bracket)(part, nodes)

    def _by_cases(self, part: Part, most: int) -> list[Range]:
        arrival = Orders(self._circuit, part).swept()[::-1]
        ends = [self._known[number] for number in arrival]
        chances = [(lower[0], upper[1], max(0.0, upper[0] - lower[0], lower[1] - upper[1])) for lower, upper in ends]
        part_rules = PartRules(self._circuit, [part], arrival)
        algebra = LikelyCases(lambda: deduction.values(), chances, most, self._capacity, self.stop)
        deduction = Deduction(part_rules.program, algebra)
        shares = map(algebra.shares, part_rules.fire(deduction, arrival, algebra.variable))
        return [Range((holds, fails + doubt), (holds + doubt, fails)) for holds, fails, doubt in shares]

    def _product(self, gate: int) -> Range:
        ends = []
        for side in (0, 1):
            holds, fails = 1.0, 0.0
            for literal in self._circuit.nodes[gate].inputs:
                pair = self._known[literal >> 1][side ^ (literal & 1)]
                holds, fails = holds * pair[literal & 1], fails + holds * pair[~literal & 1]
            ends.append((holds, fails))
        return Range(*ends)

    def _bracket(self, part: Part, nodes: int) -> list[Range]:
        """A module that is known only within bounds takes two variables: it surely holds; if not, it is in doubt."""
        order = Orders(self._circuit, part).candidates()[0]()
        chances = []
        for number in order:
            (surely, rest), (at_most, never) = self._known[number]
            chances += [(surely, rest), (max(0.0, at_most - surely) / rest, never / rest) if rest else (0.0, 1.0)]
        enough = 1 << 16 if len(order) <= 10 else nodes * max(512, 2 * len(part.gates))
        functions = Functions(len(chances), min(self._capacity, enough), self.stop)
        algebra = Brackets(functions, np.array(chances).reshape(-1, 2), nodes)

        def variable(position: int) -> Bracket:
            holds, in_doubt = (
                functions.manager.var(index) if all(chances[index]) else functions.constant(not chances[index][1])
                for index in (2 * position, 2 * position + 1)
            )
            return Bracket(holds, ~(holds | in_doubt))

        part_rules = PartRules(self._circuit, [part])
        results = []
        for root in part_rules.fire(Deduction(part_rules.program, algebra), order, variable):
            lower = algebra.evaluation(root.holds).pair(0)
            results.append(Range(lower, lower if root.is_exact else algebra.evaluation(~root.fails).pair(0)))
        return results
