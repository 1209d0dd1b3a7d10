"""Races several attempts at a part's diagram, each in its own variable order. The first to finish wins.

The race is run in heats. In a heat each attempt may use so many nodes, and two attempts run at a time. If all run out
of nodes, those that got furthest lead the next heat, which allows more. The table of cases is imported only for a mesh.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from faultwise._diagrams.budget import CHEAP_NODES, MOST_NODES, Budget, diagram_outgrown, node_capacity
from faultwise._diagrams.building.bdd_algebra import BddAlgebra, flatten
from faultwise._diagrams.building.orders import VariableOrders
from faultwise._diagrams.building.part_rules import PartRules
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.circuits.modules import Part
from faultwise._diagrams.diagram import Fragment
from faultwise._diagrams.workers import JobResult, as_finished
from faultwise._inference.deduction import Deduction
from faultwise._support.caching import cached_property
from faultwise._support.progress import report_progress

_THREADS = 2
_LEAST_NODES_PER_VARIABLE = 64
# A heat is given by the nodes that it allows to each attempt, from the leader down. Attempts beyond its end sit out.
_FOLLOWERS = (1 << 20, 1 << 20, 1 << 19, 1 << 19)
_LARGE_HEAT = (1 << 23,) * 6
_LAST_HEAT = (MOST_NODES,)
# Room for nodes takes time to set up, so the leader's first share goes by the part's size: gates times variables.
_NODES_BY_SIZE = 80
_SMALL_SIZE = 4000
# The leader mostly wins, and sooner by itself. Until it has failed, it runs alone for about as long as its nodes last.
_HEAD_START_SECONDS = 0.1
_SECONDS_PER_NODE = 3e-7
# Multiples of a mesh's estimate. One-way links add cases, but a table that takes more is swamped by the other rules.
_MOST_CASES_BY_ESTIMATE = 256
_USUAL_NODES_BY_ESTIMATE = 5
_AMPLE_NODES_BY_ESTIMATE = 40


class _Attempt(ABC):
    """One way to fire the rules, which can be run again with more nodes. It knows the most that were `too_few`."""

    def __init__(self, part_rules: PartRules) -> None:
        self._part_rules = part_rules
        self._deduction: Deduction[Any] | None = None
        self.too_few = 0

    @property
    def progress(self) -> float:
        """The share of the rules that its latest run has fired."""
        return self._deduction.progress if self._deduction else 0.0

    def run(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment] | None:
        """Fires the rules. Returns the job that flattens the result, or None if `capacity` nodes were too few."""
        try:
            return self._fire(capacity, stop)
        except MemoryError:
            self.too_few = capacity
            return None
        finally:
            if self._deduction:  # It is kept for its progress, and must not keep all the nodes alive.
                vars(self._deduction).pop("algebra", None)

    @abstractmethod
    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]: ...


class _BddAttempt(_Attempt):
    """Fires the rules on oxidd's BDDs, in the order that `choose_order` gives when the attempt first runs."""

    def __init__(self, part_rules: PartRules, choose_order: Callable[[], list[int]], *, for_mesh: bool) -> None:
        super().__init__(part_rules)
        self._choose_order = choose_order
        self._for_mesh = for_mesh

    @cached_property
    def _order(self) -> list[int]:
        return self._choose_order()

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        algebra = BddAlgebra(len(self._order), capacity, stop, for_mesh=self._for_mesh)
        self._deduction = Deduction(self._part_rules.program, algebra)
        roots = self._part_rules.fire(self._deduction, self._order, algebra.manager.var)
        return partial(flatten, roots, self._order)


class _CaseTableAttempt(_Attempt):
    """Fires the rules of a mesh on a table of cases, as the sweep meets the variables."""

    def __init__(self, circuit: Circuit, part: Part) -> None:
        self._arrival = VariableOrders(circuit, part).swept()[::-1]
        super().__init__(PartRules(circuit, [part], self._arrival))

    def _fire(self, capacity: int, stop: threading.Event) -> Callable[[], Fragment]:
        from faultwise._diagrams.meshes.case_table import CaseTable

        table = CaseTable(lambda: deduction.values(), capacity, stop)
        self._deduction = deduction = Deduction(self._part_rules.program, table)
        roots = self._part_rules.fire(deduction, self._arrival, table.variable)
        return partial(table.flatten, roots, self._arrival)


