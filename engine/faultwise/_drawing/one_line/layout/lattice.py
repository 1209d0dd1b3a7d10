"""Finishes a layout on the lattice: routes the ties, seats the switches, and stretches it all to the pane."""

import itertools
from collections.abc import Container, Sequence
from typing import NamedTuple

from faultwise._drawing.one_line.geometry import CELL, PANE, heading, scale_to_fit
from faultwise._drawing.one_line.layout.block import BarLine, Block, BranchLine, StubLine
from faultwise._drawing.one_line.layout.placement import Placement, Route, Seat
from faultwise._drawing.one_line.layout.routing import Router, cells_along, corners_of
from faultwise._drawing.one_line.sketch import Sketch, SketchBranch, SketchPart

_MOST_STRETCH = 1.6
_MARGIN_CELLS = 6 + 5j


class _Tie(NamedTuple):
    """A branch that is yet to be routed, with the cells of its two stubs, each from its node outwards."""

    number: int
    start_stub: list[complex]
    end_stub: list[complex]

    @property
    def span(self) -> float:
        return abs(self.start_stub[-1] - self.end_stub[-1])


def stub_cells(branch: SketchBranch, node: str) -> int:
    """The length of the straight stub by which a tie leaves a node. It holds the gear, and at the end node the body."""
    cells = len(branch.gear_at(node)) + 1
    if node == branch.end and branch.body.symbol:
        cells += 3 if branch.body.symbol == "transformer" else 1
    return max(2, cells)


def finish_layout(sketch: Sketch, block: Block, detail: int) -> Placement:
    """The placement of a block that has every bar and lead, and for every branch its line or its two stubs."""
    leads = {key: line for key, line in block.lines.items() if isinstance(key, SketchPart)}
    bars = {node: cells_along(block.lines[BarLine(node)]) for node in sketch.nodes}
    router = Router()
    router.block(itertools.chain(*bars.values()))
    for part, (start, end) in leads.items():
        direction = heading(start, end)
        overshoot = 3 if part.kind == "load" and direction.real else 1  # for its label
        router.block(cells_along([start, end + direction * overshoot]))
        router.block((end + direction * 1j, end - direction * 1j))
    routes = _route_branches(sketch, block, bars, router)
    cell = _stretched_cell(block)

    def placed(at: complex) -> complex:
        return complex(at.real * cell.real, at.imag * cell.imag)

    return Placement(
        bars={node: (placed(cells[0]), placed(cells[-1])) for node, cells in bars.items()},
        routes=[
            Route([*map(placed, corners)], [Seat(leg, placed(at)) for leg, at in seats]) for corners, seats in routes
        ],
        leads={part: (placed(start), placed(end)) for part, (start, end) in leads.items()},
        extent=[*map(placed, block.box)],
        detail=detail,
    )


def _stretched_cell(block: Block) -> complex:
    """The size of a cell. It is stretched in the direction in which the pane has room to spare."""
    size = (block.box.size + _MARGIN_CELLS) * CELL
    room = PANE / min(scale_to_fit(size), 1)
    return complex(CELL * min(_MOST_STRETCH, room.real / size.real), CELL * min(_MOST_STRETCH, room.imag / size.imag))


def _route_branches(sketch: Sketch, block: Block, bars: dict[str, list[complex]], router: Router) -> list[Route]:
    """The route of each branch, in cells. Those that are drawn are laid first, and then the ties, shortest first."""
    routes = {}
    ties = []
    for number, branch in enumerate(sketch.branches):
        if BranchLine(number) in block.lines:
            cells = cells_along(block.lines[BranchLine(number)])
            routes[number] = _lay(router, branch, cells if cells[0] in bars[branch.start] else cells[::-1])
        else:
            start_stub, end_stub = (cells_along(block.lines[StubLine(number, node)]) for node in branch.ends)
            router.block((*start_stub, *end_stub))
            ties.append(_Tie(number, start_stub, end_stub))
    for number, start_stub, end_stub in sorted(ties, key=lambda tie: tie.span):
        branch = sketch.branches[number]
        cells = [*start_stub[:-1], *router.route(start_stub, end_stub), *reversed(end_stub[:-1])]
        body_place = None
        if branch.body.symbol == "transformer":  # It sits on the end stub, which has room for it.
            body_place = len(cells) - len(branch.gear_at(branch.end)) - 3
        routes[number] = _lay(router, branch, cells, body_place)
    return [routes[number] for number in range(len(routes))]


def _lay(router: Router, branch: SketchBranch, cells: list[complex], body_place: int | None = None) -> Route:
    """Lays a branch along these cells, and blocks those that its symbols take."""
    router.lay(cells)
    seats = _seats(branch, cells, router.crossings, body_place)
    for part, seat in zip(branch.parts, seats, strict=True):
        if part.symbol:
            reach = 1 if part.symbol == "transformer" else 0.5
            router.block(cell for cell in cells if abs(cell - seat.at) <= reach)
    return Route(corners_of(cells), seats)


def _seats(
    branch: SketchBranch, cells: Sequence[complex], crossings: Container[complex], body_place: int | None
) -> list[Seat]:
    """Gear takes the first straight cells from its end. The body takes the middle of the longest stretch that is left.

    A place is an index into `cells`. With a `body_place`, the body sits there instead.
    """
    inner = range(1, len(cells) - 1)
    bends = {place for place in inner if cells[place] - cells[place - 1] != cells[place + 1] - cells[place]}
    legs = list(itertools.accumulate(1 if place in bends else 0 for place in range(len(cells))))
    free = [place for place in inner if place not in bends and cells[place] not in crossings]
    if len(free) < len(branch.parts):
        free = list(inner)
    first_of_tail = len(free) - len(branch.gear_at(branch.end))
    stretch = _longest_stretch(free[branch.body_index : first_of_tail]) if body_place is None else [body_place]
    return [
        *(Seat(legs[place], cells[place]) for place in free[: branch.body_index]),
        Seat(legs[stretch[0]], (cells[stretch[0]] + cells[stretch[-1]]) / 2),
        *(Seat(legs[place], cells[place]) for place in free[first_of_tail:]),
    ]


def _longest_stretch(places: list[int]) -> list[int]:
    """The longest run of consecutive numbers."""
    stretches: list[list[int]] = []
    for place in places:
        if stretches and stretches[-1][-1] == place - 1:
            stretches[-1].append(place)
        else:
            stretches.append([place])
    return max(stretches, key=len)
