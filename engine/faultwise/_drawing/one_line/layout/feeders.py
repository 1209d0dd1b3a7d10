"""Feeders hang from their busbars. Loads and spurs stand out sideways, and a feeder that is too long turns back."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from faultwise._drawing.one_line.labels import label_width
from faultwise._drawing.one_line.layout.block import Block
from faultwise._drawing.one_line.layout.forest import TOP, Forest
from faultwise._drawing.one_line.layout.lattice import stub_cells
from faultwise._drawing.one_line.layout.placement import CELL, fit
from faultwise._drawing.one_line.sketch import SketchPart

_LEAD, _LEAST_FOLD = 2, 16


class Style(NamedTuple):
    """`depth` is the number of rows after which feeders turn back. `sides` say what goes left (-1) or right (1)."""

    detail: int
    depth: float
    is_one_sided: bool
    sides: Mapping[Hashable, int]
    order: Mapping[str, Sequence[str]]


class Offshoot(NamedTuple):
    """What leaves a feeder at a node: a load, a tie by its number, or a child."""

    what: SketchPart | int | str
    side: int
    row: int


class FeederLayout:
    """The keys of the lines are those that `lattice.finish` reads."""

    def __init__(self, forest: Forest, style: Style) -> None:
        self._forest, self._sketch, self._style = forest, forest.sketch, style
        self.turns: list[str] = []  # the feeders that turn back, once for each turn

    def draw(self) -> Block:
        trees = []
        for root in self._below(TOP):
            trees.append(tree := Block())
            self._busbar(tree, root, 0, self._style.depth)
        width = sum(tree.size.real + 2 for tree in trees)
        height = max(tree.size.imag for tree in trees) + 4
        counts = range(1, math.isqrt(len(trees)) * 2 + 1)
        shelves = max(counts, key=lambda n: min(1, fit(complex(width / n, height * n) * CELL)) / (1 + 0.3 * (n > 1)))
        whole, shelf = Block(), Block()
        for tree in trees:
            shelf.take(tree, shelf.clearance(tree, 1))
            if tree is trees[-1] or (shelves > 1 and shelf.size.real > width / shelves):
                whole.take(shelf, complex(0, max(whole.rows, default=0) + 4) - shelf.corners[0])
                shelf = Block()
        return whole

    def _below(self, node: str) -> Sequence[str]:
        return self._style.order.get(node) or self._forest.children[node]

    def _room(self, part: SketchPart) -> int:
        """The cells across that its label needs."""
        return math.ceil(label_width(part.label) / CELL + 0.3) if part.rank <= self._style.detail else 1

    def _busbar(self, block: Block, node: str, row: int, depth: float) -> None:
        forest, fan = self._forest, Block()
        taps: list[float] = []
        ends: dict[int, int] = {}
        hanging: list[SketchPart | int | str] = [*self._sketch.loads.get(node, ()), *self._below(node)]
        for tie in forest.ties_at[node]:
            side = self._style.sides.get((tie, node), 1)
            if side not in ends and self._sketch.branches[tie].beyond(node) in forest.busbars:
                ends[side] = tie
            else:
                hanging.insert(len(hanging) * (side > 0), tie)
        for what in hanging:
            if isinstance(what, str):
                own = self._feeder(what, depth)
            else:
                self._stand_out(own := Block(), node, what, 0, 1j)
            taps.append(fan.clearance(own, 1) if taps else 0)
            fan.take(own, taps[-1])
        first, last = (taps[0], taps[-1]) if taps else (0, 0)
        at = complex(-((first + last) // 2), row)
        block.take(fan, at)
        left, right, part = at + first - 1, at + last + 1, self._sketch.nodes[node]
        block.draw(("bar", node), left, right)
        block.reserve(complex(0, row - 1), complex(self._room(part) + 1, row - 1))
        for side, tie in ends.items():
            self._stand_out(block, node, tie, right if side > 0 else left, side)
        if part.kind == "source":
            block.draw(part, complex(0, row), complex(0, row - _LEAD))
            block.reserve(complex(-1, row - 3), complex(self._room(part) + 1, row - 1))

    def _feeder(self, first: str, depth: float) -> Block:
        """It is entered at the origin, and runs down from there."""
        whole, node, side = Block(), first, self._style.sides.get(("turn", first), 1)
        at, last, down = 0j, 0j, 1
        while True:
            run, end, following = self._run(node, depth - at.imag if down > 0 else at.imag - 2)
            if whole.rows:
                if down < 0:  # It must stay below the busbar.
                    at = complex(at.real, max(at.imag, max(run.rows) + 3))
                    run.upside_down()
                whole.reserve(last, at)
                turn, at = at, complex(whole.clearance(run, side, at.imag), at.imag)
                whole.take(run, at)
                whole.lines["branch", self._forest.entry[node]][:1] = last, turn, at
                whole.reserve(turn, at)
            else:
                whole = run
            if not following:
                return whole
            self.turns.append(first)
            last = at + end * down * 1j
            if down > 0:
                at = complex(at.real, max(at.imag + max(run.rows) + 1, last.imag + 2))
            else:
                at = complex(at.real, min(at.imag + min(run.rows) - 1, last.imag - 2))
            node, down = following, -down

    def _run(self, node: str, depth: float) -> tuple[Block, int, str]:
        """As much of a feeder as fits: also the row where it ends, and the node that did not fit."""
        forest, block, row, limbs = self._forest, Block(), 0, []
        while node:
            branch = self._sketch.branches[forest.entry[node]]
            top = row + branch.cells + (not row)
            ahead, offshoots = (None, []) if node in forest.busbars else self._offshoots(node)
            own = [(o.what, o) for o in offshoots if isinstance(o.what, str) and o.what not in forest.spurs]
            bottom = top + max((offshoot.row for offshoot in offshoots), default=0)
            needed = bottom + max((forest.depth[child] + 3 for child, _ in own), default=2)
            is_last = forest.depth[node] <= 2 * branch.cells and not own
            if needed > depth >= _LEAST_FOLD and row > depth / 2 and not is_last:
                break
            self._wire(block, node, row * 1j, top * 1j)
            if node in forest.busbars:
                self._busbar(block, node, top, depth - top)
                node = ""
                break
            block.draw(("bar", node), top * 1j, bottom * 1j)
            block.reserve(complex(-self._room(self._sketch.nodes[node]), top), complex(1, bottom))
            for offshoot in offshoots:
                if any(offshoot is limb for _, limb in own):
                    limbs.append((str(offshoot.what), offshoot.side, top + offshoot.row))
                else:
                    self._stand_out(block, node, offshoot.what, (top + offshoot.row) * 1j, offshoot.side)
            if ahead is not None and not isinstance(ahead, str):
                self._stand_out(block, node, ahead, bottom * 1j, 1j)
            node, row = ahead if isinstance(ahead, str) else "", bottom
        # The farthest first, so that the nearer ones pass outside them.
        for child, side, level in sorted(limbs, key=lambda limb: -limb[2]):
            limb = self._feeder(child, depth - level)
            across = side * block.clearance(limb, side, level)
            if node:  # The feeder goes on below, to its turn.
                across = max(across, 2 - side * limb.corners[side < 0].real)
            at = complex(side * across, level)
            block.take(limb, at)
            block.lines["branch", forest.entry[child]].insert(0, level * 1j)
            block.reserve(level * 1j, at)
        return block, row, node

    def _offshoots(self, node: str) -> tuple[SketchPart | int | str | None, list[Offshoot]]:
        """What goes straight on, and what goes to the sides."""
        forest, style = self._forest, self._style
        children = sorted(forest.children[node], key=lambda child: (child in forest.spurs, -forest.depth[child]))
        limbs = [child for child in children if child not in forest.spurs]
        spurs = children[len(limbs) :]
        things: list[SketchPart | int | str] = [
            *limbs,
            *forest.ties_at[node],
            *spurs,
            *self._sketch.loads.get(node, ()),
        ]
        sides: dict[int, list[SketchPart | int | str]] = {1: [], -1: []}
        for what in things[1:]:
            side = style.sides.get((what, node), -1 if what in limbs else 1)
            is_free = what not in limbs and not isinstance(what, int) and not (style.is_one_sided and what in spurs)
            sides[-side if is_free and len(sides[side]) > len(sides[-side]) else side].append(what)
        offshoots = []
        for side, own in sides.items():
            row = 0
            for what in reversed(own):
                offshoots.append(Offshoot(what, side, row))
                row += 2 if isinstance(what, SketchPart) else 3
        return things[0] if things else None, offshoots

    def _wire(self, block: Block, node: str, start: complex, end: complex) -> None:
        """The branch that leads to a node."""
        number = self._forest.entry[node]
        block.draw(("branch", number), start, end)
        if start.real == end.real:
            room = max(map(self._room, self._sketch.branches[number].parts))
            block.reserve(start + 1j - 1, end - 1j + room)
        else:
            block.reserve(start - 1j, end + 1j)

    def _stand_out(self, block: Block, node: str, what: SketchPart | int | str, at: complex, way: complex) -> None:
        if isinstance(what, SketchPart):
            end, room = at + _LEAD * way, self._room(what)
            block.draw(what, at, end)
            if way == 1j:
                block.reserve(end - (room + 1) // 2, end + (room + 1) // 2 + 2j)
            else:
                block.reserve(end, end + room * way)
        elif isinstance(what, int):
            branch = self._sketch.branches[what]
            end = at + stub_cells(branch, node) * way
            block.draw(("stub", what, node), at, end)
            room = max(map(self._room, branch.parts))
            block.reserve(*((at + 1j - 1, end + room) if way == 1j else (at - 1j, end + way + 1j)))
        else:
            end = at + self._sketch.branches[self._forest.entry[what]].cells * way
            self._wire(block, what, at, end)
            block.draw(("bar", what), end, end)
            for onward in (*self._forest.children[what], *self._sketch.loads.get(what, ())):
                self._stand_out(block, what, onward, end, way)
