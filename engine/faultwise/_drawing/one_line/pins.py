"""Pins: tags that name a fault, a trip, a lock or a step. They have the same size in the pane on any grid."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from faultwise._drawing import svg
from faultwise._drawing.one_line.figures import Figure
from faultwise._drawing.one_line.labels import BOLD, text_width
from faultwise._drawing.one_line.looks import Look
from faultwise._drawing.one_line.raster import Box, beside
from faultwise._drawing.one_line.sheet import DrawingSheet
from faultwise._drawing.one_line.sketch import SketchPart
from faultwise._drawing.one_line.symbols import BOLT, PADLOCK, TONES, safe, toned, xy

_HEIGHT, _FONT, _MOST_WORDED, _MOST_PLACED = 20, 11.5, 14, 40
_WAYS = (1, -1, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j, -1j, 1j)
_URGENCY = ("fault", "trip", "step", "lock", "moved")


class Pin(NamedTuple):
    """`sign` is an outline, or else a few characters."""

    role: str
    tone: str
    sign: str
    words: str


def pins_of(looks: Iterable[tuple[Figure, Look]]) -> list[tuple[Figure, Pin]]:
    """The most urgent first. In a crowd, the rest keep only their sign."""
    pins = [(figure, pin) for figure, look in looks if look.tone != "quiet" for pin in _pins(figure.part, look)]
    pins.sort(key=lambda own: (_URGENCY.index(own[1].role), len(own[1].sign), own[1].sign))
    return pins[:_MOST_WORDED] + [(figure, pin._replace(words="")) for figure, pin in pins[_MOST_WORDED:]]


def _pins(part: SketchPart, look: Look) -> Iterator[Pin]:
    if look.state == "faulted":
        yield Pin("fault", "alarm", BOLT, svg.shortened(part.failure or part.label, 32))
    if look.state in ("open", "closed", "tripped"):
        label = svg.shortened(part.label, 24)
        if look.state == "tripped":
            yield Pin("trip", "alarm", "!", f"{label} {'blown' if part.symbol == 'fuse' else 'tripped'}")
        for number, action in look.steps:
            yield Pin("step", "plan", str(number), f"{action.capitalize()} {label}")
        if look.is_locked:
            yield Pin("lock", "changed", PADLOCK, f"{label} locked {look.state}".removesuffix(" tripped"))
        elif look.tone == "changed" and not look.steps:
            yield Pin("moved", "changed", "≠", f"{label} {look.state}")


def pinned(sheet: DrawingSheet, pins: Sequence[tuple[Figure, Pin]]) -> Iterator[str]:
    unit, ringed = 1 / sheet.scale, set()
    taken = [Box.around(figure.box.centre, (16 + 16j) * unit) for figure, _ in pins[:_MOST_PLACED]]
    for count, (figure, pin) in enumerate(pins):
        at, size = figure.box.centre, complex(pin_width(pin), _HEIGHT) * unit
        box = _place(sheet, at, size, unit, taken) if count < _MOST_PLACED else Box.around(at, size)
        taken.append(box)
        first, foot = (box.first - at) / unit, (_nearest(box, at, 8 * unit) - at) / unit
        radius = min(11, 5 + 6 * sheet.scale)
        if pin.role == "fault" and not figure.symbols:
            mark = f'<path d="{BOLT}" transform="scale(1.35)" stroke="#fff" stroke-width=".7"/>'
        else:
            mark = f'<circle r="{radius:.1f}" fill="none" stroke-width="1.3"/>' * (figure not in ringed)
        ringed.add(figure)
        yield (
            f'<g class="pin {pin.role} {pin.tone}" data-for-kind="{figure.part.kind}"'
            f' data-for="{safe(figure.part.name)}" transform="translate({xy(at)})" {toned(pin.tone)}>'
            f'<g class="pin-body" transform="scale({unit:.3g})">{mark}'
            f'<path d="M{xy(cmath.rect(radius, cmath.phase(foot)))}L{xy(foot)}" stroke-width="1.3"/>'
            f"{tag(pin, first)}</g></g>"
        )


def pin_width(pin: Pin) -> float:
    return _HEIGHT + (text_width(pin.words) * _FONT * BOLD + 8 if pin.words else 0)


def tag(pin: Pin, corner: complex) -> str:
    text = f'<text y="4" stroke="none" font-size="{_FONT}"'
    if pin.sign in (BOLT, PADLOCK):
        sign = f'<path d="{pin.sign}" fill="#fff" stroke="none"/>'
    else:
        sign = (
            f'<circle r="8" fill="#fff" stroke="none"/>'
            f'{text} font-weight="700" text-anchor="middle" fill="{TONES[pin.tone]}">{pin.sign}</text>'
        )
    words = f'{text} x="12" font-weight="600" fill="#fff">{safe(pin.words)}</text>' if pin.words else ""
    return (
        f'<g transform="translate({xy(corner + _HEIGHT * (0.5 + 0.5j))})">'
        f'<rect x="-10" y="-10" width="{pin_width(pin):.0f}" height="{_HEIGHT}" rx="10" stroke="none"/>'
        f"{sign}{words}</g>"
    )


def _place(sheet: DrawingSheet, at: complex, size: complex, unit: float, taken: Sequence[Box]) -> Box:
    """Near, clear of other pins, and hiding as little as may be."""
    best, least = Box.around(at, size), math.inf
    near = [box for box in taken if abs(box.centre - at) < size.real + 250 * unit]
    for gap in (15, 28, 45, 66, 92):
        for box in beside(Box(at, at), size, _WAYS, gap * unit):
            if (cost := gap / 500) >= least:
                return best
            if sheet.clutter.holds(box):
                cost += 2 * sheet.clutter.share_taken(box)
                if cost < least and sheet.words.share_taken(box):  # A wire can be followed under a pin, but no word.
                    cost += 0.5
                if cost < least and (cost := cost + _hindrance(at, box, near, unit)) < least:
                    best, least = box, cost
    return best


def _hindrance(at: complex, box: Box, others: Sequence[Box], unit: float) -> float:
    """For covering another pin, and less for leading the line to the item behind one."""
    halfway = (at + _nearest(box, at, 8 * unit)) / 2
    line = Box(halfway, halfway)
    return sum(
        2 * _touch(box, other, 2 * unit) + 0.3 * (abs(other.centre - at) > unit and _touch(line, other, 4 * unit))
        for other in others
    )


def _nearest(box: Box, at: complex, inset: float) -> complex:
    first, last = box.first + inset, box.last - inset
    return complex(min(max(at.real, first.real), last.real), min(max(at.imag, box.first.imag), box.last.imag))


def _touch(one: Box, other: Box, gap: float) -> bool:
    ahead, behind = other.first - one.last, one.first - other.last
    return max(ahead.real, ahead.imag, behind.real, behind.imag) < gap
