"""All that never changes with the situation: where each part's wires, symbol and label lie."""

import cmath
import itertools
import math

from faultwise._core import Core
from faultwise._drawing.one_line.figures import Figure
from faultwise._drawing.one_line.labels import FONT, write
from faultwise._drawing.one_line.layout.arranging import as_feeders
from faultwise._drawing.one_line.layout.mapped import is_mapped, on_map
from faultwise._drawing.one_line.layout.placement import PANE, Placement, Run, bounds, fit, heading
from faultwise._drawing.one_line.layout.tiers import in_tiers
from faultwise._drawing.one_line.raster import Box, Raster
from faultwise._drawing.one_line.sketch import MAJOR, Sketch, SketchBranch, SketchPart, sketch_of
from faultwise._drawing.one_line.symbols import HALF_LENGTHS, xy
from faultwise._model.plant import Plant
from faultwise._situation.normal_state import normal_state

_LARGEST_SCALE, _SMALL_FONTS = 1.2, (6, 4.5, 3, 2.2)
_CORNERS = (1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j)
_LAYERS = ("", "section", "node", "source", "event", "load", "switch")


class DrawingSheet:
    """`scale` is that of the full view. `clutter` is what can be seen there, and `words` are the labels in it."""

    def __init__(self, core: Core) -> None:
        sketch = sketch_of(core.plant, core.once(normal_state).truth)
        placement = _layout(core.plant, sketch)
        self.box = _frame(placement)
        self.scale = fit(self.box.last - self.box.first)
        self._raster = self.clutter = Raster(self.box)
        self._figures: dict[SketchPart, Figure] = {}
        for node, ends in placement.bars.items():
            self._node(sketch.nodes[node], *ends)
        for branch, run in zip(sketch.branches, placement.runs, strict=True):
            self._branch(branch, run)
        for part, ends in placement.leads.items():
            self._lead(part, *ends)
        self.figures = sorted(self._figures.values(), key=lambda figure: _LAYERS.index(figure.part.kind))
        self._label(placement.detail)

    def _figure(self, part: SketchPart) -> Figure:
        return self._figures.get(part) or self._figures.setdefault(part, Figure(part))

    def _line(self, points: list[complex], width: float = 2) -> str:
        for start, end in itertools.pairwise(points):
            self._raster.take_line(start, end, width)
        return "M" + "L".join(map(xy, points))

    def _symbol(self, figure: Figure, symbol: str, at: complex, way: complex, size: complex) -> None:
        angle = round(math.degrees(cmath.phase(way)))
        figure.symbols.append((symbol, f"translate({xy(at)})" + (f"rotate({angle})" if angle else "")))
        along, across = abs(way.real), abs(way.imag)
        figure.box = Box.around(at, complex(along, across) * size.real + complex(across, along) * size.imag)
        self._raster.take(figure.box)

    def _node(self, part: SketchPart, start: complex, end: complex) -> None:
        figure = self._figure(part)
        figure.hit, figure.ways = f"M{xy(start)}L{xy(end)}", (-1, 1, *_CORNERS, -1j, 1j)
        if start != end:
            overhang = heading(start, end) * 3
            figure.bar = self._line([start - overhang, end + overhang], 5)
            figure.box = Box(*bounds([start - 3 - 3j, end + 3 + 3j, start + 3 + 3j, end - 3 - 3j]))
        else:
            self._symbol(figure, "dot", start, 1, 6 + 6j)

    def _branch(self, branch: SketchBranch, run: Run) -> None:
        corners, drawn, passed = run.corners, [run.corners[0]], 0
        for index, (part, (leg, at)) in enumerate(zip(branch.parts, run.seats, strict=True)):
            figure, way, half = self._figure(part), heading(*corners[leg : leg + 2]), HALF_LENGTHS.get(part.symbol, 0)
            self._wire(branch.wires[index], [*drawn, *corners[passed + 1 : leg + 1], at - way * half])
            drawn, passed = [at + way * half], leg
            figure.box = Box.around(at, 3 + 3j)
            figure.ways = (1, -1, *_CORNERS) if abs(way.imag) > abs(way.real) else (-1j, 1j, *_CORNERS)
            if part.symbol and part.kind:
                self._symbol(figure, part.symbol, at, way, complex(2 * half - 1, 15 if half > 10 else 11))
                figure.hit += f"M{xy(at - way * max(0.1, half - 7))}L{xy(at + way * max(0.1, half - 7))}"
        self._wire(branch.wires[-1], [*drawn, *corners[passed + 1 :]])
        for owner in branch.wires if branch.is_open else ():
            self._figure(owner).is_reserve = owner.kind not in ("node", "source")
        if branch.is_one_way:
            way = heading(*corners[-2:])
            tip = corners[-1] - way * 3
            self._figure(branch.wires[-1]).wires += self._line([tip - way * (4 + 3j), tip, tip - way * (4 - 3j)])

    def _wire(self, owner: SketchPart, points: list[complex]) -> None:
        figure, path = self._figure(owner), self._line(points)
        # A piece that goes on from the last keeps the dashes in step.
        start, _, rest = path[1:].partition("L")
        path = f"L{rest}" if figure.wires.endswith(f"L{start}") else path
        figure.wires += path
        if owner.kind in ("section", "event"):
            figure.hit += f"M{start}L{rest}"

    def _lead(self, part: SketchPart, start: complex, end: complex) -> None:
        figure, way = self._figure(part), heading(start, end)
        if part.kind == "source":
            figure.symbols.clear()
            self._symbol(figure, "source", end, 1, 23 + 23j)
            figure.ways = (1, -1, -1j, 1j, *_CORNERS)
        else:
            self._symbol(figure, "load", end, way, 10 + 11j)
            figure.ways = (complex(round(way.real), round(way.imag)), 1j, -1j, 1, -1, *_CORNERS)
        figure.wires += self._line([start, end - way * (11 if part.kind == "source" else 7)])
        figure.hit += f"M{xy(end - way * 6)}L{xy(end + way * 3)}"

    def _label(self, detail: int) -> None:
        """Those that have no room at full view are set small, for a closer look."""
        named = [figure for figure in self.figures if figure.part.kind and not _is_bare_link(figure.part)]
        named.sort(key=lambda figure: (figure.part.rank, figure.part.kind != "source", not figure.symbols))
        font = max(FONT, FONT * (0.85 if detail > MAJOR else 1) / self.scale)
        wiring = self._raster.copy()
        for figure in named:
            part = figure.part
            if part.rank <= detail and (self.scale > 0.25 or part.kind == "source"):
                figure.label = write(self._raster, figure, font, "major" if part.rank == MAJOR else "usual")
        self.clutter, self.words = self._raster.copy(), self._raster.since(wiring)
        for figure in named:
            for size in _SMALL_FONTS:
                figure.label = figure.label or write(self._raster, figure, size, "minor")


def _is_bare_link(part: SketchPart) -> bool:
    return part.kind == "section" and not part.event


def _layout(plant: Plant, sketch: Sketch) -> Placement:
    if is_mapped(sketch):
        return on_map(sketch)
    return in_tiers(plant, sketch) or as_feeders(sketch)


def _frame(placement: Placement) -> Box:
    """With a margin for pins, and never so tight that a small plant is blown up."""
    lines = (*placement.bars.values(), *placement.leads.values(), *(run.corners for run in placement.runs))
    first, last = bounds([*placement.extent, *(point for line in lines for point in line)])
    size = last - first + (56 + 52j) / min(1, fit(last - first))
    if fit(size) > _LARGEST_SCALE:
        size = complex(PANE.real / _LARGEST_SCALE, size.imag)
    return Box.around((first + last) / 2, size)
