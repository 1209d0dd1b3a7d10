"""An order for the nodes of a network that keeps few of them half-visited, which keeps its diagrams narrow.

A node is half-visited once a sweep has visited it, until it has visited all its neighbours too. The number of such
nodes is the sweep's width. Spurs and chains are peeled off first, the mesh that is left is swept greedily from several
starts, and then the spurs and chains are put back beside their ends.
"""

import heapq
import itertools
from collections.abc import Collection, Iterator

from faultwise._diagrams.meshes.elimination import Neighbours
from faultwise._graphs import connected_components, reachable

_MOST_STARTS = 12
# Each step of the greedy sweep looks at the whole frontier, so a large mesh gets fewer starts.
_MOST_NODES_IN_ALL_SWEEPS = 4_000
# About what a diagram's width is multiplied by: for each half-visited node, and for a source or a kept node.
_GROWTH = 4
_GROWTH_BY_MARK = 2


class SweepOrder:
    """The order of a sweep, for a network whose `fed` nodes have a source. It uses up `neighbours` and `fed`.

    Attributes:
        order: All nodes, in the order that the variables are to follow.
        branches: The nodes of spurs and chains, to be eliminated first. They go without adding a link.
        mesh: The nodes to be eliminated after them. The nodes that are `kept` are in neither list.
        width: The most nodes that are half-visited at a time.
        estimated_nodes: About how many nodes the mesh's diagram takes.
    """

    def __init__(self, neighbours: Neighbours, fed: set[int], kept: Collection[int]) -> None:
        branch_ends = _peel_branches(neighbours, fed, kept)
        swept: list[int] = []
        for component in connected_components(neighbours, neighbours.__getitem__):
            swept += _narrowest_order(neighbours, component, fed, kept)
        closing_steps = _closing_steps(neighbours, swept)
        widths = list(_widths(neighbours, swept))

        self.order = _with_branches(swept, branch_ends)
        self.branches = list(branch_ends)
        self.mesh = sorted((node for node in swept if node not in kept), key=closing_steps.__getitem__)
        self.width = max(widths, default=0)
        self.estimated_nodes: int = sum(_GROWTH**width for width in widths)


def _peel_branches(neighbours: Neighbours, fed: set[int], kept: Collection[int]) -> dict[int, tuple[int, ...]]:
    """Takes spurs and chains out of the graph, dead ends first. Returns the neighbours that each node had last."""
    ends: dict[int, tuple[int, ...]] = {}
    candidates: list[tuple[int, int, int]] = []  # a heap by degree, and then by age
    age = itertools.count()

    def degree(node: int) -> int:
        return len(neighbours[node]) + (1 if node in fed else 0)

    def consider(node: int) -> None:
        if node not in kept and degree(node) <= 2:
            heapq.heappush(candidates, (degree(node), next(age), node))

    for node in neighbours:
        consider(node)
    while candidates:
        _, _, node = heapq.heappop(candidates)
        if not neighbours.get(node) or degree(node) > 2:
            continue
        ends[node] = tuple(neighbours.pop(node))
        for end in ends[node]:
            del neighbours[end][node]
            neighbours[end].update({far_end: None for far_end in ends[node] if far_end != end})
            if node in fed:
                fed.add(end)
            consider(end)
    return ends


def _with_branches(swept: list[int], branch_ends: dict[int, tuple[int, ...]]) -> list[int]:
    """Puts the branches back: a spur just after the node that it hangs on, and a chain just before its later end."""
    before, after = _anchor_branches(swept, branch_ends)
    order = []
    stack = [(node, False) for node in reversed(swept)]
    while stack:
        node, is_expanded = stack.pop()
        if is_expanded:
            order.append(node)
        else:
            stack.extend((spur, False) for spur in after.get(node, ()))
            stack.append((node, True))
            stack.extend((link, False) for link in reversed(before.get(node, ())))
    return order