class Race:
    """The race for one part, or for several easy ones. If it is run again, it skips what has failed before."""

    def __init__(self, circuit: Circuit, parts: Sequence[Part]) -> None:
        self._circuit = circuit
        self._parts = parts
        self._variables = sum(len(part.variables) for part in parts)
        self._gates = sum(len(part.gates) for part in parts)
        self._mesh = circuit.widest_mesh(gate for part in parts for gate in part.gates)

    def run(self, budget: Budget, deadline: float, most_nodes: int) -> Fragment:
        """The winner's diagram. Raises `TimeoutError` at the deadline, and `LimitError` if no attempt fits."""
        stop = threading.Event()
        entered: set[_Attempt] = set()

        def tick() -> None:
            report_progress("Firing the rules", max(attempt.progress for attempt in entered))

        def results(jobs: Sequence[Callable[[], JobResult]], head_start: float = 0.0) -> Iterator[JobResult]:
            return as_finished(
                jobs, threads=_THREADS, variables=self._variables, deadline=deadline, tick=tick, head_start=head_start
            )

        try:
            for heat in self._heats(most_nodes):
                capacities = self._capacities(heat, budget, most_nodes)
                entered.update(heat)
                jobs = [
                    partial(attempt.run, nodes, stop)
                    for attempt, nodes in capacities.items()
                    if nodes > attempt.too_few
                ]
                head_start = _HEAD_START_SECONDS
                if all(attempt.too_few <= CHEAP_NODES for attempt in entered):
                    leader = next(iter(heat))
                    head_start += _SECONDS_PER_NODE * capacities[leader]
                for flattening in results(jobs, head_start):
                    if flattening:
                        stop.set()
                        return next(results([flattening]))
        finally:
            stop.set()
        raise diagram_outgrown(budget)

    def _capacities(self, heat: dict[_Attempt, int], budget: Budget, most_nodes: int) -> dict[_Attempt, int]:
        """The heat's nodes, cut to the effort and to each attempt's share of the memory."""
        least = _LEAST_NODES_PER_VARIABLE * self._variables
        share = node_capacity(budget) // min(_THREADS, len(heat))
        return {attempt: min(share, max(least, min(most_nodes, nodes))) for attempt, nodes in heat.items()}

    def _heats(self, most_nodes: int) -> Iterator[dict[_Attempt, int]]:
        """Each heat, once the last has failed: its attempts, the leader first, each with its nodes."""
        if self._mesh.suits_cases and len(self._parts) == 1:
            yield {self._table_attempt: _MOST_CASES_BY_ESTIMATE * self._mesh.nodes}
            if self._table_attempt.too_few < _USUAL_NODES_BY_ESTIMATE * self._mesh.nodes:
                return  # The limits denied the table what oxidd would need, so oxidd need not try.
        attempts = self._bdd_attempts
        for allowances in self._schedule(most_nodes):
            yield dict(zip(attempts, allowances, strict=False))
            if allowances[0] >= most_nodes:
                break
            attempts = sorted(attempts, key=lambda attempt: -attempt.progress)

    def _schedule(self, most_nodes: int) -> Sequence[Sequence[int]]:
        """For each heat, the nodes that it allows."""
        if estimate := self._mesh.nodes:  # On a mesh the swept order leads, and all but surely wins.
            usual = max(1 << 17, _USUAL_NODES_BY_ESTIMATE * estimate)
            ample = max(1 << 22, _AMPLE_NODES_BY_ESTIMATE * estimate)
            return [(usual,), (ample, *_FOLLOWERS), _LAST_HEAT]
        size = self._gates * self._variables if len(self._parts) == 1 else 0
        for_leader = min(1 << 23, max(1 << 20, _NODES_BY_SIZE * size))
        heats = [(for_leader, *_FOLLOWERS), _LARGE_HEAT, _LAST_HEAT]
        if size < _SMALL_SIZE or most_nodes <= CHEAP_NODES:
            return [(CHEAP_NODES,), *heats]
        return heats

    @cached_property
    def _table_attempt(self) -> _Attempt:
        (part,) = self._parts
        return _CaseTableAttempt(self._circuit, part)

    @cached_property
    def _bdd_attempts(self) -> list[_Attempt]:
        circuit, parts = self._circuit, self._parts

        def one_part_after_another() -> list[int]:
            return [variable for part in reversed(parts) for variable in VariableOrders(circuit, part).small_first()]

        orders = VariableOrders(circuit, parts[0]).candidates() if len(parts) == 1 else [one_part_after_another]
        part_rules = PartRules(circuit, parts)
        return [_BddAttempt(part_rules, order, for_mesh=self._mesh.nodes > 0) for order in orders]
