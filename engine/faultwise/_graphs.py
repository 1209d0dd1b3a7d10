"""The graph searches that are written by hand, for the start-up path and for hot loops. All others use networkx.

Importing networkx takes about as long as a whole small analysis, and its searches need the graph built first;
`benchmarks/graphs.py` measures both. Here a graph is only a function, or a mapping, from a node to its successors.

No search recurses, so a chain of any length is safe. The order of every result follows from the order of the starts
and of each node's successors, and so is the same in every run.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and every node that they lead to, nearest first (breadth-first search)."""
    reached = list(dict.fromkeys(starts))
    seen = set(reached)
    for node in reached:  # The list grows as it is read, and so serves as the queue.
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                reached.append(successor)
    return reached


def connected_components(nodes: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> Iterator[list[Node]]:
    """The connected components of an undirected graph. Each begins with the first of `nodes` that lies in it."""
    seen: set[Node] = set()
    for node in nodes:
        if node not in seen:
            component = reachable([node], neighbours)
            seen.update(component)
            yield component


def post_order(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """The reachable nodes, each after its successors (depth-first search).

    If the successors of a node are what it depends on, this is a topological order. An edge that closes a loop is
    ignored. `successors` is called once for each node, when the search first comes to it.
    """
    seen: set[Node] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        path = [(start, iter(successors(start)))]
        while path:
            node, untried = path[-1]
            for successor in untried:
                if successor not in seen:
                    seen.add(successor)
                    path.append((successor, iter(successors(successor))))
                    break
            else:
                path.pop()
                yield node


def strong_components(successors: Mapping[Node, Sequence[Node]], starts: Iterable[Node]) -> Iterator[list[Node]]:
    """The strongly connected components that the starts lead to, each after the components that it leads to.

    This is Tarjan's algorithm. A depth-first search numbers the nodes as it enters them, and works out for each the
    lowest number that it leads back to. A node that leads back to nothing before itself closes a component: all the
    nodes that were finished since it was entered, and are in no component yet.
    """
    lowest: dict[Node, float] = {}  # Infinite once the node is in a component, so that it lowers no other.
    finished: list[Node] = []
    # For each node on the search's path: its untried successors, its number, and `len(finished)` on entering it.
    path: list[tuple[Node, Iterator[Node], int, int]] = []

    def enter(node: Node) -> None:
        number = len(lowest)
        lowest[node] = number
        path.append((node, iter(successors[node]), number, len(finished)))

    for start in starts:
        if start not in lowest:
            enter(start)
        while path:
            node, untried, number, finished_before = path[-1]
            for successor in untried:
                if successor not in lowest:
                    enter(successor)
                    break
            else:
                path.pop()
                finished.append(node)
                lowest[node] = min([number, *[lowest[successor] for successor in successors[node]]])
                if lowest[node] == number:
                    component = finished[finished_before:]
                    del finished[finished_before:]
                    lowest.update(dict.fromkeys(component, math.inf))
                    yield component
