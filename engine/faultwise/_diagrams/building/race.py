"""Races variable orders under a growing number of nodes. The first to finish wins."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from faultwise._caching import cached_property
from faultwise._diagrams.budget import CHEAP_NODES, Budget, diagram_outgrown, node_capacity
from faultwise._diagrams.building.bdd_algebra import Functions, flatten
from faultwise._diagrams.building.orders import Orders
from faultwise._diagrams.building.part_rules import PartRules
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._diagrams.diagram import Fragment
from faultwise._diagrams.workers import Result, as_finished
from faultwise._inference.deduction import Deduction
from faultwise._progress import report_progress

# The nodes allowed to each of the leading orders. Two run at a time.
_RIVALS, _LATER_ROUNDS = (1 << 20, 1 << 20, 1 << 19, 1 << 19), ((1 << 23,) * 6, (1 << 30,))
# Room for nodes takes time to set up, so the leader's first share goes by the part's gates times its variables.
_NODES_BY_SIZE, _SMALL_SIZE = 80, 4000
# The leader mostly wins, and sooner by itself. Until it has failed, it runs alone for about as long as its nodes last.
_HEAD_START_SECONDS, _SECONDS_BY_NODE = 0.1, 3e-7
_LEAST_NODES_PER_VARIABLE = 64
# One-way links add cases. A table that outgrows its estimate so many times over is swamped by the part's other rules.
_CASES_BY_ESTIMATE = 256
# What oxidd takes on a mesh. Where the limits denied a table so much, it need not try.
_NODES_BY_ESTIMATE = 5


class Attempt(ABC):
    """Knows how far it got, and the most nodes that were `too_few` for it."""

    def __init__(self, part_rules: PartRules) -> None:
        self._part_rules = part_rules
        self._deduction: Deduction[Any] | None = None
        self.too_few = 0

    @property
    def progress(self) -> float:
        return self._deduction.progress if self._deduction else 0.0

    def run(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment] | None:
        """On success, the work that is left for the winner."""
        try:
            return self._fire(capacity, stop)
        except MemoryError:
            self.too_few = capacity
            return None
        finally:
            if self._deduction:
                vars(self._deduction).pop("algebra", None)

    @abstractmethod
    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]: ...


class WithFunctions(Attempt):
    def __init__(self, part_rules: PartRules, choose: Callable[[], list[int]], *, for_mesh: bool) -> None:
        super().__init__(part_rules)
        self._choose, self._for_mesh = choose, for_mesh

    @cached_property
    def _order(self) -> list[int]:
        return self._choose()

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        algebra = Functions(len(self._order), capacity, stop, for_mesh=self._for_mesh)
        self._deduction = Deduction(self._part_rules.program, algebra)
        return partial(flatten, self._part_rules.fire(self._deduction, self._order, algebra.manager.var), self._order)


class WithCases(Attempt):
    """The rules must have been put in the order of the variables' `arrival`."""

    def __init__(self, part_rules: PartRules, arrival: Sequence[int]) -> None:
        super().__init__(part_rules)
        self._arrival = arrival

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        from faultwise._diagrams.meshes.case_table import Cases

        algebra = Cases(lambda: deduction.values(), capacity, stop)
        self._deduction = deduction = Deduction(self._part_rules.program, algebra)
        roots = self._part_rules.fire(deduction, self._arrival, algebra.variable)
        return partial(algebra.flatten, roots, self._arrival)


class Race:
    """For one part, or for several small ones."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self._circuit, self._parts = circuit, parts
        self._variables = sum(len(part.variables) for part in parts)
        self._gates = sum(len(part.gates) for part in parts)
        self._mesh = circuit.mesh_among(gate for part in parts for gate in part.gates)

    @cached_property
    def _table(self) -> Attempt:
        arrival = Orders(self._circuit, self._parts[0]).swept()[::-1]
        return WithCases(PartRules(self._circuit, self._parts, arrival), arrival)

    @cached_property
    def _rivals(self) -> list[Attempt]:
        circuit, parts = self._circuit, self._parts
        orders = [lambda: [variable for part in reversed(parts) for variable in Orders(circuit, part).small_first()]]
        if len(parts) == 1:
            orders = Orders(circuit, parts[0]).candidates()
        part_rules = PartRules(circuit, parts)
        return [WithFunctions(part_rules, choose, for_mesh=self._mesh.nodes > 0) for choose in orders]

    def _rounds(self, most_nodes: int) -> Sequence[Sequence[int]]:
        """On a mesh the sweep leads, and all but surely wins."""
        if nodes := self._mesh.nodes:
            return [
                (max(1 << 17, _NODES_BY_ESTIMATE * nodes),),
                (max(1 << 22, 40 * nodes), *_RIVALS),
                _LATER_ROUNDS[-1],
            ]
        size = self._gates * self._variables if len(self._parts) == 1 else 0
        rounds = [(min(1 << 23, max(1 << 20, _NODES_BY_SIZE * size)), *_RIVALS), *_LATER_ROUNDS]
        return [(CHEAP_NODES,), *rounds] if size < _SMALL_SIZE or most_nodes <= CHEAP_NODES else rounds

    def _heats(self, most_nodes: int) -> Iterator[list[tuple[Attempt, int]]]:
        """The attempts that run together, each with its nodes. Those that got furthest lead the next heat."""
        if self._mesh.suits_cases and len(self._parts) == 1:
            yield [(self._table, _CASES_BY_ESTIMATE * self._mesh.nodes)]
            if self._table.too_few < _NODES_BY_ESTIMATE * self._mesh.nodes:
                return
        attempts = self._rivals
        for allowances in self._rounds(most_nodes):
            yield list(zip(attempts, allowances, strict=False))
            if allowances[0] >= most_nodes:
                break
            attempts = sorted(attempts, key=lambda attempt: -attempt.progress)

    def run(self, budget: Budget, deadline: float, most_nodes: int) -> Fragment:
        """Raises `TimeoutError` at the deadline."""
        stop, entered = threading.Event(), set[Attempt]()

        def finished(jobs: Sequence[Callable[[], Result]], head_start: float = 0.0) -> Iterator[Result]:
            def tick() -> None:
                report_progress("Firing the rules", max(attempt.progress for attempt in entered))

            return as_finished(
                jobs, threads=2, variables=self._variables, deadline=deadline, tick=tick, head_start=head_start
            )

        try:
            for heat in self._heats(most_nodes):
                least = _LEAST_NODES_PER_VARIABLE * self._variables
                most = node_capacity(budget) // min(2, len(heat))
                entrants = {one: min(most, max(least, min(most_nodes, nodes))) for one, nodes in heat}
                entered.update(entrants)
                jobs = [partial(one.run, nodes, stop) for one, nodes in entrants.items() if nodes > one.too_few]
                leader, has_failed = heat[0][0], any(one.too_few > CHEAP_NODES for one in entered)
                alone = _HEAD_START_SECONDS + (0.0 if has_failed else _SECONDS_BY_NODE * entrants[leader])
                for rest in finished(jobs, alone):
                    if rest:
                        stop.set()
                        return next(finished([rest]))
        finally:
            stop.set()
        raise diagram_outgrown(budget)
