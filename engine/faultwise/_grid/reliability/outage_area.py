"""The area that one trip leaves without supply, and who in it must still wait at each stage of the switching.

Switches become operable one after another, each at its `operating_time`. A *stage* is the time from one such moment to
the next. Where no capacity can be passed, a load is back in a stage as soon as it has a path that avoids the fault.
Else it takes a switching plan to tell.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from faultwise._errors import LimitError
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.search import find_best_plan
from faultwise._model.grid.protection import GridState, Trip
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT

_MOST_UNSURE_TIES = 14


class Stage(NamedTuple):
    """The time between two numbers of hours after the trip, in which the `fixed` edges cannot be operated."""

    start: float
    end: float
    fixed: frozenset[int]


class SwitchingCase(NamedTuple):
    """The stages after a trip in the case that certain ties fail to close, with the chance of that case."""

    chance: float
    stages: list[Stage]

    @property
    def first_switching_hours(self) -> float:
        """The time after the trip until which everyone waits."""
        return self.stages[0].start if self.stages else math.inf


class WaysBack(NamedTuple):
    """How the dead area could be fed in one stage, capacities apart.

    `block_of` gives each point its block: the part that no switch can split yet. `dominators` has each block that can
    be fed, with the last block that every path to it must pass. That one is listed earlier, or is the root.
    """

    block_of: dict[int, int]
    dominators: dict[int, int]

    def can_feed(self, point: int) -> bool:
        return self.block_of[point] in self.dominators


class StagePlan(NamedTuple):
    """The best plan in one stage: the points with loads that still wait, and the edges that it operates."""

    stage: Stage
    waiting: list[int]
    operated: list[int]
    is_proved: bool


def hours_to_operate(grid: GridSituation, edge: int) -> float:
    """The time from a fault until this edge can be operated. It is infinite for a locked switch, or a solid edge."""
    switch = grid.wiring.edges[edge].switch
    return grid.wiring.grid.operating_hours(switch) if switch and edge not in grid.locked else math.inf


class OutageArea:
    """What a trip cuts off from the state `before`. `loaded` has the points with loads in it."""

    def __init__(self, grid: GridSituation, before: GridState, trip: Trip) -> None:
        self._grid, self._wiring, self._before, self._trip = grid, grid.wiring, before, trip
        self._opened = {*trip.tripped, *trip.sources}
        points = self._points_cut_off()
        self.loaded = [point for point in points if point in self._wiring.loads_at]
        self._cut_off = set(points)
        # Power may also come back through what was dead before, so the region takes that in.
        self._region = self._wiring.reach(points, lambda edge: not any(map(self._is_live, self._wiring.ends[edge])))
        self._edges = self._wiring.edges_at(self._region)

    def _points_cut_off(self) -> list[int]:
        wiring, before = self._wiring, self._before
        if before.tree.in_loops.isdisjoint(self._trip.tripped):
            starts = [wiring.edges[edge].second for edge in self._trip.sources]
            starts += [side for edge in self._trip.tripped for side in before.fault_sides(edge)]
            return wiring.reach(starts, self._is_closed)
        # In a loop, it takes a search of the whole grid to see what another path still feeds.
        still_live = set(wiring.reach([ROOT], self._is_closed))
        return [point for point in before.live if point not in still_live]

    def _is_closed(self, edge: int) -> bool:
        return self._before.closed[edge] and edge not in self._opened

    def _is_live(self, point: int) -> bool:
        return point in self._before.live and point not in self._cut_off

    def _hours_to_operate(self, edge: int) -> float:
        """A source that the fault takes out comes back at the grid's switching time."""
        if self._wiring.edges[edge].first == ROOT:
            return self._wiring.grid.switching_hours
        return hours_to_operate(self._grid, edge)

    def cases(self, *, whole_grid: bool) -> Iterator[SwitchingCase]:
        """A case for each set of ties that may fail to close.

        Only the switches at the area count, unless `whole_grid` is set: a plan that moves live load can need any.
        """
        edges = range(len(self._wiring.edges)) if whole_grid else self._edges
        hours = {edge: self._hours_to_operate(edge) for edge in edges}
        fixed_by_period = {
            (start, end): frozenset(edge for edge in hours if hours[edge] > start)
            for start, end in itertools.pairwise(sorted({*hours.values(), math.inf}))
        }
        for chance, jammed in self._jammed_ties(edges):
            stages = [Stage(start, end, fixed | jammed) for (start, end), fixed in fixed_by_period.items()]
            yield SwitchingCase(chance, stages)

    def _jammed_ties(self, edges: Collection[int]) -> Iterator[tuple[float, set[int]]]:
        """Each set of these edges that may fail to close, after its chance."""
        unsure = {edge: chance for edge, chance in self._grid.close_chances.items() if edge in edges}
        if len(unsure) > _MOST_UNSURE_TIES:
            raise LimitError(f"more than {_MOST_UNSURE_TIES} switches with a `close_chance` bear on one fault")
        for failures in itertools.product((False, True), repeat=len(unsure)):
            jammed = set(itertools.compress(unsure, failures))
            chance = math.prod(1 - closes if edge in jammed else closes for edge, closes in unsure.items())
            if chance > 0:
                yield chance, jammed

    def can_overload(self) -> bool:
        """Whether a capacity on some way back would be passed if all the dead load took that way."""
        wiring, before = self._wiring, self._before
        if not wiring.is_rated:
            return False
        dead_kw = sum(wiring.power_kw[point] for point in self._region)
        live_ends = {end for edge in self._edges for end in wiring.ends[edge] if self._is_live(end)}
        flows_kw = dict.fromkeys(self._edges, 0.0)
        for point in live_ends:
            flows_kw |= {edge: before.flows_kw.get(edge, 0.0) for edge in before.path(point)}
        return any(dead_kw + flow_kw > wiring.edges[edge].capacity_kw for edge, flow_kw in flows_kw.items())

    def ways_back(self, stage: Stage, faults: Collection[int]) -> WaysBack:
        """How the area could be fed in this stage, by paths that avoid the blocks of these faults."""
        wiring = self._wiring
        block_of: dict[int, int] = {}
        for point in self._region:
            if point not in block_of:
                members = wiring.reach([point], lambda edge: edge in stage.fixed and self._is_closed(edge))
                block_of.update(dict.fromkeys(members, point))

        def block_or_root(point: int) -> int:
            """All that is live counts as the root."""
            return block_of.get(point, ROOT)

        usable = sorted(self._edges - stage.fixed)
        if faulted := {block_of[point] for point in faults if point in block_of}:
            usable = [edge for edge in usable if faulted.isdisjoint(map(block_or_root, wiring.ends[edge]))]
        neighbours = wiring.between_blocks(block_or_root, usable)
        return WaysBack(block_of, SearchTree(neighbours.__getitem__, [ROOT]).dominators())

    def plans(
        self, stages: Sequence[Stage], faults: Collection[int], repair_hours: float, seconds: Callable[[], float]
    ) -> Iterator[StagePlan]:
        """The best plan for each stage that starts before the repair, while anyone waits.

        `seconds` gives the time for the next plan. A load that is back in one stage stays back.
        """
        waiting = self.loaded
        for stage in stages:
            if not waiting or stage.start >= repair_hours:
                return
            problem = self._problem(stage, faults)
            memory_mb = self._grid.conditions.core.budget.memory_mb
            best, is_proved = find_best_plan(problem, seconds(), memory_mb, loads_only=True)
            waiting = _still_waiting(waiting, problem, best.end)
            operated = [edge for edge, was_closed in enumerate(problem.closed) if best.end.closed[edge] != was_closed]
            yield StagePlan(stage, waiting, operated, is_proved)

    def _problem(self, stage: Stage, faults: Collection[int]) -> SwitchingProblem:
        closed = list(self._before.closed)
        for edge in (*self._trip.tripped, *stage.fixed.intersection(self._trip.sources)):
            closed[edge] = False
        # A source is out because breakers did not hold, so then none is counted on.
        barriers = () if self._trip.sources else self._grid.barriers
        return SwitchingProblem(self._grid, closed, faults, stage.fixed, barriers)


def _still_waiting(points: Sequence[int], problem: SwitchingProblem, end: GridState) -> list[int]:
    """Those of the points whose loads a plan that ends in this state does not bring back.

    No plan spends an operation on a load with no power. That counts as back if it has a path that avoids all that is
    shed.
    """
    wiring = problem.wiring
    dead = [point for point in points if point not in end.live]
    if all(wiring.power_kw[point] for point in dead):
        return dead
    shed = problem.inseparable_from(
        point for point in wiring.loads_at if wiring.power_kw[point] and point not in end.live
    )
    has_path = set(wiring.reach([ROOT], lambda edge: problem.can_carry(edge) and shed.isdisjoint(wiring.ends[edge])))
    return [point for point in dead if wiring.power_kw[point] or point not in has_path]
