"""A piece of a drawing on the lattice, with the outline by which pieces are pushed together."""

from typing import NamedTuple

from faultwise._drawing.one_line.geometry import Box
from faultwise._drawing.one_line.sketch import SketchPart

_GAP = 2  # cells between pieces, which leaves a track for a tie


class BarLine(NamedTuple):
    """The key of a node's busbar."""

    node: str


class BranchLine(NamedTuple):
    """The key of a branch that is drawn in full."""

    branch: int


class StubLine(NamedTuple):
    """The key of the straight piece by which a tie leaves a node. The rest of the tie is routed later."""

    branch: int
    node: str


# A load's or a source's part is the key of its lead.
LineKey = BarLine | BranchLine | StubLine | SketchPart


class Block:
    """Lines, in cells. The `outline` has the leftmost and the rightmost cell that is taken in each row."""

    def __init__(self) -> None:
        self.lines: dict[LineKey, list[complex]] = {}
        self.outline: dict[float, tuple[float, float]] = {}

    @property
    def box(self) -> Box:
        lefts, rights = zip(*self.outline.values(), strict=True)
        return Box(complex(min(lefts), min(self.outline)), complex(max(rights), max(self.outline)))

    def reserve(self, corner: complex, opposite: complex) -> None:
        """Takes a rectangle into the outline."""
        left, right = sorted((corner.real, opposite.real))
        top, bottom = sorted((int(corner.imag), int(opposite.imag)))
        outline = self.outline
        for row in range(top, bottom + 1):
            if row in outline:
                old_left, old_right = outline[row]
                outline[row] = min(old_left, left), max(old_right, right)
            else:
                outline[row] = left, right

    def draw(self, key: LineKey, start: complex, end: complex) -> None:
        self.lines[key] = [start, end]
        self.reserve(start, end)

    def clearance(self, other: "Block", side: int, down: float = 0) -> float:
        """How far across the other must go, once moved `down`, to lie wholly on the `RIGHT` or `LEFT` side."""
        outline = self.outline
        overlaps = []
        for row, (other_left, other_right) in other.outline.items():
            for near_row in (row + down - 1, row + down, row + down + 1):
                if near_row in outline:
                    left, right = outline[near_row]
                    overlaps.append(right - other_left if side > 0 else other_right - left)
        return side * (max(overlaps, default=0) + _GAP)

    def include(self, other: "Block", shift: complex) -> None:
        """Adds the other's lines and outline, moved by `shift`."""
        self.lines.update({key: [point + shift for point in line] for key, line in other.lines.items()})
        outline = self.outline
        across, down = shift.real, shift.imag
        for row, (left, right) in other.outline.items():
            if row + down in outline:
                old_left, old_right = outline[row + down]
                outline[row + down] = min(old_left, left + across), max(old_right, right + across)
            else:
                outline[row + down] = left + across, right + across

    def turn_upside_down(self) -> None:
        self.lines = {key: [point.conjugate() for point in line] for key, line in self.lines.items()}
        self.outline = {-row: taken for row, taken in self.outline.items()}