def _anchor_branches(
    swept: list[int], branch_ends: dict[int, tuple[int, ...]]
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """By node: the nodes of chains that go just before it, and the spurs that go just after it."""
    position = {node: index for index, node in enumerate(swept)}
    before: dict[int, list[int]] = {}
    after: dict[int, list[int]] = {}
    ordered_pairs: set[tuple[int, int]] = set()

    def precedes(first: int, second: int) -> bool:
        if first in position and second in position:
            return position[first] < position[second]
        return (first, second) in ordered_pairs

    for node, ends in reversed(branch_ends.items()):
        if len(ends) == 1:
            (earlier,) = ends
            after.setdefault(earlier, []).append(node)
        else:
            earlier, later = ends
            if precedes(later, earlier):
                earlier, later = later, earlier
            before.setdefault(later, []).append(node)
            ordered_pairs.add((node, later))
        ordered_pairs.add((earlier, node))
    return before, after


def _narrowest_order(
    neighbours: Neighbours, component: list[int], fed: Collection[int], kept: Collection[int]
) -> list[int]:
    """The cheapest of several sweeps over a connected component, which is listed breadth first."""
    rim = component[-1]
    from_rim = reachable([rim], neighbours.__getitem__)
    if len(from_rim) <= 2:
        return sorted(from_rim, key=lambda node: node not in fed)

    def cost(order: list[int]) -> int:
        total = kept_so_far = sources_so_far = 0
        for node, width in zip(order, _widths(neighbours, order), strict=True):
            if node in kept:
                kept_so_far += 1
            if node in fed:
                sources_so_far = 1  # All sources act as one.
            total += _GROWTH**width * _GROWTH_BY_MARK ** (kept_so_far + sources_so_far)
        return total

    count = max(2, min(_MOST_STARTS, _MOST_NODES_IN_ALL_SWEEPS // len(from_rim)))
    evenly_spaced = [from_rim[index * (len(from_rim) - 1) // (count - 1)] for index in range(count)]
    orders = [from_rim]
    for start in dict.fromkeys(evenly_spaced):
        orders += [_greedy_sweep(neighbours, start, newest_first) for newest_first in (False, True)]
    return min(orders, key=cost)


def _greedy_sweep(neighbours: Neighbours, start: int, newest_first: bool) -> list[int]:
    """Always visits the node that leaves the fewest nodes half-visited, and of those, the fewest links.

    A tie goes to the candidate that has waited longest, or with `newest_first` to the one that was touched last.
    """
    visited: dict[int, None] = {}
    open_links = {start: len(neighbours[start])}  # by node: its unvisited neighbours
    candidates = {start: 0}  # by node that may come next: the visited nodes that wait for it alone

    def growth(node: int) -> tuple[int, int]:
        opened = 1 if open_links[node] else 0
        return opened - candidates[node], 2 * open_links[node] - len(neighbours[node])

    while candidates:
        node = min(reversed(candidates) if newest_first else candidates, key=growth)
        del candidates[node]
        visited[node] = None
        for other in neighbours[node]:
            open_links[other] = open_links.get(other, len(neighbours[other])) - 1
            if other not in visited:
                candidates[other] = candidates.pop(other, 0) if newest_first else candidates.get(other, 0)
        for other in (node, *neighbours[node]):
            if other in visited and open_links[other] == 1:
                awaited = next(far for far in neighbours[other] if far not in visited)
                candidates[awaited] += 1
    return list(visited)


def _closing_steps(neighbours: Neighbours, order: list[int]) -> dict[int, int]:
    """By node, the step at which it and all its neighbours have been visited."""
    position = {node: index for index, node in enumerate(order)}
    return {node: max([position[node], *[position[other] for other in neighbours[node]]]) for node in order}


def _widths(neighbours: Neighbours, order: list[int]) -> Iterator[int]:
    """The number of half-visited nodes after each step."""
    changes = [1] * len(order)
    for step in _closing_steps(neighbours, order).values():
        changes[step] -= 1
    return itertools.accumulate(changes)
