"""Builds the diagram of some formulas: simplify their circuit, split it into parts, and race for each part."""

import itertools
import time
from collections.abc import Iterator, Mapping, Sequence

from faultwise._diagrams.budget import Budget, Effort, out_of_time
from faultwise._diagrams.building.race import Race
from faultwise._diagrams.building.translation import circuit_of
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part, split_into_parts
from faultwise._diagrams.circuits.simplify import simplify
from faultwise._diagrams.diagram import Diagram, Fragment, assemble
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._support.collector import without_collection

# No order can go far wrong on so few variables, so such parts share one race.
_SMALL_PART = 12
_MOST_PARTS_PER_RACE = 1000
# After a time-out, another try must have this many times as long.
_WORTHWHILE_EXTRA_TIME = 1.1


@without_collection()
def prepare(
    rules: Sequence[Rule], roots: Sequence[Formula], settled: Mapping[str, bool] | None = None
) -> tuple[Circuit, list[Part]]:
    """The simplified circuit of the roots, and its parts. The `settled` events are written in as constants."""
    return simplify_and_split(circuit_of(rules, roots, settled or {}))


def simplify_and_split(circuit: Circuit) -> tuple[Circuit, list[Part]]:
    """Simplifies a circuit in place, and returns it with its parts."""
    simplify(circuit)
    return circuit, split_into_parts(circuit)


class Construction:
    """A diagram under way. With a greater effort, `build` goes on from where a smaller one gave up."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self.circuit = circuit
        self.parts = parts
        self.races_left = [Race(circuit, batch) for batch in _batches(circuit, parts)][::-1]  # The next is the last.
        self.fragments: list[Fragment] = []
        self.seconds_too_short = 0.0


def build(construction: Construction, budget: Budget, effort: Effort) -> Diagram:
    """Finishes the diagram. Raises `LimitError` if the effort or the budget's memory is not enough."""
    deadline = time.monotonic() + effort.seconds
    if effort.seconds <= construction.seconds_too_short:
        raise out_of_time(budget)
    try:
        while construction.races_left:
            construction.fragments.append(construction.races_left[-1].run(budget, deadline, effort.nodes))
            construction.races_left.pop()
    except TimeoutError:
        construction.seconds_too_short = _WORTHWHILE_EXTRA_TIME * effort.seconds
        raise out_of_time(budget) from None

    nodes, parts = construction.circuit.nodes, construction.parts
    variables = (number for part in parts for number in part.variables)
    return assemble(
        construction.fragments,
        part_sizes=[len(part.variables) for part in parts],
        modules=[part.module for part in parts[:-1]],
        names={number: nodes[number].name for number in variables if nodes[number].kind == "event"},
    )


def _batches(circuit: Circuit, parts: Sequence[Part]) -> Iterator[list[Part]]:
    """The parts in order, in batches that share a race: easy neighbours together, and each other part by itself."""

    def is_easy(part: Part) -> bool:
        return len(part.variables) <= _SMALL_PART or not part.gates or part.is_one_and_gate(circuit)

    for are_easy, neighbours in itertools.groupby(parts, is_easy):
        size = _MOST_PARTS_PER_RACE if are_easy else 1
        while batch := list(itertools.islice(neighbours, size)):
            yield batch
