"""Leads ties through the lattice: round symbols, across wires only at right angles, and with few bends."""

import heapq
import itertools
from collections.abc import Iterable, Sequence

from faultwise._drawing.one_line.layout.placement import heading

_BEND, _CROSSING, _BESIDE, _TRESPASS = 4, 9, 0.6, 150
_HASTE = 1.25  # Overrating the way left gives up the very best route for a far shorter search.
_PATIENCE = 150  # steps of the search for each cell of distance


def cells_along(corners: Sequence[complex]) -> list[complex]:
    cells = [corners[0]]
    for start, end in itertools.pairwise(corners):
        way = heading(start, end)
        cells += (start + way * step for step in range(1, round(abs(end - start)) + 1))
    return cells


def corners_of(cells: Sequence[complex]) -> list[complex]:
    bends = (at for before, at, after in zip(cells, cells[1:], cells[2:], strict=False) if at - before != after - at)
    return [cells[0], *bends, cells[-1]]


class Router:
    def __init__(self) -> None:
        self.blocked: set[complex] = set()
        self.crossings: set[complex] = set()
        self._wires: dict[complex, bool] = {}  # whether it is level

    def lay(self, cells: Sequence[complex]) -> None:
        self.crossings.update(cell for cell in cells[1:-1] if cell in self._wires)
        self._wires.update({cell: cell.imag == after.imag for cell, after in itertools.pairwise(cells)})
        self.blocked.update(corners_of(cells))

    def block(self, cells: Iterable[complex]) -> None:
        self.blocked.update(cells)

    def route(self, out: Sequence[complex], back: Sequence[complex]) -> list[complex]:
        """The cells from the end of one stub to the end of the other."""
        start, goal, arrival = out[-1], back[-1], -heading(back[0], back[-1])
        for haste in (_HASTE, 4, 2 * _TRESPASS):
            if cells := self._search(start, heading(out[0], start), goal, arrival, haste):
                return cells
        return cells_along([start, complex(start.real, goal.imag), goal])

    def _search(self, start: complex, way: complex, goal: complex, arrival: complex, haste: float) -> list[complex]:
        blocked, wires, order = self.blocked, self._wires, itertools.count()
        came: dict[tuple[complex, complex], tuple[complex, complex] | None] = {}
        waiting: list[tuple[float, int, float, tuple[complex, complex], tuple[complex, complex] | None]]
        waiting, most = [(0, 0, 0, (start, way), None)], _PATIENCE * (abs(goal - start) + 30)
        while waiting and len(came) < most:
            _, _, cost, step, before = heapq.heappop(waiting)
            if step in came:
                continue
            came[step], (cell, way) = before, step
            if cell == goal:
                cells = [cell]
                while before:
                    cells.append(before[0])
                    before = came[before]
                return cells[::-1]
            for turn in (way, way * 1j, way * -1j):
                if ((onto := cell + turn), turn) in came or (onto == goal and turn == -arrival):
                    continue
                price = cost + 1 + _BEND * (turn != way)
                if onto == goal:
                    price += _BEND * (turn != arrival)
                elif onto in blocked or wires.get(onto) == (not turn.imag):
                    price += _TRESPASS
                elif onto in wires:
                    price += _CROSSING
                elif onto + turn * 1j in wires or onto - turn * 1j in wires:
                    price += _BESIDE
                left = abs((goal - onto).real) + abs((goal - onto).imag)
                heapq.heappush(waiting, (price + haste * left, -next(order), price, (onto, turn), step))
        return []
