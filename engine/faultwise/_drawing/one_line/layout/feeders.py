"""Feeders hang from their busbars. Loads and spurs stand out sideways, and a feeder that is too long turns back."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from faultwise._drawing.one_line.geometry import CELL, DOWN, LEFT, RIGHT, scale_to_fit
from faultwise._drawing.one_line.labels import label_width
from faultwise._drawing.one_line.layout.block import BarLine, Block, BranchLine, StubLine
from faultwise._drawing.one_line.layout.forest import TOP, Forest
from faultwise._drawing.one_line.layout.lattice import stub_cells
from faultwise._drawing.one_line.sketch import SketchPart

_LEAD_CELLS = 2
_LEAST_ROWS_TO_TURN = 16
_COST_OF_SHELVES = 1.3  # Trees go on several shelves only if that makes them so much larger.

# What leaves a node: a load by its part, a tie by its number, or a child by its name.
Outlet = SketchPart | int | str


class FeederStyle(NamedTuple):
    """One way to hang the feeders.

    Attributes:
        detail: The last rank of label to leave room for.
        most_rows: The number of rows after which feeders turn back.
        is_one_sided: Whether the spurs of a node all go to the same side.
        sides: `LEFT` or `RIGHT`, by outlet and node. By default a limb goes left, and all else right.
        turn_sides: The side to which each feeder turns back, by its first node. By default, right.
        order: The order of a busbar's feeders, where it is not the forest's.
    """

    detail: int
    most_rows: float
    is_one_sided: bool
    sides: Mapping[tuple[Outlet, str], int]
    turn_sides: Mapping[str, int]
    order: Mapping[str, Sequence[str]]


class _Offshoot(NamedTuple):
    """An outlet that leaves a feeder sideways, at some row."""

    outlet: Outlet
    side: int
    row: int


class _Limb(NamedTuple):
    """An offshoot that is a feeder of its own."""

    first_node: str
    side: int
    row: int


class FeederLayout:
    """Draws a forest in one style. Each piece is drawn about its own origin, and then pushed against the rest.

    Attributes:
        turns: The first node of each feeder that turns back, once for each turn.
    """

    def __init__(self, forest: Forest, style: FeederStyle) -> None:
        self._forest = forest
        self._sketch = forest.sketch
        self._style = style
        self.turns: list[str] = []

    def draw(self) -> Block:
        """All the trees side by side, on as many shelves as fit the pane best."""
        trees = []
        for root in self._feeders_of(TOP):
            tree = Block()
            self._draw_busbar(tree, root, 0, self._style.most_rows)
            trees.append(tree)
        width = sum(tree.box.size.real + 2 for tree in trees)
        height = max(tree.box.size.imag for tree in trees) + 4

        def merit(shelves: int) -> float:
            scale = min(1, scale_to_fit(complex(width / shelves, height * shelves) * CELL))
            return scale / _COST_OF_SHELVES if shelves > 1 else scale

        shelves = max(range(1, math.isqrt(len(trees)) * 2 + 1), key=merit)
        whole, shelf = Block(), Block()
        for tree in trees:
            shelf.include(tree, shelf.clearance(tree, RIGHT))
            if tree is trees[-1] or (shelves > 1 and shelf.box.size.real > width / shelves):
                whole.include(shelf, complex(0, max(whole.outline, default=0) + 4) - shelf.box.first)
                shelf = Block()
        return whole

    def _draw_busbar(self, block: Block, node: str, row: int, most_rows: float) -> None:
        """Draws a level bar, centred on column 0, with all its outlets hanging side by side."""
        hanging, ties_at_ends = self._busbar_outlets(node)
        fan = Block()
        last_tap = 0.0
        for place, outlet in enumerate(hanging):
            if isinstance(outlet, str):
                piece = self._feeder(outlet, most_rows)
            else:
                piece = Block()
                self._draw_outlet(piece, node, outlet, 0, DOWN)
            if place:
                last_tap = fan.clearance(piece, RIGHT)
            fan.include(piece, last_tap)
        first_tap = complex(-(last_tap // 2), row)
        block.include(fan, first_tap)
        ends = {LEFT: first_tap - 1, RIGHT: first_tap + last_tap + 1}
        part = self._sketch.nodes[node]
        label_end = complex(self._label_cells(part) + 1, row - 1)
        block.draw(BarLine(node), ends[LEFT], ends[RIGHT])
        block.reserve(complex(0, row - 1), label_end)
        for side, tie in ties_at_ends.items():
            self._draw_outlet(block, node, tie, ends[side], side)
        if part.kind == "source":
            block.draw(part, complex(0, row), complex(0, row - _LEAD_CELLS))
            block.reserve(complex(-1, row - 3), label_end)

    def _busbar_outlets(self, node: str) -> tuple[list[Outlet], dict[int, int]]:
        """What hangs from a busbar, from left to right; and by side, a tie to another busbar that leaves its end."""
        hanging: list[Outlet] = [*self._sketch.loads.get(node, ()), *self._feeders_of(node)]
        ties_at_ends: dict[int, int] = {}
        for tie in self._forest.ties_at[node]:
            side = self._style.sides.get((tie, node), RIGHT)
            if side not in ties_at_ends and self._sketch.branches[tie].beyond(node) in self._forest.busbars:
                ties_at_ends[side] = tie
            elif side == RIGHT:
                hanging.append(tie)
            else:
                hanging.insert(0, tie)
        return hanging, ties_at_ends

    def _feeder(self, first: str, most_rows: float) -> Block:
        """A feeder that is entered at the origin. It runs down, and if need be up and down again beside itself."""
        side = self._style.turn_sides.get(first, RIGHT)
        whole, end_row, node = self._straight_run(first, most_rows)
        run_start = 0j
        run_height = max(whole.outline)
        runs_down = True
        while node:
            self.turns.append(first)
            # The turn lies just beyond all that the last run holds.
            beyond = max(run_height + 1, end_row + 2)
            sign = 1 if runs_down else -1
            run_end = run_start + sign * end_row * DOWN
            turn = run_start + sign * beyond * DOWN
            runs_down = not runs_down
            run, end_row, following = self._straight_run(node, most_rows - turn.imag if runs_down else turn.imag - 2)
            run_height = max(run.outline)
            if not runs_down:  # It must stay below the busbar.
                turn = complex(turn.real, max(turn.imag, run_height + 3))
                run.turn_upside_down()
            whole.reserve(run_end, turn)
            run_start = complex(whole.clearance(run, side, turn.imag), turn.imag)
            whole.include(run, run_start)
            whole.lines[BranchLine(self._forest.entry[node])][:1] = run_end, turn, run_start
            whole.reserve(turn, run_start)
            node = following
        return whole

    def _straight_run(self, node: str, most_rows: float) -> tuple[Block, int, str]:
        """As much of a feeder as fits straight down from the origin.

        Returns:
            The block, the row at which it ends, and the first node that did not fit, which is empty if all did.
        """
        block = Block()
        row = 0
        limbs: list[_Limb] = []
        while node:
            cells = self._forest.branch_into(node).cells
            top = row + cells if row else cells + 1
            is_busbar = node in self._forest.busbars
            ahead, offshoots = (None, []) if is_busbar else self._outlets(node, top)
            bottom = max((offshoot.row for offshoot in offshoots), default=top)
            new_limbs = self._limbs_among(offshoots)
            if self._must_turn_before(node, new_limbs, row, bottom, most_rows):
                break
            self._draw_branch(block, node, row * DOWN, top * DOWN)
            if is_busbar:
                self._draw_busbar(block, node, top, most_rows - top)
                node = ""
                break
            self._draw_tap(block, node, top, bottom, ahead, offshoots)
            limbs += new_limbs
            node = ahead if isinstance(ahead, str) else ""
            row = bottom
        self._draw_limbs(block, limbs, most_rows, goes_on=bool(node))
        return block, row, node

    def _must_turn_before(self, node: str, limbs: list[_Limb], row: int, bottom: int, most_rows: float) -> bool:
        """Whether a node that ends at `bottom` does not fit. No feeder turns early, or for its last node alone."""
        forest = self._forest
        needed = bottom + max((forest.depth[limb.first_node] + 3 for limb in limbs), default=2)
        if needed <= most_rows or most_rows < _LEAST_ROWS_TO_TURN or row <= most_rows / 2:
            return False
        return bool(limbs) or forest.depth[node] > 2 * forest.branch_into(node).cells

    def _draw_tap(
        self, block: Block, node: str, top: int, bottom: int, ahead: Outlet | None, offshoots: list[_Offshoot]
    ) -> None:
        """Draws a node on a feeder, with all its outlets except its limbs and the feeder's next node."""
        block.draw(BarLine(node), top * DOWN, bottom * DOWN)
        block.reserve(complex(-self._label_cells(self._sketch.nodes[node]), top), complex(1, bottom))
        for outlet, side, row in offshoots:
            if not isinstance(outlet, str) or outlet in self._forest.spurs:
                self._draw_outlet(block, node, outlet, row * DOWN, side)
        if ahead is not None and not isinstance(ahead, str):
            self._draw_outlet(block, node, ahead, bottom * DOWN, DOWN)

    def _draw_limbs(self, block: Block, limbs: list[_Limb], most_rows: float, *, goes_on: bool) -> None:
        """Hangs limbs beside a run. The lowest go first, so that the higher ones pass outside them."""
        for first_node, side, row in sorted(limbs, key=lambda limb: -limb.row):
            limb = self._feeder(first_node, most_rows - row)
            distance = side * block.clearance(limb, side, row)
            if goes_on:  # The feeder goes on below, to its turn, so the whole limb must keep clear of its column.
                inward_reach = -limb.box.first.real if side == RIGHT else limb.box.last.real
                distance = max(distance, 2 + inward_reach)
            at = complex(side * distance, row)
            block.include(limb, at)
            block.lines[BranchLine(self._forest.entry[first_node])].insert(0, row * DOWN)
            block.reserve(row * DOWN, at)

    def _limbs_among(self, offshoots: list[_Offshoot]) -> list[_Limb]:
        spurs = self._forest.spurs
        return [
            _Limb(outlet, side, row)
            for outlet, side, row in offshoots
            if isinstance(outlet, str) and outlet not in spurs
        ]

    def _outlets(self, node: str, top: int) -> tuple[Outlet | None, list[_Offshoot]]:
        """What goes straight on from a node, which is its deepest limb if it has one, and what goes to the sides."""
        forest = self._forest
        children = sorted(forest.children[node], key=lambda child: -forest.depth[child])
        limbs = [child for child in children if child not in forest.spurs]
        spurs = [child for child in children if child in forest.spurs]
        outlets: list[Outlet] = [*limbs, *forest.ties_at[node], *spurs, *self._sketch.loads.get(node, ())]
        if not outlets:
            return None, []
        ahead, *others = outlets
        by_side: dict[int, list[Outlet]] = {RIGHT: [], LEFT: []}
        for outlet in others:
            side = self._style.sides.get((outlet, node), LEFT if outlet in limbs else RIGHT)
            may_change_side = isinstance(outlet, SketchPart) or (outlet in spurs and not self._style.is_one_sided)
            if may_change_side and len(by_side[side]) > len(by_side[-side]):
                side = -side
            by_side[side].append(outlet)
        offshoots = []
        for side, on_this_side in by_side.items():
            row = top
            for outlet in reversed(on_this_side):
                offshoots.append(_Offshoot(outlet, side, row))
                row += 2 if isinstance(outlet, SketchPart) else 3
        return ahead, offshoots

    def _draw_branch(self, block: Block, node: str, start: complex, end: complex) -> None:
        """Draws the branch that leads to a node. An upright one has room for its labels on the right."""
        block.draw(BranchLine(self._forest.entry[node]), start, end)
        if start.real == end.real:
            label_cells = max(map(self._label_cells, self._forest.branch_into(node).parts))
            block.reserve(start + 1j - 1, end - 1j + label_cells)
        else:
            block.reserve(start - 1j, end + 1j)

    def _draw_outlet(self, block: Block, node: str, outlet: Outlet, at: complex, direction: complex) -> None:
        """Draws a load, a tie's stub or a whole spur, straight on from `at`."""
        if isinstance(outlet, SketchPart):
            end = at + _LEAD_CELLS * direction
            block.draw(outlet, at, end)
            label_cells = self._label_cells(outlet)
            if direction == DOWN:
                half = (label_cells + 1) // 2
                block.reserve(end - half, end + half + 2j)
            else:
                block.reserve(end, end + label_cells * direction)
        elif isinstance(outlet, int):
            tie = self._sketch.branches[outlet]
            end = at + stub_cells(tie, node) * direction
            block.draw(StubLine(outlet, node), at, end)
            if direction == DOWN:
                block.reserve(at + 1j - 1, end + max(map(self._label_cells, tie.parts)))
            else:
                block.reserve(at - 1j, end + direction + 1j)
        else:
            end = at + self._forest.branch_into(outlet).cells * direction
            self._draw_branch(block, outlet, at, end)
            block.draw(BarLine(outlet), end, end)
            for onward in (*self._forest.children[outlet], *self._sketch.loads.get(outlet, ())):
                self._draw_outlet(block, outlet, onward, end, direction)

    def _feeders_of(self, busbar: str) -> Sequence[str]:
        return self._style.order.get(busbar) or self._forest.children[busbar]

    def _label_cells(self, part: SketchPart) -> int:
        """The cells across that a part's label needs."""
        return math.ceil(label_width(part.label) / CELL + 0.3) if part.rank <= self._style.detail else 1
