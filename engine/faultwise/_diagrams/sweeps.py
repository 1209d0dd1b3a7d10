"""An order for the nodes of a network that keeps few of them half-visited, which keeps its diagrams narrow."""

from collections.abc import Iterable, Mapping

_STARTS = 8
# Each step of the greedy sweep looks at the whole frontier.
_MOST_NODES_IN_ALL = 20_000


def narrow_order(edges: Iterable[tuple[str, str]]) -> list[str]:
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph(edges)
    neighbours = {node: [other for other in graph[node] if other != node] for node in graph}
    banded = list(nx.utils.cuthill_mckee_ordering(graph))
    starts = min(_STARTS, _MOST_NODES_IN_ALL // len(banded))
    picked = {banded[index * (len(banded) - 1) // max(1, starts - 1)]: None for index in range(starts)}
    return min([banded, *(_sweep(neighbours, start) for start in picked)], key=lambda order: _cost(neighbours, order))


def _sweep(neighbours: Mapping[str, list[str]], start: str) -> list[str]:
    """Next comes the node that opens the fewest links, net of those it closes. Of equals, the one met last."""
    unplaced = {node: len(others) for node, others in neighbours.items()}
    placed: dict[str, None] = {}
    waiting = {start: None}
    while waiting:
        node = min(reversed(waiting), key=lambda own: 2 * unplaced[own] - len(neighbours[own]))
        placed[node] = waiting.pop(node)
        for other in neighbours[node]:
            unplaced[other] -= 1
            if other not in placed:
                waiting[other] = waiting.pop(other, None)
    return list(placed)


def _cost(neighbours: Mapping[str, list[str]], order: list[str]) -> int:
    """A diagram's width grows exponentially with the links that cross a cut."""
    position = {node: index for index, node in enumerate(order)}
    crossing = cost = 0
    for node in order:
        crossing += sum(1 if position[other] > position[node] else -1 for other in neighbours[node])
        cost += 1 << crossing
    return cost
