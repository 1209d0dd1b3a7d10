"""The graph searches that are written by hand, for the start-up path and for hot loops. All others use networkx.

Importing networkx takes about as long as a whole small analysis.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and every node that they lead to, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:  # The list grows as it is read, and so serves as the queue.
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def strong_components(uses: Mapping[str, Sequence[str]], starts: Iterable[str]) -> Iterator[list[str]]:
    """The strongly connected components that the starts lead to, each after those that it uses (Tarjan)."""
    lowest: dict[str, float] = {}  # by name: the earliest visit that it leads back to, while its component is open
    finished: list[str] = []
    stack: list[tuple[str, Iterator[str], float, int]] = []
    for start in starts:
        if start not in lowest:
            stack.append((start, iter(uses[start]), lowest.setdefault(start, len(lowest)), 0))
        while stack:
            name, rest, visit, first = stack[-1]
            for used in rest:
                if used not in lowest:
                    stack.append((used, iter(uses[used]), lowest.setdefault(used, len(lowest)), len(finished)))
                    break
            else:
                stack.pop()
                finished.append(name)
                lowest[name] = min([visit, *[lowest[used] for used in uses[name]]])
                if lowest[name] == visit:
                    group, finished[first:] = finished[first:], []
                    lowest.update(dict.fromkeys(group, math.inf))
                    yield group
