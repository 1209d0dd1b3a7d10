"""Adds up how often and how long each load is off, taking one fault at a time."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

from faultwise._errors import LimitError
from faultwise._grid.faults import Fault, Protection, Trip
from faultwise._grid.reliability.outage_area import Blackout, Stage
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.wiring import ROOT
from faultwise._progress import report_progress

# The share of the time limit that one plan may take.
_SHARE_OF_ONE_PLAN = 0.05


class Interruptions:
    """A year's worth. By point: `count` and `hours`. By fault: customer interruptions, customer hours, and kWh."""

    def __init__(self, standing: GridSituation, faults: Sequence[Fault], seconds: float) -> None:
        self._standing, self._seconds, self._deadline = standing, seconds, time.monotonic() + seconds
        wiring = self._wiring = standing.wiring
        self.count: dict[int, float] = defaultdict(float)
        self.hours: dict[int, float] = defaultdict(float)
        self.by_fault = {fault.event: [0.0, 0.0, 0.0] for fault in faults}
        self.unproved: dict[str, None] = {}
        self._customers = {
            point: sum(wiring.grid.loads[name].customers for name in names) for point, names in wiring.loads_at.items()
        }
        start = SwitchingProblem.of(standing)
        self.before, self._known_faults = start.start, start.faults
        protection, by_trip = Protection(standing, start.closed), defaultdict[Trip, list[Fault]](list)
        for fault in faults:
            for trip, chance in protection.trips(fault.points).items():
                by_trip[trip].append(fault._replace(per_year=fault.per_year * chance))
        self._done, self._total = 0, sum(map(len, by_trip.values()))
        for trip, own in by_trip.items():
            self._add(Blackout(standing, self.before, trip), own)

    def _add(self, blackout: Blackout, faults: list[Fault]) -> None:
        self._tick(0)
        rate, customers = math.fsum(fault.per_year for fault in faults), self._size(blackout.loaded)[0]
        for point in blackout.loaded:
            self.count[point] += rate
        for fault in faults:
            self.by_fault[fault.event][0] += fault.per_year * customers
        is_tight = blackout.can_overload()
        for chance, stages in blackout.courses(everywhere=is_tight) if blackout.loaded else ():
            likely = [fault._replace(per_year=fault.per_year * chance) for fault in faults]
            self._wait(likely, blackout.loaded, 0.0, stages[0].hours if stages else math.inf)
            if is_tight:
                self._follow_plans(blackout, likely, stages)
            for stage in () if is_tight else stages:
                self._follow_paths(blackout, [fault for fault in likely if len(fault.points) == 1], stage)
                for fault in (fault for fault in likely if len(fault.points) > 1):
                    block_of, behind = blackout.dependence(stage, {*self._known_faults, *fault.points})
                    self._wait([fault], [p for p in blackout.loaded if block_of[p] not in behind], *stage[:2])
        self._done += 0 if is_tight else len(faults)

    def _tick(self, faults: int) -> None:
        self._done += faults
        report_progress("Trying each fault", min(1.0, self._done / self._total))
        if time.monotonic() > self._deadline:
            raise LimitError(f"the faults were not all tried within {self._seconds:g} s; raise --time-limit")

    def _size(self, points: Sequence[int]) -> tuple[float, float]:
        return sum(self._customers[point] for point in points), sum(self._wiring.power_kw[point] for point in points)

    def _charge(self, fault: Fault, size: Sequence[float], start: float, end: float) -> float:
        """Returns the hours a year that this fault spends in the period."""
        hours = fault.per_year * max(0.0, min(end, fault.repair_hours or 0.0) - start)
        self.by_fault[fault.event][1] += hours * size[0]
        self.by_fault[fault.event][2] += hours * size[1]
        return hours

    def _wait(self, faults: Iterable[Fault], points: Sequence[int], start: float, end: float) -> None:
        size = self._size(points)
        hours = sum(self._charge(fault, size, start, end) for fault in faults)
        for point in points:
            self.hours[point] += hours

    def _follow_paths(self, blackout: Blackout, faults: Sequence[Fault], stage: Stage) -> None:
        """A load waits for the faults in the blocks that it lies behind. Two passes over that tree take them all."""
        block_of, behind = blackout.dependence(stage, self._known_faults)
        self._wait(faults, [point for point in blackout.loaded if block_of[point] not in behind], *stage[:2])
        reached = [point for point in blackout.loaded if block_of[point] in behind]
        sizes = {block: [0.0, 0.0] for block in (ROOT, *behind)}
        for point in reached:
            sizes[block_of[point]][0] += self._customers[point]
            sizes[block_of[point]][1] += self._wiring.power_kw[point]
        for block, above in reversed(behind.items()):
            sizes[above][0] += sizes[block][0]
            sizes[above][1] += sizes[block][1]
        hours = dict.fromkeys(sizes, 0.0)
        for fault in faults:
            if (block := block_of[fault.points[0]]) in behind:
                hours[block] += self._charge(fault, sizes[block], *stage[:2])
        for block, above in behind.items():
            hours[block] += hours[above]
        for point in reached:
            self.hours[point] += hours[block_of[point]]

    def _follow_plans(self, blackout: Blackout, faults: Sequence[Fault], stages: Sequence[Stage]) -> None:
        wiring, by_zones = self._wiring, defaultdict[frozenset[int], list[Fault]](list)
        for fault in faults:
            by_zones[frozenset(wiring.zones[point] for point in fault.points)].append(fault)
        seconds = self._seconds * _SHARE_OF_ONE_PLAN
        for own in by_zones.values():
            self._tick(len(own))
            points, repair = {*self._known_faults, *own[0].points}, max(fault.repair_hours or 0 for fault in own)
            for stage, _, search, waiting in blackout.plans(stages, points, repair, lambda: seconds):
                if not search.is_proved:
                    self.unproved.update(dict.fromkeys(fault.event for fault in own))
                self._wait(own, waiting, *stage[:2])
