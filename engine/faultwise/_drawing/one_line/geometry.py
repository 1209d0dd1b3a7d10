"""Points, directions and boxes. All are complex numbers, with the imaginary axis pointing down the page."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

RIGHT, LEFT = 1, -1
DOWN, UP = 1j, -1j
DIAGONALS = (RIGHT + UP, LEFT + UP, RIGHT + DOWN, LEFT + DOWN)

PANE = 950 + 700j  # the pixels that the whole diagram should fit
CELL = 14  # the room that a switch takes


class Box(NamedTuple):
    """A rectangle, by its top left and bottom right corners."""

    first: complex
    last: complex

    @classmethod
    def around(cls, centre: complex, size: complex) -> "Box":
        return cls(centre - size / 2, centre + size / 2)

    @classmethod
    def holding(cls, points: Iterable[complex]) -> "Box":
        """The smallest box that holds these points."""
        points = list(points)
        across = [point.real for point in points]
        down = [point.imag for point in points]
        return cls(complex(min(across), min(down)), complex(max(across), max(down)))

    @property
    def centre(self) -> complex:
        return (self.first + self.last) / 2

    @property
    def size(self) -> complex:
        return self.last - self.first


def boxes_beside(anchor: Box, size: complex, directions: Sequence[complex], gap: float) -> Iterator[Box]:
    """The boxes of this size that lie a `gap` from the anchor, in each direction."""
    reach = (anchor.size + size) / 2 + gap * (1 + 1j)
    for direction in directions:
        yield Box.around(anchor.centre + complex(direction.real * reach.real, direction.imag * reach.imag), size)


def heading(start: complex, end: complex) -> complex:
    """The direction from one point to another, of length 1. It is down if they coincide."""
    return (end - start) / abs(end - start) if end != start else DOWN


def scale_to_fit(size: complex) -> float:
    """The scale at which something of this size fills the pane."""
    return min(PANE.real / max(size.real, 1), PANE.imag / max(size.imag, 1))
