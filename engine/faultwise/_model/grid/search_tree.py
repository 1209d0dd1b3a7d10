"""A depth-first search tree that knows which edges lie in loops, and which points every path must pass.

This is Hopcroft and Tarjan's search with low points. It is written by hand because a switching plan makes one for
every state that it tries, and because a grid has parallel edges that must keep their numbers.
"""

from collections.abc import Callable, Iterable

NO_EDGE = -1


class SearchTree:
    """What a search from the `starts` reaches. `neighbours` gives each edge at a point, with the point beyond it.

    Attributes:
        rank: By point, its place in the order of the search. All that hangs on a point follows it directly.
        fed_by: By point, the edge and the point from which it was reached, in that order too. The starts have none.
        low_point: By point, the least rank that it, or what hangs on it, touches by an edge outside the tree.
        in_loops: The edges that lie in a closed loop. Any other edge is the only way to all that is beyond it.
    """

    def __init__(self, neighbours: Callable[[int], Iterable[tuple[int, int]]], starts: Iterable[int]) -> None:
        self.rank: dict[int, int] = {}
        self.fed_by: dict[int, tuple[int, int]] = {}
        self.low_point: dict[int, int] = {}
        self.in_loops: set[int] = set()
        for start in starts:
            if start not in self.rank:
                self._search_from(start, neighbours)

    def _search_from(self, start: int, neighbours: Callable[[int], Iterable[tuple[int, int]]]) -> None:
        rank, low_point = self.rank, self.low_point
        rank[start] = low_point[start] = len(rank)
        stack = [(start, NO_EDGE, iter(neighbours(start)))]
        while stack:
            point, entry, untried = stack[-1]
            for edge, beyond in untried:
                if beyond not in rank:
                    rank[beyond] = low_point[beyond] = len(rank)
                    self.fed_by[beyond] = edge, point
                    stack.append((beyond, edge, iter(neighbours(beyond))))
                    break
                if edge != entry:
                    self.in_loops.add(edge)
                    low_point[point] = min(low_point[point], rank[beyond])
            else:
                stack.pop()
                if low_point[point] < rank[point]:
                    _, parent = self.fed_by[point]
                    self.in_loops.add(entry)
                    low_point[parent] = min(low_point[parent], low_point[point])

    def feeding_edges(self) -> set[int]:
        """The edges of the tree."""
        return {edge for edge, _ in self.fed_by.values()}

    def dominators(self) -> dict[int, int]:
        """By point: the last point before it that every path from the start passes. That one is listed earlier."""
        dominator: dict[int, int] = {}
        for point, (_, parent) in self.fed_by.items():
            has_bypass = self.low_point[point] < self.rank[parent]
            dominator[point] = dominator[parent] if has_bypass else parent
        return dominator
