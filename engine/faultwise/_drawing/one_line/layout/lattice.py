"""Finishes a layout on the lattice: routes the ties, seats the switches, and stretches it all to the pane."""

import itertools
from collections.abc import Container, Sequence

from faultwise._drawing.one_line.layout.block import Block
from faultwise._drawing.one_line.layout.placement import CELL, PANE, Placement, Run, Seat, fit, heading
from faultwise._drawing.one_line.layout.routing import Router, cells_along, corners_of
from faultwise._drawing.one_line.sketch import Sketch, SketchBranch, SketchPart

_MOST_STRETCH = 1.6


def stub_cells(branch: SketchBranch, node: str) -> int:
    """A tie leaves each node by a straight stub, with room for its gear. The body has room at the end node."""
    symbol = branch.parts[branch.body].symbol if node == branch.end else ""
    return max(2, len(branch.gear_at(node)) + 1 + bool(symbol) + 2 * (symbol == "transformer"))


def finish(sketch: Sketch, block: Block, detail: int) -> Placement:
    """The block's lines are ("bar", node), ("branch", number), ("stub", number, node), and a lead by its part."""
    lines, router, runs = block.lines, Router(), {}
    leads = {key: line for key, line in lines.items() if isinstance(key, SketchPart)}
    for part, (start, end) in leads.items():
        way = heading(start, end)
        router.block(cells_along([start, end + way * (3 if part.kind == "load" and way.real else 1)]))
        router.block((end + way * 1j, end - way * 1j))
    bars = {node: cells_along(lines["bar", node]) for node in sketch.nodes}
    router.block(cell for cells in bars.values() for cell in cells)

    def lay(number: int, cells: list[complex], body_from_end: int = 0) -> None:
        branch = sketch.branches[number]
        router.lay(cells)
        runs[number] = run = _seated(branch, cells, router.crossings, body_from_end)
        for part, (_, at) in zip(branch.parts, run.seats, strict=True):
            if part.symbol:
                reach = 1 if part.symbol == "transformer" else 0.5
                router.block(cell for cell in cells if abs(cell - at) <= reach)

    ties = []
    for number, branch in enumerate(sketch.branches):
        if line := lines.get(("branch", number)):
            cells = cells_along(line)
            lay(number, cells if cells[0] in bars[branch.start] else cells[::-1])
        else:
            out, back = (cells_along(lines["stub", number, node]) for node in branch[:2])
            router.block((*out, *back))
            ties.append((abs(out[-1] - back[-1]), number, out, back))
    for _, number, out, back in sorted(ties, key=lambda tie: tie[:2]):
        branch = sketch.branches[number]
        cells = [*out[:-1], *router.route(out, back), *back[-2::-1]]
        symbol = branch.parts[branch.body].symbol
        lay(number, cells, len(branch.gear_at(branch.end)) + 2 if symbol == "transformer" else 0)
    size = (block.size + 6 + 5j) * CELL
    room = PANE / min(fit(size), 1)
    across, down = (CELL * min(_MOST_STRETCH, own) for own in (room.real / size.real, room.imag / size.imag))

    def placed(cell: complex) -> complex:
        return complex(cell.real * across, cell.imag * down)

    return Placement(
        {node: (placed(cells[0]), placed(cells[-1])) for node, cells in bars.items()},
        [
            Run([*map(placed, corners)], [Seat(leg, placed(at)) for leg, at in seats])
            for _, (corners, seats) in sorted(runs.items())
        ],
        {part: (placed(start), placed(end)) for part, (start, end) in leads.items()},
        [*map(placed, block.corners)],
        detail,
    )


def _seated(branch: SketchBranch, cells: Sequence[complex], crossings: Container[complex], body_from_end: int) -> Run:
    """Gear takes the first straight cells from its end, and the body the middle of the longest stretch left."""
    inner = range(1, len(cells) - 1)
    bends = {index for index in inner if cells[index] - cells[index - 1] != cells[index + 1] - cells[index]}
    legs = list(itertools.accumulate(index in bends for index in range(len(cells))))
    free = [index for index in inner if index not in bends and cells[index] not in crossings]
    free = free if len(free) >= len(branch.parts) else list(inner)
    last = len(free) - len(branch.gear_at(branch.end))
    rest = enumerate(free[branch.body : last])
    stretches = ([index for _, index in own] for _, own in itertools.groupby(rest, lambda pair: pair[1] - pair[0]))
    middle = [len(cells) - 1 - body_from_end] if body_from_end else max(stretches, key=len)
    body = Seat(legs[middle[0]], (cells[middle[0]] + cells[middle[-1]]) / 2)
    head, tail = ([Seat(legs[index], cells[index]) for index in own] for own in (free[: branch.body], free[last:]))
    return Run(corners_of(cells), [*head, body, *tail])
