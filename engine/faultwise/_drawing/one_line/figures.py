"""A part as it is drawn: its fixed geometry, and its markup for a given look."""

from dataclasses import dataclass, field
from typing import NamedTuple

from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.geometry import Box
from faultwise._drawing.one_line.looks import Look
from faultwise._drawing.one_line.sketch import SketchPart
from faultwise._drawing.one_line.symbols import safe, xy

_STATE_WORDS = {"suspect": "dead; the fault may be here"}
_OUTLOOK_WORDS = {"restored": "the plan restores it", "waiting": "it must wait"}
_SMALL_SCALE = 0.7  # Below it, a load that is not as normal is drawn larger.


class PlacedSymbol(NamedTuple):
    """A symbol's name, with the SVG transforms that move it and turn it."""

    name: str
    translation: str
    rotation: str


@dataclass(eq=False)
class Figure:
    """Where a part lies on the sheet.

    Attributes:
        box: The room that its symbol takes.
        label_directions: Where its label may lie from there, the best first.
        wires: The path of its wires.
        bar: The path of its busbar.
        hit: The path that answers to the mouse.
        label: Its label's element, or nothing if that found no room.
        is_reserve: Whether its wires are those of an open tie.
    """

    part: SketchPart
    box: Box = field(default_factory=lambda: Box(0, 0))
    label_directions: tuple[complex, ...] = ()
    symbols: list[PlacedSymbol] = field(default_factory=list)
    wires: str = ""
    bar: str = ""
    hit: str = ""
    label: str = ""
    is_reserve: bool = False
    _painted: dict[tuple[Look, bool], str] = field(default_factory=dict)

    def markup(self, look: Look, scale: float, *, is_labelled: bool) -> str:
        """The part's element. It is kept, since few parts change between situations, and the scale never does."""
        key = look, is_labelled
        markup = self._painted.get(key)
        if markup is None:
            markup = self._painted[key] = _item(self, look, scale, self.label if is_labelled else "")
        return markup


def line_width(scale: float) -> float:
    """The width of a line in pixels. On a large grid it is finer, so as not to clog the symbols."""
    return min(1.6, max(1.1, 1.7 * scale))


def _item(figure: Figure, look: Look, scale: float, label: str) -> str:
    part = figure.part
    strokes = _lines(figure, look, scale) + _symbols(figure, look, scale)
    colour = "" if look.tone == "quiet" else f" {symbols.toned(look.tone)}"
    if not part.kind:
        return f'<g class="{look.tone}"{colour}>{strokes}</g>'
    data = {
        "kind": part.kind,
        "name": part.name,
        "state": look.state,
        "at": xy(figure.box.centre),
        "about": part.about,
        "event": part.event if part.is_statable else "",
        "locked": "true" if look.is_locked else "",
        "steps": " ".join(str(number) for number, _ in look.steps),
        "plan": look.outlook,
    }
    attributes = "".join(f' data-{key}="{safe(value)}"' for key, value in data.items() if value)
    return (
        f'<g class="item {look.tone}"{attributes}{colour} tabindex="-1" role="img">'
        f"<title>{safe(_title(part, look))}</title>"
        f'<path class="hit" d="{figure.hit}" fill="none" stroke-opacity="0" stroke-width="16" stroke-linecap="round"/>'
        f"{strokes}{label}</g>"
    )


def _lines(figure: Figure, look: Look, scale: float) -> str:
    markup = ""
    if look.state == "suspect" or (look.state == "faulted" and figure.part.point):
        markup += symbols.band(figure.hit)
    if figure.wires:
        width: float | None = None
        if look.tone != "quiet":
            width = 2
        elif figure.is_reserve:
            width = line_width(scale) * 0.6
        markup += symbols.wire(figure.wires, is_live=look.is_live, width=width, is_lead=figure.part.kind == "load")
    if figure.bar:
        markup += symbols.wire(figure.bar, is_live=look.is_live, width=3 * line_width(scale), kind="bar")
    return markup


def _symbols(figure: Figure, look: Look, scale: float) -> str:
    markup = ""
    for symbol in figure.symbols:
        if look.outlook == "waiting":  # The hourglass stands upright.
            state, transform = "waiting", symbol.translation
        else:
            state, transform = look.state, symbol.translation + symbol.rotation
        if symbol.name == "load" and look.tone != "quiet" and scale < _SMALL_SCALE:
            transform += "scale(1.4)"
        markup += symbols.shape(symbol.name, state, transform)
    return markup


def _title(part: SketchPart, look: Look) -> str:
    """The part and its state in words, for the mouse and for a screen reader."""
    if look.state == "faulted" and not part.point:
        notes = ["failed" if part.is_statable else part.failure]
    else:
        notes = [_STATE_WORDS.get(look.state, look.state)]
    if look.is_locked:
        notes.append("locked")
    elif look.tone == "changed":
        notes.append("normally closed" if look.state == "open" else "normally open")
    notes += [f"step {number}: {action} it" for number, action in look.steps]
    if look.outlook:
        notes.append(_OUTLOOK_WORDS[look.outlook])
    remark = f" ({part.remark})" if part.remark not in ("", part.label) else ""
    return f"{part.label}{remark}: {'; '.join(notes)}"
