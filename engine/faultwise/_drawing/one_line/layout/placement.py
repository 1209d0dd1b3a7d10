"""What every layout gives: the lines of the drawing, in its own units."""

from dataclasses import dataclass, field
from typing import NamedTuple

from faultwise._drawing.one_line.sketch import MINOR, SketchPart

PANE = 950 + 700j
CELL = 14  # the room that a switch takes
LEGIBLE = 0.85  # the least scale at which a label of the usual size can be read


class Seat(NamedTuple):
    """A place on a line: after which of its corners, and where."""

    leg: int
    at: complex


class Run(NamedTuple):
    corners: list[complex]
    seats: list[Seat]  # one for each part of the branch


@dataclass(eq=False)
class Placement:
    """A node whose two ends coincide is a dot. The `leads` end at a load's arrow, or at a source's circle."""

    bars: dict[str, tuple[complex, complex]] = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)
    leads: dict[SketchPart, tuple[complex, complex]] = field(default_factory=dict)
    extent: list[complex] = field(default_factory=list)  # further points that the sheet must hold
    detail: int = MINOR  # the last rank of label for which there is room


def bounds(points: list[complex]) -> tuple[complex, complex]:
    across, down = [point.real for point in points], [point.imag for point in points]
    return complex(min(across), min(down)), complex(max(across), max(down))


def fit(size: complex) -> float:
    """The scale at which something of this size fills the pane."""
    return min(PANE.real / max(size.real, 1), PANE.imag / max(size.imag, 1))


def heading(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start) if end != start else 1j
