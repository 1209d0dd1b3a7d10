"""A grid as a graph of numbered points and edges.

Nodes and sections are both points, so a fault always lies at a point, and a switch is always an edge. An edge with no
switch is solid. One more point, `ROOT`, lies behind all the sources::

    ROOT ── north ──[CBN]── N1 ── a ──[D2]── N2 ── b

Switch positions are a list `closed`, by edge, in which the solid edges are true.
"""

import functools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from faultwise._model.grid.equipment import Grid
from faultwise._support.caching import cached_property

ROOT = 0
GridPointKind: TypeAlias = Literal["root", "node", "section", "junction"]


class Point(NamedTuple):
    """A vertex. A junction lies between two switches at one end of a section, and is named after the outer one."""

    kind: GridPointKind
    name: str


class Edge(NamedTuple):
    """A switch or a solid connection. `rated` names the section or source whose power passes it, if there is one."""

    first: int
    second: int
    switch: str = ""
    rated: str = ""
    capacity_kw: float = math.inf


class Wiring:
    """The graph of a grid. Until an offer is `bought`, its place is solid if it would be closed, and else a gap.

    Attributes:
        switches: The switches that are built.
        nodes, sections: By name, the point.
        fault_points: By event, the point at which that fault lies.
        edge_of: By switch, its edge.
        ends: By edge, its two points.
        neighbours: By point, each edge at it, with the point beyond.
        loads_at: By point that has any, the names of its loads.
        power_kw: By point, the sum of its loads.
    """

    def __init__(self, grid: Grid, bought: Collection[str] = ()) -> None:
        self.grid = grid
        self.switches = {
            name: switch for name, switch in grid.switches.items() if switch.cost is None or name in bought
        }
        switch_nodes = [node for switch in grid.switches.values() for node in switch.nodes]
        nodes = dict.fromkeys([*grid.infeeds, *grid.section_ends(), *switch_nodes])
        self.points = [Point("root", "")]
        self.nodes = {name: self._add_point("node", name) for name in nodes}
        self.sections = {name: self._add_point("section", name) for name in grid.sections}
        self.fault_points = self.sections | {name: self.nodes[name] for name in grid.faulty_nodes}

        self.edges: list[Edge] = []
        self._add_edges()
        self.edge_of = {edge.switch: number for number, edge in enumerate(self.edges) if edge.switch}
        self.ends = [(edge.first, edge.second) for edge in self.edges]
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in self.points]
        for edge, (first, second) in enumerate(self.ends):
            self.neighbours[first].append((edge, second))
            self.neighbours[second].append((edge, first))

        self.loads_at: dict[int, list[str]] = {}
        self.power_kw = [0.0] * len(self.points)
        for name, load in grid.loads.items():
            point = self.nodes[load.node]
            self.loads_at.setdefault(point, []).append(name)
            self.power_kw[point] += load.power_kw

    def _add_point(self, kind: GridPointKind, name: str) -> int:
        self.points.append(Point(kind, name))
        return len(self.points) - 1

    def _add_edges(self) -> None:
        for name, infeed in self.grid.infeeds.items():
            self.edges.append(Edge(ROOT, self.nodes[name], rated=name, capacity_kw=infeed.capacity_kw))
        switches_at: dict[tuple[str, str], list[str]] = {}  # by section and node
        for name, switch in self.grid.switches.items():
            if switch.section:
                switches_at.setdefault((switch.section, switch.nodes[0]), []).append(name)
            elif name in self.switches or not switch.is_open:
                first, second = (self.nodes[node] for node in switch.nodes)
                self.edges.append(Edge(first, second, name if name in self.switches else ""))
        for name, section in self.grid.sections.items():
            for node in (section.start, section.end):
                self._connect_section_end(name, node, switches_at.get((name, node), ()))

    def _connect_section_end(self, name: str, node: str, switches: Sequence[str]) -> None:
        """Adds the edges from a node to a section. Several switches there follow each other as written."""
        built = [switch for switch in switches if switch in self.switches]
        has_gap = any(self.grid.switches[switch].is_open for switch in switches if switch not in built)
        point = self.nodes[node]
        last_switch = built.pop() if built and not has_gap else ""
        for switch in built:
            junction = self._add_point("junction", switch)
            self.edges.append(Edge(point, junction, switch))
            point = junction
        if has_gap:
            return
        section = self.grid.sections[name]
        if node == section.start:  # What passes through the section passes this edge, so it bears the rating.
            self.edges.append(Edge(point, self.sections[name], last_switch, name, section.capacity_kw))
        else:
            self.edges.append(Edge(point, self.sections[name], last_switch))

    def reach(self, starts: Iterable[int], passes: Callable[[int], object]) -> list[int]:
        """The starts and all that they reach through the edges that pass, nearest first. The root is never entered.

        This is the inner loop of every search on a grid, and many times faster than a filtered view in networkx.
        """
        reached = list(dict.fromkeys(starts))
        seen = {ROOT, *reached}
        for point in reached:
            for edge, beyond in self.neighbours[point]:
                if beyond not in seen and passes(edge):
                    seen.add(beyond)
                    reached.append(beyond)
        return reached

    def blocks(self, passes: Callable[[int], object]) -> list[int]:
        """By point, its block: the connected part that it lies in, when only the edges that pass connect.

        A block goes by the number of its first point, which is a node if it has one.
        """
        block_of = [ROOT] * len(self.points)
        for point in range(ROOT + 1, len(self.points)):
            if block_of[point] == ROOT:
                for member in self.reach([point], passes):
                    block_of[member] = point
        return block_of

    def between_blocks(self, block_of: Callable[[int], int], edges: Iterable[int]) -> dict[int, list[tuple[int, int]]]:
        """As `neighbours`, for the graph whose points are blocks, and whose edges are those given."""
        neighbours: dict[int, list[tuple[int, int]]] = {ROOT: []}
        for edge in edges:
            first, second = map(block_of, self.ends[edge])
            if first != second:
                neighbours.setdefault(first, []).append((edge, second))
                neighbours.setdefault(second, []).append((edge, first))
        return neighbours

    def edges_at(self, points: Iterable[int]) -> set[int]:
        """The edges that have one of these points as an end."""
        return {edge for point in points for edge, _ in self.neighbours[point]}

    def switches_on(self, edges: Iterable[int]) -> list[str]:
        """The names of the switches on these edges, in that order. Solid edges are left out."""
        return [self.edges[edge].switch for edge in edges if self.edges[edge].switch]

    def loads_among(self, points: Iterable[int]) -> list[str]:
        """The names of the loads at these points."""
        return [name for point in points for name in self.loads_at.get(point, ())]

    def load_point(self, load: str) -> int:
        """The point at which a load stands."""
        return self.nodes[self.grid.loads[load].node]

    def positions(self, stands_open: Callable[[str], bool]) -> list[bool]:
        """By edge, whether it is closed, given which switches stand open."""
        return [not (edge.switch and stands_open(edge.switch)) for edge in self.edges]

    @cached_property
    def normally_closed(self) -> tuple[bool, ...]:
        """By edge, whether it is closed in the normal state."""
        return tuple(self.positions(lambda name: self.switches[name].is_open))

    @cached_property
    def zones(self) -> list[int]:
        """By point, its switching zone: its block with every switch open. No switching can part a zone."""
        return self.blocks(lambda edge: not self.edges[edge].switch)

    @cached_property
    def is_rated(self) -> bool:
        """Whether any section or source has a capacity."""
        return any(edge.capacity_kw < math.inf for edge in self.edges)

    @cached_property
    def worth(self) -> list[int]:
        """By point: Σ priority × power, in a unit that makes each a whole number, so that no sum rounds a load away."""
        loads = self.grid.loads.values()
        ratios = [_exact_product(load.priority, load.power_kw) for load in loads]
        common_denominator = math.lcm(*(denominator for _, denominator in ratios))
        worth = [0] * len(self.points)
        for load, (numerator, denominator) in zip(loads, ratios, strict=True):
            worth[self.nodes[load.node]] += numerator * common_denominator // denominator
        return worth


@functools.lru_cache(maxsize=16384)
def _exact_product(priority: float, power_kw: float) -> tuple[int, int]:
    """The product as a ratio, from the 15 decimal digits that a float holds, so that 0.1 + 0.2 is just 0.3."""
    from fractions import Fraction  # Every command imports this module, and only switching plans need fractions.

    return (Fraction(f"{priority:.15g}") * Fraction(f"{power_kw:.15g}")).as_integer_ratio()
