"""All that never changes with the situation: where each part's wires, symbol and label lie."""

import cmath
import itertools
import math

from faultwise._drawing.one_line.figures import Figure, PlacedSymbol
from faultwise._drawing.one_line.geometry import DIAGONALS, DOWN, LEFT, PANE, RIGHT, UP, Box, heading, scale_to_fit
from faultwise._drawing.one_line.labels import FONT_SIZE, place_label
from faultwise._drawing.one_line.layout.arranging import as_feeders
from faultwise._drawing.one_line.layout.mapped import is_mapped, on_map
from faultwise._drawing.one_line.layout.placement import Placement, Route
from faultwise._drawing.one_line.layout.tiers import in_tiers
from faultwise._drawing.one_line.raster import Raster
from faultwise._drawing.one_line.sketch import MAJOR, Sketch, SketchBranch, SketchPart, sketch_of
from faultwise._drawing.one_line.symbols import HALF_LENGTHS, xy
from faultwise._loaded_model.core import Core
from faultwise._model.plant import Plant
from faultwise._situation.normal_state import normal_state

_LARGEST_SCALE = 1.2
_LEAST_SCALE_FOR_LABELS = 0.25  # Below it, only the sources are labelled at full view.
_MARGIN_FOR_PINS = 56 + 52j
_SMALL_FONT_SIZES = (6, 4.5, 3, 2.2)
_KINDS_FROM_THE_BACK = ("", "section", "node", "source", "event", "load", "switch")


class DrawingSheet:
    """A plant's diagram, laid out.

    Attributes:
        frame: The edges of the sheet.
        scale: The pixels to a unit at full view.
        figures: One for each part, in the order in which to draw them.
        taken: All that can be seen at full view.
        taken_by_labels: The labels among that.
    """

    def __init__(self, core: Core) -> None:
        sketch = sketch_of(core.plant, core.once(normal_state).truth)
        placement = _lay_out(core.plant, sketch)
        self.frame = _frame_of(placement)
        self.scale = scale_to_fit(self.frame.size)
        raster = Raster(self.frame)
        figures = _Draughtsman(raster).draw(sketch, placement)
        self.figures = sorted(figures, key=lambda figure: _KINDS_FROM_THE_BACK.index(figure.part.kind))

        named = [figure for figure in self.figures if _has_label(figure.part)]
        named.sort(key=lambda figure: (figure.part.rank, figure.part.kind != "source", not figure.symbols))
        without_labels = raster.copy()
        self._label_for_full_view(named, raster, placement.detail)
        self.taken = raster.copy()
        self.taken_by_labels = raster.taken_since(without_labels)
        for figure in named:  # Those that have no room at full view are set small, for a closer look.
            for font_size in _SMALL_FONT_SIZES:
                figure.label = figure.label or place_label(raster, figure, font_size, "minor")

    def _label_for_full_view(self, figures: list[Figure], raster: Raster, last_rank: int) -> None:
        pixels = FONT_SIZE * 0.85 if last_rank > MAJOR else FONT_SIZE
        font_size = max(FONT_SIZE, pixels / self.scale)
        for figure in figures:
            part = figure.part
            if part.rank <= last_rank and (self.scale > _LEAST_SCALE_FOR_LABELS or part.kind == "source"):
                figure.label = place_label(raster, figure, font_size, "major" if part.rank == MAJOR else "usual")


def _has_label(part: SketchPart) -> bool:
    is_bare_link = part.kind == "section" and not part.event
    return bool(part.kind) and not is_bare_link


def _lay_out(plant: Plant, sketch: Sketch) -> Placement:
    if is_mapped(sketch):
        return on_map(sketch)
    return in_tiers(plant, sketch) or as_feeders(sketch)


def _frame_of(placement: Placement) -> Box:
    """A box around everything, with a margin for pins. It is never so tight that a small plant is blown up."""
    lines = (*placement.bars.values(), *placement.leads.values(), *(route.corners for route in placement.routes))
    content = Box.holding(itertools.chain(placement.extent, *lines))
    size = content.size + _MARGIN_FOR_PINS / min(1, scale_to_fit(content.size))
    if scale_to_fit(size) > _LARGEST_SCALE:
        size = complex(PANE.real / _LARGEST_SCALE, size.imag)
    return Box.around(content.centre, size)


