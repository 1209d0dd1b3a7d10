"""All that never changes with the situation: where each part's wires, symbol and label lie."""

import cmath
import itertools
import math
from dataclasses import dataclass, field

from faultwise._core import Core
from faultwise._drawing.network import tiers
from faultwise._drawing.one_line.labels import FONT, LEADING, Box, Raster, beside, label_lines, label_size
from faultwise._drawing.one_line.layout.arranging import as_feeders
from faultwise._drawing.one_line.layout.mapped import is_mapped, on_map
from faultwise._drawing.one_line.layout.placement import PANE, Placement, Run, bounds, fit, heading
from faultwise._drawing.one_line.layout.tiers import in_tiers
from faultwise._drawing.one_line.sketch import MAJOR, Branch, Part, Sketch, sketch_of
from faultwise._drawing.one_line.symbols import HALF_LENGTHS, safe, xy
from faultwise._model.plant import Plant

_MOST_IN_TIERS, _LARGEST_SCALE, _SMALL_FONTS = 40, 1.2, (6.5, 4.5, 3)
_CORNERS = (1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j)
_LAYERS = ("", "section", "node", "source", "event", "load", "switch")


@dataclass(eq=False)
class Figure:
    """A part as drawn. `box` holds its symbol, and its label lies one of `ways` from there if it can."""

    part: Part
    box: Box = field(default_factory=lambda: Box(0, 0))
    ways: tuple[complex, ...] = ()
    symbols: list[tuple[str, str]] = field(default_factory=list)  # each with its transform
    wires: str = ""
    bar: str = ""
    hit: str = ""
    label: str = ""
    painted: dict[object, str] = field(default_factory=dict)  # by the look that it had


class Sheet:
    """`scale` is that of the full view. `clutter` is what can be seen there."""

    def __init__(self, core: Core) -> None:
        sketch = sketch_of(core.plant)
        placement = _layout(core.plant, sketch)
        self.box = _frame(placement)
        self.scale = fit(self.box.last - self.box.first)
        self._raster = self.clutter = Raster(self.box)
        self._figures: dict[Part, Figure] = {}
        for node, ends in placement.bars.items():
            self._node(sketch.nodes[node], *ends)
        for branch, run in zip(sketch.branches, placement.runs, strict=True):
            self._branch(branch, run)
        for part, ends in placement.leads.items():
            self._lead(part, *ends)
        self.figures = sorted(self._figures.values(), key=lambda figure: _LAYERS.index(figure.part.kind))
        self._label(placement.detail)

    def _figure(self, part: Part) -> Figure:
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

    def _node(self, part: Part, start: complex, end: complex) -> None:
        figure = self._figure(part)
        figure.hit, figure.ways = f"M{xy(start)}L{xy(end)}", (-1, 1, *_CORNERS, -1j, 1j)
        if start != end:
            overhang = heading(start, end) * 3
            figure.bar = self._line([start - overhang, end + overhang], 5)
            figure.box = Box(*bounds([start - 3 - 3j, end + 3 + 3j, start + 3 + 3j, end - 3 - 3j]))
        else:
            self._symbol(figure, "dot", start, 1, 6 + 6j)

    def _branch(self, branch: Branch, run: Run) -> None:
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
        if branch.is_one_way:
            way = heading(*corners[-2:])
            tip = corners[-1] - way * 3
            self._figure(branch.wires[-1]).wires += self._line([tip - way * (4 + 3j), tip, tip - way * (4 - 3j)])

    def _wire(self, owner: Part, points: list[complex]) -> None:
        figure, path = self._figure(owner), self._line(points)
        # A piece that goes on from the last keeps the dashes in step.
        start, _, rest = path[1:].partition("L")
        path = f"L{rest}" if figure.wires.endswith(f"L{start}") else path
        figure.wires += path
        if owner.kind in ("section", "event"):
            figure.hit += f"M{start}L{rest}"

    def _lead(self, part: Part, start: complex, end: complex) -> None:
        figure, way = self._figure(part), heading(start, end)
        if part.kind == "source":
            figure.symbols.clear()
            self._symbol(figure, "source", end, 1, 23 + 23j)
            figure.ways = (1, -1, -1j, *_CORNERS)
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
        for figure in named:
            part = figure.part
            if part.rank <= detail and (self.scale > 0.25 or part.kind == "source"):
                self._write(figure, font, "major" if part.rank == MAJOR else "usual")
        self.clutter = self._raster.copy()
        for figure in named:
            for size in _SMALL_FONTS:
                if not figure.label:
                    self._write(figure, size, "minor")

    def _write(self, figure: Figure, font: float, importance: str) -> None:
        part, anchor = figure.part, figure.box
        is_bold = part.kind == "source" or (bool(figure.bar) and part.rank <= 1)
        size = label_size(part.label) * font / FONT
        size = complex(size.real * (1.12 if is_bold else 1), size.imag - 0.15 * font)
        options = [beside(anchor, size, figure.ways, gap) for gap in (3, 2 + font / 2)]
        if figure.bar and part.kind != "source" and (length := (anchor.last - anchor.first).real) > 10:
            taps = (anchor.first + step for step in range(0, int(length), 5))
            options.insert(1, (own for at in taps for own in beside(Box(at, at + 6j), size, (1 - 1j, 1 + 1j), 2)))
        box = next(filter(self._raster.is_free, itertools.chain(*options)), None)
        if box is None:
            return
        self._raster.take(box)
        side = (box.first.real >= anchor.centre.real) - (box.last.real <= anchor.centre.real)
        x = box.centre.real - side * size.real / 2
        lines = "".join(
            f'<tspan x="{x:.1f}" y="{box.first.imag + font * (0.82 + LEADING * row):.1f}">{safe(line)}</tspan>'
            for row, line in enumerate(label_lines(part.label))
        )
        figure.label = (
            f'<text class="label {importance}" font-size="{font:.3g}" fill="currentColor" stroke="none"'
            + ("", ' text-anchor="middle"', ' text-anchor="end"')[1 - side]
            + ' font-weight="600"' * is_bold
            + ' opacity=".7"' * (part.rank > 1 and importance != "minor")
            + ' display="none"' * (importance == "minor")
            + f">{lines}</text>"
        )


def _is_bare_link(part: Part) -> bool:
    return part.kind == "section" and not part.event


def _layout(plant: Plant, sketch: Sketch) -> Placement:
    if is_mapped(sketch):
        return on_map(sketch)
    if not plant.wiring and len(sketch.nodes) <= _MOST_IN_TIERS:
        cells = tiers(plant)
        if max(row for _, row in cells.values()) < 7 and max(column for column, _ in cells.values()) < 7:
            return in_tiers(sketch, cells)
    return as_feeders(sketch)


def _frame(placement: Placement) -> Box:
    """With a margin for pins, and never so tight that a small plant is blown up."""
    lines = (*placement.bars.values(), *placement.leads.values(), *(run.corners for run in placement.runs))
    first, last = bounds([*placement.extent, *(point for line in lines for point in line)])
    size = last - first + (56 + 52j) / min(1, fit(last - first))
    if fit(size) > _LARGEST_SCALE:
        size = complex(PANE.real / _LARGEST_SCALE, size.imag)
    return Box.around((first + last) / 2, size)
