"""Reduces a switching problem to what a plan can change.

Points that no plan will part become one *hub*. Edges in series, with no load between them, become one *segment*. A
branch that leaves no choice joins the hub that it hangs on. That leaves far fewer hubs than there were points.

A plan on the reduced grid is a `Feeding`: the segment by which each live hub is fed.
"""

import math
from collections.abc import Container
from dataclasses import dataclass, field
from typing import TypeAlias

from faultwise._graphs import reachable
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import TOLERANCE
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT
from faultwise._support.caching import cached_property

# A hub has the number of one of its points. All that must stay dead is this hub, so the others lie above `ROOT`.
FAULT = -1
WIDEST_RANGE = 10**6  # of the numbers in one row of an integer programme


class TooLargeForMethodError(Exception):
    """A method cannot solve this problem within its limits of size and time."""


@dataclass(eq=False, slots=True)
class Segment:
    """Edges in series between two hubs.

    Attributes:
        to_close: The open switches that must be closed to use it.
        opener: If it is closed, the cheapest switch that parts it. None if there is none.
        is_returning_source: Whether it is a source that a fault has taken out. That comes back by itself, once the
            fault is parted from it.
    """

    ends: tuple[int, int]
    edges: list[int]
    to_close: list[int]
    opener: int | None
    capacity_kw: float
    is_returning_source: bool = False

    def beyond(self, hub: int) -> int:
        """The hub at the other end."""
        first, second = self.ends
        return second if hub == first else first

    @property
    def is_closed(self) -> bool:
        return not (self.to_close or self.is_returning_source)

    @property
    def is_solid(self) -> bool:
        """Whether it is closed, and cannot be opened."""
        return self.is_closed and self.opener is None


@dataclass(eq=False, slots=True)
class Hub:
    """Points that are live or dead together, with the sum of their loads. `segments` serves as an ordered set."""

    power_kw: float = 0.0
    worth: int = 0
    must_live: bool = False
    segments: dict[Segment, None] = field(default_factory=dict)

    def take_on(self, power_kw: float, worth: int, must_live: bool) -> None:
        self.power_kw += power_kw
        self.worth += worth
        self.must_live = self.must_live or must_live


# By live hub, listed after the hub that feeds it: the segment over which it is fed.
Feeding: TypeAlias = dict[int, Segment]


