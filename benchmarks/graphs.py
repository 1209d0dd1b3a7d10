"""What justifies the hand-written graph searches: the time to import networkx, and each search against its own."""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

from faultwise._graphs import connected_components, post_order, reachable, strong_components
from measure import FAULTWISE, Verdicts, side_by_side

Successors = dict[int, Any]  # by node, a list of nodes
REPEATS = 9


def time_import() -> None:
    """Any search on the start-up path would add the import to every small command."""
    busbar, with_networkx, without = side_by_side(
        [FAULTWISE, "analyze", "busbar"],
        [sys.executable, "-c", "import numpy, networkx"],
        [sys.executable, "-c", "import numpy"],
        repeats=REPEATS,
    )
    seconds = with_networkx.seconds - without.seconds
    print(f"importing networkx: {seconds:.3f} s, {seconds / busbar.seconds:.2f} times busbar", flush=True)


def milliseconds(*searches: Callable[[], object]) -> list[float]:
    """Medians of the processor time of runs that take turns."""
    times: list[list[float]] = [[] for _ in searches]
    for _ in range(REPEATS):
        for search, its_times in zip(searches, times, strict=True):
            start = time.process_time()
            search()
            its_times.append(1000 * (time.process_time() - start))
    return [statistics.median(its_times) for its_times in times]


def time_search(
    name: str,
    successors: Successors,
    ours: Callable[[], object],
    theirs: Callable[[Any], object],
    verdicts: Verdicts,
    *,
    directed: bool = True,
) -> None:
    """The engine holds its graphs as mappings, so networkx would have to build its own before each search."""

    def build() -> Any:
        return nx.from_dict_of_lists(successors, create_using=nx.DiGraph if directed else nx.Graph)

    graph = build()
    by_hand, with_building, search_alone = milliseconds(ours, lambda: theirs(build()), lambda: theirs(graph))
    verdicts.ratio(f"{name}, against networkx with building its graph, ms", by_hand, with_building, 1)
    print(f"{name}, against networkx on a ready graph: ratio {by_hand / search_alone:.3g}", flush=True)


def time_searches(nodes: int, verdicts: Verdicts) -> None:
    """On random graphs with three edges for each node, as rules have about three premises."""
    directed: Successors = nx.to_dict_of_lists(nx.gnm_random_graph(nodes, 3 * nodes, seed=1, directed=True))
    undirected: Successors = nx.to_dict_of_lists(nx.gnm_random_graph(nodes, 3 * nodes, seed=1))
    start = max(directed, key=lambda node: len(directed[node]))
    time_search(
        "reachable",
        directed,
        lambda: reachable([start], directed.__getitem__),
        lambda graph: nx.descendants(graph, start),
        verdicts,
    )
    time_search(
        "post_order",
        directed,
        lambda: list(post_order([start], directed.__getitem__)),
        lambda graph: list(nx.dfs_postorder_nodes(graph, start)),
        verdicts,
    )
    time_search(
        "strong_components",
        directed,
        lambda: list(strong_components(directed, directed)),
        lambda graph: list(nx.strongly_connected_components(graph)),
        verdicts,
    )
    time_search(
        "connected_components",
        undirected,
        lambda: list(connected_components(undirected, undirected.__getitem__)),
        lambda graph: list(nx.connected_components(graph)),
        verdicts,
        directed=False,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=10_000, help="the size of the graphs (default: %(default)s)")
    nodes = parser.parse_args().nodes
    verdicts = Verdicts()
    time_import()
    time_searches(nodes, verdicts)
    verdicts.finish()


if __name__ == "__main__":
    main()
