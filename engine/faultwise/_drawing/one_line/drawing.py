"""The one-line diagram of a situation."""

from faultwise._drawing.network import draw_network
from faultwise._drawing.one_line import symbols
from faultwise._drawing.one_line.figures import line_width
from faultwise._drawing.one_line.looks import Looks
from faultwise._drawing.one_line.pins import pins_for, pins_markup
from faultwise._drawing.one_line.sheet import DrawingSheet
from faultwise._drawing.one_line.symbols import safe
from faultwise._drawing.svg import Linker
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._situation.resolve import resolve


def one_line(
    model: Model, situation: Situation | None = None, *, plan: SwitchingPlan | None = None, link: Linker | None = None
) -> str | None:
    """Draws the one-line diagram of a grid or a network, as it stands in a situation.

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

    Args:
        model: The plant.
        situation: What is known. By default, the normal state.
        plan: A switching plan, whose steps are then numbered at their switches.
        link: Gives the address behind a conclusion or an event, from its name. By default there are no links.

    Returns:
        An SVG document, or None if the model has neither a grid nor a network.

    Raises:
        InputError: The situation has an unknown name, or contradicts itself.
    """
    core = core_of(model)
    plant = core.plant
    if not (plant.wiring and plant.wiring.nodes) and not plant.links:
        return None
    look_of = Looks(resolve(core, situation), plan).of
    sheet = core.once(DrawingSheet)
    looks = {figure: look_of(figure.part) for figure in sheet.figures}
    pins = pins_for(looks)
    named_by_pins = {figure for figure, pin in pins if pin.words and figure.part.kind != "node"}
    items = []
    for figure, look in looks.items():
        item = figure.markup(look, sheet.scale, is_labelled=figure not in named_by_pins)
        address = link(figure.part.about) if link and figure.part.about else None
        items.append(f'<a href="{safe(address)}">{item}</a>' if address else item)
    content = (
        f'<g class="items" {symbols.toned("quiet")} stroke-width="{line_width(sheet.scale):.3g}">{"".join(items)}</g>'
        f'<g class="pins" aria-hidden="true">{pins_markup(sheet, pins)}</g>'
    )
    attributes = f'class="one-line" role="group" data-scale="{sheet.scale:.3g}"'
    title = f"One-line diagram: {plant.title}" if plant.title else "One-line diagram"
    return symbols.document(sheet.frame, sheet.scale, title, attributes, content)


def supply_network(model: Model, situation: Situation | None = None, *, link: Linker | None = None) -> str | None:
    """Draws a network's nodes as boxes, live or dead. For a grid it draws the one-line diagram.

    Args:
        model: The plant.
        situation: What is known. By default, the normal state.
        link: Gives the address behind a conclusion, from its name. By default there are no links.

    Returns:
        An SVG document, or None if the model has neither a grid nor a network.

    Raises:
        InputError: The situation has an unknown name, or contradicts itself.
    """
    if core_of(model).plant.wiring:
        return one_line(model, situation, link=link)
    return draw_network(model, situation, link)
