"""A grid by its coordinates. Branches are straight where they can be, and symbols slide along them to find room."""

import bisect
import itertools
from collections import Counter

from faultwise._drawing.one_line.geometry import CELL, DOWN, LEFT, RIGHT, UP, Box, heading, scale_to_fit
from faultwise._drawing.one_line.layout.coordinates import COMPASS, PointIndex, is_schematic, node_positions, slants
from faultwise._drawing.one_line.layout.placement import Placement, Route, Seat
from faultwise._drawing.one_line.sketch import MAJOR, MINOR, USUAL, Sketch, SketchBranch, SketchPart

_MOST_NODES_FULLY_LABELLED = 16
_LEAD_LENGTHS = (2.3, 3.3, 4.3)  # cells
_MOST_SEATS_TRIED = 24
_SLIDE = 3  # the distance between two seats that are tried


def is_mapped(sketch: Sketch) -> bool:
    """Whether enough nodes have coordinates to give the grid a shape. A few stray ones do not."""
    places = {sketch.places[node] for node in sketch.nodes if node in sketch.places}
    return len(places) >= max(2, len(sketch.nodes) / 4)


def on_map(sketch: Sketch) -> Placement:
    """Lays out a sketch for which `is_mapped` holds."""
    return _MapLayout(sketch).place()


