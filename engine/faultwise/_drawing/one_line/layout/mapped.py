"""A grid by its coordinates. Nodes move only as far as their symbols need, and branches are straight."""

import cmath
import itertools
import math
import statistics
from collections.abc import Iterator

from faultwise._drawing.one_line.layout.placement import CELL, Placement, Run, Seat, bounds, fit, heading
from faultwise._drawing.one_line.sketch import MAJOR, MINOR, Branch, Sketch

_APART, _ROUNDS = 3.4 * CELL, 120
_WAYS = [1j, 1, -1, -1j, *(cmath.rect(1, math.pi * (2 * eighth + 1) / 4) for eighth in range(4))]
_WAYS += [way * cmath.rect(1, math.pi / 8) for way in _WAYS]


def is_mapped(sketch: Sketch) -> bool:
    """A few stray coordinates give no shape to a grid."""
    places = {sketch.places[node] for node in sketch.nodes if node in sketch.places}
    return len(places) >= max(2, len(sketch.nodes) / 4)


class _Crowd:
    """Points, found by where they are."""

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._squares: dict[tuple[float, float], list[tuple[complex, str]]] = {}

    def add(self, at: complex, name: str = "") -> None:
        self._squares.setdefault((at.real // self._reach, at.imag // self._reach), []).append((at, name))

    def near(self, at: complex) -> Iterator[tuple[complex, str]]:
        across, down = at.real // self._reach, at.imag // self._reach
        for square in itertools.product((across - 1, across, across + 1), (down - 1, down, down + 1)):
            yield from self._squares.get(square, ())

    def room(self, at: complex) -> float:
        return min((self._reach, *(abs(at - other) for other, _ in self.near(at))))


def on_map(sketch: Sketch) -> Placement:
    spots = _scaled(sketch)
    _fill_in(sketch, spots)
    _spread(sketch, spots)
    placement, symbols, wires = Placement(), _Crowd(1.3 * CELL), _Crowd(2 * CELL)
    for node, at in spots.items():
        placement.bars[node] = at, at
        symbols.add(at)
    twins: dict[frozenset[str], int] = {}
    for branch in sketch.branches:
        pair = frozenset(branch[:2])
        twins[pair] = twins.get(pair, -1) + 1
        placement.runs.append(run := _run(branch, spots, twins[pair], symbols))
        for start, end in itertools.pairwise(run.corners):
            for step in range(0, int(abs(end - start)), CELL // 2):
                wires.add(start + heading(start, end) * step)
    for node, part in sketch.nodes.items():
        for own in [part] * (part.kind == "source") + sketch.loads.get(node, []):
            ways = [-way for way in _WAYS] if own is part else _WAYS
            ends = (spots[node] + way * CELL * reach for reach in (2, 3, 4) for way in ways)
            end = max(ends, key=lambda at: min(symbols.room(at), 1.3 * wires.room(at)) - abs(at - spots[node]) / 9 // 1)
            placement.leads[own] = spots[node], end
            symbols.add(end)
            symbols.add(end - heading(spots[node], end) * 6)
    first, last = bounds(list(spots.values()))
    placement.extent = [first - 4 * CELL, last + 4 * CELL]
    placement.detail = MINOR if fit(last - first) > 0.9 else MAJOR
    return placement


def _scaled(sketch: Sketch) -> dict[str, complex]:
    spots = {node: complex(*sketch.places[node]).conjugate() for node in sketch.nodes if node in sketch.places}
    largest = max(max(abs(at.real), abs(at.imag)) for at in spots.values())
    first, last = bounds(list(spots.values()))
    size = last / largest - first / largest
    # Degrees of longitude are shorter than those of latitude.
    is_geographic = largest <= 180 and 10 < abs(first.imag) < 85 and abs(size) * largest < 3
    squeeze = math.cos(math.radians(first.imag)) if is_geographic else 1
    spots = {node: (at / largest - first / largest) / abs(size) for node, at in spots.items()}
    spots = {node: complex(at.real * squeeze, at.imag) * 1e4 for node, at in spots.items()}
    filling = 0.8 * fit(bounds(list(spots.values()))[1])
    placed = [branch for branch in sketch.branches if branch.start in spots and branch.end in spots]
    needs = [own.cells * CELL / length for own in placed if (length := abs(spots[own.start] - spots[own.end]))]
    needed = 0.8 * statistics.median(needs) if needs else 0
    scale = min(max(filling, needed), filling * max(1, math.sqrt(len(sketch.nodes) / 30)))
    return {node: at * scale for node, at in spots.items()}


def _fill_in(sketch: Sketch, spots: dict[str, complex]) -> None:
    """A node with no coordinates goes between its neighbours, or where there is room beside the only one."""
    neighbours: dict[str, list[str]] = {node: [] for node in sketch.nodes}
    for start, end, *_ in sketch.branches:
        neighbours[start].append(end)
        neighbours[end].append(start)
    given, crowd, corner = list(spots), _Crowd(2 * _APART), bounds(list(spots.values()))[1]
    for at in spots.values():
        crowd.add(at)
    for found in (list(given), *([node] for node in sketch.nodes)):
        if found[0] not in spots:
            spots[found[0]] = corner = corner + 2 * _APART
        for node in found:
            for other in neighbours[node]:
                if other not in spots:
                    spots[other] = max((spots[node] + way * 1.5 * _APART for way in _WAYS), key=crowd.room)
                    crowd.add(spots[other])
                    found.append(other)
    between = {node: set(neighbours[node]) for node in spots if node not in sketch.places}
    ends = [node for node, own in between.items() if len(own) < 2]
    for node in ends:
        for other in between.pop(node, ()):
            if other in between:
                between[other].discard(node)
                ends += [other] * (len(between[other]) < 2)
    for _ in range(30):
        for node, own in between.items():
            spots[node] = sum(spots[other] for other in sorted(own)) / len(own)


def _spread(sketch: Sketch, spots: dict[str, complex]) -> None:
    def part(one: str, other: str, least: float, number: int) -> bool:
        gap = spots[other] - spots[one]
        if abs(gap) >= least - 1:
            return False
        push = (gap / abs(gap) if gap else cmath.rect(1, number)) * (least - abs(gap)) * 0.6
        spots[one], spots[other] = spots[one] - push, spots[other] + push
        return True

    for _ in range(_ROUNDS):
        moves = sum(part(own.start, own.end, own.cells * CELL, n) for n, own in enumerate(sketch.branches))
        crowd = _Crowd(_APART)
        for number, node in enumerate(spots):
            moves += sum(part(other, node, _APART, number) for _, other in crowd.near(spots[node]))
            crowd.add(spots[node], node)
        if not moves:
            return


def _run(branch: Branch, spots: dict[str, complex], twin: int, symbols: _Crowd) -> Run:
    """The second and later branches between two nodes bow out. Gear slides inwards until it has room."""
    start, end = spots[branch.start], spots[branch.end]
    way, corners = heading(start, end), [start, end]
    if twin:
        aside = way * (1j if branch.start < branch.end else -1j) * (-1) ** twin * ((twin + 1) // 2) * 1.5 * CELL
        corners = [start, start := start + aside, end := end + aside, corners[1]]
    span, seats = [0.0, abs(end - start)], {}
    order = [*range(branch.body), *range(len(branch.parts) - 1, branch.body, -1), branch.body]
    for done, index in enumerate(order):
        slack = max(0, int(span[1] - span[0]) - CELL * (len(order) - done + 1))
        if index == branch.body:
            options = [sum(span) / 2 + step * side for step in range(0, slack // 2 + 1, 3) for side in (1, -1)]
        else:
            is_tail = index > branch.body
            options = [span[is_tail] + (CELL + step) * (-1 if is_tail else 1) for step in range(0, slack + 1, 3)]
        along = max(options[:24], key=lambda own: min(CELL - 0.5, symbols.room(start + way * own)))
        span[index > branch.body], seats[index] = along, Seat(bool(twin), start + way * along)
        if branch.parts[index].symbol:
            symbols.add(start + way * along)
    return Run(corners, [seats[index] for index in range(len(order))])
