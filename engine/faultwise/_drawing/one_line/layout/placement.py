"""What every layout gives: the lines of the drawing, in its own units."""

from dataclasses import dataclass, field
from typing import NamedTuple

from faultwise._drawing.one_line.sketch import MINOR, SketchPart


class Seat(NamedTuple):
    """Where a part sits on a route: after which of its corners, and at which point."""

    leg: int
    at: complex


class Route(NamedTuple):
    """The course of a branch, with a seat for each of its parts."""

    corners: list[complex]
    seats: list[Seat]


@dataclass(eq=False)
class Placement:
    """Where everything lies.

    Attributes:
        bars: The two ends of each node. A node whose ends coincide is a dot.
        routes: One for each branch.
        leads: For each load and source, the wire from its node to its symbol.
        extent: Further points that the sheet must hold.
        detail: The last rank of label for which there is room.
    """

    bars: dict[str, tuple[complex, complex]] = field(default_factory=dict)
    routes: list[Route] = field(default_factory=list)
    leads: dict[SketchPart, tuple[complex, complex]] = field(default_factory=dict)
    extent: list[complex] = field(default_factory=list)
    detail: int = MINOR
