"""Cuts a circuit into modules: gates that share nothing with the rest, and so can be solved apart.

One depth-first walk dates the visits to each node. A gate is a module when all visits to all that lies under it fall
between entering and leaving it (the method of Dutuit and Rauzy).
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from faultwise._diagrams.circuits.circuit import Circuit, Current


class Part(NamedTuple):
    """A module, or the top of the circuit.

    Its `roots` are literals, and a module has one. Its `gates` and `variables` are node numbers in rising order. The
    variables are events, and the modules just below it.
    """

    roots: list[int]
    gates: list[int]
    variables: list[int]

    @property
    def module(self) -> int:
        """The number of a module's own gate, which is a variable of the part above."""
        return self.roots[0] >> 1

    def is_one_and_gate(self, circuit: Circuit) -> bool:
        """Whether its variables are plainly in series or in parallel."""
        return len(self.gates) == 1 and circuit.nodes[self.gates[0]].kind == "and"


def split_into_parts(circuit: Circuit) -> list[Part]:
    """The modules, each after those below it, and last the top."""
    _separate_independent_inputs(circuit)
    module_gates = _VisitDates(circuit).modules
    modules = [_part_under(circuit, [2 * gate], module_gates, gate) for gate in sorted(module_gates)]
    if ranks := circuit.sweep_ranks:
        for part in modules:  # A sweep has met a module once it has met the last of its variables.
            if inner_ranks := [ranks[number] for number in part.variables if number in ranks]:
                ranks[part.module] = max(inner_ranks)
    return [*modules, _part_under(circuit, circuit.roots, module_gates, None)]


def _part_under(circuit: Circuit, roots: list[int], module_gates: set[int], own_gate: int | None) -> Part:
    """All under the roots, down to the events and to the modules other than `own_gate`."""
    gates, variables = set(), set()
    unvisited = [root >> 1 for root in roots]
    while unvisited:
        number = unvisited.pop()
        node = circuit.nodes[number]
        if node.kind == "event" or (number in module_gates and number != own_gate):
            variables.add(number)
        elif node.kind != "true" and number not in gates:
            gates.add(number)
            unvisited.extend([literal >> 1 for literal in node.inputs])
    return Part(roots, sorted(gates), sorted(variables))


class _VisitDates:
    """The dates of a depth-first walk from the roots, and the `modules` that they show.

    A node's `span` runs from the first to the last visit to it, or to anything under it.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.gates = circuit.gates()
        self._entered: dict[int, int] = {}
        self._left: dict[int, int] = {}
        last_visit = self._walk(circuit)
        self.span = {number: (entered, last_visit[number]) for number, entered in self._entered.items()}
        self.span[0] = (max(last_visit.values()) + 1, -1)  # The constant ties nothing together, so its span is empty.
        self.modules: set[int] = set()
        for number in self.gates:
            node = circuit.nodes[number]
            starts, ends = zip(*[self.span[literal >> 1] for literal in node.inputs], strict=True)
            start, end = min(starts), max(ends)
            if self.encloses(number, start, end) and node.kind != "loop":
                self.modules.add(number)
            self.span[number] = (min(start, self._entered[number]), max(end, last_visit[number]))

    def _walk(self, circuit: Circuit) -> dict[int, int]:
        """Notes when each node is first entered and each gate is left. Returns the last visit to each node."""
        above_the_roots = -1
        last_visit: dict[int, int] = {}
        clock = itertools.count()
        path: list[tuple[int, Iterator[int]]] = [(above_the_roots, iter(circuit.roots))]
        while path:
            gate, unread = path[-1]
            for literal in unread:
                number = literal >> 1
                last_visit[number] = next(clock)
                if number not in self._entered:
                    self._entered[number] = last_visit[number]
                    if inputs := circuit.nodes[number].inputs:
                        path.append((number, iter(inputs)))
                        break
            else:
                path.pop()
                last_visit[gate] = self._left[gate] = next(clock)
        return last_visit

    def encloses(self, gate: int, start: int, end: int) -> bool:
        """Whether these dates fall between entering and leaving the gate."""
        return self._entered[gate] < start and end < self._left[gate]

    def is_independent(self, number: int) -> bool:
        """Whether the node is a module, or has nothing under it."""
        return number in self.modules or number not in self._left

    def clusters(self, literals: list[int]) -> list[tuple[int, int, list[int]]]:
        """The literals in groups whose spans overlap, each group after the start and the end of its span."""
        clusters = []
        members: list[int] = []
        first = last = 0
        for literal in sorted(literals, key=lambda literal: self.span[literal >> 1]):
            start, end = self.span[literal >> 1]
            if members and start > last:
                clusters.append((first, last, members))
                members = []
            if members:
                last = max(last, end)
            else:
                first, last = start, end
            members.append(literal)
        if members:
            clusters.append((first, last, members))
        return clusters


def _separate_independent_inputs(circuit: Circuit) -> None:
    """Gives those inputs of an AND that share causes only among themselves a gate of their own, which is a module."""
    dates = _VisitDates(circuit)
    readers = circuit.readers(dates.gates)

    def separated(number: int, current: Current) -> int | None:
        inputs = circuit.nodes[number].inputs
        if len(inputs) < 3:
            return None
        # These are set aside first: the span of a shared input can cover them, though they share nothing.
        loners, others = [], []
        for literal in inputs:
            if len(readers[literal >> 1]) == 1 and dates.is_independent(literal >> 1):
                loners.append(literal)
            else:
                others.append(literal)
        clusters = dates.clusters(others)
        private = [members for start, end, members in clusters if dates.encloses(number, start, end)]
        if not loners and (len(clusters) == 1 or not private):
            return None
        return _with_module(circuit, inputs, private + [[literal] for literal in loners], current)

    circuit.rewrite(dates.gates, separated)


def _with_module(circuit: Circuit, inputs: tuple[int, ...], groups: list[list[int]], current: Current) -> int:
    """The AND of the inputs, in which each of the groups has a gate, and those gates have one together."""
    taken = {literal for group in groups for literal in group}
    module = circuit.conjoin([circuit.conjoin(map(current, group)) for group in groups])
    return circuit.conjoin([module, *(current(literal) for literal in inputs if literal not in taken)])
