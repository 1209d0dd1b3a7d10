"""A part as it is drawn."""

from dataclasses import dataclass, field

from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.looks import Look
from faultwise._drawing.one_line.raster import Box
from faultwise._drawing.one_line.sketch import SketchPart
from faultwise._drawing.one_line.symbols import safe, xy


@dataclass(eq=False)
class Figure:
    """`box` holds its symbol, and its label lies one of `ways` from there if it can."""

    part: SketchPart
    box: Box = field(default_factory=lambda: Box(0, 0))
    ways: tuple[complex, ...] = ()
    symbols: list[tuple[str, str]] = field(default_factory=list)  # each with its transform
    wires: str = ""
    bar: str = ""
    hit: str = ""
    label: str = ""
    is_reserve: bool = False  # whether its wires are those of an open tie
    painted: dict[object, str] = field(default_factory=dict)  # by the look that it had


_WORDS = {"suspect": "dead; the fault may be here", "restored": "the plan restores it", "waiting": "it must wait"}


def weight_at(scale: float) -> float:
    """The width of a line in pixels. On a large grid it is finer, so as not to clog the symbols."""
    return min(1.6, max(1.1, 1.7 * scale))


def item_markup(figure: Figure, look: Look, scale: float, *, is_labelled: bool) -> str:
    part, drawn = figure.part, _strokes(figure, look, scale)
    colour = "" if look.tone == "quiet" else f" {symbols.toned(look.tone)}"
    if not part.kind:
        return f'<g class="{look.tone}"{colour}>{drawn}</g>'
    data = {
        "kind": part.kind,
        "name": part.name,
        "state": look.state,
        "at": xy(figure.box.centre),
        "about": part.about,
        "event": part.event if part.is_statable else "",
        "locked": "true" * look.is_locked,
        "steps": " ".join(str(number) for number, _ in look.steps),
        "plan": look.outlook,
    }
    attributes = "".join(f' data-{key}="{safe(value)}"' for key, value in data.items() if value)
    return (
        f'<g class="item {look.tone}"{attributes}{colour} tabindex="-1" role="img">'
        f"<title>{safe(_words(part, look))}</title>"
        f'<path class="hit" d="{figure.hit}" fill="none" stroke-opacity="0" stroke-width="16" stroke-linecap="round"/>'
        f"{drawn}{figure.label * is_labelled}</g>"
    )


def _strokes(figure: Figure, look: Look, scale: float) -> str:
    drawn, is_quiet = "", look.tone == "quiet"
    if look.state == "suspect" or (look.state == "faulted" and figure.part.point):
        drawn += symbols.band(figure.hit, 12)
    if figure.wires:
        width = weight_at(scale) * 0.6 * figure.is_reserve if is_quiet else 2
        drawn += symbols.wire(figure.wires, is_live=look.is_live, width=width, is_lead=figure.part.kind == "load")
    if figure.bar:
        drawn += symbols.wire(figure.bar, is_live=look.is_live, width=3 * weight_at(scale), kind="bar")
    for symbol, place in figure.symbols:
        state, upright = ("waiting", place.partition("rotate")[0]) if look.outlook == "waiting" else (look.state, place)
        emphasis = "scale(1.4)" * (symbol == "load" and not is_quiet and scale < 0.7)
        drawn += symbols.shape(symbol, state, upright + emphasis)
    return drawn


def _words(part: SketchPart, look: Look) -> str:
    notes = [_WORDS.get(look.state, look.state)]
    if look.state == "faulted" and not part.point:
        notes = ["failed" if part.is_statable else part.failure]
    if not look.is_locked and look.tone == "changed":
        notes.append(f"normally {'closed' if look.state == 'open' else 'open'}")
    notes += ["locked"] * look.is_locked + [f"step {number}: {action} it" for number, action in look.steps]
    notes += [_WORDS[look.outlook]] if look.outlook else []
    remark = f" ({part.remark})" if part.remark not in ("", part.label) else ""
    return f"{part.label}{remark}: {'; '.join(notes)}"
