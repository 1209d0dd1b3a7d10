"""A quick plan that gives each dead island to the best tie, and the bounds that often prove it best."""

import bisect
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from faultwise._grid.switching.methods.reduction import FAULT, Skeleton, Span
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT

Tree = dict[int, Span]  # by hub, after the hub that feeds it: the span that does


def first_plan(skeleton: Skeleton) -> Tree:
    """It never moves live load, so it is within the capacities, but need not be the best."""
    hubs, tree = skeleton.hubs, _grown(skeleton, ROOT, {})
    while True:
        flows = _flows(skeleton, tree)
        offers = [
            offer
            for number in (ROOT, *tree)
            for span in hubs[number].spans
            if not span.is_closed and (beyond := span.beyond(number)) > ROOT and beyond not in tree
            for offer in _offer(skeleton, tree, flows, number, span)
        ]
        if not offers:
            return tree
        tree |= min(offers, key=lambda offer: offer[0])[1]


def _grown(skeleton: Skeleton, start: int, tree: Tree) -> Tree:
    """All that closed spans join to a hub. What is solidly joined comes at once, so any prefix can be cut off there."""
    found: Tree = {}
    waiting: deque[tuple[int, Span | None]] = deque([(start, None)])
    while waiting:
        number, entry = waiting.popleft()
        if entry:
            found[number] = entry
        for span in skeleton.hubs[number].spans:
            if span.is_closed and span is not entry and (beyond := span.beyond(number)) > ROOT and beyond not in tree:
                (waiting.appendleft if span.is_solid else waiting.append)((beyond, span))
    return found


def _flows(skeleton: Skeleton, tree: Tree) -> dict[int, float]:
    below = {number: skeleton.hubs[number].power_kw for number in tree}
    for number, span in reversed(tree.items()):
        if (above := span.beyond(number)) in below:
            below[above] += below[number]
    return below


def _offer(
    skeleton: Skeleton, tree: Tree, flows: dict[int, float], near: int, tie: Span
) -> Iterator[tuple[tuple[float, ...], Tree]]:
    """As much of an island as this tie can take, if that is worth anything, with its rank."""
    upstream = []
    far = tie.beyond(near)
    while near != ROOT:
        upstream.append((flows[near], tree[near].capacity_kw))
        near = tree[near].beyond(near)
    island = [(far, tie), *_grown(skeleton, far, tree).items()]

    def loading(length: int) -> float:
        part = dict(island[:length])
        own = _flows(skeleton, part)
        pairs = [(flow + own[far], most) for flow, most in upstream] + [(own[n], part[n].capacity_kw) for n in part]
        return max(flow / most if most else math.inf if flow else 0.0 for flow, most in pairs)

    lengths = [len(island)]
    if loading(len(island)) > TOLERANCE:
        lengths = [length for length in range(1, len(island)) if not island[length][1].is_solid]
        lengths = lengths[: bisect.bisect_right(lengths, TOLERANCE, key=loading)]
    if lengths and (worth := sum(skeleton.hubs[number].worth for number, _ in island[: lengths[-1]])):
        yield (-worth, skeleton.closing_cost(tie), loading(lengths[-1])), dict(island[: lengths[-1]])


class Floor(NamedTuple):
    """The least that the closings and the openings can cost, and the number of dead islands."""

    closings: int
    openings: int
    islands: int


def least_cost(skeleton: Skeleton) -> Floor:
    """To restore all, each island with load needs a way in of its own, and an opening if it hangs on a fault."""
    hubs, seen = skeleton.hubs, {ROOT, FAULT, *_grown(skeleton, ROOT, {})}
    closings = openings = islands = 0
    for start in hubs:
        if start not in seen:
            seen.update(island := {start, *_grown(skeleton, start, {})})
            islands += 1
            if any(hubs[number].worth for number in island):
                spans = [span for number in island for span in hubs[number].spans]
                ways_in = (
                    s for s in spans if not s.is_closed and FAULT not in s.ends and not island.issuperset(s.ends)
                )
                closings += min(map(skeleton.closing_cost, ways_in), default=0)
                if any(span.is_closed and FAULT in span.ends for span in spans):
                    openings += min((skeleton.problem.cost(s.opener) for s in spans if s.opener is not None), default=0)
    return Floor(closings, openings, islands)
