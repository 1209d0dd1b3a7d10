"""A small network in tiers: each busbar below all that feeds it, and each source right above its busbar."""

import itertools
import math
from collections import Counter

from faultwise._drawing.one_line.geometry import DOWN, LEFT, RIGHT, UP
from faultwise._drawing.one_line.layout.block import BarLine, Block, BranchLine, StubLine
from faultwise._drawing.one_line.layout.lattice import finish_layout, stub_cells
from faultwise._drawing.one_line.layout.placement import Placement
from faultwise._drawing.one_line.sketch import MINOR, Sketch
from faultwise._drawing.tiers import TierPlace, assign_tiers
from faultwise._model.plant import Plant

_TAP_SPACING = 8  # cells between two links into a busbar, which is room for a label
_MOST_NUDGE = 3  # cells by which a tap may move to make its link straight
_MOST_NODES = 40
_MOST_TIERS = 6
_MOST_ABREAST = 7


def in_tiers(plant: Plant, sketch: Sketch) -> Placement | None:
    """The layout in tiers, or None if the plant has a grid, or would not fit the pane in this way."""
    if plant.wiring or len(sketch.nodes) > _MOST_NODES:
        return None
    sources = set(sketch.sources)
    perched = _perched_sources(plant, sources)
    fed = sources | {link.end for link in plant.links if link.start in perched}
    links = [link for link in plant.links if link.start not in perched]
    places = assign_tiers(links, fed, [node for node in sketch.nodes if node not in perched])
    rows, columns = zip(*places.values(), strict=True)
    if max(rows) - min(rows) >= _MOST_TIERS or max(columns) >= _MOST_ABREAST:
        return None
    return finish_layout(sketch, _TierLayout(sketch, places).draw(), MINOR)


def _perched_sources(plant: Plant, sources: set[str]) -> set[str]:
    """The sources whose only link feeds a busbar. They stand right above that, and need no tier of their own."""
    degree = Counter(node for link in plant.links for node in (link.start, link.end))
    return {
        link.start
        for link in plant.links
        if link.start in sources and link.end not in sources and degree[link.start] == 1
    }


