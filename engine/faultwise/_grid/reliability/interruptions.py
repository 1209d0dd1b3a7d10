"""Adds up how often and how long each load is off in a year, taking one fault at a time.

Faults are grouped by what they trip, so that the area behind each trip is worked out once for all its faults.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

from faultwise._errors import LimitError
from faultwise._grid.faults import Fault
from faultwise._grid.reliability.outage_area import OutageArea, Stage, SwitchingCase
from faultwise._grid.situation import GridSituation
from faultwise._model.grid.protection import GridState, ProtectionScheme, Trip
from faultwise._model.grid.wiring import ROOT
from faultwise._support.progress import report_progress

_SHARE_OF_ONE_PLAN = 0.05  # of the time limit


class FaultImpact:
    """What one fault does to all the loads together, in a year."""

    __slots__ = ("customer_hours", "customer_interruptions", "energy_kwh")

    def __init__(self) -> None:
        self.customer_interruptions = 0.0
        self.customer_hours = 0.0
        self.energy_kwh = 0.0


def state_before_a_fault(grid: GridSituation) -> tuple[GridState, ProtectionScheme]:
    """The state that a further fault would strike, with the tripped switches open, and what such a fault would trip."""
    before = GridState(grid.wiring, grid.closed_after_trips, {*grid.faults, *grid.suspects}, grid.barriers)
    with_known_faults = grid.state_with(before.closed) if grid.suspects else before
    return before, ProtectionScheme(with_known_faults, grid.trip_chances)


class Interruptions:
    """The interruptions that these faults cause in a year. Raises `LimitError` if that takes more than the `seconds`.

    Attributes:
        before: The state that each fault strikes.
        count, hours: By point, how often and how long its loads are off.
        by_fault: By event, its impact.
        unproved: The events for which a switching plan was not proved best, as an ordered set.
    """

    def __init__(self, grid: GridSituation, faults: Sequence[Fault], seconds: float) -> None:
        self._wiring = wiring = grid.wiring
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._customers = {
            point: sum(wiring.grid.loads[name].customers for name in names) for point, names in wiring.loads_at.items()
        }
        self.count: dict[int, float] = defaultdict(float)
        self.hours: dict[int, float] = defaultdict(float)
        self.by_fault = {fault.event: FaultImpact() for fault in faults}
        self.unproved: dict[str, None] = {}

        self.before, protection = state_before_a_fault(grid)
        faults_by_trip: dict[Trip, list[Fault]] = defaultdict(list)
        for fault in faults:
            for trip, chance in protection.trips(fault.points).items():
                faults_by_trip[trip].append(fault.with_chance(chance))
        self._faults_done, self._fault_count = 0, sum(map(len, faults_by_trip.values()))
        for trip, faults_of_trip in faults_by_trip.items():
            self._check_the_time()
            self._add_trip(OutageArea(grid, self.before, trip), faults_of_trip)

    def _check_the_time(self) -> None:
        report_progress("Trying each fault", min(1.0, self._faults_done / self._fault_count))
        if time.monotonic() > self._deadline:
            raise LimitError(f"the faults were not all tried within {self._seconds:g} s; raise --time-limit")

    def _add_trip(self, area: OutageArea, faults: list[Fault]) -> None:
        """Adds the faults that cut off this area."""
        per_year = math.fsum(fault.per_year for fault in faults)
        customers = sum(self._customers[point] for point in area.loaded)
        for point in area.loaded:
            self.count[point] += per_year
        for fault in faults:
            self.by_fault[fault.event].customer_interruptions += fault.per_year * customers
        needs_plans = area.can_overload()
        if area.loaded:
            for case in area.cases(whole_grid=needs_plans):
                self._add_case(area, [fault.with_chance(case.chance) for fault in faults], case, needs_plans)
        if not needs_plans:
            self._faults_done += len(faults)

    def _add_case(self, area: OutageArea, faults: list[Fault], case: SwitchingCase, needs_plans: bool) -> None:
        self._wait(faults, area.loaded, 0.0, case.first_switching_hours)
        if needs_plans:
            self._add_by_plans(area, faults, case.stages)
            return
        single_faults = [fault for fault in faults if len(fault.points) == 1]
        common_causes = [fault for fault in faults if len(fault.points) > 1]
        for stage in case.stages:
            self._add_by_paths(area, single_faults, stage)
            for fault in common_causes:
                ways_back = area.ways_back(stage, {*self.before.faults, *fault.points})
                waiting = [point for point in area.loaded if not ways_back.can_feed(point)]
                self._wait([fault], waiting, stage.start, stage.end)

    def _add_by_paths(self, area: OutageArea, faults: Sequence[Fault], stage: Stage) -> None:
        """Adds one stage where capacities do not matter, for faults at one point each.

        A load waits for a fault if every path to it passes the fault's block, that is, if that block dominates its own.
        So one pass up the dominator tree sums the loads behind each block, and one pass down sums the faults before it.
        """
        block_of, dominators = area.ways_back(stage, self.before.faults)
        self._wait(
            faults, [point for point in area.loaded if block_of[point] not in dominators], stage.start, stage.end
        )
        restorable = [point for point in area.loaded if block_of[point] in dominators]

        customers = dict.fromkeys([ROOT, *dominators], 0)
        power_kw = dict.fromkeys(customers, 0.0)
        for point in restorable:
            customers[block_of[point]] += self._customers[point]
            power_kw[block_of[point]] += self._wiring.power_kw[point]
        for block, dominator in reversed(dominators.items()):
            customers[dominator] += customers[block]
            power_kw[dominator] += power_kw[block]

        hours = dict.fromkeys(customers, 0.0)
        for fault in faults:
            block = block_of[fault.points[0]]
            if block in dominators:
                hours[block] += self._add_impact(fault, customers[block], power_kw[block], stage.start, stage.end)
        for block, dominator in dominators.items():
            hours[block] += hours[dominator]
        for point in restorable:
            self.hours[point] += hours[block_of[point]]

    def _add_by_plans(self, area: OutageArea, faults: Sequence[Fault], stages: Sequence[Stage]) -> None:
        """Adds all stages by switching plans. Faults in the same switching zones share theirs."""
        by_zones: dict[frozenset[int], list[Fault]] = defaultdict(list)
        for fault in faults:
            by_zones[frozenset(self._wiring.zones[point] for point in fault.points)].append(fault)
        for alike in by_zones.values():
            self._faults_done += len(alike)
            self._check_the_time()
            points = {*self.before.faults, *alike[0].points}
            longest_repair = max(fault.repair_hours or 0 for fault in alike)
            for plan in area.plans(stages, points, longest_repair, lambda: self._seconds * _SHARE_OF_ONE_PLAN):
                if not plan.is_proved:
                    self.unproved.update(dict.fromkeys(fault.event for fault in alike))
                self._wait(alike, plan.waiting, plan.stage.start, plan.stage.end)

    def _wait(self, faults: Iterable[Fault], points: Sequence[int], start: float, end: float) -> None:
        """Counts the loads at these points as off between two times after each fault, or until its repair."""
        customers = sum(self._customers[point] for point in points)
        power_kw = sum(self._wiring.power_kw[point] for point in points)
        hours = sum(self._add_impact(fault, customers, power_kw, start, end) for fault in faults)
        for point in points:
            self.hours[point] += hours

    def _add_impact(self, fault: Fault, customers: int, power_kw: float, start: float, end: float) -> float:
        """Charges a fault with this much load between two times. Returns the hours a year that this comes to."""
        hours = fault.per_year * fault.hours_within(start, end)
        impact = self.by_fault[fault.event]
        impact.customer_hours += hours * customers
        impact.energy_kwh += hours * power_kw
        return hours
