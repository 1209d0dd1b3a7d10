"""A supply network as boxes and links, with power flowing down the page."""

from xml.etree.ElementTree import Element

from faultwise._drawing import svg
from faultwise._drawing.svg import Linker
from faultwise._drawing.tiers import assign_tiers
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.elements import Link
from faultwise._model.formula import TRUTH, supplied
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._risk.plant_state import PlantState
from faultwise._situation.resolve import resolve
from faultwise._wording import listing

_BOX_WIDTH, _BOX_HEIGHT = 122, 40
_COLUMN, _ROW = 150, 88
_MARGIN = 12
_CROSS = "m-6 -6l12 12m0 -12l-12 12"

_Point = tuple[float, float]


def draw_network(model: Model, situation: Situation | None, link: Linker | None) -> str | None:
    """The live and dead nodes, or None if the model has no network. `link` gives the address behind each node."""
    core = core_of(model)
    plant = core.plant
    if not plant.links:
        return None
    truth = PlantState(resolve(core, situation)).everything()
    centres = {
        node: (_MARGIN + _BOX_WIDTH / 2 + place.column * _COLUMN, _MARGIN + _BOX_HEIGHT / 2 + place.row * _ROW)
        for node, place in assign_tiers(plant.links, plant.sources).items()
    }
    width = max(x for x, _ in centres.values()) + _BOX_WIDTH / 2 + _MARGIN
    height = max(y for _, y in centres.values()) + _BOX_HEIGHT + _MARGIN
    root = svg.canvas(width, height, "The supply network", is_interactive=bool(link))
    for connection in plant.links:
        _draw_link(root, plant, connection, centres, truth)
    for node, centre in centres.items():
        address = link(supplied(node)) if link else None
        _draw_node(root, plant, node, centre, address, is_live=truth.get(supplied(node), False))
    return svg.markup(root)


def _draw_node(root: Element, plant: Plant, node: str, centre: _Point, address: str | None, *, is_live: bool) -> None:
    x, y = centre
    label = plant.node_labels.get(node, node)
    if node in plant.sources:
        state, radius = "source", 20
    else:
        state, radius = "live" if is_live else "DEAD", 5
    group = svg.group(root, f"{label}: {state}", address, class_="live" if is_live else "dead")
    colour = svg.GREEN if is_live else svg.RED
    svg.box(group, x, y - _BOX_HEIGHT / 2, _BOX_WIDTH, _BOX_HEIGHT, colour, radius=radius, is_strong=not is_live)
    svg.text(group, x, y - 2, svg.shortened(label, 18), "middle", font_weight=600)
    svg.text(group, x, y + 13, state, "middle", font_size=11)


def _draw_link(root: Element, plant: Plant, link: Link, centres: dict[str, _Point], truth: dict[str, bool]) -> None:
    path, (x, y) = _course(centres[link.start], centres[link.end])
    if not TRUTH.evaluate(link.passable, truth):
        failed = listing([plant.label(name) for name in link.via if truth[name]])
        group = svg.group(root, f"Broken: {failed}" if failed else "")
        svg.stroke(group, path, svg.RED, 2, "4 4")
        svg.add(group, "path", d=f"M{x} {y}{_CROSS}", stroke=svg.RED, stroke_width=3)
        return
    equipment = listing([plant.label(name) for name in link.via])
    group = svg.group(root, f"Through {equipment}" if equipment else "")
    if truth.get(supplied(link.start)) or (link.both_ways and truth.get(supplied(link.end))):
        svg.stroke(group, path, svg.GREEN, 2)
    else:
        svg.stroke(group, path, svg.GREY, 2, "4 4")


def _course(start: _Point, end: _Point) -> tuple[str, _Point]:
    """The path between the boxes with these centres, and its middle."""
    (x1, y1), (x2, y2) = sorted((start, end), key=lambda centre: centre[::-1])  # the upper, or else the left, first
    middle_x = (x1 + x2) / 2
    if y1 != y2:
        y1 += _BOX_HEIGHT / 2
        y2 -= _BOX_HEIGHT / 2
        middle_y = (y1 + y2) / 2
        return f"M{x1} {y1}C{x1} {middle_y} {x2} {middle_y} {x2} {y2}", (middle_x, middle_y)
    if x2 - x1 < 2 * _COLUMN:
        return f"M{x1 + _BOX_WIDTH / 2} {y1}H{x2 - _BOX_WIDTH / 2}", (middle_x, y1)
    y1 += _BOX_HEIGHT / 2  # It passes under the nodes between.
    return f"M{x1 + 20} {y1}C{x1 + 20} {y1 + 24} {x2 - 20} {y1 + 24} {x2 - 20} {y1}", (middle_x, y1 + 18)
