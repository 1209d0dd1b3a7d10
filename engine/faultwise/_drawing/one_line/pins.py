"""Pins: tags that name a fault, a trip, a lock or a step. They have the same size in the pane on any grid."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._drawing import svg
from faultwise._drawing.one_line.labels import Box, beside, text_width
from faultwise._drawing.one_line.looks import Look
from faultwise._drawing.one_line.sheet import Figure, Sheet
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


def pins_for(figure: Figure, look: Look) -> Iterator[Pin]:
    part = figure.part
    if look.state == "faulted":
        label = svg.shortened(part.remark if part.kind == "node" and part.remark else part.label, 30)
        yield Pin("fault", "alarm", BOLT, label)
    if part.kind == "switch":
        label = svg.shortened(part.label, 24)
        if look.state == "tripped":
            yield Pin("trip", "alarm", "!", f"{label} {'blown' if part.symbol == 'fuse' else 'tripped'}")
        for number, action in look.steps:
            yield Pin("step", "plan", str(number), f"{action.capitalize()} {label}")
        if look.is_locked:
            yield Pin("lock", "changed", PADLOCK, f"{label} locked {look.state}".removesuffix(" tripped"))
        elif look.tone == "changed" and not look.steps:
            yield Pin("moved", "changed", "≠", f"{label} {look.state}")


def pinned(sheet: Sheet, pins: Sequence[tuple[Figure, Pin]]) -> Iterator[str]:
    """In a crowd, the less urgent keep only their sign."""
    unit = 1 / sheet.scale
    ordered = sorted(pins, key=lambda own: (_URGENCY.index(own[1].role), len(own[1].sign), own[1].sign))
    taken = [Box.around(figure.box.centre, (16 + 16j) * unit) for figure, _ in ordered[:_MOST_PLACED]]
    for count, (figure, pin) in enumerate(ordered):
        pin = pin if count < _MOST_WORDED else pin._replace(words="")
        at, size = figure.box.centre, complex(pin_width(pin), _HEIGHT)
        box = _place(sheet, at, size * unit, unit, taken) if count < _MOST_PLACED else Box.around(at, size * unit)
        taken.append(box)
        first, last = (box.first - at) / unit, (box.last - at) / unit
        foot = complex(min(max(0, first.real + 8), last.real - 8), min(max(0, first.imag), last.imag))
        ring = cmath.rect(10, cmath.phase(foot))
        yield (
            f'<g class="pin {pin.role} {pin.tone}" data-for-kind="{figure.part.kind}"'
            f' data-for="{safe(figure.part.name)}" transform="translate({xy(at)})" {toned(pin.tone)}>'
            f'<g class="pin-body" transform="scale({unit:.3g})">'
            + (
                f'<circle r="9" stroke="none"/><path d="{BOLT}" fill="#fff" stroke="none"/>'
                if pin.role == "fault" and not figure.symbols
                else '<circle r="10" fill-opacity=".12" stroke-width="1.2" pointer-events="none"/>'
            )
            + f'<path d="M{xy(ring)}L{xy(foot)}" stroke-width="1.2"/>{tag(pin, first)}</g></g>'
        )


def pin_width(pin: Pin) -> float:
    return _HEIGHT + (text_width(pin.words) * _FONT * 1.06 + 9 if pin.words else 0)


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


def _place(sheet: Sheet, at: complex, size: complex, unit: float, taken: Sequence[Box]) -> Box:
    """Near, clear of other pins, and hiding as little as may be."""
    best, least = Box.around(at, size), math.inf
    near = [box for box in taken if abs(box.centre - at) < size.real + 250 * unit]
    for gap in (15, 28, 45, 66, 92):
        for box in beside(Box(at, at), size, _WAYS, gap * unit):
            if (cost := gap / 600) >= least:
                return best
            if sheet.clutter.holds(box):
                cost += sheet.clutter.share_taken(box)
                if cost < least and (cost := cost + sum(_touch(box, other, 2 * unit) for other in near)) < least:
                    best, least = box, cost
    return best


def _touch(one: Box, other: Box, gap: float) -> bool:
    ahead, behind = other.first - one.last, one.first - other.last
    return max(ahead.real, ahead.imag, behind.real, behind.imag) < gap
