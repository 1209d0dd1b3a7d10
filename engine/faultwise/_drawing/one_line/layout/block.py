"""A piece of a drawing on the lattice, with the outline by which pieces are pushed together."""

from collections.abc import Hashable

_GAP = 2  # It leaves a track for a tie.


class Block:
    def __init__(self) -> None:
        self.lines: dict[Hashable, list[complex]] = {}
        self.rows: dict[float, tuple[float, float]] = {}  # the leftmost and rightmost cell taken

    def reserve(self, corner: complex, opposite: complex) -> None:
        left, right = sorted((corner.real, opposite.real))
        top, bottom = sorted((int(corner.imag), int(opposite.imag)))
        rows = self.rows
        for row in range(top, bottom + 1):
            was = rows.get(row)
            rows[row] = (min(was[0], left), max(was[1], right)) if was else (left, right)

    def draw(self, key: Hashable, start: complex, end: complex) -> None:
        self.lines[key] = [start, end]
        self.reserve(start, end)

    def clearance(self, other: "Block", side: int, down: float = 0) -> float:
        """How far across the other must go, once moved `down`, to lie wholly on that side."""
        near, far, rows = side > 0, side < 0, self.rows
        overlaps = (
            side * (own[near] - taken[far])
            for row, taken in other.rows.items()
            for own in (rows.get(row + down), rows.get(row + down - 1), rows.get(row + down + 1))
            if own
        )
        return side * (max(overlaps, default=0) + _GAP)

    def take(self, other: "Block", shift: complex) -> None:
        self.lines.update({key: [point + shift for point in line] for key, line in other.lines.items()})
        rows, across, down = self.rows, shift.real, shift.imag
        for row, (left, right) in other.rows.items():
            was = rows.get(row + down)
            rows[row + down] = (
                (min(was[0], left + across), max(was[1], right + across)) if was else (left + across, right + across)
            )

    def upside_down(self) -> None:
        self.lines = {key: [point.conjugate() for point in line] for key, line in self.lines.items()}
        self.rows = {-row: taken for row, taken in self.rows.items()}

    @property
    def corners(self) -> tuple[complex, complex]:
        lefts, rights = zip(*self.rows.values(), strict=True)
        return complex(min(lefts), min(self.rows)), complex(max(rights), max(self.rows))

    @property
    def size(self) -> complex:
        first, last = self.corners
        return last - first
