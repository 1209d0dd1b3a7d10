"""Chooses among the ways to hang the feeders: large in the pane, with few turns and short ties."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from faultwise._drawing.one_line.layout.block import Block
from faultwise._drawing.one_line.layout.feeders import FeederLayout, Style
from faultwise._drawing.one_line.layout.forest import TOP, Forest
from faultwise._drawing.one_line.layout.lattice import finish
from faultwise._drawing.one_line.layout.placement import CELL, LEGIBLE, Placement, fit
from faultwise._drawing.one_line.sketch import LEAST, MAJOR, MINOR, USUAL, Sketch

_MOST_LABELLED = 150  # nodes; no more can show their labels in the pane
_LEAST_GAIN = 0.003
_EFFORT = 8_000  # nodes laid out in trials, which keeps a large grid linear


class Trial(NamedTuple):
    cost: float
    scale: float
    style: Style
    block: Block
    turns: list[str]


def as_feeders(sketch: Sketch) -> Placement:
    forest, size = Forest(sketch), len(sketch.nodes)
    for node in forest.spurs:
        if sketch.nodes[node].rank == MINOR and forest.children[node]:
            sketch.nodes[node].rank = LEAST
        if forest.children[node]:
            for part in sketch.branches[forest.entry[node]].parts:
                part.rank = LEAST if part.rank == MINOR and part.kind == "section" else part.rank
    for detail in (MINOR, USUAL, MAJOR) if size <= _MOST_LABELLED else (MAJOR,):
        best = min((_trial(forest, style) for style in _shapes(forest, detail)), key=lambda trial: trial.cost)
        if best.scale >= LEGIBLE:
            break
    best = min(best, _trial(forest, _facing(forest, best)), key=lambda trial: trial.cost)
    changes = list(_changes(forest, best))
    for change in (changes * 2)[: _EFFORT // size]:
        trials = [_trial(forest, _changed(forest, best.style, change))]
        if isinstance(change[1], int) or change[0] == "turn":
            trials.append(_trial(forest, _facing(forest, trials[0])))
        if (trial := min(trials, key=lambda own: own.cost)).cost < best.cost - _LEAST_GAIN:
            best = trial
    # Labels that were given no room may find some.
    return finish(sketch, best.block, max(best.style.detail, USUAL if best.scale > 0.75 else MAJOR))


def _trial(forest: Forest, style: Style) -> Trial:
    feeders = FeederLayout(forest, style)
    block = feeders.draw()
    size, length = block.size, 0.0
    for tie in forest.ties:
        start, end = (block.lines["stub", tie, node][-1] for node in forest.sketch.branches[tie][:2])
        length += abs((end - start).real) + abs((end - start).imag)
    scale = fit((size + 4 + 4j) * CELL)
    untidiness = 0.3 * length / abs(size) / math.sqrt(len(forest.ties) or 1)
    untidiness += 0.1 * math.sqrt(len(feeders.turns) / max(1, len(forest.parent) / 50))
    return Trial(untidiness - math.log(min(scale, 1)), scale, style, block, feeders.turns)


def _shapes(forest: Forest, detail: int) -> Iterator[Style]:
    square = math.sqrt(sum(branch.cells for branch in forest.sketch.branches) * 6)
    has_twins = any(sum(child in forest.spurs for child in own) > 1 for own in forest.children.values())
    shares = (0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.8) if len(forest.parent) < 1000 else (1.0, 1.3)
    depths = [depth for share in shares if 36 < (depth := share * square) < 1.5 * max(forest.depth.values())]
    for depth in (math.inf, *depths):
        for is_one_sided in (False, True)[: 1 + has_twins]:
            yield Style(detail, depth, is_one_sided, {}, {})


def _facing(forest: Forest, trial: Trial) -> Style:
    """Each tie, and each limb that holds one, goes to the side where its other end lies."""
    sides = dict(trial.style.sides)
    pull = dict.fromkeys((TOP, *forest.parent), 0)
    for node, parent in reversed(forest.parent.items()):
        for tie in forest.ties_at[node]:
            here, there = (trial.block.lines["bar", end][0] for end in (node, forest.sketch.branches[tie].beyond(node)))
            sides[tie, node] = 1 if there.real > here.real else -1
            pull[node] += sides[tie, node]
        pull[parent] += pull[node]
        if pull[node]:
            sides[node, parent] = 1 if pull[node] > 0 else -1
    return trial.style._replace(sides=sides)


def _changes(forest: Forest, trial: Trial) -> Iterator[tuple[str | int, str | int]]:
    """A busbar with the place of a feeder that may change with the next, or else a key of `Style.sides`."""
    for busbar in (TOP, *(node for node in forest.parent if node in forest.busbars)) if forest.ties else ():
        yield from ((busbar, place) for place in range(len(forest.children[busbar]) - 1))
    yield from (("turn", feeder) for feeder in dict.fromkeys(trial.turns))
    for node, children in forest.children.items():
        if node != TOP and node not in forest.busbars:
            limbs = sorted((own for own in children if own not in forest.spurs), key=lambda own: -forest.depth[own])
            yield from ((limb, node) for limb in limbs[1:])
    yield from ((tie, node) for node, ties in forest.ties_at.items() for tie in ties)


def _changed(forest: Forest, style: Style, change: tuple[str | int, str | int]) -> Style:
    what, where = change
    if isinstance(where, int):
        order = list(style.order.get(str(what)) or forest.children[str(what)])
        order[where : where + 2] = order[where + 1], order[where]
        return style._replace(order={**style.order, str(what): order})
    usual = 1 if what == "turn" or isinstance(what, int) else -1
    return style._replace(sides={**style.sides, change: -style.sides.get(change, usual)})
