"""The one-line diagram of a situation."""

from faultwise._drawing import network
from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.figures import item_markup, weight_at
from faultwise._drawing.one_line.looks import Looks
from faultwise._drawing.one_line.pins import pinned, pins_of
from faultwise._drawing.one_line.sheet import DrawingSheet
from faultwise._drawing.one_line.symbols import safe
from faultwise._drawing.svg import Linker
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._situation.resolve import resolve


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
      An `event` that is a `state` is `closed` or `open`.
    - `data-name`. Names differ within a kind, except in a network, where one may stand on several links.
    - `data-at`: "x y" in the units of the `viewBox`.
    - Where they apply: `data-about` (a name for `why`), `data-event` (the event that can be given as failed),
      `data-locked="true"`, `data-steps` (such as "1 4"), and a load's `data-plan` (`restored` or `waiting`).
    - A class for its tone, which sets its `stroke` and `fill`: `quiet` (as normal), `dead`, `alarm`, `changed`, `plan`.
    - Inside: `.hit` (with `stroke-opacity="0"`), `.band`, `.wire`, `.bar`, `.symbol`, and a `text.label` that is
      `major`, `usual` or `minor`. A minor label is small, and has `display="none"` until a style sheet shows it.
      The others are sized for the full view, and stay in place if made smaller. Strokes keep their width at any zoom.

    `g.pins` holds the tags, the most urgent first. Each `g.pin` has a tone, one of the classes `fault`, `trip`, `step`,
    `lock` and `moved`, and its item's `data-for-kind` and `data-for`. Its `.pin-body` is scaled about the item by
    1 / `data-scale`; divide that by the zoom to keep its size.
    """
    core = core_of(model)
    if not (core.plant.wiring and core.plant.wiring.nodes) and not core.plant.links:
        return None
    looks, sheet = Looks(resolve(core, situation), plan), core.once(DrawingSheet)
    seen = [(figure, looks.of(figure.part)) for figure in sheet.figures]
    items, pins = [], pins_of(seen)
    named = {figure for figure, pin in pins if pin.words and figure.part.kind != "node"}
    for figure, look in seen:
        if (item := figure.painted.get(key := (look, figure in named))) is None:
            item = figure.painted[key] = item_markup(figure, look, sheet.scale, is_labelled=figure not in named)
        address = link(figure.part.about) if link and figure.part.about else None
        items.append(f'<a href="{safe(address)}">{item}</a>' if address else item)
    content = (
        f'<g class="items" {symbols.toned("quiet")} stroke-width="{weight_at(sheet.scale):.3g}">{"".join(items)}</g>'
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
