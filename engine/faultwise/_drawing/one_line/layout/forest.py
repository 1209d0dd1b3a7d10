"""The feeders as they normally stand: a tree from each source. The branches left over are ties."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from faultwise._drawing.one_line.sketch import Sketch, SketchBranch

if TYPE_CHECKING:
    import networkx as nx

TOP = ""  # stands for the parent of all roots
_LONGEST_SPUR = 2  # branches
_MOST_LIMBS = 3  # A node with more is a busbar.
_MOST_BUSBARS_DEEP = 6


def graph_of(sketch: Sketch, *, closed_only: bool = False) -> nx.Graph[str]:
    """The sketch's nodes and branches. An edge's "branch" is the number of the first branch between its ends."""
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(sketch.nodes)
    for number, branch in enumerate(sketch.branches):
        if not (closed_only and branch.is_open) and not graph.has_edge(*branch.ends):
            graph.add_edge(*branch.ends, branch=number)
    return graph


def edges_outwards(graph: nx.Graph[str], starts: Iterable[str]) -> list[tuple[str, str]]:
    """The edges of a breadth-first search from all the starts at once, each as a parent and its child."""
    import networkx as nx

    graph.add_node(TOP)
    graph.add_edges_from((TOP, start) for start in starts)
    edges = [(parent, child) for parent, child in nx.bfs_edges(graph, TOP) if parent != TOP]
    graph.remove_node(TOP)
    return edges


class Forest:
    """A spanning forest of a sketch. Branches go by their numbers.

    Attributes:
        parent: The parent of each node. Parents are listed before their children.
        children: The children of each node and of `TOP`, in the order in which to draw them.
        entry: The branch that leads to each node from its parent.
        ties: The branches that are in no tree.
        ties_at: The ties at each node.
        depth: For each node, the cells from its parent to the farthest end below it.
        spurs: The nodes that begin a short dead end, with its length in branches. Any other child begins a limb.
        busbars: The nodes at which feeders stand side by side.
    """

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.parent: dict[str, str] = {}
        self.children: dict[str, list[str]] = {node: [] for node in (TOP, *sketch.nodes)}
        self.entry: dict[str, int] = {}
        self._grow_trees()
        in_trees = set(self.entry.values())
        self.ties = [number for number in range(len(sketch.branches)) if number not in in_trees]
        self.ties_at: dict[str, list[int]] = {node: [] for node in sketch.nodes}
        for tie in self.ties:
            for node in sketch.branches[tie].ends:
                self.ties_at[node].append(tie)
        self.depth: dict[str, int] = {}
        self.spurs: dict[str, int] = {}
        self._measure()
        self.busbars = self._find_busbars()
        self._put_tied_feeders_together()

    def branch_into(self, node: str) -> SketchBranch:
        return self.sketch.branches[self.entry[node]]

    def _grow_trees(self) -> None:
        """Grows from the sources, and then from any node that is left: over closed branches first, then over all."""
        graphs = graph_of(self.sketch, closed_only=True), graph_of(self.sketch)
        for roots in (self.sketch.sources, *([node] for node in self.sketch.nodes)):
            if not roots or roots[0] in self.parent:
                continue
            self.parent.update(dict.fromkeys(roots, TOP))
            self.children[TOP] += roots
            reached = list(roots)
            for graph in graphs:
                for parent, child in edges_outwards(graph, reached):
                    self.parent[child] = parent
                    self.children[parent].append(child)
                    self.entry[child] = graph.edges[parent, child]["branch"]
                    reached.append(child)

    def _measure(self) -> None:
        for node in reversed(self.parent):
            children = self.children[node]
            self.depth[node] = max((self.depth[child] for child in children), default=0)
            if node not in self.entry:
                continue
            self.depth[node] += self.branch_into(node).cells
            if not self.ties_at[node] and len(children) + len(self.sketch.loads.get(node, ())) <= 1:
                length = 1 + sum(self.spurs.get(child, _LONGEST_SPUR) for child in children)
                if length <= _LONGEST_SPUR:
                    self.spurs[node] = length

    def _find_busbars(self) -> set[str]:
        busbars = set()
        busbars_above = {TOP: 0}  # with the node itself
        for node, parent in self.parent.items():
            busbars_above[node] = busbars_above[parent]
            if parent == TOP or (busbars_above[parent] < _MOST_BUSBARS_DEEP and self._looks_like_busbar(node)):
                busbars.add(node)
                busbars_above[node] += 1
        return busbars

    def _looks_like_busbar(self, node: str) -> bool:
        """Whether many limbs leave it, or several breakers, or one breaker behind a transformer."""
        if node in self.spurs:
            return False
        limbs = [child for child in self.children[node] if child not in self.spurs]
        leaving = map(self.branch_into, self.children[node])
        breakers = sum(
            any(part.symbol == "breaker" for part in branch.gear_at(node) or branch.parts) for branch in leaving
        )
        has_transformer = any(part.symbol == "transformer" for part in self.branch_into(node).parts)
        return len(limbs) > _MOST_LIMBS or breakers > 1 or (breakers == 1 and has_transformer)

    def _put_tied_feeders_together(self) -> None:
        """Orders each busbar's feeders by a depth-first walk along the ties, from the end of a chain if it has one."""
        import networkx as nx

        tied = self._ties_between_siblings()
        graph: nx.DiGraph[str] = nx.DiGraph()
        for feeder, counts in tied.items():
            # The walk goes first to the sibling with the most ties, and then to the one with the fewest other partners.
            ranks = {sibling: (count, -len(tied[sibling])) for sibling, count in counts.items()}
            graph.add_edges_from((feeder, sibling) for sibling in sorted(ranks, key=ranks.__getitem__)[::-1])
        for busbar in (TOP, *self.busbars):
            ordered: dict[str, None] = {}
            for first in sorted(self.children[busbar], key=lambda feeder: len(tied.get(feeder, ())) > 1):
                if first not in ordered:
                    ordered.update(dict.fromkeys(nx.dfs_preorder_nodes(graph, first) if first in graph else [first]))
            self.children[busbar] = list(ordered)

    def _ties_between_siblings(self) -> dict[str, Counter[str]]:
        """For the first node of each feeder, how many ties it has to each other feeder of the same busbar."""
        feeders_above: dict[str, tuple[str, ...]] = {TOP: ()}
        for node, parent in self.parent.items():
            feeders_above[node] = feeders_above[parent]
            if parent == TOP or parent in self.busbars:
                feeders_above[node] += (node,)
        tied: dict[str, Counter[str]] = {}
        for tie in self.ties:
            branch = self.sketch.branches[tie]
            for feeder, other in zip(feeders_above[branch.start], feeders_above[branch.end], strict=False):
                if feeder != other:  # Here the two ends part.
                    if self.parent[feeder] == self.parent[other]:
                        tied.setdefault(feeder, Counter())[other] += 1
                        tied.setdefault(other, Counter())[feeder] += 1
                    break
        return tied
