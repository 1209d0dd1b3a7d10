"""Races variable orders under a growing number of nodes. The first to finish wins."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from faultwise._caching import cached_property
from faultwise._diagrams.budget import CHEAP_NODES, Budget, node_capacity, outgrown
from faultwise._diagrams.circuit import Circuit
from faultwise._diagrams.diagram import Fragment
from faultwise._diagrams.functions import Functions, flatten
from faultwise._diagrams.modules import Part
from faultwise._diagrams.orders import Orders
from faultwise._diagrams.oxidd_api import BCDDFunction
from faultwise._diagrams.part_rules import PartRules
from faultwise._diagrams.workers import Result, as_finished
from faultwise._inference.deduction import Deduction
from faultwise._progress import report_progress

# The nodes allowed to each of the leading orders. Two run at a time.
_RIVALS, _LATER_ROUNDS = (1 << 20, 1 << 20, 1 << 19, 1 << 19), ((1 << 23,) * 6, (1 << 30,))
# Room for nodes takes time to set up, so the leader's first share goes by the part's gates times its variables.
_NODES_BY_SIZE, _SMALL_SIZE = 80, 4000
# The leader mostly wins, and sooner if no other order takes turns with it in Python.
_HEAD_START_SECONDS, _HEAD_START_BY_GATE = 0.1, 2e-4
_LEAST_NODES_PER_VARIABLE = 64


class _Attempt:
    """One variable order, how far it got, and the most nodes that were `too_few` for it."""

    def __init__(self, part_rules: PartRules, choose: Callable[[], list[int]], is_mesh: bool) -> None:
        self._part_rules, self._choose, self._is_mesh = part_rules, choose, is_mesh
        self._deduction: Deduction[BCDDFunction] | None = None
        self._order: list[int] = []
        self.too_few = 0

    @property
    def progress(self) -> float:
        return self._deduction.progress if self._deduction else 0.0

    def run(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment] | None:
        """On success, the work that is left for the winner."""
        self._order = self._order or self._choose()
        algebra = Functions(len(self._order), capacity, stop, for_mesh=self._is_mesh)
        self._deduction = deduction = Deduction(self._part_rules.program, algebra)
        try:
            return partial(flatten, self._part_rules.fire(deduction, self._order, algebra.manager.var), self._order)
        except MemoryError:
            self.too_few = capacity
            return None
        finally:
            del deduction.algebra


class Race:
    """For one part, or for several small ones."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self._circuit, self._parts = circuit, parts
        self._variables = sum(len(part.variables) for part in parts)
        self._gates = sum(len(part.gates) for part in parts)
        self._mesh_nodes = max((circuit.steps.get(gate, 0) for part in parts for gate in part.gates), default=0)

    @cached_property
    def _attempts(self) -> list[_Attempt]:
        circuit, parts = self._circuit, self._parts
        orders = [lambda: [variable for part in reversed(parts) for variable in Orders(circuit, part).small_first()]]
        if len(parts) == 1:
            orders = Orders(circuit, parts[0]).candidates()
        part_rules = PartRules(circuit, parts)
        return [_Attempt(part_rules, choose, self._mesh_nodes > 0) for choose in orders]

    def _rounds(self, most_nodes: int) -> Sequence[Sequence[int]]:
        """On a mesh the sweep leads, and all but surely wins."""
        if nodes := self._mesh_nodes:
            return [(max(1 << 17, 5 * nodes),), (max(1 << 22, 40 * nodes), *_RIVALS), _LATER_ROUNDS[-1]]
        size = self._gates * self._variables if len(self._parts) == 1 else 0
        rounds = [(min(1 << 23, max(1 << 20, _NODES_BY_SIZE * size)), *_RIVALS), *_LATER_ROUNDS]
        return [(CHEAP_NODES,), *rounds] if size < _SMALL_SIZE or most_nodes <= CHEAP_NODES else rounds

    def run(self, budget: Budget, deadline: float, most_nodes: int) -> Fragment:
        """Raises `TimeoutError` at the deadline."""
        attempts, stop = self._attempts, threading.Event()

        def finished(jobs: Sequence[Callable[[], Result]]) -> Iterator[Result]:
            def tick() -> None:
                report_progress("Firing the rules", max(attempt.progress for attempt in attempts))

            head_start = _HEAD_START_SECONDS + _HEAD_START_BY_GATE * self._gates
            return as_finished(
                jobs, threads=2, variables=self._variables, deadline=deadline, tick=tick, head_start=head_start
            )

        try:
            for allowances in self._rounds(most_nodes):
                least = _LEAST_NODES_PER_VARIABLE * self._variables
                most = node_capacity(budget) // min(2, len(allowances))
                entrants = zip(attempts, (min(most, max(least, min(most_nodes, n))) for n in allowances), strict=False)
                for rest in finished([partial(one.run, nodes, stop) for one, nodes in entrants if nodes > one.too_few]):
                    if rest:
                        stop.set()
                        return next(finished([rest]))
                if allowances[0] >= most_nodes:
                    break
                attempts = sorted(attempts, key=lambda attempt: -attempt.progress)
        finally:
            stop.set()
        raise outgrown("the exact diagram", budget)
