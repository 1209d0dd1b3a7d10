"""The feeders of a grid as it stands: their loads, how full they are, and the ties that could take their load over."""

from collections.abc import Iterator

from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.wiring import ROOT


class Feeders:
    """The feeders in the state from which switching starts.

    A feeder is all that a closed breaker supplies. What lies before any breaker is a feeder that its source heads. Each
    goes by the edge at its head.

    Attributes:
        loads: By feeder, its loads, without those of the feeders that branch from it.
        loadings: By rated edge that carries power, the share of its capacity that it carries.
        bottlenecks: By feeder that has such edges, the one with the highest loading.
        reserves: By feeder, the edges over which another feeder could supply it.
    """

    def __init__(self, problem: SwitchingProblem) -> None:
        self._problem, self._wiring = problem, problem.wiring
        self.loads: dict[int, list[str]] = {}
        self.loadings: dict[int, float] = {}
        self.bottlenecks: dict[int, int] = {}
        self._feeders_of: dict[int, tuple[int, ...]] = {ROOT: ()}  # by live point: those it is on, outermost first
        self._trace_feeders()
        # A feeder in a closed loop is fed from its other end already.
        self.reserves = {head: [head] if head in problem.start.tree.in_loops else [] for head in self.loads}
        self._find_reserves()

    def _trace_feeders(self) -> None:
        wiring, state = self._wiring, self._problem.start
        for point, (number, parent) in state.tree.fed_by.items():
            edge, feeders = wiring.edges[number], self._feeders_of[parent]
            if parent == ROOT or (edge.switch and wiring.switches[edge.switch].kind == "breaker"):
                feeders = (*feeders, number)
                self.loads[number] = []
            self._feeders_of[point] = feeders
            feeder = feeders[-1]
            self.loads[feeder] += wiring.loads_at.get(point, ())
            loading = state.flows_kw.get(number, 0.0) / edge.capacity_kw
            if loading > 0:
                self.loadings[number] = loading
                if feeder not in self.bottlenecks or loading > self.loadings[self.bottlenecks[feeder]]:
                    self.bottlenecks[feeder] = number

    def _find_reserves(self) -> None:
        for ends in self._open_connections():
            for tie, point in ends:
                for feeder in self._feeders_of[point]:
                    if any(feeder not in self._feeders_of[other] for _, other in ends):
                        self.reserves[feeder].append(tie)

    def _open_connections(self) -> Iterator[list[tuple[int, int]]]:
        """For each open tie, and each sound dead stretch: its live ends, each as the edge there and the live point."""
        wiring, live = self._wiring, self._problem.start.live
        seen: set[int] = set()
        for edge, is_closed in enumerate(self._problem.closed):
            if is_closed or not self._is_usable(edge):
                continue
            dead_ends = [point for point in wiring.ends[edge] if point not in live]
            if not dead_ends:
                yield [(edge, point) for point in wiring.ends[edge]]
            elif len(dead_ends) == 1 and seen.isdisjoint(dead_ends):
                stretch = wiring.reach(dead_ends, self._is_usable_and_dead)
                seen.update(stretch)
                around = [neighbour for point in stretch for neighbour in wiring.neighbours[point]]
                yield [(tie, point) for tie, point in around if point in live and self._is_usable(tie)]

    def _is_usable(self, edge: int) -> bool:
        problem = self._problem
        can_be_closed = problem.closed[edge] or problem.can_operate(edge)
        return can_be_closed and problem.must_stay_dead.isdisjoint(self._wiring.ends[edge])

    def _is_usable_and_dead(self, edge: int) -> bool:
        return self._is_usable(edge) and self._problem.start.live.isdisjoint(self._wiring.ends[edge])
