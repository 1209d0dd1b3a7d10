"""A fault tree with the usual symbols, exact probabilities or else their bounds, and the active path."""

import textwrap
from xml.etree.ElementTree import Element

from faultwise._drawing import svg
from faultwise._drawing.fault_tree_shape import TreeNode, visible_tree
from faultwise._drawing.svg import Linker
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.formula import argument_of, node_of
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.plant_state import PlantState
from faultwise._situation.resolve import resolve
from faultwise._wording import bound_figure, figure

_BOX_WIDTH, _BOX_HEIGHT = 122, 64
_COLUMN, _ROW = 132, 126
_MARGIN = 8
# A symbol hangs from the origin, which is at the foot of its box.
_SYMBOL_HEIGHT = 34
_OR = "M-18 36Q0 24 18 36Q17 10 0 0Q-17 10 -18 36Z"  # also for k out of n
_XOR = f"{_OR}M-18 41Q0 29 18 41"
_SYMBOLS = {
    "and": "M-18 34V18A18 18 0 0 1 18 18V34Z",
    "xor": _XOR,
    "xnor": _XOR,
    "event": "M0 0a13 13 0 1 0 .01 0Z",
    "switch": "M0 0L14 11V26H-14V11Z",
    "undeveloped": "M0 0L18 13L0 26L-18 13Z",
    "folded": "M0 0L17 28H-17Z",
}
# How far below its box a gate's wires begin.
_WIRE_STARTS = {"is": 0, "and": _SYMBOL_HEIGHT}
_USUAL_WIRE_START = 30


def fault_tree(
    model: Model, top: str, situation: Situation | None = None, *, whole: bool = False, link: Linker | None = None
) -> str:
    """Draws the fault tree under a goal or a conclusion, with each probability, and the active path in red.

    What does not fit is folded into a triangle. A node is drawn by how it goes dead: on a grid, by the faults that are
    each enough, and the rest as one. Where an exact probability takes too long, its bounds are shown.

    Args:
        model: The plant.
        top: The name at the top of the tree.
        situation: What is known. By default, nothing.
        whole: Whether the top gate shows all of its inputs, however many.
        link: Gives the address that opens a conclusion, from its name. By default there are no links.

    Returns:
        An SVG document.

    Raises:
        InputError: A name is unknown, an event has no figures, or the situation is impossible.
    """
    core = core_of(model)
    plant = core.plant
    (top,) = plant.select_goals([top])
    conditions = resolve(core, situation)
    is_about_supply = bool(node_of(top) or argument_of(top, "restorable"))
    root = visible_tree(PlantState(conditions), top, value=not is_about_supply or top in plant.goals, whole=whole)
    nodes = root.walk()
    statements = {node: plant.with_common_causes(node.statement) for node in nodes}
    distinct = sorted(set(statements.values()), key=repr)
    solved = solve_what_fits(conditions, distinct, briefly=True)
    risks = dict(zip(distinct, risks_now(solved, distinct), strict=True))
    figures = {node: _short_figure(risks[statement]) for node, statement in statements.items()}

    width = root.leaves * _COLUMN + _MARGIN
    height = max(node.depth for node in nodes) * _ROW + _BOX_HEIGHT + _SYMBOL_HEIGHT + 2 * _MARGIN
    canvas = svg.canvas(width, height, f"Fault tree: {plant.label(top)}", is_interactive=bool(link))
    _FaultTreePainter(canvas, plant, figures, link).paint(root, _MARGIN / 2, top)
    return svg.markup(canvas)


def _short_figure(risk: Risk) -> str:
    if not risk.bounds:
        return figure(risk.exact)
    return f"{bound_figure(risk.lower, up=False, digits=2)} to {bound_figure(risk.upper, up=True, digits=2)}"


