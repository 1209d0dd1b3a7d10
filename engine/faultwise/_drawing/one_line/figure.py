"""A part as it is drawn."""

from dataclasses import dataclass, field

from faultwise._drawing.one_line.raster import Box
from faultwise._drawing.one_line.sketch import Part


@dataclass(eq=False)
class Figure:
    """`box` holds its symbol, and its label lies one of `ways` from there if it can."""

    part: Part
    box: Box = field(default_factory=lambda: Box(0, 0))
    ways: tuple[complex, ...] = ()
    symbols: list[tuple[str, str]] = field(default_factory=list)  # each with its transform
    wires: str = ""
    bar: str = ""
    hit: str = ""
    label: str = ""
    is_reserve: bool = False  # whether its wires are those of an open tie
    painted: dict[object, str] = field(default_factory=dict)  # by the look that it had
