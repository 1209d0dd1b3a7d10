"""The one-line diagram of a situation."""

from faultwise._analyses.conditions import Conditions
from faultwise._drawing import network
from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.looks import Look, Looks
from faultwise._drawing.one_line.pins import pinned, pins_for
from faultwise._drawing.one_line.sheet import Figure, Sheet
from faultwise._drawing.one_line.symbols import safe, xy
from faultwise._drawing.svg import Linker
from faultwise._grid.results import SwitchingPlan
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation

_WORDS = {
    "suspect": "dead; the fault may be here",
    "restored": "the plan restores it",
    "waiting": "it must wait",
}


def one_line(
    model: Model, situation: Situation | None = None, *, plan: SwitchingPlan | None = None, link: Linker | None = None
) -> str | None:
    """The one-line diagram of a grid or a network, or None if the model has neither.

    With a `plan`, its steps are numbered at their switches. `link` gives the address behind each conclusion or event.
    The layout depends on the model alone. There is no style, script, id or CSS variable in the picture: all is set by
    presentation attributes, which any style sheet overrides. Text has the page's colour, and there is no background.

    `svg.one-line` has `data-scale`, the pixels to a unit at full view. In its `g.items`, each `g.item` has
    `tabindex="-1"`, a `<title>` in words, and:

    - `data-kind` and `data-state`. A `section`, `node`, `source` or `event` (equipment on a link) is `live`, `dead`,
      `faulted` or `suspect`. A `load` is `live` or `dead`. A `switch` is `closed`, `open` or `tripped`.
    - `data-name`. Names differ within a kind, except in a network, where one may stand on several links.
    - `data-at`: "x y" in the units of the `viewBox`.
    - Where they apply: `data-about` (a name for `why`), `data-event` (the event that can be given as failed),
      `data-locked="true"`, `data-steps` (such as "1 4"), and a load's `data-plan` (`restored` or `waiting`).
    - A class for its tone, which sets its `stroke` and `fill`: `quiet` (as normal), `dead`, `alarm`, `changed`, `plan`.
    - Inside: `.hit` (with `stroke-opacity="0"`), `.band`, `.wire`, `.bar`, `.symbol`, and a `text.label` that is
      `major`, `usual` or `minor`. A minor label is small, and has `display="none"` until a style sheet shows it.

    `g.pins` holds the tags, the most urgent first. Each `g.pin` has a tone, one of the classes `fault`, `trip`, `step`,
    `lock` and `moved`, and its item's `data-for-kind` and `data-for`. Its `.pin-body` is scaled about the item by
    1 / `data-scale`; divide that by the zoom to keep its size.
    """
    core = core_of(model)
    if not (core.plant.wiring and core.plant.wiring.nodes) and not core.plant.links:
        return None
    looks, sheet = Looks(Conditions(core, situation), plan), core.once(Sheet)
    items, pins = [], []
    for figure in sheet.figures:
        look = looks.of(figure.part)
        own = [(figure, pin) for pin in pins_for(figure, look)] if look.tone != "quiet" else []
        pins += own
        if (item := figure.painted.get(look)) is None:
            item = figure.painted[look] = _item(figure, look, sheet.scale, is_pinned=bool(own))
        address = link(figure.part.about) if link and figure.part.about else None
        items.append(f'<a href="{safe(address)}">{item}</a>' if address else item)
    content = (
        f'<g class="items" {symbols.toned("quiet")} stroke-width="{_weight(sheet.scale):.3g}">{"".join(items)}</g>'
        f'<g class="pins" aria-hidden="true">{"".join(pinned(sheet, pins))}</g>'
    )
    attributes = f'class="one-line" role="group" data-scale="{sheet.scale:.3g}"'
    title = f"One-line diagram: {core.plant.title}".removesuffix(": ")
    return symbols.document(sheet.box.first, sheet.box.last - sheet.box.first, sheet.scale, title, attributes, content)


def supply_network(model: Model, situation: Situation | None = None, *, link: Linker | None = None) -> str | None:
    """Live and dead nodes, or None if the model has no network. `link` gives the address behind each conclusion.

    For a grid it is the one-line diagram.
    """
    draw = one_line if core_of(model).plant.wiring else network.supply_network
    return draw(model, situation, link=link)


def _weight(scale: float) -> float:
    return min(2.2, max(1.5, 1.1 / scale))


def _item(figure: Figure, look: Look, scale: float, *, is_pinned: bool) -> str:
    part, weight = figure.part, _weight(scale)
    drawn = ""
    if look.state == "suspect" or (look.state == "faulted" and part.point):
        drawn += symbols.band(figure.hit, max(12, 9 / scale))
    if figure.wires:
        drawn += symbols.wire(figure.wires, is_live=look.is_live, width=(look.tone != "quiet") * weight * 1.35)
    if figure.bar:
        drawn += symbols.wire(figure.bar, is_live=look.is_live, width=4.5, kind="bar")
    for symbol, place in figure.symbols:
        is_waiting = look.outlook == "waiting"
        drawn += symbols.shape(
            symbol, "waiting" if is_waiting else look.state, place.partition("rotate")[0] if is_waiting else place
        )
    colour = "" if look.tone == "quiet" else f" {symbols.toned(look.tone)}"
    if not part.kind:
        return f'<g class="{look.tone}"{colour}>{drawn}</g>'
    data = {
        "kind": part.kind,
        "name": part.name,
        "state": look.state,
        "at": xy(figure.box.centre),
        "about": part.about,
        "locked": "true" * look.is_locked,
        "steps": " ".join(str(number) for number, _ in look.steps),
        "plan": look.outlook,
    } | ({"event": part.event} if part.event else {})
    attributes = "".join(f' data-{key}="{safe(value)}"' for key, value in data.items() if value)
    return (
        f'<g class="item {look.tone}"{attributes}{colour} tabindex="-1" role="img">'
        f"<title>{safe(_words(figure, look))}</title>"
        f'<path class="hit" d="{figure.hit}" fill="none" stroke-opacity="0" stroke-width="16" stroke-linecap="round"/>'
        f"{drawn}{'' if is_pinned else figure.label}</g>"
    )


def _words(figure: Figure, look: Look) -> str:
    part = figure.part
    notes = [_WORDS.get(look.state, look.state)]
    if look.state == "faulted" and not part.point:
        notes = ["out of service"]
    if part.kind == "switch" and not look.is_locked and look.tone == "changed":
        notes.append(f"normally {'closed' if look.state == 'open' else 'open'}")
    notes += ["locked"] * look.is_locked + [f"step {number}: {action} it" for number, action in look.steps]
    notes += [_WORDS[look.outlook]] if look.outlook else []
    return f"{part.label}{f' ({part.remark})' if part.remark else ''}: {'; '.join(notes)}"