class _FaultTreePainter:
    """Gives each leaf a column, and centres each gate above its inputs."""

    def __init__(self, canvas: Element, plant: Plant, figures: dict[TreeNode, str], link: Linker | None) -> None:
        self._canvas = canvas
        self._plant = plant
        self._figures = figures
        self._link = link

    def paint(self, node: TreeNode, left: float, named_above: str) -> float:
        """Draws a node and all below it, from `left` on, and returns the x of its centre.

        `named_above` is the nearest conclusion above, which stands in for a node that has no name.
        """
        y = _MARGIN + node.depth * _ROW
        conclusion = node.name or named_above
        centres = []
        active_centres = set()
        for below in node.inputs:
            centres.append(self.paint(below, left, conclusion))
            if node.is_active and below.is_active:
                active_centres.add(centres[-1])
            left += below.leaves * _COLUMN
        if node.hidden_inputs:
            centres.append(left + _COLUMN / 2)
            group = svg.group(self._canvas, "More inputs of this gate", self._address(conclusion))
            svg.box(group, centres[-1], y + _ROW, _BOX_WIDTH, _BOX_HEIGHT, svg.GREY)
            svg.text(group, centres[-1], y + _ROW + 36, f"and {node.hidden_inputs} more", "middle")
        x = (centres[0] + centres[-1]) / 2 if centres else left + _COLUMN / 2
        start = y + _BOX_HEIGHT + _WIRE_STARTS.get(node.gate, _USUAL_WIRE_START)
        for centre in sorted(centres, key=active_centres.__contains__):  # Active wires lie on top.
            path = f"M{x} {start}V{y + _ROW - 12}H{centre}V{y + _ROW}"
            _stroke(self._canvas, path, is_active=centre in active_centres)
        self._paint_box(node, x, y)
        return x

    def _paint_box(self, node: TreeNode, x: float, y: float) -> None:
        words, probability = self._words(node), self._figures[node]
        hint = f"{words} ({node.name}): {probability}" if node.name else f"{words}: {probability}"
        if node.is_active:
            hint += ", holds now"
        can_be_opened = node.name in self._plant.rules_for and not node.undeveloped_as
        address = self._address(node.name) if can_be_opened else None
        group = svg.group(self._canvas, hint, address, class_="active" if node.is_active else None)
        colour = svg.RED if node.is_active else svg.GREY
        svg.box(group, x, y, _BOX_WIDTH, _BOX_HEIGHT, colour, is_strong=node.is_active)
        lines = textwrap.wrap(words, 19, max_lines=3, placeholder="…")
        for number, line in enumerate(lines):
            svg.text(group, x, y + 34 - 6.5 * len(lines) + 13 * number, line, "middle", font_size=11)
        svg.text(group, x, y + _BOX_HEIGHT - 7, probability, "middle", font_weight=700)
        if node.gate != "is":
            self._paint_symbol(svg.add(group, "g", transform=f"translate({x} {y + _BOX_HEIGHT})"), node)

    def _paint_symbol(self, parent: Element, node: TreeNode) -> None:
        symbol = node.gate or self._leaf_symbol(node)
        _stroke(parent, _SYMBOLS.get(symbol, _OR), is_active=node.is_active)
        inscription = "+" if symbol == "folded" else node.gate.upper()
        svg.text(parent, 0, 25, inscription, "middle", font_size=9 if node.gate else 14)

    def _leaf_symbol(self, node: TreeNode) -> str:
        if node.undeveloped_as:
            return "undeveloped"
        if node.name in self._plant.rules_for:
            return "folded"
        event = self._plant.events.get(node.name)
        return "switch" if event is None or event.kind == "switch" else "event"

    def _words(self, node: TreeNode) -> str:
        if node.undeveloped_as:
            return node.undeveloped_as
        if node.name:
            is_plain = node.value and not node_of(node.name)
            return self._plant.label(node.name) if is_plain else self._plant.phrase(node.name, node.value)
        if node.gate:
            return {"and": "All of", "or": "Any of"}.get(node.gate, "These")
        return "Always" if node.is_active else "Never"

    def _address(self, conclusion: str) -> str | None:
        return self._link(conclusion) if self._link else None


def _stroke(parent: Element, path: str, *, is_active: bool) -> None:
    svg.stroke(parent, path, svg.RED if is_active else svg.GREY, 2.5 if is_active else 1.3)
