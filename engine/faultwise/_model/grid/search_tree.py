"""SAY WHAT THIS FILE DOES."""

from collections.abc import Callable, Iterable


class SearchTree:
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
