"""Measures labels, and finds room for them."""

import functools
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from faultwise._drawing.one_line.figures import Figure
from faultwise._drawing.one_line.raster import Box, Raster, beside
from faultwise._drawing.one_line.sketch import USUAL
from faultwise._drawing.one_line.symbols import safe

FONT, BOLD = 11, 1.13
_LEADING, _LONGEST_LINE = 1.15, 18


def text_width(text: str) -> float:
    """In ems, and on the wide side: the font is the reader's own."""
    return sum(map(_letter_width, text))


@functools.lru_cache(512)
def _letter_width(letter: str) -> float:
    if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.3 if letter in " ijlI.,:;'" else 0.42 if letter in "ftr()-" else 0.72 if letter.isupper() else 0.63


def _lines(label: str, longest: int) -> list[str]:
    return [label] if len(label) <= longest else textwrap.wrap(label, longest, max_lines=2, placeholder="…") or [""]


def _size(lines: Sequence[str]) -> complex:
    return complex(max(map(text_width, lines)), len(lines) * _LEADING - 0.15)


@functools.lru_cache(4096)
def label_width(label: str) -> float:
    return _size(_lines(label, _LONGEST_LINE)).real * FONT


def write(raster: Raster, figure: Figure, font: float, importance: str) -> str:
    """The label's element, or nothing if it has no room."""
    part, anchor = figure.part, figure.box.centre
    is_bold = part.kind == "source" or (bool(figure.bar) and part.rank <= USUAL)
    shapes = [_lines(part.label, _LONGEST_LINE)]
    if len(words := part.label.split()) == 2 and len(shapes[0]) == 1:
        shapes.append(words)
    for lines in shapes:
        size = _size(lines) * font
        size += size.real * (BOLD - 1) * is_bold
        if box := next(filter(raster.is_free, _options(figure, size, font)), None):
            break
    else:
        return ""
    raster.take(box)
    side = (box.first.real >= anchor.real) - (box.last.real <= anchor.real)
    x, y = box.centre.real - side * size.real / 2, box.first.imag + font * 0.82
    more = "".join(f' <tspan x="{x:.1f}" dy="{_LEADING}em">{safe(line)}</tspan>' for line in lines[1:])
    return (
        f'<text class="label {importance}" x="{x:.1f}" y="{y:.1f}" font-size="{font:.3g}"'
        + ' fill="currentColor" stroke="none"'
        + ("", ' text-anchor="middle"', ' text-anchor="end"')[1 - side]
        + ' font-weight="600"' * is_bold
        + (' display="none"' if importance == "minor" else ' opacity=".7"' * (part.rank > USUAL))
        + f">{safe(lines[0])}{more}</text>"
    )


def _options(figure: Figure, size: complex, font: float) -> Iterator[Box]:
    anchor = figure.box
    if figure.bar and figure.part.kind != "source":  # along a busbar, between its taps
        taps = (anchor.first + step for step in range(0, int((anchor.last - anchor.first).real) - 10, 5))
        inside = (box for at in taps for box in beside(Box(at, at + 6j), size, (1 - 1j,), 2))
        yield from (box for box in inside if box.last.real < anchor.last.real + size.real / 3)
    for gap in (1.5, 3, 5, 8) if font < 4 else (3, 2 + font / 2, *[1.5 * font] * (figure.part.rank < USUAL)):
        yield from beside(anchor, size, figure.ways, gap)
