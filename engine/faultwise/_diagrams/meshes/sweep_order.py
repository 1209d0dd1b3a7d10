"""An order for the nodes of a network that keeps few of them half-visited, which keeps its diagrams narrow."""

import heapq
import itertools
from collections.abc import Collection, Iterator, Mapping

Graph = Mapping[int, Collection[int]]

_STARTS = 12
# Each step of the greedy sweep looks at the whole frontier.
_MOST_NODES_IN_ALL = 4_000
# About what one more half-visited node multiplies a diagram's width by, and what a source or a kept node does.
_GROWTH, _GROWTH_BY_MARK = 4, 2


class Layout:
    """`order` has all nodes, for the variables. `branches` and then `mesh` are to be eliminated, in their order.

    Branches are the nodes of spurs and chains, which go without adding a link. The nodes `kept` are in neither list.
    `effort` estimates the nodes of a diagram that the mesh takes.
    """

    def __init__(self, neighbours: dict[int, dict[int, None]], fed: set[int], kept: Collection[int]) -> None:
        ends = _peel(neighbours, fed, kept)
        self.branches = list(ends)
        swept = [node for part in _components(neighbours) for node in _narrow_order(neighbours, part, fed, kept)]
        closing = _closing(neighbours, swept)
        self.mesh = sorted((node for node in swept if node not in kept), key=closing.__getitem__)
        self.width = max(_widths(neighbours, swept), default=0)
        self.effort: int = sum(_GROWTH**width for width in _widths(neighbours, swept))
        self.order = _with_branches(swept, ends)


def _peel(neighbours: dict[int, dict[int, None]], fed: set[int], kept: Collection[int]) -> dict[int, tuple[int, ...]]:
    """Takes the branches out of the graph, and gives the neighbours that each had last. Dead ends go first."""
    ends: dict[int, tuple[int, ...]] = {}
    waiting: list[tuple[int, int, int]] = []
    age = itertools.count()

    def degree(node: int) -> int:
        return len(neighbours[node]) + (node in fed)

    def consider(node: int) -> None:
        if node not in kept and degree(node) <= 2:
            heapq.heappush(waiting, (degree(node), next(age), node))

    for node in neighbours:
        consider(node)
    while waiting:
        node = heapq.heappop(waiting)[2]
        if not neighbours.get(node) or degree(node) > 2:
            continue
        ends[node] = tuple(neighbours.pop(node))
        for other in ends[node]:
            del neighbours[other][node]
            neighbours[other].update({far: None for far in ends[node] if far != other})
            if node in fed:
                fed.add(other)
            consider(other)
    return ends


def _with_branches(swept: list[int], ends: dict[int, tuple[int, ...]]) -> list[int]:
    """A spur comes just after the node that it hangs on, and a chain just before its later end."""
    position = {node: index for index, node in enumerate(swept)}
    before: dict[int, list[int]] = {}
    after: dict[int, list[int]] = {}
    precedes: set[tuple[int, int]] = set()
    for node, (first, *others) in reversed(ends.items()):
        for second in others:
            is_swept = first in position and second in position
            if position[second] < position[first] if is_swept else (second, first) in precedes:
                first, second = second, first
            before.setdefault(second, []).append(node)
            precedes.add((node, second))
        if not others:
            after.setdefault(first, []).append(node)
        precedes.add((first, node))
    order, stack = [], [(node, False) for node in reversed(swept)]
    while stack:
        node, is_due = stack.pop()
        if is_due:
            order.append(node)
        else:
            stack.extend((spur, False) for spur in after.get(node, ()))
            stack.append((node, True))
            stack.extend((link, False) for link in reversed(before.get(node, ())))
    return order


def _breadth_first(neighbours: Graph, start: int) -> list[int]:
    order, seen = [start], {start}
    for node in order:
        order.extend(fresh := [other for other in neighbours[node] if other not in seen])
        seen.update(fresh)
    return order


def _components(neighbours: Graph) -> Iterator[list[int]]:
    """Each is listed breadth first from a node at its rim."""
    seen: set[int] = set()
    for node in neighbours:
        if node not in seen:
            part = _breadth_first(neighbours, _breadth_first(neighbours, node)[-1])
            seen.update(part)
            yield part


def _narrow_order(neighbours: Graph, part: list[int], fed: Collection[int], kept: Collection[int]) -> list[int]:
    if len(part) <= 2:
        return sorted(part, key=lambda node: node not in fed)

    def cost(order: list[int]) -> int:
        total, marks, is_fed = 0, 0, False
        for node, width in zip(order, _widths(neighbours, order), strict=True):
            marks, is_fed = marks + (node in kept), is_fed or node in fed
            total += _GROWTH**width * _GROWTH_BY_MARK ** (marks + is_fed)
        return total

    count = max(2, min(_STARTS, _MOST_NODES_IN_ALL // len(part)))
    starts = {part[index * (len(part) - 1) // (count - 1)]: None for index in range(count)}
    sweeps = (_sweep(neighbours, start, newest_first) for start in starts for newest_first in (False, True))
    return min([part, *sweeps], key=cost)


def _sweep(neighbours: Graph, start: int, newest_first: bool) -> list[int]:
    """Next comes the node that leaves the fewest nodes half-visited, and of those, the fewest links."""
    unplaced = {start: len(neighbours[start])}
    placed: dict[int, None] = {}
    closes = {start: 0}  # by waiting node: the placed nodes that wait for it alone

    def growth(node: int) -> tuple[int, int]:
        return (unplaced[node] > 0) - closes[node], 2 * unplaced[node] - len(neighbours[node])

    while closes:
        node = min(reversed(closes) if newest_first else closes, key=growth)
        del closes[node]
        placed[node] = None
        for other in neighbours[node]:
            unplaced[other] = unplaced.get(other, len(neighbours[other])) - 1
            if other not in placed:
                closes[other] = closes.pop(other, 0) if newest_first else closes.get(other, 0)
        for other in (node, *neighbours[node]):
            if other in placed and unplaced[other] == 1:
                closes[next(far for far in neighbours[other] if far not in placed)] += 1
    return list(placed)


def _closing(neighbours: Graph, order: list[int]) -> dict[int, int]:
    """By node: the step at which it and all its neighbours have been visited."""
    position = {node: index for index, node in enumerate(order)}
    return {node: max([position[node], *[position[other] for other in neighbours[node]]]) for node in order}


def _widths(neighbours: Graph, order: list[int]) -> Iterator[int]:
    """The number of half-visited nodes after each step."""
    changes = [1] * len(order)
    for step in _closing(neighbours, order).values():
        changes[step] -= 1
    return itertools.accumulate(changes)
