"""Leads ties through the lattice: round symbols, across wires only at right angles, and with few bends.

The search is a weighted A*. It is written by hand because its graph, of cells and headings, is unbounded,
and because it must be able to give up.
"""

import heapq
import itertools
from collections.abc import Iterable, Sequence

from faultwise._drawing.one_line.geometry import heading

# What a step costs, on top of 1.
_BEND = 4
_CROSSING = 9
_BESIDE_A_WIRE = 0.6
_TRESPASS = 150  # through a symbol, or along a wire
# The way that is left is overrated by these factors in turn. That gives up the best route for a far shorter search.
_HASTES = (1.25, 4, 2 * _TRESPASS)
_STEPS_PER_CELL_OF_DISTANCE = 150

# A cell, and the direction in which it was entered.
_Step = tuple[complex, complex]


def cells_along(corners: Sequence[complex]) -> list[complex]:
    """Every cell on a line with these corners."""
    cells = [corners[0]]
    for start, end in itertools.pairwise(corners):
        direction = heading(start, end)
        cells += (start + direction * step for step in range(1, round(abs(end - start)) + 1))
    return cells


def corners_of(cells: Sequence[complex]) -> list[complex]:
    """The ends and the bends of a line through these cells."""
    bends = (at for before, at, after in zip(cells, cells[1:], cells[2:], strict=False) if at - before != after - at)
    return [cells[0], *bends, cells[-1]]


class Router:
    """Knows what lies on the lattice so far. `crossings` are the cells in which two wires meet."""

    def __init__(self) -> None:
        self.crossings: set[complex] = set()
        self._blocked: set[complex] = set()
        self._is_level: dict[complex, bool] = {}  # for each cell that has a wire

    def lay(self, cells: Sequence[complex]) -> None:
        """Adds a wire. It may be crossed, but not at its corners."""
        self.crossings.update(cell for cell in cells[1:-1] if cell in self._is_level)
        self._is_level.update({cell: cell.imag == after.imag for cell, after in itertools.pairwise(cells)})
        self._blocked.update(corners_of(cells))

    def block(self, cells: Iterable[complex]) -> None:
        self._blocked.update(cells)

    def route(self, start_stub: Sequence[complex], end_stub: Sequence[complex]) -> list[complex]:
        """The cells from the tip of one stub to the tip of the other. If all searches give up, it is a plain L."""
        start, goal = start_stub[-1], end_stub[-1]
        departure = heading(start_stub[0], start)
        arrival = -heading(end_stub[0], goal)
        for haste in _HASTES:
            if cells := self._search((start, departure), goal, arrival, haste):
                return cells
        return cells_along([start, complex(start.real, goal.imag), goal])

    def _search(self, first: _Step, goal: complex, arrival: complex, haste: float) -> list[complex]:
        """A route to the goal, which is best entered in the direction `arrival`. It is empty if the search gives up."""
        start, _ = first
        most_steps = _STEPS_PER_CELL_OF_DISTANCE * (abs(goal - start) + 30)
        came_from: dict[_Step, _Step | None] = {}
        newest_first = itertools.count(0, -1)
        # Each entry has its estimate, a tie-breaker, its cost so far, the step, and the step before.
        frontier: list[tuple[float, int, float, _Step, _Step | None]] = [(0, 0, 0, first, None)]
        while frontier and len(came_from) < most_steps:
            _, _, cost, step, before = heapq.heappop(frontier)
            if step in came_from:
                continue
            came_from[step] = before
            cell, direction = step
            if cell == goal:
                return _traced_back(step, came_from)
            for turned in (direction, direction * 1j, direction * -1j):
                onto = cell + turned
                if (onto, turned) in came_from or (onto == goal and turned == -arrival):
                    continue
                new_cost = cost + 1 if turned == direction else cost + 1 + _BEND
                if onto != goal:
                    new_cost += self._surcharge(onto, turned)
                elif turned != arrival:
                    new_cost += _BEND
                distance = abs((goal - onto).real) + abs((goal - onto).imag)
                entry = new_cost + haste * distance, next(newest_first), new_cost, (onto, turned), step
                heapq.heappush(frontier, entry)
        return []

    def _surcharge(self, cell: complex, direction: complex) -> float:
        """What it costs to enter a cell, for what lies in it or beside it."""
        wires = self._is_level
        if cell in self._blocked or wires.get(cell) == (direction.imag == 0):
            return _TRESPASS
        if cell in wires:
            return _CROSSING
        if cell + direction * 1j in wires or cell - direction * 1j in wires:
            return _BESIDE_A_WIRE
        return 0


def _traced_back(last: _Step, came_from: dict[_Step, _Step | None]) -> list[complex]:
    cells = []
    step: _Step | None = last
    while step:
        cell, _ = step
        cells.append(cell)
        step = came_from[step]
    return cells[::-1]
