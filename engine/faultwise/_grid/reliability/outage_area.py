"""The area that one trip darkens, and who in it must still wait at each stage of the switching."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from faultwise._errors import LimitError
from faultwise._grid.faults import Trip
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.search import Search
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT

_MOST_DOUBTFUL_TIES = 14


class Stage(NamedTuple):
    """From `hours` after the trip, when the `fixed` joints still cannot be operated."""

    hours: float
    until: float
    fixed: frozenset[int]


class Dependence(NamedTuple):
    """Without capacities. By block, after its entry: the block that every path from a source must pass last."""

    block_of: dict[int, int]
    behind: dict[int, int]


class Blackout:
    def __init__(self, standing: GridSituation, before: GridState, trip: Trip) -> None:
        self._standing, self._before, self._trip = standing, before, trip
        wiring = self._wiring = standing.wiring
        self._opened = {*trip.tripped, *trip.sources}
        self.points = self._darkened()
        self.loaded = [point for point in self.points if point in wiring.loads_at]
        self._dark = set(self.points)
        # Power may also come back through what was dead before.
        self._region = wiring.reach(self.points, lambda joint: not any(map(self._is_live, wiring.edges[joint][:2])))
        self._joints = {joint for point in self._region for joint, _ in wiring.neighbours[point]}

    def _darkened(self) -> list[int]:
        """Of a tripped switch's two sides, the dead one is that which no other source reaches."""
        wiring, before = self._wiring, self._before
        starts = [wiring.edges[joint].second for joint in self._trip.sources]
        if before.tree.in_loops.isdisjoint(self._trip.tripped):
            starts += [max(wiring.edges[joint][:2], key=before.tree.rank.__getitem__) for joint in self._trip.tripped]
            return wiring.reach(starts, self._is_closed)
        live = set(wiring.reach([ROOT], self._is_closed))
        return [point for point in before.live if point not in live]

    def _is_closed(self, joint: int) -> bool:
        return self._before.closed[joint] and joint not in self._opened

    def _is_live(self, point: int) -> bool:
        return point in self._before.live and point not in self._dark

    def _hours(self, joint: int) -> float:
        first, _, switch, *_ = self._wiring.edges[joint]
        if first == ROOT:
            return self._wiring.grid.switching_hours
        return self._wiring.grid.operating_hours(switch) if switch and joint not in self._standing.locked else math.inf

    def courses(self, *, everywhere: bool) -> Iterator[tuple[float, list[Stage]]]:
        """For each set of ties that may fail to close: its chance, and the stages. Moving load can need any switch."""
        joints = range(len(self._wiring.edges)) if everywhere else self._joints
        hours = {joint: self._hours(joint) for joint in joints}
        times = sorted({*hours.values(), math.inf})
        doubtful = {joint: chance for joint, chance in self._standing.close_chances.items() if joint in joints}
        if len(doubtful) > _MOST_DOUBTFUL_TIES:
            raise LimitError(f"more than {_MOST_DOUBTFUL_TIES} switches with a `close_chance` bear on one fault")
        for works in itertools.product((True, False), repeat=len(doubtful)):
            jammed = {joint for joint, does in zip(doubtful, works, strict=True) if not does}
            if chance := math.prod(1 - own if joint in jammed else own for joint, own in doubtful.items()):
                stages = [
                    Stage(start, end, frozenset(j for j, own in hours.items() if own > start or j in jammed))
                    for start, end in itertools.pairwise(times)
                ]
                yield chance, stages

    def can_overload(self) -> bool:
        """Whether any capacity on a way back could be passed, even if all the dark load took that way."""
        wiring, flows = self._wiring, self._before.flows_kw
        if not wiring.is_rated:
            return False
        dark_kw = sum(wiring.power_kw[point] for point in self._region)
        entries = {end for joint in self._joints for end in wiring.edges[joint][:2] if self._is_live(end)}
        upstream = {joint for point in entries for joint in self._before.path(point)}
        return any(
            dark_kw + (flows.get(joint, 0.0) if joint in upstream else 0.0) > wiring.edges[joint].capacity_kw
            for joint in upstream | self._joints
        )

    def dependence(self, stage: Stage, faults: Collection[int]) -> Dependence:
        """The blocks are what cannot be parted yet. Those with one of these `faults` are left out."""
        wiring = self._wiring
        block_of: dict[int, int] = {}
        for point in self._region:
            if point not in block_of:
                members = wiring.reach([point], lambda joint: joint in stage.fixed and self._is_closed(joint))
                block_of.update(dict.fromkeys(members, point))
        barred = {block_of.get(point) for point in faults}
        around: dict[int, list[tuple[int, int]]] = {ROOT: []}
        for joint in sorted(self._joints - stage.fixed):
            near, far = (block_of.get(end, ROOT) for end in wiring.edges[joint][:2])
            if near != far and near not in barred and far not in barred:
                around.setdefault(near, []).append((joint, far))
                around.setdefault(far, []).append((joint, near))
        sweep, behind = SearchTree(around.__getitem__, [ROOT]), dict[int, int]()
        for block, (_, above) in sweep.fed_by.items():
            behind[block] = above if sweep.low_point[block] >= sweep.rank[above] else behind[above]
        return Dependence(block_of, behind)

    def plans(
        self, stages: Sequence[Stage], faults: Collection[int], repair_hours: float, seconds: Callable[[], float]
    ) -> Iterator[tuple[Stage, SwitchingProblem, Search, list[int]]]:
        """Under capacities. For each stage before the repair: the best plan, and the loaded points that still wait."""
        waiting, memory_mb = self.loaded, self._standing.conditions.core.budget.memory_mb
        for stage in stages:
            if waiting and stage.hours < repair_hours:
                problem = self._problem(stage, faults)
                search = Search(problem, seconds(), memory_mb, any_order=True)
                waiting = [point for point in waiting if point not in search.best.end.live]
                waiting = [point for point in waiting if self._wiring.power_kw[point] or point not in search.reachable]
                yield stage, problem, search, waiting

    def _problem(self, stage: Stage, faults: Collection[int]) -> SwitchingProblem:
        closed: Sequence[bool] = [
            was and joint not in self._trip.tripped and not (joint in self._trip.sources and joint in stage.fixed)
            for joint, was in enumerate(self._before.closed)
        ]
        # A source is out because breakers did not hold, so here none is counted on.
        return SwitchingProblem(
            self._standing, closed, faults, stage.fixed, () if self._trip.sources else self._standing.barriers
        )
