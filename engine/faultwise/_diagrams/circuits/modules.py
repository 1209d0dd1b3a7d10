"""Cuts a circuit into modules: gates that share nothing with the rest, and so can be solved apart.

One depth-first walk dates the visits to each node. A gate is a module when all visits to all that lies under it fall
between entering and leaving it (the method of Dutuit and Rauzy).
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from faultwise._diagrams.circuits.circuit import Circuit


class Part(NamedTuple):
    """A module, or the top of the circuit. Its variables are events and the modules just below it."""

    roots: list[int]
    gates: list[int]
    variables: list[int]


class _Dates:
    def __init__(self, circuit: Circuit) -> None:
        self.gates = circuit.gates()
        self.entered: dict[int, int] = {}
        self.left: dict[int, int] = {}
        last: dict[int, int] = {}
        clock = itertools.count()
        stack: list[tuple[int, Iterator[int]]] = [(-1, iter(circuit.roots))]
        while stack:
            for literal in stack[-1][1]:
                number = literal >> 1
                last[number] = next(clock)
                if number not in self.entered:
                    self.entered[number] = last[number]
                    if inputs := circuit.nodes[number].inputs:
                        stack.append((number, iter(inputs)))
                        break
            else:
                number = stack.pop()[0]
                last[number] = self.left[number] = next(clock)
        # The span of a node covers the visits to it and to all under it. A constant ties nothing together.
        self.span = {number: (entered, last[number]) for number, entered in self.entered.items()}
        self.span[0] = (next(clock), -1)
        self.modules: set[int] = set()
        for number in self.gates:
            starts, ends = zip(*[self.span[literal >> 1] for literal in circuit.nodes[number].inputs], strict=True)
            start, end = min(starts), max(ends)
            if self.encloses(number, start, end) and circuit.nodes[number].kind != "loop":
                self.modules.add(number)
            self.span[number] = (min(start, self.entered[number]), max(end, last[number]))

    def encloses(self, number: int, start: int, end: int) -> bool:
        return self.entered[number] < start and end < self.left[number]


def split(circuit: Circuit) -> list[Part]:
    """The modules, each after those below it, and last the top."""
    _separate_independent_inputs(circuit)
    modules = _Dates(circuit).modules

    def part(roots: list[int], own: int | None) -> Part:
        gates, variables = set(), set()
        stack = [root >> 1 for root in roots]
        while stack:
            number = stack.pop()
            if circuit.nodes[number].kind == "event" or (number in modules and number != own):
                variables.add(number)
            elif number and number not in gates:
                gates.add(number)
                stack.extend(literal >> 1 for literal in circuit.nodes[number].inputs)
        return Part(roots, sorted(gates), sorted(variables))

    parts = [part([2 * number], number) for number in sorted(modules)]
    for module in parts if circuit.met else ():
        if met := [circuit.met[number] for number in module.variables if number in circuit.met]:
            circuit.met[module.roots[0] >> 1] = max(met)
    return [*parts, part(circuit.roots, None)]


def _separate_independent_inputs(circuit: Circuit) -> None:
    """Inputs of an AND that share causes only among themselves become a module."""
    dates = _Dates(circuit)
    readers = circuit.readers(dates.gates)

    def separated(number: int, current: Callable[[int], int]) -> int | None:
        inputs = circuit.nodes[number].inputs
        if len(inputs) < 3:
            return None
        clusters: list[tuple[int, int, list[int]]] = []
        # The span of a shared input can cover these, though they share nothing.
        alone = {
            x: None
            for x in inputs
            if len(readers[x >> 1]) == 1 and (x >> 1 in dates.modules or x >> 1 not in dates.left)
        }
        for literal in sorted((x for x in inputs if x not in alone), key=lambda x: dates.span[x >> 1]):
            start, end = dates.span[literal >> 1]
            members: list[int] = []
            if clusters and start <= clusters[-1][1]:
                start, earlier_end, members = clusters.pop()
                end = max(end, earlier_end)
            members.append(literal)
            clusters.append((start, end, members))
        private = [members for start, end, members in clusters if dates.encloses(number, start, end)]
        if not alone and (len(clusters) == 1 or not private):
            return None
        private.extend([literal] for literal in alone)
        taken = {literal for members in private for literal in members}
        module = circuit.conjoin([circuit.conjoin(map(current, members)) for members in private])
        return circuit.conjoin([module, *(current(literal) for literal in inputs if literal not in taken)])

    circuit.rewrite(dates.gates, separated)
