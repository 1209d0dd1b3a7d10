"""A fault tree with the usual symbols, exact probabilities or else their bounds, and the active path."""

import textwrap
from xml.etree.ElementTree import Element

from faultwise._drawing import svg
from faultwise._drawing.fault_tree_shape import TreeNode, shape
from faultwise._drawing.svg import Linker
from faultwise._loading import Model, core_of
from faultwise._model.formula import argument_of, node_of
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.plant_state import PlantState
from faultwise._situation.resolve import resolve
from faultwise._wording import bound_figure, figure

_BOX_WIDTH, _BOX_HEIGHT, _COLUMN, _ROW, _MARGIN = 122, 64, 132, 126, 8
# Each hangs from the origin, and is 34 high.
_OR = "M-18 36Q0 24 18 36Q17 10 0 0Q-17 10 -18 36Z"
_SYMBOLS = {
    "and": "M-18 34V18A18 18 0 0 1 18 18V34Z",
    "xor": f"{_OR}M-18 41Q0 29 18 41",
    "xnor": f"{_OR}M-18 41Q0 29 18 41",
    "event": "M0 0a13 13 0 1 0 .01 0Z",
    "switch": "M0 0L14 11V26H-14V11Z",
    "undeveloped": "M0 0L18 13L0 26L-18 13Z",
    "folded": "M0 0L17 28H-17Z",
}


def fault_tree(
    model: Model, top: str, situation: Situation | None = None, *, whole: bool = False, link: Linker | None = None
) -> str:
    """What does not fit is folded into a triangle; `link` gives the address that opens a conclusion.

    A node is drawn by how it goes dead: on a grid, by the faults that are each enough, and the rest as one.
    With `whole`, the top gate shows all of its inputs.
    """
    core = core_of(model)
    (top,) = core.plant.select_goals([top])
    conditions = resolve(core, situation)
    is_about_supply = bool(node_of(top) or argument_of(top, "restorable"))
    root = shape(PlantState(conditions), top, not is_about_supply or top in core.plant.goals, whole=whole)
    branches = root.walk()
    expanded = {branch: core.plant.expand(branch.statement) for branch in branches}
    statements = sorted(set(expanded.values()), key=repr)
    solved = solve_what_fits(conditions, statements, briefly=True)
    risks = dict(zip(statements, risks_now(solved, statements), strict=True))
    height = max(branch.depth for branch in branches) * _ROW + _BOX_HEIGHT + 34 + 2 * _MARGIN
    canvas = svg.canvas(
        root.leaves * _COLUMN + _MARGIN, height, f"Fault tree: {core.plant.label(top)}", is_interactive=bool(link)
    )
    labels = {branch: _in_a_box(risks[statement]) for branch, statement in expanded.items()}
    _Painter(canvas, core.plant, labels, link).paint(root, _MARGIN / 2, top)
    return svg.markup(canvas)


def _in_a_box(risk: Risk) -> str:
    if not risk.bounds:
        return figure(risk.exact)
    return f"{bound_figure(risk.lower, up=False, digits=2)} to {bound_figure(risk.upper, up=True, digits=2)}"


class _Painter:
    def __init__(self, canvas: Element, plant: Plant, risks: dict[TreeNode, str], link: Linker | None) -> None:
        self._canvas, self._plant, self._risks, self._link = canvas, plant, risks, link

    def paint(self, branch: TreeNode, left: float, owner: str) -> float:
        """Returns where the branch's centre is."""
        name = branch.formula if isinstance(branch.formula, str) else ""
        y, centres = _MARGIN + branch.depth * _ROW, []
        for below in branch.inputs:
            centres.append(self.paint(below, left, name or owner))
            left += below.leaves * _COLUMN
        if branch.hidden:
            centres.append(left + _COLUMN / 2)
            group = svg.group(self._canvas, "More inputs of this gate", self._link and self._link(name or owner))
            svg.box(group, centres[-1], y + _ROW, _BOX_WIDTH, _BOX_HEIGHT, svg.GREY)
            svg.text(group, centres[-1], y + _ROW + 36, f"and {branch.hidden} more", "middle")
        x = (centres[0] + centres[-1]) / 2 if centres else left + _COLUMN / 2
        wires = zip(centres, [*(below.is_active and branch.is_active for below in branch.inputs), False], strict=False)
        for centre, is_active in sorted(wires, key=lambda wire: wire[1]):
            start = y + _BOX_HEIGHT + {"is": 0, "and": 34}.get(branch.gate, 30)
            self._stroke(self._canvas, f"M{x} {start}V{y + _ROW - 12}H{centre}V{y + _ROW}", is_active)
        self._node(branch, name, x, y)
        return x

    def _node(self, branch: TreeNode, name: str, x: float, y: float) -> None:
        plant, words = self._plant, self._words(branch, name)
        address = self._link(name) if self._link and name in plant.rules_for and not branch.words else None
        hint = f"{words}{f' ({name})' if name else ''}: {self._risks[branch]}{', holds now' * branch.is_active}"
        group = svg.group(self._canvas, hint, address, class_="active" if branch.is_active else None)
        svg.box(
            group, x, y, _BOX_WIDTH, _BOX_HEIGHT, svg.RED if branch.is_active else svg.GREY, is_strong=branch.is_active
        )
        lines = textwrap.wrap(words, 19, max_lines=3, placeholder="…")
        for index, line in enumerate(lines):
            svg.text(group, x, y + 34 - 6.5 * len(lines) + 13 * index, line, "middle", font_size=11)
        svg.text(group, x, y + _BOX_HEIGHT - 7, self._risks[branch], "middle", font_weight=700)
        leaf = (
            "undeveloped"
            if branch.words
            else "folded"
            if name in plant.rules_for
            else "switch"
            if name not in plant.events or plant.events[name].kind == "switch"
            else "event"
        )
        if branch.gate != "is":
            symbol = svg.add(group, "g", transform=f"translate({x} {y + _BOX_HEIGHT})")
            self._stroke(symbol, _SYMBOLS.get(branch.gate or leaf, _OR), branch.is_active)
            svg.text(
                symbol,
                0,
                25,
                branch.gate.upper() or "+" * (leaf == "folded"),
                "middle",
                font_size=9 if branch.gate else 14,
            )

    def _words(self, branch: TreeNode, name: str) -> str:
        if branch.words:
            return branch.words
        if not name:
            return {"and": "All of", "or": "Any of", "": "Always" if branch.is_active else "Never"}.get(
                branch.gate, "These"
            )
        return self._plant.label(name) if branch.side and not node_of(name) else self._plant.phrase(name, branch.side)

    @staticmethod
    def _stroke(parent: Element, path: str, is_active: bool) -> None:
        svg.add(
            parent,
            "path",
            d=path,
            fill="none",
            stroke=svg.RED if is_active else svg.GREY,
            stroke_width=2.5 if is_active else 1.3,
        )
