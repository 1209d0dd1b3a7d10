"""Where the nodes of a mapped grid stand: at their coordinates, moved only as far as their symbols need."""

import cmath
import itertools
import math
import statistics
from collections.abc import Iterator, Mapping

from faultwise._drawing.one_line.geometry import CELL, DOWN, LEFT, PANE, RIGHT, UP, Box, scale_to_fit
from faultwise._drawing.one_line.layout.forest import edges_outwards, graph_of
from faultwise._drawing.one_line.sketch import Sketch, SketchBranch

_LEAST_APART = 3.4 * CELL
_MOST_ROUNDS_OF_PUSHING = 120
_ROUNDS_OF_AVERAGING = 30

# The sixteen points of the compass, the plainest first.
_EIGHT_POINTS = [DOWN, RIGHT, LEFT, UP, *(cmath.rect(1, math.pi * eighths / 4) for eighths in (1, 3, 5, 7))]
COMPASS = [*_EIGHT_POINTS, *(direction * cmath.rect(1, math.pi / 8) for direction in _EIGHT_POINTS)]


class PointIndex:
    """Points in a grid of squares, so that those within `reach` of a place are found at once."""

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._squares: dict[tuple[float, float], list[tuple[complex, str]]] = {}

    def add(self, at: complex, name: str = "") -> None:
        self._squares.setdefault((at.real // self._reach, at.imag // self._reach), []).append((at, name))

    def near(self, at: complex) -> Iterator[tuple[complex, str]]:
        """The points within reach, with their names, and some that are a little further."""
        across, down = at.real // self._reach, at.imag // self._reach
        for square in itertools.product((across - 1, across, across + 1), (down - 1, down, down + 1)):
            yield from self._squares.get(square, ())

    def room(self, at: complex) -> float:
        """The distance to the nearest point, but at most the reach."""
        return min((self._reach, *(abs(at - other) for other, _ in self.near(at))))


def slants(branch: SketchBranch, positions: Mapping[str, complex]) -> bool:
    """Whether a branch is neither level nor upright."""
    span = positions[branch.end] - positions[branch.start]
    return min(abs(span.real), abs(span.imag)) > 1e-3 * abs(span)


def is_schematic(sketch: Sketch) -> bool:
    """Whether the coordinates are those of a drawing, and not of the ground: most branches are level or upright."""
    positions = {node: complex(*place) / 4 for node, place in sketch.places.items()}  # No difference can overflow.
    branches = _between_placed_nodes(sketch, positions)
    return sum(slants(branch, positions) for branch in branches) < len(branches) / 2


def node_positions(sketch: Sketch, *, may_stretch: bool) -> dict[str, complex]:
    """A position on the sheet for every node. With `may_stretch`, the shape may be changed to suit the pane's."""
    positions = _normalised(sketch, may_stretch=may_stretch)
    scale = _scale(sketch, positions)
    positions = {node: at * scale for node, at in positions.items()}
    if len(positions) < len(sketch.nodes):
        _fill_in(sketch, positions)
    _push_apart(sketch, positions)
    return positions


def _between_placed_nodes(sketch: Sketch, positions: Mapping[str, complex]) -> list[SketchBranch]:
    return [branch for branch in sketch.branches if branch.start in positions and branch.end in positions]


def _normalised(sketch: Sketch, *, may_stretch: bool) -> dict[str, complex]:
    """The given coordinates with north up, from the origin, at about 10,000 across whatever their unit."""
    given = {node: complex(*sketch.places[node]).conjugate() for node in sketch.nodes if node in sketch.places}
    largest = max(max(abs(at.real), abs(at.imag)) for at in given.values())  # Dividing by it first avoids overflow.
    first, last = Box.holding(given.values())
    size = last / largest - first / largest
    is_in_degrees = largest <= 180 and 10 < abs(first.imag) < 85 and abs(size) * largest < 3
    if may_stretch and size.real and size.imag:
        stretch = min(max(0.5, size.imag / size.real * PANE.real / PANE.imag), 2)
    elif is_in_degrees:  # Degrees of longitude are shorter than those of latitude.
        stretch = math.cos(math.radians(first.imag))
    else:
        stretch = 1
    shares = {node: (at / largest - first / largest) / abs(size) for node, at in given.items()}
    return {node: complex(at.real * stretch, at.imag) * 1e4 for node, at in shares.items()}


def _scale(sketch: Sketch, positions: Mapping[str, complex]) -> float:
    """The scale that fills the pane. A large grid gets more, up to what the symbols of a usual branch need."""
    filling = 0.82 * scale_to_fit(Box.holding(positions.values()).last)
    needs = []
    for branch in _between_placed_nodes(sketch, positions):
        if length := abs(positions[branch.start] - positions[branch.end]):
            needs.append(branch.cells * CELL / length)
    needed = 0.8 * statistics.median(needs) if needs else 0
    return min(max(filling, needed), filling * max(1, math.sqrt(len(sketch.nodes) / 30)))


def _fill_in(sketch: Sketch, positions: dict[str, complex]) -> None:
    """Places each node that has no coordinates between its neighbours, or where there is room beside the only one."""
    import networkx as nx

    graph = graph_of(sketch)
    given = list(positions)
    taken = PointIndex(2 * _LEAST_APART)
    for at in positions.values():
        taken.add(at)

    def spread_from(starts: list[str]) -> None:
        for parent, child in edges_outwards(graph, starts):
            options = (positions[parent] + direction * 1.5 * _LEAST_APART for direction in COMPASS)
            positions[child] = max(options, key=taken.room)
            taken.add(positions[child])

    corner = Box.holding(positions.values()).last
    spread_from(given)
    for node in sketch.nodes:
        if node not in positions:  # It begins an island with no coordinates at all.
            corner += 2 * _LEAST_APART
            positions[node] = corner
            spread_from([node])

    # The 2-core leaves the dead ends out. A ring through the given nodes, by two extra ones, keeps them all in it.
    nx.add_cycle(graph, [*given, "`first extra", "`second extra"])
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    core = nx.k_core(graph, 2)
    between = {node: sorted(core[node]) for node in positions if node in core and node not in sketch.places}
    for _ in range(_ROUNDS_OF_AVERAGING):
        for node, neighbours in between.items():
            positions[node] = sum(positions[other] for other in neighbours) / len(neighbours)


def _push_apart(sketch: Sketch, positions: dict[str, complex]) -> None:
    """Pushes nodes apart, round after round, until each branch is long enough and no two nodes are too near."""

    def push(node: str, other: str, least: float, angle_if_coincident: int) -> bool:
        span = positions[other] - positions[node]
        if abs(span) >= least - 1:
            return False
        direction = span / abs(span) if span else cmath.rect(1, angle_if_coincident)
        shift = direction * (least - abs(span)) * 0.6
        positions[node] -= shift
        positions[other] += shift
        return True

    for _ in range(_MOST_ROUNDS_OF_PUSHING):
        has_moved = False
        for number, branch in enumerate(sketch.branches):
            has_moved |= push(branch.start, branch.end, branch.cells * CELL, number)
        earlier = PointIndex(_LEAST_APART)
        for number, node in enumerate(positions):
            for _, other in earlier.near(positions[node]):
                has_moved |= push(other, node, _LEAST_APART, number)
            earlier.add(positions[node], node)
        if not has_moved:
            return
