"""Measures labels, and finds room for them."""

import functools
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from faultwise._drawing.one_line.figures import Figure
from faultwise._drawing.one_line.geometry import RIGHT, UP, Box, boxes_beside
from faultwise._drawing.one_line.raster import Raster
from faultwise._drawing.one_line.sketch import USUAL
from faultwise._drawing.one_line.symbols import safe

FONT_SIZE = 11
BOLD_WIDENING = 1.13
_LINE_HEIGHT = 1.15  # ems
_LONGEST_LINE = 18  # characters
_TINY_FONT = 4


def text_width(text: str) -> float:
    """The width in ems. It is on the wide side, since the font is the reader's own."""
    return sum(map(_letter_width, text))


@functools.lru_cache(512)
def _letter_width(letter: str) -> float:
    if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in " ijlI.,:;'":
        return 0.3
    if letter in "ftr()-":
        return 0.42
    return 0.72 if letter.isupper() else 0.63


@functools.lru_cache(4096)
def label_width(label: str) -> float:
    """The width of a label at the usual size, once it is wrapped."""
    return _size_in_ems(_wrapped(label)).real * FONT_SIZE


def place_label(raster: Raster, figure: Figure, font_size: float, importance: str) -> str:
    """Takes room for a figure's label, and gives its element, or nothing if there is no room.

    `importance` is its class: "major", "usual" or "minor".
    """
    part = figure.part
    is_bold = part.kind == "source" or (bool(figure.bar) and part.rank <= USUAL)
    for lines in _line_breakings(part.label):
        size = _size_in_ems(lines) * font_size
        if is_bold:
            size += size.real * (BOLD_WIDENING - 1)
        for box in _candidate_boxes(figure, size, font_size):
            if raster.is_free(box):
                raster.take(box)
                x, style = _alignment(box, size.real, figure.box.centre)
                if is_bold:
                    style += ' font-weight="600"'
                if importance == "minor":
                    style += ' display="none"'
                elif part.rank > USUAL:
                    style += ' opacity=".7"'
                return _element(lines, complex(x, box.first.imag + font_size * 0.82), font_size, importance, style)
    return ""


def _wrapped(label: str) -> list[str]:
    if len(label) <= _LONGEST_LINE:
        return [label]
    return textwrap.wrap(label, _LONGEST_LINE, max_lines=2, placeholder="…") or [""]


def _line_breakings(label: str) -> list[list[str]]:
    """The ways to set a label. Two words that fit one line may also stand one above the other."""
    lines, words = _wrapped(label), label.split()
    return [lines, words] if len(lines) == 1 and len(words) == 2 else [lines]


def _size_in_ems(lines: Sequence[str]) -> complex:
    return complex(max(map(text_width, lines)), len(lines) * _LINE_HEIGHT - 0.15)


def _candidate_boxes(figure: Figure, size: complex, font_size: float) -> Iterator[Box]:
    """The places for a label, the best first."""
    anchor = figure.box
    if figure.bar and figure.part.kind != "source":  # along a busbar, between its taps
        for step in range(0, int(anchor.size.real) - 10, 5):
            at = anchor.first + step
            (box,) = boxes_beside(Box(at, at + 6j), size, [RIGHT + UP], 2)
            if box.last.real < anchor.last.real + size.real / 3:
                yield box
    if font_size < _TINY_FONT:
        gaps = [1.5, 3, 5, 8]
    else:
        gaps = [3, 2 + font_size / 2]
        if figure.part.rank < USUAL:
            gaps.append(1.5 * font_size)
    for gap in gaps:
        yield from boxes_beside(anchor, size, figure.label_directions, gap)


def _alignment(box: Box, width: float, symbol: complex) -> tuple[float, str]:
    """The text's x, and its anchor. It is held on the side of its symbol, and so stays there in a smaller font."""
    if box.first.real >= symbol.real:
        return box.centre.real - width / 2, ""
    if box.last.real <= symbol.real:
        return box.centre.real + width / 2, ' text-anchor="end"'
    return box.centre.real, ' text-anchor="middle"'


def _element(lines: Sequence[str], at: complex, font_size: float, importance: str, style: str) -> str:
    first, *rest = map(safe, lines)
    further_lines = "".join(f' <tspan x="{at.real:.1f}" dy="{_LINE_HEIGHT}em">{line}</tspan>' for line in rest)
    return (
        f'<text class="label {importance}" x="{at.real:.1f}" y="{at.imag:.1f}" font-size="{font_size:.3g}"'
        f' fill="currentColor" stroke="none"{style}>{first}{further_lines}</text>'
    )
