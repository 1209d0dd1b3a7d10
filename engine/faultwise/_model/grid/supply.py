"""What is live, and what flows where, found by graph search. Planning uses this; what has followed comes from rules."""

from collections.abc import Callable, Collection, Container, Iterable, Sequence

from faultwise._caching import cached_property
from faultwise._model.grid.wiring import ROOT, Wiring

# A flow that equals a capacity is not failed for a rounding error.
TOLERANCE = 1 + 1e-9


class Sweep:
    """A depth-first search. `fed_by` gives each point that it reached the joint and the point that it came from."""

    def __init__(self, neighbours: Callable[[int], Iterable[tuple[int, int]]], starts: Iterable[int]) -> None:
        self.fed_by: dict[int, tuple[int, int]] = {}
        self.rank: dict[int, int] = {}
        self.highest: dict[int, int] = {}  # the least rank that a point's branch touches by another joint
        self.in_loops: set[int] = set()  # joints
        rank, highest = self.rank, self.highest
        for start in starts:
            if start in rank:
                continue
            rank[start] = highest[start] = len(rank)
            stack = [(start, -1, iter(neighbours(start)))]
            while stack:
                point, entry, rest = stack[-1]
                for joint, beyond in rest:
                    if beyond not in rank:
                        rank[beyond] = highest[beyond] = len(rank)
                        self.fed_by[beyond] = joint, point
                        stack.append((beyond, joint, iter(neighbours(beyond))))
                        break
                    if joint != entry:
                        self.in_loops.add(joint)
                        highest[point] = min(highest[point], rank[beyond])
                else:
                    stack.pop()
                    if highest[point] < rank[point]:
                        self.in_loops.add(entry)
                        highest[stack[-1][0]] = min(highest[stack[-1][0]], highest[point])


def _live_sweep(wiring: Wiring, closed: Sequence[bool], shorted: Container[int]) -> Sweep:
    """Most states are radial, and a search that need not mark loops takes half the time."""
    neighbours, stack = wiring.neighbours, [(-1, ROOT, ROOT)]
    sweep = Sweep(neighbours.__getitem__, ())
    rank, fed_by = sweep.rank, sweep.fed_by
    while stack:
        entry, above, point = stack.pop()
        if point in rank:
            return Sweep(lambda own: [n for n in neighbours[own] if closed[n[0]] and n[1] not in shorted], [ROOT])
        rank[point], fed_by[point] = len(rank), (entry, above)
        for joint, beyond in reversed(neighbours[point]):
            if joint != entry and closed[joint] and beyond not in shorted:
                stack.append((joint, point, beyond))
    del fed_by[ROOT]
    sweep.highest = rank
    return sweep


class Supply:
    """The state after protection, with the switches as they stand. `barriers` are the joints that trip."""

    def __init__(self, wiring: Wiring, closed: Sequence[bool], faults: Collection[int], barriers: Container[int]):
        self.wiring, self.closed = wiring, closed
        self.shorted = shorted = set(wiring.reach(faults, lambda joint: closed[joint] and joint not in barriers))
        self.sweep = _live_sweep(wiring, closed, shorted)
        self.live = self.sweep.rank.keys()
        border = (pair for point in shorted for pair in wiring.neighbours[point])
        self.tripped = sorted(joint for joint, beyond in border if closed[joint] and beyond and beyond in self.live)

    @cached_property
    def flows_kw(self) -> dict[int, float]:
        """By live joint: the sum of the loads below it. Joints in a closed loop have no known flow."""
        below, flows = list(self.wiring.power_kw), {}
        for point, (joint, above) in reversed(self.sweep.fed_by.items()):
            below[above] += below[point]
            if joint not in self.sweep.in_loops:
                flows[joint] = below[point]
        return flows

    def overloaded(self, capacities_kw: Sequence[float]) -> list[int]:
        return [joint for joint, flow in self.flows_kw.items() if flow > capacities_kw[joint] * TOLERANCE]

    def path(self, point: int) -> list[int]:
        """The joints from a live point up to the root."""
        joints = []
        while point != ROOT:
            joint, point = self.sweep.fed_by[point]
            joints.append(joint)
        return joints
