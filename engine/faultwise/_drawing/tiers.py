"""Arranges a network's nodes in tiers, after Sugiyama: first their rows, then their columns by barycentres."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, NamedTuple

from faultwise._model.elements import Link

if TYPE_CHECKING:
    import networkx as nx

_SWEEPS = 8


class TierPlace(NamedTuple):
    """Where a node stands. Places sort from the top down, and then from the left."""

    row: int
    column: float


def assign_tiers(links: Iterable[Link], sources: Container[str], nodes: Iterable[str] = ()) -> dict[str, TierPlace]:
    """Places each node below all that feeds it, and near its neighbours. `nodes` adds any that have no link."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph()
    for link in links:
        graph.add_edge(link.start, link.end)
        if link.both_ways:
            graph.add_edge(link.end, link.start)
    graph.add_nodes_from(nodes)
    rows = _rows(graph, sources)
    for node in graph:  # What only feeds comes down to just above what it feeds.
        if graph.out_degree(node) and not graph.in_degree(node):
            rows[node] = min(rows[fed] for fed in graph.successors(node)) - 1
    columns = _columns(graph, rows)
    left = min(columns.values())
    return {node: TierPlace(rows[node], columns[node] - left) for node in graph}


def _rows(graph: nx.DiGraph[str], sources: Container[str]) -> dict[str, int]:
    """Nodes that feed each other form a ring. It starts below all its feeders, and spreads from where it is entered."""
    import networkx as nx

    rings = nx.condensation(graph)
    rows: dict[str, int] = {}
    for ring in nx.topological_sort(rings):
        members = sorted(rings.nodes[ring]["members"])
        rows_above = {node: [rows[feeder] for feeder in graph.predecessors(node) if feeder in rows] for node in members}
        entries = [node for node in members if rows_above[node] or node in sources] or members[:1]
        top = 1 + max((row for node in entries for row in rows_above[node]), default=-1)
        for depth, layer in enumerate(nx.bfs_layers(graph.subgraph(members), entries)):
            rows.update(dict.fromkeys(layer, top + depth))
    return rows


def _columns(graph: nx.DiGraph[str], rows: dict[str, int]) -> dict[str, float]:
    """Sweeps down and up in turn, moving each node towards the mean column of its neighbours in other rows."""
    import networkx as nx

    tiers: dict[int, list[str]] = {}
    for node in graph:
        tiers.setdefault(rows[node], []).append(node)
    columns = {node: index - len(tier) / 2 for tier in tiers.values() for index, node in enumerate(tier)}
    for sweep in range(_SWEEPS):
        for row in sorted(tiers, reverse=sweep % 2 == 1):
            wanted = {}
            for node in tiers[row]:
                near = [columns[other] for other in nx.all_neighbors(graph, node) if rows[other] != row]
                wanted[node] = sum(near) / len(near) if near else columns[node]
            tiers[row].sort(key=lambda node: (wanted[node], columns[node]))
            columns.update(_spread_out(tiers[row], wanted))
    return columns


def _spread_out(tier: list[str], wanted: dict[str, float]) -> dict[str, float]:
    """Columns in this order, at least one apart, whose mean is that of the wanted ones."""
    columns: list[float] = []
    for node in tier:
        columns.append(max(wanted[node], columns[-1] + 1) if columns else wanted[node])
    shift = (sum(columns) - sum(wanted.values())) / len(columns)
    return {node: round(column - shift, 2) for node, column in zip(tier, columns, strict=True)}
