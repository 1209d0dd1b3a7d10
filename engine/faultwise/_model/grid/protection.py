"""What is live, and what flows where, found by graph search. Planning uses this; what has followed comes from rules."""

from collections.abc import Collection, Container, Sequence

from faultwise._caching import cached_property
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT, Wiring

# A flow that equals a capacity is not failed for a rounding error.
TOLERANCE = 1 + 1e-9


def _live_sweep(wiring: Wiring, closed: Sequence[bool], shorted: Container[int]) -> SearchTree:
    """Most states are radial, and a search that need not mark loops takes half the time."""
    neighbours, stack = wiring.neighbours, [(-1, ROOT, ROOT)]
    sweep = SearchTree(neighbours.__getitem__, ())
    rank, fed_by = sweep.rank, sweep.fed_by
    while stack:
        entry, above, point = stack.pop()
        if point in rank:
            return SearchTree(lambda own: [n for n in neighbours[own] if closed[n[0]] and n[1] not in shorted], [ROOT])
        rank[point], fed_by[point] = len(rank), (entry, above)
        for joint, beyond in reversed(neighbours[point]):
            if joint != entry and closed[joint] and beyond not in shorted:
                stack.append((joint, point, beyond))
    del fed_by[ROOT]
    sweep.highest = rank
    return sweep


class GridState:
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
