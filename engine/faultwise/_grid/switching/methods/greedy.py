"""A quick plan that gives each dead island to its best tie, and the floor under the cost that often proves it best.

An island is a part of the grid that hangs together by closed segments, and has no supply.
"""

import bisect
import math
from collections import deque
from typing import NamedTuple

from faultwise._grid.switching.methods.reduction import FAULT, Feeding, ReducedGrid, Segment
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.wiring import ROOT


class _Pickup(NamedTuple):
    """The `hubs` that closing one tie would feed, with their worth, the tie's cost, and the highest loading after."""

    hubs: Feeding
    worth: int
    cost: int
    loading: float


def greedy_feeding(grid: ReducedGrid) -> Feeding:
    """Closes the tie that picks up the most, again and again. It keeps the capacities, but never moves live load."""
    feeding = _joined_to(grid, ROOT, fed={})
    while pickups := _possible_pickups(grid, feeding):
        best = min(pickups, key=lambda pickup: (-pickup.worth, pickup.cost, pickup.loading))
        feeding |= best.hubs
    return feeding


def _joined_to(grid: ReducedGrid, start: int, fed: Feeding) -> Feeding:
    """The hubs that closed segments join to the start, and that are not `fed` yet.

    What is solidly joined to a hub comes right after it, so the list can be cut before any segment that can be opened.
    """
    joined: Feeding = {}
    queue: deque[tuple[int, Segment | None]] = deque([(start, None)])
    while queue:
        number, entry = queue.popleft()
        if entry:
            joined[number] = entry
        for segment in grid.hubs[number].segments:
            beyond = segment.beyond(number)
            if segment.is_closed and segment is not entry and beyond > ROOT and beyond not in fed:
                if segment.is_solid:
                    queue.appendleft((beyond, segment))
                else:
                    queue.append((beyond, segment))
    return joined


def _flows_kw(grid: ReducedGrid, feeding: Feeding) -> dict[int, float]:
    """By hub, the flow over the segment that feeds it."""
    flows = {number: grid.hubs[number].power_kw for number in feeding}
    for number, segment in reversed(feeding.items()):
        parent = segment.beyond(number)
        if parent in flows:
            flows[parent] += flows[number]
    return flows


def _possible_pickups(grid: ReducedGrid, feeding: Feeding) -> list[_Pickup]:
    """For each tie from a live hub to a dead one, what it can pick up, if that is worth anything."""
    flows_kw = _flows_kw(grid, feeding)
    pickups = []
    for near in (ROOT, *feeding):
        for tie in grid.hubs[near].segments:
            far = tie.beyond(near)
            if not tie.is_closed and far > ROOT and far not in feeding:
                pickups.append(_pickup(grid, feeding, flows_kw, near, tie))
    return [pickup for pickup in pickups if pickup is not None]


def _pickup(grid: ReducedGrid, feeding: Feeding, flows_kw: dict[int, float], near: int, tie: Segment) -> _Pickup | None:
    """As much of the island beyond a tie as it can take, nearest first. None if that is worth nothing."""
    far = tie.beyond(near)
    island = [(far, tie), *_joined_to(grid, far, feeding).items()]
    upstream = []  # the flow and the capacity of each segment on the way to the root
    while near != ROOT:
        upstream.append((flows_kw[near], feeding[near].capacity_kw))
        near = feeding[near].beyond(near)

    def highest_loading(hub_count: int) -> float:
        part = dict(island[:hub_count])
        part_flows = _flows_kw(grid, part)
        loadings = [_loading(flow + part_flows[far], capacity) for flow, capacity in upstream]
        loadings += [_loading(part_flows[number], segment.capacity_kw) for number, segment in part.items()]
        return max(loadings)

    hub_count = len(island)
    if highest_loading(hub_count) > TOLERANCE:
        cuts = [place for place, (_, segment) in enumerate(island) if place > 0 and not segment.is_solid]
        fitting = bisect.bisect_right(cuts, TOLERANCE, key=highest_loading)
        hub_count = cuts[fitting - 1] if fitting else 0
    hubs = dict(island[:hub_count])
    worth = sum(grid.hubs[number].worth for number in hubs)
    return _Pickup(hubs, worth, grid.closing_cost(tie), highest_loading(hub_count)) if worth else None


def _loading(flow_kw: float, capacity_kw: float) -> float:
    """A capacity can be 0 here, since it was rounded down."""
    if capacity_kw:
        return flow_kw / capacity_kw
    return math.inf if flow_kw else 0.0


class CostFloor(NamedTuple):
    """The least that the closings and the openings can cost in a plan that restores all, and the number of islands."""

    closings: int
    openings: int
    islands: int

    @property
    def total(self) -> int:
        return self.closings + self.openings


def cost_floor(grid: ReducedGrid) -> CostFloor:
    """To restore all, each island with load needs a way in of its own, and an opening if it hangs on a fault."""
    islands = _islands(grid)
    closings = openings = 0
    for island in islands:
        if not any(grid.hubs[number].worth for number in island):
            continue
        segments = [segment for number in island for segment in grid.hubs[number].segments]
        ties = [segment for segment in segments if not segment.is_closed and FAULT not in segment.ends]
        closings += min((grid.closing_cost(tie) for tie in ties if not island.issuperset(tie.ends)), default=0)
        if any(segment.is_closed and FAULT in segment.ends for segment in segments):
            openings += grid.cheapest_opening(segments)
    return CostFloor(closings, openings, len(islands))


def _islands(grid: ReducedGrid) -> list[set[int]]:
    islands = []
    seen = {ROOT, FAULT, *_joined_to(grid, ROOT, fed={})}
    for start in grid.hubs:
        if start not in seen:
            island = {start, *_joined_to(grid, start, fed={})}
            islands.append(island)
            seen |= island
    return islands