class _TierLayout:
    """Gives each busbar its taps. A tap is the cell at which a link, by its number, meets a busbar."""

    def __init__(self, sketch: Sketch, places: dict[str, TierPlace]) -> None:
        self._sketch = sketch
        self._places = places
        self._links_above: dict[str, list[int]] = {node: [] for node in places}
        self._links_below: dict[str, list[int]] = {node: [] for node in places}
        self._link_beside: dict[tuple[str, int], int] = {}  # by node and side
        for link in range(len(sketch.branches)):
            self._attach(link)
        self._space_out()
        self._taps: dict[tuple[int, str], complex] = {}
        for node in places:
            self._tap_above(node)
        for _, row in itertools.groupby(sorted(places, key=places.__getitem__), lambda node: places[node].row):
            self._tap_below(list(row))
        for node, links in self._links_above.items():
            for link in links:
                self._straighten(link, node)

    def draw(self) -> Block:
        block = Block()
        for node in self._places:
            self._draw_busbar(block, node)
        return block

    def _attach(self, link: int) -> None:
        """Decides on which side a link meets each of its busbars."""
        branch, places = self._sketch.branches[link], self._places
        if branch.start not in places:  # a perched source
            self._links_above[branch.end].append(link)
            return
        first, second = sorted(branch.ends, key=places.__getitem__)
        if places[first].row != places[second].row:
            self._links_below[first].append(link)
            self._links_above[second].append(link)
        elif (first, RIGHT) in self._link_beside or (second, LEFT) in self._link_beside:
            self._links_below[first].append(link)
            self._links_below[second].append(link)
        else:
            self._link_beside[first, RIGHT] = self._link_beside[second, LEFT] = link

    def _space_out(self) -> None:
        """Sets the centres far enough apart for the widest busbar and the longest stub."""
        branches, places = self._sketch.branches, self._places
        longest_stub = max(stub_cells(branch, node) for branch in branches for node in branch.ends)
        most_above = max(map(len, self._links_above.values()))
        most_below = max(map(len, self._links_below.values()))
        self._half_width = max(_TAP_SPACING * (most_above - 1) // 2, most_below)
        self._gap = max(_TAP_SPACING + 2, 2 * longest_stub + 5 if self._link_beside else 0)
        column_pitch = 2 * self._half_width + self._gap
        row_pitch = longest_stub + 6
        top_row = min(places.values()).row
        if any(branch.start not in places and places[branch.end].row > top_row for branch in branches):
            row_pitch += 2  # A source is perched between two tiers.
        self._centres = {
            node: complex(round(place.column * column_pitch), place.row * row_pitch) for node, place in places.items()
        }

    def _tap_above(self, node: str) -> None:
        """Spaces the upper taps evenly, in the order of where their links come from. Sources keep to the outside."""
        links, centres = self._links_above[node], self._centres
        is_right_of_middle = centres[node].real * len(centres) > sum(centres.values()).real
        outside = math.inf if is_right_of_middle else -math.inf
        links.sort(key=lambda link: centres.get(self._beyond(link, node), outside).real)
        for place, link in enumerate(links):
            self._taps[link, node] = centres[node] + _TAP_SPACING * place - _TAP_SPACING * (len(links) - 1) // 2

    def _tap_below(self, row: list[str]) -> None:
        """Sets the lower taps of a row. Each busbar stretches as far as it may, so that its links fall straight."""
        taps, centres = self._taps, self._centres
        last_tap = -math.inf  # of the busbar to the left
        for node, following in itertools.zip_longest(row, row[1:]):
            centre, links = centres[node], self._links_below[node]
            leftmost = min(last_tap + self._gap, centre.real - self._half_width)
            rightmost = centres[following].real - self._half_width - self._gap if following else math.inf
            rightmost = max(rightmost, centre.real + self._half_width)
            wanted = sorted((self._far_end(link, node).real, link) for link in links)
            for place, (column, link) in enumerate(wanted):
                links_to_come = len(links) - 1 - place
                column = min(max(column, leftmost), rightmost - 2 * links_to_come)
                taps[link, node] = complex(column, centre.imag)
                leftmost = column + 2
            last_tap = max((taps[link, node].real for link in (*self._links_above[node], *links)), default=centre.real)

    def _straighten(self, link: int, node: str) -> None:
        """Nudges an upper tap to just below the link's other end, if its neighbours leave room."""
        here, there = self._taps[link, node], self._taps.get((link, self._beyond(link, node)))
        if there is None or abs(there.real - here.real) > _MOST_NUDGE:
            return
        neighbours = (self._taps[other, node] for other in self._links_above[node] if other != link)
        if all(abs(there.real - tap.real) >= _TAP_SPACING - _MOST_NUDGE for tap in neighbours):
            self._taps[link, node] = complex(there.real, here.imag)

    def _draw_busbar(self, block: Block, node: str) -> None:
        centre, part = self._centres[node], self._sketch.nodes[node]
        above, below = self._links_above[node], self._links_below[node]
        columns = [self._taps[link, node].real for link in (*above, *below)] or [centre.real]
        left, right = complex(min(columns) - 2, centre.imag), complex(max(columns) + 2, centre.imag)
        block.draw(BarLine(node), left, right)
        block.reserve(left - 4 - 1j, right + 6 + 1j)
        for link in above:
            self._draw_link(block, link, node, self._taps[link, node], UP)
        for link in below:
            self._draw_link(block, link, node, self._taps[link, node], DOWN)
        for side, end in ((LEFT, left), (RIGHT, right)):
            if (node, side) in self._link_beside:
                self._draw_link(block, self._link_beside[node, side], node, end, side)
        if part.kind == "source":
            at = left if above else complex((left.real + right.real) // 2, centre.imag)
            block.draw(part, at, at - 2j)

    def _draw_link(self, block: Block, link: int, node: str, at: complex, direction: complex) -> None:
        """Draws the stub of a link, or the whole link if a source is perched on it."""
        branch = self._sketch.branches[link]
        if branch.start in self._places:
            block.draw(StubLine(link, node), at, at + direction * stub_cells(branch, node))
            return
        top = at - (branch.cells + 1) * 1j
        block.draw(BranchLine(link), top, at)
        block.draw(BarLine(branch.start), top, top)
        block.draw(self._sketch.nodes[branch.start], top, top - 1j)

    def _beyond(self, link: int, node: str) -> str:
        return self._sketch.branches[link].beyond(node)

    def _far_end(self, link: int, node: str) -> complex:
        """The link's tap on its other busbar, or that busbar's centre if the tap is not yet set."""
        other = self._beyond(link, node)
        return self._taps.get((link, other), self._centres[other])
