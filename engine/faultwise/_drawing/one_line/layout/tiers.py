"""A plant's network in tiers: each busbar below all that feeds it."""

from collections.abc import Mapping

from faultwise._drawing.one_line.layout.block import Block
from faultwise._drawing.one_line.layout.lattice import finish, stub_cells
from faultwise._drawing.one_line.layout.placement import Placement
from faultwise._drawing.one_line.sketch import MINOR, Sketch

_TAP = 8  # cells between two links into a busbar, which is room for a label


def in_tiers(sketch: Sketch, cells: Mapping[str, tuple[float, int]]) -> Placement:
    """`cells` gives each node's column and row."""
    block, branches = Block(), sketch.branches
    above: dict[str, list[int]] = {node: [] for node in cells}
    below: dict[str, list[int]] = {node: [] for node in cells}
    beside: dict[tuple[str, int], int] = {}
    for number, branch in enumerate(branches):
        upper, lower = sorted(branch[:2], key=lambda node: cells[node][::-1])
        if cells[upper][1] == cells[lower][1] and not {(upper, 1), (lower, -1)} & beside.keys():
            beside[upper, 1] = beside[lower, -1] = number
        else:
            below[upper].append(number)
            (below if cells[upper][1] == cells[lower][1] else above)[lower].append(number)
    longest = max(stub_cells(branch, node) for branch in branches for node in branch[:2])
    half = max(max(_TAP * (len(above[node]) - 1) // 2, len(below[node])) for node in cells) + 1
    pitch = complex(2 * half + max(_TAP - 2, 2 * longest + 1 if beside else 0), longest + 6)
    centres = {node: complex(round(column * pitch.real), row * pitch.imag) for node, (column, row) in cells.items()}
    taps: dict[tuple[int, str], complex] = {}
    for node, own in above.items():
        own.sort(key=lambda number, node=node: centres[branches[number].beyond(node)].real)  # type: ignore[misc]
        taps |= {(n, node): centres[node] + _TAP * place - _TAP * (len(own) - 1) // 2 for place, n in enumerate(own)}
    for node, own in below.items():
        centre, beyond = centres[node], {number: branches[number].beyond(node) for number in own}
        wanted = sorted((taps.get((n, other), centres[other]).real - centre.real, n) for n, other in beyond.items())
        least = 1.0 - half
        for place, (across, number) in enumerate(wanted):
            across = min(max(across, least), half - 1 - 2 * (len(own) - 1 - place))
            taps[number, node], least = centre + across, across + 2
    for node, centre in centres.items():
        part, reach = sketch.nodes[node], [taps[number, node].real for number in (*above[node], *below[node])]
        is_plain_source = part.kind == "source" and len(reach) == 1 and not above[node]
        margin = 0 if is_plain_source and not {(node, 1), (node, -1)} & beside.keys() else 1 + (len(reach) < 3)
        left, right = min(reach, default=centre.real) - margin, max(reach, default=centre.real) + margin
        ends = {-1: complex(left, centre.imag), 1: complex(right, centre.imag)}
        block.draw(("bar", node), ends[-1], ends[1])
        block.reserve(ends[-1] - 4 - 1j, ends[1] + 6 + 1j)
        stubs = [(n, taps[n, node], way) for own, way in ((above, -1j), (below, 1j)) for n in own[node]]
        stubs += [(beside[node, side], end, side) for side, end in ends.items() if (node, side) in beside]
        for number, at, way in stubs:
            block.draw(("stub", number, node), at, at + way * stub_cells(branches[number], node))
        if part.kind == "source":
            at = ends[-1] if above[node] else complex((left + right) // 2, centre.imag)
            block.draw(part, at, at - (2j if margin else 1j))
    return finish(sketch, block, MINOR)
