"""A small network in tiers: each busbar below all that feeds it, and each source right above its busbar."""

import itertools
import math
from collections import Counter

from faultwise._drawing.network import tiers
from faultwise._drawing.one_line.layout.block import Block
from faultwise._drawing.one_line.layout.lattice import finish, stub_cells
from faultwise._drawing.one_line.layout.placement import Placement
from faultwise._drawing.one_line.sketch import MINOR, Sketch
from faultwise._model.plant import Plant

_TAP = 8  # cells between two links into a busbar, which is room for a label
_MOST_NODES, _MOST_TIERS, _MOST_ABREAST = 40, 6, 7


def in_tiers(plant: Plant, sketch: Sketch) -> Placement | None:
    """None if it would not fit the pane in this way."""
    if plant.wiring or len(sketch.nodes) > _MOST_NODES:
        return None
    degree, sources = Counter(node for link in plant.links for node in link[:2]), set(sketch.sources)
    perched = {own.start for own in plant.links if own.start in sources and own.end not in sources}
    perched = {node for node in perched if degree[node] == 1}
    fed = sources | {link.end for link in plant.links if link.start in perched}
    links = [link for link in plant.links if link.start not in perched]
    cells = tiers(links, fed, [node for node in sketch.nodes if node not in perched])
    columns, rows = zip(*cells.values(), strict=True)
    if max(rows) - min(rows) >= _MOST_TIERS or max(columns) >= _MOST_ABREAST:
        return None
    return finish(sketch, _Tiers(sketch, cells).draw(), MINOR)


class _Tiers:
    """`cells` gives each busbar's column and row. A tap is where a link, by its number, meets a busbar."""

    def __init__(self, sketch: Sketch, cells: dict[str, tuple[float, int]]) -> None:
        self._sketch, self._cells, branches = sketch, cells, sketch.branches
        self._above: dict[str, list[int]] = {node: [] for node in cells}
        self._below: dict[str, list[int]] = {node: [] for node in cells}
        self._beside: dict[tuple[str, int], int] = {}
        for number in range(len(branches)):
            self._sort(number)
        longest = max(stub_cells(branch, node) for branch in branches for node in branch[:2])
        self._half = max(max(_TAP * (len(self._above[n]) - 1) // 2, len(self._below[n])) for n in cells) + 1
        self._clear = max(_TAP + 2, 2 * longest + 5 if self._beside else 0)
        is_tall = any(
            own.start not in cells and cells[own.end][1] > min(c[1] for c in cells.values()) for own in branches
        )
        pitch = complex(2 * self._half - 2 + self._clear, longest + 6 + 2 * is_tall)
        self._centres = {n: complex(round(column * pitch.real), row * pitch.imag) for n, (column, row) in cells.items()}
        self._taps: dict[tuple[int, str], complex] = {}
        for node in cells:
            self._tap_above(node)
        for _, row in itertools.groupby(sorted(cells, key=lambda node: cells[node][::-1]), lambda node: cells[node][1]):
            self._tap_below(list(row))
        for node, own in self._above.items():
            for number in own:
                self._straighten(number, node)

    def _sort(self, number: int) -> None:
        branch, cells = self._sketch.branches[number], self._cells
        if branch.start not in cells:
            self._above[branch.end].append(number)
            return
        upper, lower = sorted(branch[:2], key=lambda node: cells[node][::-1])
        is_level = cells[upper][1] == cells[lower][1]
        if is_level and not {(upper, 1), (lower, -1)} & self._beside.keys():
            self._beside[upper, 1] = self._beside[lower, -1] = number
        else:
            self._below[upper].append(number)
            (self._below if is_level else self._above)[lower].append(number)

    def _tap_above(self, node: str) -> None:
        """Sources keep to the outside."""
        own, centre, centres = self._above[node], self._centres[node], self._centres
        outside = math.inf if centre.real * len(centres) > sum(centres.values()).real else -math.inf
        own.sort(key=lambda number: centres.get(self._sketch.branches[number].beyond(node), outside).real)
        for place, number in enumerate(own):
            self._taps[number, node] = centre + _TAP * place - _TAP * (len(own) - 1) // 2

    def _tap_below(self, row: list[str]) -> None:
        """A busbar stretches, as far as its neighbours allow, so that its links fall straight."""
        taps, centres, edge = self._taps, self._centres, -math.inf
        for node, following in itertools.zip_longest(row, row[1:]):
            centre, own = centres[node], self._below[node]
            least = min(edge + self._clear, centre.real + 1 - self._half)
            most = centres[following].real + 1 - self._half - self._clear if following else math.inf
            most = max(most, centre.real + self._half - 1)
            beyond = {number: self._sketch.branches[number].beyond(node) for number in own}
            wanted = sorted((taps.get((n, other), centres[other]).real, n) for n, other in beyond.items())
            for place, (across, number) in enumerate(wanted):
                across = min(max(across, least), most - 2 * (len(own) - 1 - place))
                taps[number, node], least = complex(across, centre.imag), across + 2
            edge = max((taps[number, node].real for number in (*self._above[node], *own)), default=centre.real)

    def _straighten(self, number: int, node: str) -> None:
        here, there = self._taps[number, node], self._taps.get((number, self._sketch.branches[number].beyond(node)))
        if there is not None and abs(there.real - here.real) <= 3:
            others = (self._taps[other, node].real for other in self._above[node] if other != number)
            if all(abs(there.real - other) >= _TAP - 3 for other in others):
                self._taps[number, node] = complex(there.real, here.imag)

    def draw(self) -> Block:
        block, nodes = Block(), self._sketch.nodes
        for node, centre in self._centres.items():
            stubs = [
                (number, self._taps[number, node], way)
                for own, way in ((self._above, -1j), (self._below, 1j))
                for number in own[node]
            ]
            reach = [at.real for _, at, _ in stubs] or [centre.real]
            ends = {-1: complex(min(reach) - 2, centre.imag), 1: complex(max(reach) + 2, centre.imag)}
            block.draw(("bar", node), ends[-1], ends[1])
            block.reserve(ends[-1] - 4 - 1j, ends[1] + 6 + 1j)
            stubs += [
                (self._beside[node, side], end, side) for side, end in ends.items() if (node, side) in self._beside
            ]
            for number, at, way in stubs:
                branch = self._sketch.branches[number]
                if branch.start in self._centres:
                    block.draw(("stub", number, node), at, at + way * stub_cells(branch, node))
                else:
                    top = at - (branch.cells + 1) * 1j
                    block.draw(("branch", number), top, at)
                    block.draw(("bar", branch.start), top, top)
                    block.draw(nodes[branch.start], top, top - 1j)
            if nodes[node].kind == "source":
                at = ends[-1] if self._above[node] else complex(sum(ends.values()).real // 2, centre.imag)
                block.draw(nodes[node], at, at - 2j)
        return block
