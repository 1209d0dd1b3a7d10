"""A grid by its coordinates. Nodes move only as far as their symbols need, and branches are straight."""

import bisect
import cmath
import itertools
import math
import statistics
from collections.abc import Iterator, Mapping

from faultwise._drawing.one_line.layout.placement import CELL, PANE, Placement, Run, Seat, bounds, fit, heading
from faultwise._drawing.one_line.sketch import MAJOR, MINOR, USUAL, Sketch, SketchBranch

_APART, _ROUNDS, _MOST_IN_FULL = 3.4 * CELL, 120, 16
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
    is_schematic = _is_schematic(sketch)
    spots = _scaled(sketch, is_schematic=is_schematic)
    _fill_in(sketch, spots)
    _spread(sketch, spots)
    placement, symbols, wires = Placement(), _Crowd(1.5 * CELL), _Crowd(2 * CELL)
    for node, at in spots.items():
        placement.bars[node] = at, at
        symbols.add(at)
        wires.add(at)
    twins: dict[frozenset[str], int] = {}
    runs = {}
    for number, branch in sorted(enumerate(sketch.branches), key=lambda own: _slants(own[1], spots)):
        pair = frozenset(branch[:2])
        twins[pair] = twins.get(pair, -1) + 1
        runs[number] = _run(branch, _course(branch, spots, twins[pair], wires if is_schematic else None), symbols)
        for at in _samples(runs[number].corners):
            wires.add(at)
    placement.runs = [runs[number] for number in range(len(runs))]
    first, last = bounds(list(spots.values()))
    onward: dict[str, list[complex]] = {}  # At a dead end, the load lies straight ahead.
    for branch, (corners, _) in zip(sketch.branches, placement.runs, strict=True):
        for node, way in ((branch.start, heading(corners[1], corners[0])), (branch.end, heading(*corners[-2:]))):
            onward[node] = [] if node in onward else [way]
    for node, part in sketch.nodes.items():
        at = spots[node]
        for own in [part] * (part.kind == "source") + sketch.loads.get(node, []):
            outwards = -1 if at.real < (first + last).real / 2 else 1
            ways = [-1j, outwards, *_WAYS] if own is part else [*onward.get(node, ()), *_WAYS]
            end = _free_end([at + way * CELL * reach for reach in (2.3, 3.3, 4.3) for way in ways], symbols, wires)
            placement.leads[own] = at, end
            for taken in (end, end - heading(at, end) * 6, *(end + way * 6 for way in _WAYS[:4] if own is part)):
                symbols.add(taken)
            if own is part and is_schematic:
                placement.bars[node] = at - 10, at + 10
    for part, (_, end) in placement.leads.items():
        room = (6 if part.kind == "source" else 3) * CELL + 8j
        placement.extent += end - room, end + room
    placement.detail = MAJOR if fit(last - first) < 0.75 else USUAL if len(spots) > _MOST_IN_FULL else MINOR
    return placement


def _free_end(options: list[complex], symbols: _Crowd, wires: _Crowd) -> complex:
    def room(at: complex) -> float:
        return min(symbols.room(at), CELL + wires.room(at) / 3)

    return next((at for at in options if room(at) >= 1.5 * CELL), None) or max(options, key=room)


def _slants(branch: SketchBranch, spots: Mapping[str, complex]) -> bool:
    gap = spots[branch.end] - spots[branch.start]
    return min(abs(gap.real), abs(gap.imag)) > 1e-3 * abs(gap)


def _is_schematic(sketch: Sketch) -> bool:
    """Whether the coordinates are those of a drawing, and not of the ground."""
    spots = {node: complex(*place) / 4 for node, place in sketch.places.items()}
    slants = [_slants(branch, spots) for branch in sketch.branches if branch.start in spots and branch.end in spots]
    return sum(slants) < len(slants) / 2


def _scaled(sketch: Sketch, *, is_schematic: bool) -> dict[str, complex]:
    spots = {node: complex(*sketch.places[node]).conjugate() for node in sketch.nodes if node in sketch.places}
    largest = max(max(abs(at.real), abs(at.imag)) for at in spots.values())
    first, last = bounds(list(spots.values()))
    size = last / largest - first / largest
    # Degrees of longitude are shorter than those of latitude.
    is_geographic = largest <= 180 and 10 < abs(first.imag) < 85 and abs(size) * largest < 3
    squeeze = math.cos(math.radians(first.imag)) if is_geographic else 1
    if is_schematic and size.real and size.imag:  # A drawing may be stretched to the pane.
        squeeze = min(max(0.5, size.imag / size.real * PANE.real / PANE.imag), 2)
    spots = {node: (at / largest - first / largest) / abs(size) for node, at in spots.items()}
    spots = {node: complex(at.real * squeeze, at.imag) * 1e4 for node, at in spots.items()}
    filling = 0.82 * fit(bounds(list(spots.values()))[1])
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


def _course(branch: SketchBranch, spots: dict[str, complex], twin: int, wires: _Crowd | None) -> list[complex]:
    """Later branches between the same two nodes bow out. Among `wires`, a slanting one goes round a free corner."""
    start, end = spots[branch.start], spots[branch.end]
    if twin:
        side = (1j if branch.start < branch.end else -1j) * (-1) ** twin
        aside = heading(start, end) * side * ((twin + 1) // 2) * 1.5 * CELL
        return [start, start + aside, end + aside, end]
    if wires and min(abs((end - start).real), abs((end - start).imag)) > 2 * CELL:
        for corner in (complex(start.real, end.imag), complex(end.real, start.imag)):
            if all(wires.room(at) > 0.9 * CELL for at in _samples([start, corner, end])[3:-3]):
                return [start, corner, end]
    return [start, end]


def _samples(corners: list[complex]) -> list[complex]:
    legs = itertools.pairwise(corners)
    return [a + heading(a, b) * step for a, b in legs for step in range(0, int(abs(b - a)), CELL // 2)]


def _run(branch: SketchBranch, corners: list[complex], symbols: _Crowd) -> Run:
    """Gear slides inwards from its end until it has room."""
    marks = [0.0, *itertools.accumulate(abs(end - start) for start, end in itertools.pairwise(corners))]

    def seat(along: float) -> Seat:
        leg = min(max(0, bisect.bisect(marks, along) - 1), len(corners) - 2)
        return Seat(leg, corners[leg] + heading(*corners[leg : leg + 2]) * (along - marks[leg]))

    def room(along: float) -> float:
        return min(CELL, symbols.room(seat(along).at), *(abs(along - mark) + 2 for mark in marks))

    span, seats = [0.0, marks[-1]], {}
    order = [*range(branch.body), *range(len(branch.parts) - 1, branch.body, -1), branch.body]
    for done, index in enumerate(order):
        slack, is_tail = max(0, int(span[1] - span[0]) - CELL * (len(order) - done + 1)), index > branch.body
        if index == branch.body:
            options = [sum(span) / 2 + step * side for step in range(0, slack // 2 + 1, 3) for side in (1, -1)]
        else:
            first = CELL + min(slack // 6, 6)
            options = [span[is_tail] + step * (-1) ** is_tail for step in range(first, CELL + slack + 1, 3)]
        span[is_tail] = next((own for own in options[:24] if room(own) > CELL - 0.5), 0) or max(options[:24], key=room)
        seats[index] = seat(span[is_tail])
        if branch.parts[index].symbol:
            symbols.add(seats[index].at)
    return Run(corners, [seats[index] for index in range(len(order))])
