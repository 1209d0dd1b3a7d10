"""Builds the diagram of some formulas: simplify, split into modules, and let experta fire each under a budget."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from oxidd.bcdd import BCDDFunction

from faultwise._diagrams.budget import Budget, node_capacity, outgrown
from faultwise._diagrams.circuit import Circuit
from faultwise._diagrams.diagram import Diagram, Fragment, assemble
from faultwise._diagrams.functions import Functions, flatten
from faultwise._diagrams.modules import Part, split
from faultwise._diagrams.orders import Orders
from faultwise._diagrams.part_rules import PartRules
from faultwise._diagrams.simplify import simplify
from faultwise._diagrams.translation import circuit_of
from faultwise._diagrams.workers import Result, as_finished
from faultwise._errors import LimitError
from faultwise._inference.deduction import Deduction
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._progress import report_progress

# No order can go far wrong on so few variables, so such parts share one run.
_SMALL_PART = 12
_PARTS_PER_RUN = 1000
# Rounds of the race: the nodes allowed to each of the leading orders. Two run at a time.
_ROUNDS = ((1 << 16,), (1 << 23, 1 << 19, 1 << 19, 1 << 19, 1 << 19), (1 << 23,) * 5, (1 << 30,))


def prepare(rules: Sequence[Rule], roots: Sequence[Formula]) -> tuple[Circuit, list[Part]]:
    circuit = circuit_of(rules, roots)
    simplify(circuit)
    return circuit, split(circuit)


def join(circuit: Circuit, parts: Sequence[Part], fragments: Sequence[Fragment]) -> Diagram:
    variables = (number for part in parts for number in part.variables)
    names = {number: circuit.nodes[number].name for number in variables if circuit.nodes[number].kind == "event"}
    return assemble(fragments, [len(part.variables) for part in parts], [p.roots[0] >> 1 for p in parts[:-1]], names)


def build(rules: Sequence[Rule], roots: Sequence[Formula], budget: Budget) -> Diagram:
    deadline = time.monotonic() + budget.seconds
    circuit, parts = prepare(rules, roots)
    return join(circuit, parts, [solve(circuit, run, budget, deadline) for run in runs(circuit, parts)])


def runs(circuit: Circuit, parts: Sequence[Part]) -> Iterator[list[Part]]:
    def is_easy(part: Part) -> bool:
        return len(part.variables) <= _SMALL_PART or [circuit.nodes[gate].kind for gate in part.gates] in ([], ["and"])

    for easy, neighbours in itertools.groupby(parts, is_easy):
        while run := list(itertools.islice(neighbours, _PARTS_PER_RUN if easy else 1)):
            yield run


class _Attempt:
    """One variable order, and how far it got."""

    def __init__(self, part_rules: PartRules, choose: Callable[[], list[int]], is_mesh: bool) -> None:
        self._part_rules, self._choose, self._is_mesh = part_rules, choose, is_mesh
        self._deduction: Deduction[BCDDFunction] | None = None
        self.capacity = 0
        self.order: list[int] = []
        self.functions: list[BCDDFunction] = []

    @property
    def progress(self) -> float:
        return self._deduction.progress if self._deduction else 0.0

    def run(self, capacity: int, stop: threading.Event) -> "_Attempt":
        self.order, self.capacity = self.order or self._choose(), capacity
        algebra = Functions(len(self.order), capacity, stop, for_mesh=self._is_mesh)
        self._deduction = Deduction(self._part_rules.program, algebra)
        try:
            self.functions = self._part_rules.fire(self._deduction, self.order, algebra.manager.var)
        except MemoryError:
            pass
        finally:
            del self._deduction.algebra
        return self


def _mesh_rounds(effort: int) -> list[tuple[int, ...]]:
    """The sweep leads, and all but surely wins."""
    return [(max(1 << 17, 5 * effort),), (max(1 << 22, 40 * effort), *_ROUNDS[1][1:]), _ROUNDS[-1]]


def solve(circuit: Circuit, parts: Sequence[Part], budget: Budget, deadline: float) -> Fragment:
    """Race variable orders under a growing number of nodes. The first to finish wins."""
    part_rules = PartRules(circuit, parts)
    orders = [lambda: [variable for part in reversed(parts) for variable in Orders(circuit, part).small_first()]]
    if len(parts) == 1:
        orders = Orders(circuit, parts[0]).candidates()
    variables = sum(len(part.variables) for part in parts)
    effort = max((circuit.steps.get(gate, 0) for part in parts for gate in part.gates), default=0)
    attempts = [_Attempt(part_rules, choose, effort > 0) for choose in orders]
    stop = threading.Event()

    def finished(jobs: Sequence[Callable[[], Result]]) -> Iterator[Result]:
        def tick() -> None:
            report_progress("Firing the rules", max(attempt.progress for attempt in attempts))

        return as_finished(jobs, threads=2, variables=variables, deadline=deadline, tick=tick)

    try:
        for allowances in _mesh_rounds(effort) if effort else _ROUNDS:
            most = node_capacity(budget) // min(2, len(allowances))
            entrants = zip(attempts, (min(most, max(nodes, 16 * variables)) for nodes in allowances), strict=False)
            for attempt in finished([partial(one.run, nodes, stop) for one, nodes in entrants if nodes > one.capacity]):
                if attempt.functions:
                    stop.set()
                    return next(finished([partial(flatten, attempt.functions, attempt.order)]))
            attempts.sort(key=lambda attempt: -attempt.progress)
    except TimeoutError:
        raise LimitError(
            f"the exact diagram was not built within the time limit of {budget.seconds:g} s; raise --time-limit"
        ) from None
    finally:
        stop.set()
    raise outgrown("the exact diagram", budget)