class _Draughtsman:
    """Turns a placement into figures, and marks on the raster what they take."""

    def __init__(self, raster: Raster) -> None:
        self._raster = raster
        self._figures: dict[SketchPart, Figure] = {}

    def draw(self, sketch: Sketch, placement: Placement) -> list[Figure]:
        for node, (start, end) in placement.bars.items():
            self._draw_node(sketch.nodes[node], start, end)
        for branch, route in zip(sketch.branches, placement.routes, strict=True):
            self._draw_branch(branch, route)
        for part, (start, end) in placement.leads.items():
            self._draw_lead(part, start, end)
        return list(self._figures.values())

    def _figure(self, part: SketchPart) -> Figure:
        if part not in self._figures:
            self._figures[part] = Figure(part)
        return self._figures[part]

    def _draw_node(self, part: SketchPart, start: complex, end: complex) -> None:
        figure = self._figure(part)
        figure.hit = f"M{xy(start)}L{xy(end)}"
        figure.label_directions = (LEFT, RIGHT, *DIAGONALS, UP, DOWN)
        if start == end:
            self._add_symbol(figure, "dot", start, RIGHT, 6 + 6j)
            return
        overhang = heading(start, end) * 3
        figure.bar = self._path([start - overhang, end + overhang], width=5)
        figure.box = Box.holding([start - 3 - 3j, start + 3 + 3j, end - 3 - 3j, end + 3 + 3j])

    def _draw_branch(self, branch: SketchBranch, route: Route) -> None:
        """Draws each part at its seat, and the wires from one part to the next."""
        corners = route.corners
        wire_start, wire_leg = corners[0], 0
        for part, wire_owner, (leg, at) in zip(branch.parts, branch.wires, route.seats, strict=False):
            direction = heading(corners[leg], corners[leg + 1])
            figure = self._figure(part)
            reach = direction * HALF_LENGTHS.get(part.symbol, 0)
            self._add_wire(wire_owner, [wire_start, *corners[wire_leg + 1 : leg + 1], at - reach])
            self._draw_part(figure, at, direction)
            wire_start, wire_leg = at + reach, leg
        self._add_wire(branch.wires[-1], [wire_start, *corners[wire_leg + 1 :]])
        if branch.is_open:
            for owner in branch.wires:
                self._figure(owner).is_reserve = owner.kind not in ("node", "source")
        if branch.is_one_way:
            direction = heading(corners[-2], corners[-1])
            tip = corners[-1] - direction * 3
            arrowhead = [tip - direction * (4 + 3j), tip, tip - direction * (4 - 3j)]
            self._figure(branch.wires[-1]).wires += self._path(arrowhead)

    def _draw_part(self, figure: Figure, at: complex, direction: complex) -> None:
        part = figure.part
        is_upright = abs(direction.imag) > abs(direction.real)
        figure.label_directions = (RIGHT, LEFT, *DIAGONALS) if is_upright else (UP, DOWN, *DIAGONALS)
        if not (part.symbol and part.kind):
            figure.box = Box.around(at, 3 + 3j)
            return
        half_length = HALF_LENGTHS[part.symbol]
        breadth = 15 if part.symbol == "transformer" else 11
        self._add_symbol(figure, part.symbol, at, direction, complex(2 * half_length - 1, breadth))
        reach = direction * max(0.1, half_length - 7)  # The round ends of the stroke cover the rest.
        figure.hit += f"M{xy(at - reach)}L{xy(at + reach)}"

    def _draw_lead(self, part: SketchPart, start: complex, end: complex) -> None:
        """Draws the short wire from a node to a source's circle or a load's arrow."""
        figure = self._figure(part)
        direction = heading(start, end)
        if part.kind == "source":
            figure.symbols.clear()
            self._add_symbol(figure, "source", end, RIGHT, 23 + 23j)
            figure.label_directions = (RIGHT, LEFT, UP, DOWN, *DIAGONALS)
            figure.wires += self._path([start, end - direction * 11])
        else:
            self._add_symbol(figure, "load", end, direction, 10 + 11j)
            ahead = complex(round(direction.real), round(direction.imag))
            figure.label_directions = (ahead, DOWN, UP, RIGHT, LEFT, *DIAGONALS)
            figure.wires += self._path([start, end - direction * 7])
        figure.hit += f"M{xy(end - direction * 6)}L{xy(end + direction * 3)}"

    def _add_symbol(self, figure: Figure, symbol: str, at: complex, direction: complex, size: complex) -> None:
        """`size` is its length and its breadth, before it is turned to the direction."""
        angle = round(math.degrees(cmath.phase(direction)))
        figure.symbols.append(PlacedSymbol(symbol, f"translate({xy(at)})", f"rotate({angle})" if angle else ""))
        cosine, sine = abs(direction.real), abs(direction.imag)
        figure.box = Box.around(at, complex(cosine, sine) * size.real + complex(sine, cosine) * size.imag)
        self._raster.take(figure.box)

    def _add_wire(self, owner: SketchPart, points: list[complex]) -> None:
        figure = self._figure(owner)
        path = self._path(points)
        start = xy(points[0])
        # A piece that goes on from the last one keeps the dashes in step.
        figure.wires += path.removeprefix(f"M{start}") if figure.wires.endswith(f"L{start}") else path
        if owner.kind in ("section", "event"):
            figure.hit += path

    def _path(self, points: list[complex], width: float = 2) -> str:
        """Takes the room for a line through these points, and gives its SVG path."""
        for start, end in itertools.pairwise(points):
            self._raster.take_line(start, end, width)
        return "M" + "L".join(map(xy, points))
