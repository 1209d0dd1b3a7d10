"""The hand-written graph searches give what networkx gives, on random graphs."""

import random

import networkx as nx
import pytest

from faultwise._graphs import connected_components, post_order, reachable, strong_components

SEEDS = range(100)


def random_graph(seed: int, *, directed: bool = True) -> nx.Graph:
    """Up to 30 nodes, from no edges to many loops."""
    rng = random.Random(seed)
    nodes = rng.randint(3, 30)
    return nx.gnm_random_graph(nodes, rng.randint(0, 2 * nodes), seed=seed, directed=directed)


def with_one_start(graph: nx.Graph, starts: list[int]) -> nx.Graph:
    """A copy in which the node "start" leads to the starts, as networkx searches from one node."""
    joined = graph.copy()
    joined.add_edges_from(("start", start) for start in starts)
    return joined


@pytest.mark.parametrize("seed", SEEDS)
def test_searches_from_several_starts_visit_in_the_order_of_networkx(seed: int) -> None:
    graph = random_graph(seed)
    starts = [2, 0, 2, 1]
    joined = with_one_start(graph, starts)
    breadth_first = [node for _, node in nx.bfs_edges(joined, "start")]

    assert reachable(starts, graph.neighbors) == breadth_first
    assert [*post_order(starts, graph.neighbors), "start"] == list(nx.dfs_postorder_nodes(joined, "start"))


@pytest.mark.parametrize("seed", SEEDS)
def test_connected_components(seed: int) -> None:
    graph = random_graph(seed, directed=False)
    components = list(connected_components(graph, graph.neighbors))
    assert [sorted(nodes) for nodes in components] == [sorted(nodes) for nodes in nx.connected_components(graph)]


@pytest.mark.parametrize("seed", SEEDS)
def test_strong_components_come_after_those_that_they_lead_to(seed: int) -> None:
    graph = random_graph(seed)
    components = list(strong_components(nx.to_dict_of_lists(graph), graph))
    assert sorted(map(sorted, components)) == sorted(map(sorted, nx.strongly_connected_components(graph)))
    position = {node: index for index, component in enumerate(components) for node in component}
    assert all(position[successor] <= position[node] for node, successor in graph.edges)


def test_a_long_chain_overflows_no_stack() -> None:
    length = 5000
    chain = {node: [node + 1] for node in range(length)} | {length: []}
    backwards = list(range(length, -1, -1))
    assert list(post_order([0], chain.__getitem__)) == backwards
    assert list(strong_components(chain, [0])) == [[node] for node in backwards]
