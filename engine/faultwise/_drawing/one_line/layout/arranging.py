"""Chooses among the ways to hang the feeders: large in the pane, with few turns and short ties.

It first takes the best of a few overall shapes. A local search then tries one small change at a time, and keeps those
that lower the cost.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from faultwise._drawing.one_line.geometry import CELL, LEFT, RIGHT, scale_to_fit
from faultwise._drawing.one_line.layout.block import BarLine, Block, StubLine
from faultwise._drawing.one_line.layout.feeders import FeederLayout, FeederStyle
from faultwise._drawing.one_line.layout.forest import TOP, Forest
from faultwise._drawing.one_line.layout.lattice import finish_layout
from faultwise._drawing.one_line.layout.placement import Placement
from faultwise._drawing.one_line.sketch import LEAST, MAJOR, MINOR, USUAL, Sketch

_LEGIBLE_SCALE = 0.85  # the least at which a label of the usual size can be read
_MOST_LABELLED_NODES = 150  # No more can show their labels in the pane.
_MANY_NODES = 1000
_LEAST_HEIGHT = 36  # rows
_EFFORT = 8_000  # nodes laid out in the local search, which keeps a large grid linear
_LEAST_GAIN = 0.003
_COST_OF_TIES = 0.3
_COST_OF_TURNS = 0.1


class _Trial(NamedTuple):
    """A style that has been drawn, with how well it turned out."""

    cost: float
    scale: float
    style: FeederStyle
    block: Block
    turns: list[str]


class _SwapFeeders(NamedTuple):
    """The feeder at this place on a busbar changes places with the next."""

    busbar: str
    place: int

    def applied_to(self, style: FeederStyle, forest: Forest) -> FeederStyle:
        order = list(style.order.get(self.busbar) or forest.children[self.busbar])
        order[self.place], order[self.place + 1] = order[self.place + 1], order[self.place]
        return style._replace(order={**style.order, self.busbar: order})


class _FlipTurn(NamedTuple):
    """A feeder turns back on its other side."""

    feeder: str

    def applied_to(self, style: FeederStyle, forest: Forest) -> FeederStyle:
        return style._replace(turn_sides={**style.turn_sides, self.feeder: -style.turn_sides.get(self.feeder, RIGHT)})


class _FlipOutlet(NamedTuple):
    """A limb or a tie leaves its node on the other side."""

    outlet: str | int
    node: str
    usual_side: int

    def applied_to(self, style: FeederStyle, forest: Forest) -> FeederStyle:
        key = self.outlet, self.node
        return style._replace(sides={**style.sides, key: -style.sides.get(key, self.usual_side)})


def as_feeders(sketch: Sketch) -> Placement:
    """Lays any sketch out as feeders that hang from their busbars."""
    forest = Forest(sketch)
    _demote_labels_in_spurs(forest)
    best = _best_shape(forest)
    best = _or_facing_ties(forest, best)
    changes = list(_changes(forest, best))
    for change in (changes * 2)[: _EFFORT // len(sketch.nodes)]:
        trial = _try(forest, change.applied_to(best.style, forest))
        if not isinstance(change, _FlipOutlet):  # The ends of ties have moved.
            trial = _or_facing_ties(forest, trial)
        if trial.cost < best.cost - _LEAST_GAIN:
            best = trial
    # Labels that were given no room may find some.
    return finish_layout(sketch, best.block, max(best.style.detail, USUAL if best.scale > 0.75 else MAJOR))


def _demote_labels_in_spurs(forest: Forest) -> None:
    """A spur is known by its end. So the minor labels on the way there are not shown at full view."""
    for node in forest.spurs:
        if forest.children[node]:
            sections = [part for part in forest.branch_into(node).parts if part.kind == "section"]
            for part in (forest.sketch.nodes[node], *sections):
                if part.rank == MINOR:
                    part.rank = LEAST


def _best_shape(forest: Forest) -> _Trial:
    """The cheapest overall shape, with room for as many ranks of labels as stay legible."""
    details = (MINOR, USUAL, MAJOR) if len(forest.parent) <= _MOST_LABELLED_NODES else (MAJOR,)
    for detail in details:
        best = min((_try(forest, style) for style in _shapes(forest, detail)), key=lambda trial: trial.cost)
        if best.scale >= _LEGIBLE_SCALE:
            break
    return best


def _shapes(forest: Forest, detail: int) -> Iterator[FeederStyle]:
    """Styles in which feeders never turn back, or do so at about the height that makes the whole square."""
    side_of_square = math.sqrt(sum(branch.cells for branch in forest.sketch.branches) * 6)
    factors = (0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.8) if len(forest.parent) < _MANY_NODES else (1.0, 1.3)
    heights = [factor * side_of_square for factor in factors]
    tallest = 1.5 * max(forest.depth.values())
    has_twin_spurs = any(sum(child in forest.spurs for child in children) > 1 for children in forest.children.values())
    for most_rows in (math.inf, *(height for height in heights if _LEAST_HEIGHT < height < tallest)):
        style = FeederStyle(detail, most_rows, is_one_sided=False, sides={}, turn_sides={}, order={})
        yield style
        if has_twin_spurs:
            yield style._replace(is_one_sided=True)


def _try(forest: Forest, style: FeederStyle) -> _Trial:
    layout = FeederLayout(forest, style)
    block = layout.draw()
    size = block.box.size
    tie_length = 0.0
    for tie in forest.ties:
        start, end = (block.lines[StubLine(tie, node)][-1] for node in forest.sketch.branches[tie].ends)
        tie_length += abs((end - start).real) + abs((end - start).imag)
    scale = scale_to_fit((size + 4 + 4j) * CELL)
    untidiness = _COST_OF_TIES * tie_length / abs(size) / math.sqrt(len(forest.ties) or 1)
    untidiness += _COST_OF_TURNS * math.sqrt(len(layout.turns) / max(1, len(forest.parent) / 50))
    return _Trial(untidiness - math.log(min(scale, 1)), scale, style, block, layout.turns)


def _or_facing_ties(forest: Forest, trial: _Trial) -> _Trial:
    """Tries each tie, and each limb that holds one, on the side where its other end lies. Gives the cheaper trial."""
    sides = dict(trial.style.sides)
    pull = dict.fromkeys((TOP, *forest.parent), 0)  # the ties at and below a node that lead right, less those left
    for node, parent in reversed(forest.parent.items()):
        for tie in forest.ties_at[node]:
            here = trial.block.lines[BarLine(node)][0]
            there = trial.block.lines[BarLine(forest.sketch.branches[tie].beyond(node))][0]
            sides[tie, node] = RIGHT if there.real > here.real else LEFT
            pull[node] += sides[tie, node]
        pull[parent] += pull[node]
        if pull[node]:
            sides[node, parent] = RIGHT if pull[node] > 0 else LEFT
    facing = _try(forest, trial.style._replace(sides=sides))
    return facing if facing.cost < trial.cost else trial


def _changes(forest: Forest, trial: _Trial) -> Iterator[_SwapFeeders | _FlipTurn | _FlipOutlet]:
    """The small changes to try, the most promising first."""
    if forest.ties:
        for busbar in (TOP, *(node for node in forest.parent if node in forest.busbars)):
            yield from (_SwapFeeders(busbar, place) for place in range(len(forest.children[busbar]) - 1))
    yield from map(_FlipTurn, dict.fromkeys(trial.turns))
    for node, children in forest.children.items():
        if node != TOP and node not in forest.busbars:
            limbs = [child for child in children if child not in forest.spurs]
            limbs.sort(key=lambda limb: -forest.depth[limb])
            yield from (_FlipOutlet(limb, node, LEFT) for limb in limbs[1:])  # The deepest runs straight on.
    for node, ties in forest.ties_at.items():
        yield from (_FlipOutlet(tie, node, RIGHT) for tie in ties)
