"""Builds the diagram of some formulas: simplify, split into modules, and let experta fire each under a budget."""

import itertools
import time
from collections.abc import Iterator, Mapping, Sequence

from faultwise._collector import without_collection
from faultwise._diagrams.budget import Budget, Effort, out_of_time
from faultwise._diagrams.building.race import Race
from faultwise._diagrams.building.translation import circuit_of
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part, split
from faultwise._diagrams.circuits.simplify import simplify
from faultwise._diagrams.diagram import Diagram, Fragment, assemble
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula

# No order can go far wrong on so few variables, so such parts share one run.
_SMALL_PART = 12
_PARTS_PER_RUN = 1000


@without_collection()
def prepare(
    rules: Sequence[Rule], roots: Sequence[Formula], settled: Mapping[str, bool] | None = None
) -> tuple[Circuit, list[Part]]:
    return in_parts(circuit_of(rules, roots, settled or {}))


def in_parts(circuit: Circuit) -> tuple[Circuit, list[Part]]:
    simplify(circuit)
    return circuit, split(circuit)


class Construction:
    """A diagram under way. With a greater effort it goes on from where a smaller one gave up."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self.circuit, self.parts = circuit, parts
        self.races = [Race(self.circuit, run) for run in _runs(self.circuit, self.parts)][::-1]
        self.fragments: list[Fragment] = []
        self.seconds_in_vain = 0.0


def build(construction: Construction, budget: Budget, effort: Effort) -> Diagram:
    circuit, parts, deadline = construction.circuit, construction.parts, time.monotonic() + effort.seconds
    if effort.seconds <= construction.seconds_in_vain:
        raise out_of_time(budget)
    try:
        while construction.races:
            construction.fragments.append(construction.races[-1].run(budget, deadline, effort.nodes))
            construction.races.pop()
    except TimeoutError:
        construction.seconds_in_vain = 1.1 * effort.seconds
        raise out_of_time(budget) from None
    variables = (number for part in parts for number in part.variables)
    names = {number: circuit.nodes[number].name for number in variables if circuit.nodes[number].kind == "event"}
    sizes, modules = [len(part.variables) for part in parts], [part.roots[0] >> 1 for part in parts[:-1]]
    return assemble(construction.fragments, sizes, modules, names)


def _runs(circuit: Circuit, parts: Sequence[Part]) -> Iterator[list[Part]]:
    def is_easy(part: Part) -> bool:
        return len(part.variables) <= _SMALL_PART or [circuit.nodes[gate].kind for gate in part.gates] in ([], ["and"])

    for easy, neighbours in itertools.groupby(parts, is_easy):
        while run := list(itertools.islice(neighbours, _PARTS_PER_RUN if easy else 1)):
            yield run
