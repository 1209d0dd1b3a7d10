"""Pins: tags that name a fault, a trip, a lock or a step. They have the same size in the pane on any grid."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from faultwise._drawing import svg
from faultwise._drawing.one_line.figures import Figure
from faultwise._drawing.one_line.geometry import DIAGONALS, DOWN, LEFT, RIGHT, UP, Box, boxes_beside
from faultwise._drawing.one_line.labels import BOLD_WIDENING, text_width
from faultwise._drawing.one_line.looks import Look
from faultwise._drawing.one_line.sheet import DrawingSheet
from faultwise._drawing.one_line.sketch import SketchPart
from faultwise._drawing.one_line.symbols import BOLT, PADLOCK, TONES, safe, toned, xy

_ROLES_BY_URGENCY = ("fault", "trip", "step", "lock", "moved")
_MOST_WORDED = 14
_MOST_PLACED = 40  # Any further pins lie right on their items.
_DIRECTIONS = (RIGHT, LEFT, *DIAGONALS, UP, DOWN)
# In pixels.
_HEIGHT = 20
_FONT_SIZE = 11.5
_GAPS = (15, 28, 45, 66, 92)
# What counts against a place for a tag.
_COST_PER_PIXEL_OF_GAP = 1 / 500
_COST_OF_HIDING_ALL = 2
_COST_OF_HIDING_A_LABEL = 0.5  # A wire can be followed under a pin, but a word cannot.
_COST_OF_HIDING_A_PIN = 2
_COST_OF_A_LINE_BEHIND_A_PIN = 0.3


class Pin(NamedTuple):
    """A tag. Its `sign` is the outline `BOLT` or `PADLOCK`, or else a few characters."""

    role: str
    tone: str
    sign: str
    words: str


def pins_for(looks: Mapping[Figure, Look]) -> list[tuple[Figure, Pin]]:
    """The pins that these looks call for, the most urgent first. In a crowd, the later ones keep only their sign."""
    pins = [(figure, pin) for figure, look in looks.items() if look.tone != "quiet" for pin in _pins(figure.part, look)]
    pins.sort(key=_urgency)
    return pins[:_MOST_WORDED] + [(figure, pin._replace(words="")) for figure, pin in pins[_MOST_WORDED:]]


def _urgency(pinned: tuple[Figure, Pin]) -> tuple[int, int, str]:
    """By role, and then steps by their numbers."""
    _, pin = pinned
    return _ROLES_BY_URGENCY.index(pin.role), len(pin.sign), pin.sign


def _pins(part: SketchPart, look: Look) -> Iterator[Pin]:
    if look.state == "faulted":
        yield Pin("fault", "alarm", BOLT, svg.shortened(part.failure or part.label, 32))
    if look.state not in ("open", "closed", "tripped"):
        return
    label = svg.shortened(part.label, 24)
    if look.state == "tripped":
        yield Pin("trip", "alarm", "!", f"{label} blown" if part.symbol == "fuse" else f"{label} tripped")
    for number, action in look.steps:
        yield Pin("step", "plan", str(number), f"{action.capitalize()} {label}")
    if look.is_locked:
        words = f"{label} locked" if look.state == "tripped" else f"{label} locked {look.state}"
        yield Pin("lock", "changed", PADLOCK, words)
    elif look.tone == "changed" and not look.steps:
        yield Pin("moved", "changed", "≠", f"{label} {look.state}")


def pins_markup(sheet: DrawingSheet, pins: Sequence[tuple[Figure, Pin]]) -> str:
    """Places each pin, and draws it: a mark on its item, a line, and the tag."""
    pixel = 1 / sheet.scale  # in the sheet's units
    radius = min(11, 5 + 6 * sheet.scale)
    taken = [Box.around(figure.box.centre, (16 + 16j) * pixel) for figure, _ in pins[:_MOST_PLACED]]
    marked = set()
    elements = []
    for number, (figure, pin) in enumerate(pins):
        at = figure.box.centre
        size = complex(_tag_width(pin), _HEIGHT) * pixel
        box = _best_place(sheet, at, size, taken) if number < _MOST_PLACED else Box.around(at, size)
        taken.append(box)
        if pin.role == "fault" and not figure.symbols:
            mark = f'<path d="{BOLT}" transform="scale(1.35)" stroke="#fff" stroke-width=".7"/>'
        else:
            mark = "" if figure in marked else f'<circle r="{radius:.1f}" fill="none" stroke-width="1.3"/>'
        marked.add(figure)
        line_end = (_line_end(box, at, pixel) - at) / pixel
        elements.append(
            f'<g class="pin {pin.role} {pin.tone}" data-for-kind="{figure.part.kind}"'
            f' data-for="{safe(figure.part.name)}" transform="translate({xy(at)})" {toned(pin.tone)}>'
            f'<g class="pin-body" transform="scale({pixel:.3g})">{mark}'
            f'<path d="M{xy(cmath.rect(radius, cmath.phase(line_end)))}L{xy(line_end)}" stroke-width="1.3"/>'
            f"{tag_markup(pin, (box.first - at) / pixel)}</g></g>"
        )
    return "".join(elements)


def tag_markup(pin: Pin, top_left: complex) -> str:
    """The tag alone, with its sign and its words."""
    text = f'<text y="4" stroke="none" font-size="{_FONT_SIZE}"'
    if pin.sign in (BOLT, PADLOCK):
        sign = f'<path d="{pin.sign}" fill="#fff" stroke="none"/>'
    else:
        sign = (
            f'<circle r="8" fill="#fff" stroke="none"/>'
            f'{text} font-weight="700" text-anchor="middle" fill="{TONES[pin.tone]}">{pin.sign}</text>'
        )
    words = f'{text} x="12" font-weight="600" fill="#fff">{safe(pin.words)}</text>' if pin.words else ""
    return (
        f'<g transform="translate({xy(top_left + _HEIGHT * (0.5 + 0.5j))})">'
        f'<rect x="-10" y="-10" width="{_tag_width(pin):.0f}" height="{_HEIGHT}" rx="10" stroke="none"/>'
        f"{sign}{words}</g>"
    )


def _tag_width(pin: Pin) -> float:
    return _HEIGHT + (text_width(pin.words) * _FONT_SIZE * BOLD_WIDENING + 8 if pin.words else 0)


def _best_place(sheet: DrawingSheet, at: complex, size: complex, taken: Sequence[Box]) -> Box:
    """A place near the item that is clear of other pins, and hides little. Costs are added only while it may win."""
    pixel = 1 / sheet.scale
    near = [box for box in taken if abs(box.centre - at) < size.real + 250 * pixel]
    best, least_cost = Box.around(at, size), math.inf
    for gap in _GAPS:
        for box in boxes_beside(Box(at, at), size, _DIRECTIONS, gap * pixel):
            cost = gap * _COST_PER_PIXEL_OF_GAP
            if cost >= least_cost:
                return best
            if not sheet.taken.contains(box):
                continue
            cost += _COST_OF_HIDING_ALL * sheet.taken.share_taken(box)
            if cost < least_cost and sheet.taken_by_labels.share_taken(box):
                cost += _COST_OF_HIDING_A_LABEL
            if cost < least_cost:
                cost += _cost_among_pins(at, box, near, pixel)
            if cost < least_cost:
                best, least_cost = box, cost
    return best


def _cost_among_pins(at: complex, box: Box, others: Sequence[Box], pixel: float) -> float:
    halfway = (at + _line_end(box, at, pixel)) / 2
    line = Box(halfway, halfway)
    cost = 0.0
    for other in others:
        if _are_within(2 * pixel, box, other):
            cost += _COST_OF_HIDING_A_PIN
        if abs(other.centre - at) > pixel and _are_within(4 * pixel, line, other):
            cost += _COST_OF_A_LINE_BEHIND_A_PIN
    return cost


def _line_end(tag: Box, item: complex, pixel: float) -> complex:
    """The point of a tag that is nearest to its item, short of the rounded ends."""
    first, last = tag.first + 8 * pixel, tag.last - 8 * pixel
    return complex(min(max(item.real, first.real), last.real), min(max(item.imag, first.imag), last.imag))


def _are_within(gap: float, box: Box, other: Box) -> bool:
    ahead, behind = other.first - box.last, box.first - other.last
    return max(ahead.real, ahead.imag, behind.real, behind.imag) < gap