class ReducedGrid:
    """The hubs and segments of a problem. With `restore_all`, every load that a source can reach must live.

    A loop that is closed already becomes one hub, and so stays closed. `has_frozen_loops` says whether that may hide a
    better plan.
    """

    def __init__(self, problem: SwitchingProblem, *, restore_all: bool, with_capacities: bool) -> None:
        self.problem, self.restores_all, self._has_capacities = problem, restore_all, with_capacities
        self.hubs = {ROOT: Hub(), FAULT: Hub()}
        merged = self._edges_to_merge()
        hub_of = self._hubs_of_points(merged)
        self._add_hubs(hub_of)
        self._add_segments(hub_of, merged)
        self._drop_unreachable_hubs()
        if restore_all:
            for hub in self.hubs.values():
                hub.must_live = hub.must_live or hub.worth > 0
        self._shrink()
        self.has_frozen_loops = self._could_gain_by_opening_a_loop(merged, hub_of)

    def segments(self) -> list[Segment]:
        """Every segment, once."""
        return list({segment: None for hub in self.hubs.values() for segment in hub.segments})

    def closing_cost(self, segment: Segment) -> int:
        return sum(map(self.problem.cost, segment.to_close))

    def cheapest_opening(self, segments: list[Segment]) -> int:
        """The least that it costs to part one of these segments, or 0 if none can be parted."""
        openers = [segment.opener for segment in segments if segment.opener is not None]
        return min(map(self.problem.cost, openers), default=0)

    @cached_property
    def unit_kw(self) -> float:
        """A unit of power in which a solver's absolute tolerances lie far below the least load."""
        powers = [hub.power_kw for hub in self.hubs.values()]
        least_load = min(filter(None, powers), default=1.0)
        return max(least_load, sum(powers) / WIDEST_RANGE)

    @cached_property
    def worths(self) -> dict[int, int]:
        """By hub that need not live: its worth, scaled to the smallest whole numbers in the same proportions."""
        worths = {number: hub.worth for number, hub in self.hubs.items() if number > ROOT and not hub.must_live}
        divisor = math.gcd(*worths.values()) or 1
        return {number: worth // divisor for number, worth in worths.items()}

    def scaled_worth(self, live: Container[int]) -> int:
        """The sum of `worths` when these points are live."""
        return sum(worth for number, worth in self.worths.items() if number in live)

    def positions(self, feeding: Feeding) -> list[bool]:
        """The switch positions in which each of these hubs is fed by its segment, and the others are dead."""
        closed, used = list(self.problem.base_closed), set(feeding.values())
        for number in (ROOT, *feeding):
            for segment in self.hubs[number].segments:
                if segment in used:
                    for edge in segment.to_close:
                        closed[edge] = True
                elif segment.opener is not None:
                    closed[segment.opener] = False
        return closed

    def _edges_to_merge(self) -> set[int]:
        """The edges that stay closed: loops, live sources with no limit, and all live ones if nothing has a limit."""
        problem, base = self.problem, self.problem.base
        merged = base.tree.in_loops | self._dead_loops()
        if not self._has_capacities:
            return merged | base.tree.feeding_edges()
        sources = problem.wiring.neighbours[ROOT]
        return merged | {
            edge for edge, node in sources if node in base.live and problem.capacities_kw[edge] == math.inf
        }

    def _dead_loops(self) -> set[int]:
        """The edges in closed loops that are dead now, but would be live once the faults are parted from them."""
        wiring, base = self.problem.wiring, self.problem.base
        closed, barred = self.problem.base_closed, self.problem.must_stay_dead

        def neighbours(point: int) -> list[tuple[int, int]]:
            return [(edge, far) for edge, far in wiring.neighbours[point] if closed[edge] and far not in barred]

        starts = [point for point in range(len(wiring.points)) if point not in barred]
        # The live part need not be searched again, unless a fault, or a source that is out, hangs on it.
        if not base.tripped and all(node in base.live or node in barred for _, node in wiring.neighbours[ROOT]):
            starts = [point for point in starts if point not in base.live]
        return SearchTree(neighbours, starts).in_loops

    def _hubs_of_points(self, merged: set[int]) -> list[int]:
        problem, wiring = self.problem, self.problem.wiring
        block_of = wiring.blocks(merged.__contains__) if merged else list(range(len(wiring.points)))
        sources = wiring.neighbours[ROOT]
        at_root = {block_of[node] for edge, node in sources if edge in merged and node in problem.base.live}
        hub_of = [ROOT if block in at_root else block for block in block_of]
        for point in problem.must_stay_dead:
            hub_of[point] = FAULT
        return hub_of

    def _add_hubs(self, hub_of: list[int]) -> None:
        wiring, must_live = self.problem.wiring, self.problem.must_live
        for point, number in enumerate(hub_of):
            if number not in self.hubs:
                self.hubs[number] = Hub()
            if point in wiring.loads_at and number != FAULT:
                self.hubs[number].take_on(wiring.power_kw[point], wiring.worth[point], point in must_live)

    def _add_segments(self, hub_of: list[int], merged: set[int]) -> None:
        """Makes a segment of each edge between two hubs that is closed, or can be."""
        problem = self.problem
        step_kw = _common_step([hub.power_kw for hub in self.hubs.values()])
        with_returning_source: set[int] = set()
        for edge, (first, second) in enumerate(problem.wiring.ends):
            ends = near, far = hub_of[first], hub_of[second]
            if near == far or (first == ROOT and far == FAULT):
                continue
            capacity_kw = self._capacity_kw(edge, step_kw)
            if not problem.base_closed[edge]:
                if problem.can_operate(edge) and FAULT not in ends:
                    self._link(Segment(ends, [edge], [edge], None, capacity_kw))
            elif first != ROOT or second in problem.base.live:
                self._link(Segment(ends, [edge], [], edge if problem.can_operate(edge) else None, capacity_kw))
            elif edge not in merged:
                self._link(Segment(ends, [edge], [], None, capacity_kw, is_returning_source=True))
            elif far not in with_returning_source:  # Sources in one loop come back together, with no known flows.
                with_returning_source.add(far)
                self._link(Segment(ends, [edge], [], None, math.inf, is_returning_source=True))

    def _capacity_kw(self, edge: int, step_kw: int) -> float:
        """The capacity, rounded down to the step. No sum of loads lies in between, and bounds get tighter."""
        capacity_kw = self.problem.capacities_kw[edge] if self._has_capacities else math.inf
        if step_kw and capacity_kw < math.inf:
            return capacity_kw * TOLERANCE // step_kw * step_kw
        return capacity_kw

    def _link(self, segment: Segment) -> None:
        first, second = segment.ends
        if first != second:
            self.hubs[first].segments[segment] = self.hubs[second].segments[segment] = None

    def _unlink(self, segment: Segment) -> None:
        for end in segment.ends:
            del self.hubs[end].segments[segment]

    def _drop_unreachable_hubs(self) -> None:
        def next_hubs(number: int) -> list[int]:
            return [] if number == FAULT else [segment.beyond(number) for segment in self.hubs[number].segments]

        kept = set(reachable([ROOT, FAULT], next_hubs))
        self.hubs = {number: hub for number, hub in self.hubs.items() if number in kept}
        fault = self.hubs[FAULT]
        fault.segments = {segment: None for segment in fault.segments if segment.beyond(FAULT) in kept}

    def _shrink(self) -> None:
        """Takes out every hub that leaves no choice. Taking one out may do the same to its neighbours."""
        to_try = list(self.hubs)
        while to_try:
            number = to_try.pop()
            if number > ROOT and number in self.hubs:
                hub = self.hubs[number]
                neighbours = [segment.beyond(number) for segment in hub.segments]
                if self._bypass_if_empty(number, hub) or self._merge_into_stem(number, hub):
                    del self.hubs[number]
                    to_try.extend(neighbours)

    def _bypass_if_empty(self, number: int, hub: Hub) -> bool:
        """Unlinks a hub with no load that is a dead end, or merely joins two segments. Returns whether it did."""
        if hub.must_live or hub.power_kw or len(hub.segments) > 2:
            return False
        segments = list(hub.segments)
        if any(segment.is_returning_source for segment in segments):
            return False
        for segment in segments:
            self._unlink(segment)
        if len(segments) == 2:
            self._link(self._in_series(number, *segments))
        return True

    def _merge_into_stem(self, number: int, hub: Hub) -> bool:
        """Merges a hub into a neighbour from which no best plan parts it. Returns whether it did."""
        is_dead_end = len(hub.segments) == 1
        if self._has_capacities and not is_dead_end:  # The flows through it would be lost.
            return False
        for segment in hub.segments:
            stem = segment.beyond(number)
            if not segment.is_closed or stem == FAULT or hub.power_kw > segment.capacity_kw * TOLERANCE:
                continue
            if segment.is_solid or (hub.must_live and (is_dead_end or self.hubs[stem].must_live)):
                self._merge(number, into=stem)
                return True
        return False

    def _merge(self, number: int, into: int) -> None:
        hub = self.hubs[number]
        self.hubs[into].take_on(hub.power_kw, hub.worth, hub.must_live)
        for segment in list(hub.segments):
            self._unlink(segment)
            segment.ends = (into, segment.beyond(number))
            self._link(segment)

    def _in_series(self, middle: int, first: Segment, second: Segment) -> Segment:
        if second.beyond(middle) == FAULT:  # Of equal switches, the one nearest to the fault is opened.
            first, second = second, first
        to_close = first.to_close + second.to_close
        openers = [] if to_close else [segment.opener for segment in (first, second) if segment.opener is not None]
        edges, fewer_edges = sorted((first.edges, second.edges), key=len, reverse=True)
        edges += fewer_edges  # In place, so that a long feeder does not take time in the square of its length.
        return Segment(
            ends=(first.beyond(middle), second.beyond(middle)),
            edges=edges,
            to_close=to_close,
            opener=min(openers, key=self.problem.cost, default=None),
            capacity_kw=min(first.capacity_kw, second.capacity_kw),
        )

    def _could_gain_by_opening_a_loop(self, merged: set[int], hub_of: list[int]) -> bool:
        """A loop at the root has no limit, so opening it gains nothing if each feeder can be parted from it instead."""
        edges = self.problem.wiring.edges
        frozen = {hub_of[edges[edge].first] for edge in merged if self.problem.can_operate(edge)}
        if frozen != {ROOT}:
            return bool(frozen)
        return any(
            segment.is_solid and all(edges[edge].first != ROOT for edge in segment.edges)
            for segment in self.hubs[ROOT].segments
        )


def _common_step(powers_kw: list[float]) -> int:
    """The largest whole number of kW of which all are multiples, or 0."""
    return math.gcd(*map(int, powers_kw)) if all(power == int(power) for power in powers_kw) else 0
