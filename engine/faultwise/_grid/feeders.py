"""SAY WHAT THIS FILE DOES."""

from collections.abc import Iterator

from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.wiring import ROOT


class Feeders:
    """A feeder is all that a closed breaker supplies. A source heads what lies before any breaker.

    Each goes by the joint at its head.
    """

    def __init__(self, problem: SwitchingProblem) -> None:
        self._problem, self._wiring, supply = problem, problem.wiring, problem.start
        self._heads: dict[int, tuple[int, ...]] = {
            ROOT: ()
        }  # by live point: the feeders that it is on, outermost first
        self.loads: dict[int, list[str]] = {}
        self.shares: dict[int, float] = {}  # by rated joint
        self.fullest: dict[int, int] = {}
        for point, (number, above) in supply.tree.fed_by.items():
            joint, heads = self._wiring.edges[number], self._heads[above]
            if above == ROOT or (joint.switch and self._wiring.switches[joint.switch].kind == "breaker"):
                heads, self.loads[number] = (*heads, number), []
            self._heads[point] = heads
            self.loads[heads[-1]] += self._wiring.loads_at.get(point, ())
            if joint.rated and (share := supply.flows_kw.get(number, 0.0) / joint.capacity_kw):
                self.shares[number] = share
                if share > self.shares.get(self.fullest.get(heads[-1], -1), 0.0):
                    self.fullest[heads[-1]] = number
        self.reserves: dict[int, list[int]] = {head: [head] * (head in supply.tree.in_loops) for head in self.loads}
        for ends in self._bridges():
            for tie, point in ends:
                for head in self._heads[point]:
                    if any(head not in self._heads[other] for _, other in ends):
                        self.reserves[head].append(tie)

    def _bridges(self) -> Iterator[list[tuple[int, int]]]:
        """The live ends of each open tie, and of each sound dead stretch, with the switch at each."""
        wiring, problem, live = self._wiring, self._problem, self._heads
        seen: set[int] = set()

        def is_usable(joint: int) -> bool:
            is_passable = problem.closed[joint] or problem.can_move(joint)
            return is_passable and problem.barred.isdisjoint(wiring.edges[joint][:2])

        for number in (joint for joint, is_closed in enumerate(problem.closed) if not is_closed):
            ends = wiring.edges[number][:2]
            dead = [point for point in ends if point not in live]
            if not dead and is_usable(number):
                yield [(number, point) for point in ends]
            elif len(dead) == 1 and dead[0] not in seen and is_usable(number):
                area = wiring.reach(dead, lambda j: is_usable(j) and not any(p in live for p in wiring.edges[j][:2]))
                seen.update(area)
                yield [(j, p) for point in area for j, p in wiring.neighbours[point] if p in live and is_usable(j)]