class _MapLayout:
    """Places the branches, and then the loads and sources. Each keeps clear of the symbols and wires before it."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch = sketch
        self._is_schematic = is_schematic(sketch)
        self._positions = node_positions(sketch, may_stretch=self._is_schematic)
        self._box = Box.holding(self._positions.values())
        self._symbols = PointIndex(1.5 * CELL)
        self._wires = PointIndex(2 * CELL)
        for at in self._positions.values():
            self._symbols.add(at)
            self._wires.add(at)

    def place(self) -> Placement:
        bars = {node: (at, at) for node, at in self._positions.items()}
        placement = Placement(bars, self._routes(), detail=self._detail())
        straight_ahead = self._directions_at_dead_ends(placement.routes)
        for node, part in self._sketch.nodes.items():
            at = self._positions[node]
            if part.kind == "source":
                outwards = LEFT if at.real < self._box.centre.real else RIGHT
                self._add_lead(placement, part, at, [UP, outwards])
                if self._is_schematic:
                    bars[node] = at - 10, at + 10
            for load in self._sketch.loads.get(node, ()):
                self._add_lead(placement, load, at, straight_ahead.get(node, []))
        return placement

    def _detail(self) -> int:
        if scale_to_fit(self._box.size) < 0.75:
            return MAJOR
        return USUAL if len(self._positions) > _MOST_NODES_FULLY_LABELLED else MINOR

    def _routes(self) -> list[Route]:
        """The route of each branch. The slanting ones come last, to see where there is a free corner."""
        branches = self._sketch.branches
        laid_between: Counter[frozenset[str]] = Counter()
        routes = {}
        for number in sorted(range(len(branches)), key=lambda number: slants(branches[number], self._positions)):
            branch = branches[number]
            corners = self._course(branch, laid_between[frozenset(branch.ends)])
            laid_between[frozenset(branch.ends)] += 1
            routes[number] = Route(corners, _Seating(corners, self._symbols).seats_for(branch))
            for at in _points_along(corners):
                self._wires.add(at)
        return [routes[number] for number in range(len(routes))]

    def _course(self, branch: SketchBranch, parallels: int) -> list[complex]:
        """The corners of a branch, given how many run between the same two nodes already.

        Parallel branches bow out to each side in turn. In a schematic, a slanting one goes round a free corner.
        """
        start, end = self._positions[branch.start], self._positions[branch.end]
        if parallels:
            side = (1j if branch.start < branch.end else -1j) * (-1) ** parallels
            aside = heading(start, end) * side * ((parallels + 1) // 2) * 1.5 * CELL
            return [start, start + aside, end + aside, end]
        if self._is_schematic and min(abs((end - start).real), abs((end - start).imag)) > 2 * CELL:
            for corner in (complex(start.real, end.imag), complex(end.real, start.imag)):
                away_from_ends = _points_along([start, corner, end])[3:-3]
                if all(self._wires.room(at) > 0.9 * CELL for at in away_from_ends):
                    return [start, corner, end]
        return [start, end]

    def _directions_at_dead_ends(self, routes: list[Route]) -> dict[str, list[complex]]:
        """For each node with only one branch, the direction in which that arrives, as a list of one."""
        arrivals: dict[str, list[complex]] = {}
        for branch, (corners, _) in zip(self._sketch.branches, routes, strict=True):
            arrivals.setdefault(branch.start, []).append(heading(corners[1], corners[0]))
            arrivals.setdefault(branch.end, []).append(heading(corners[-2], corners[-1]))
        return {node: directions for node, directions in arrivals.items() if len(directions) == 1}

    def _add_lead(self, placement: Placement, part: SketchPart, at: complex, preferred: list[complex]) -> None:
        """Puts a load's or a source's symbol at the first free place around its node, or else at the freest."""

        def room(end: complex) -> float:
            return min(self._symbols.room(end), CELL + self._wires.room(end) / 3)

        options = [at + direction * CELL * length for length in _LEAD_LENGTHS for direction in (*preferred, *COMPASS)]
        end = next((end for end in options if room(end) >= 1.5 * CELL), None) or max(options, key=room)
        placement.leads[part] = at, end
        self._symbols.add(end)
        self._symbols.add(end - heading(at, end) * 6)
        if part.kind == "source":  # Its circle is large.
            for direction in (DOWN, RIGHT, LEFT, UP):
                self._symbols.add(end + direction * 6)
        label_room = (6 if part.kind == "source" else 3) * CELL + 8j
        placement.extent += end - label_room, end + label_room


def _points_along(corners: list[complex]) -> list[complex]:
    """Points on a line, half a cell apart."""
    points = []
    for start, end in itertools.pairwise(corners):
        points += [start + heading(start, end) * step for step in range(0, int(abs(end - start)), CELL // 2)]
    return points


class _Seating:
    """Seats parts on a line, clear of its corners and of other symbols. Places are distances along the line."""

    def __init__(self, corners: list[complex], symbols: PointIndex) -> None:
        self._corners = corners
        self._symbols = symbols
        lengths = (abs(end - start) for start, end in itertools.pairwise(corners))
        self._corner_places = [0.0, *itertools.accumulate(lengths)]

    def seats_for(self, branch: SketchBranch) -> list[Seat]:
        """Gear slides inwards from its end until it has room. The body comes last, as near the middle as it can."""
        count, body = len(branch.parts), branch.body_index
        free_from, free_to = 0.0, self._corner_places[-1]
        seats: dict[int, Seat] = {}
        for index in (*range(body), *range(count - 1, body, -1), body):
            slack = max(0, int(free_to - free_from) - CELL * (count - len(seats) + 1))
            inward_steps = range(CELL + min(slack // 6, 6), CELL + slack + 1, _SLIDE)
            if index < body:
                place = free_from = self._best([free_from + step for step in inward_steps])
            elif index > body:
                place = free_to = self._best([free_to - step for step in inward_steps])
            else:
                middle = (free_from + free_to) / 2
                steps = range(0, slack // 2 + 1, _SLIDE)
                place = self._best([middle + step * side for step in steps for side in (1, -1)])
            seats[index] = self._seat(place)
            if branch.parts[index].symbol:
                self._symbols.add(seats[index].at)
        return [seats[index] for index in range(count)]

    def _best(self, places: list[float]) -> float:
        """The first place with enough room, or else the one with the most."""
        places = places[:_MOST_SEATS_TRIED]
        return next((place for place in places if self._room(place) > CELL - 0.5), None) or max(places, key=self._room)

    def _room(self, place: float) -> float:
        to_corners = (abs(place - corner) + 2 for corner in self._corner_places)
        return min(CELL, self._symbols.room(self._seat(place).at), *to_corners)

    def _seat(self, place: float) -> Seat:
        corners = self._corners
        leg = min(max(0, bisect.bisect(self._corner_places, place) - 1), len(corners) - 2)
        return Seat(leg, corners[leg] + heading(corners[leg], corners[leg + 1]) * (place - self._corner_places[leg]))
