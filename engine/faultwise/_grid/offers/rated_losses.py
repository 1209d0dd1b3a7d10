"""A fault's loss under capacities, with the offers that its switching plans operate.

A best plan stays the best when offers that it does not operate are taken away, and so the loss stays too.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from faultwise._grid.faults import Fault
from faultwise._grid.offers.problem import OfferProblem
from faultwise._grid.reliability.interruptions import state_before_a_fault
from faultwise._grid.reliability.outage_area import OutageArea
from faultwise._model.grid.protection import GridState, ProtectionScheme, Trip
from faultwise._model.grid.wiring import Wiring

_SHARE_OF_ONE_PLAN = 0.1  # of the time that is left


class _Wait(NamedTuple):
    """The customers or kW that are off between two times after a trip, times the chance that they are."""

    start: float
    end: float
    amount: float


class RatedLosses:
    """Works out such losses for any choice, and keeps what choices and faults have in common."""

    def __init__(self, problem: OfferProblem) -> None:
        self._problem = problem
        self.are_plans_proved = True
        self._before = lru_cache(maxsize=32)(self._find_state_before)
        self._area = lru_cache(maxsize=256)(self._find_area)
        self._needs_plans = lru_cache(maxsize=256)(self._can_overload)
        self._restorations: dict[tuple[int, Trip, frozenset[int], float | None], tuple[list[_Wait], int]] = {}

    def _find_state_before(self, choice: int) -> tuple[GridState, ProtectionScheme]:
        return state_before_a_fault(self._problem.grid_with(choice))

    def _find_area(self, choice: int, trip: Trip) -> OutageArea:
        before, _ = self._before(choice)
        return OutageArea(self._problem.grid_with(choice), before, trip)

    def _can_overload(self, choice: int, trip: Trip) -> bool:
        area = self._area(choice, trip)
        return bool(area.loaded) and area.can_overload()

    def loss(self, fault: Fault, choice: int) -> tuple[float, int]:
        """The fault's loss with this choice built, and the offers that it rests on.

        If no capacity can be passed, with these offers or with fewer, both are 0: the unrated loss is then the true
        one.
        """
        before, protection = self._before(choice)
        trips = protection.trips(fault.points)
        if not any(self._needs_plans(choice, trip) for trip in trips):
            return 0.0, 0
        zones = frozenset(before.wiring.zones[point] for point in fault.points)
        loss, used = 0.0, 0
        for trip, chance in trips.items():
            key = (choice, trip, zones, fault.repair_hours)
            if key not in self._restorations:
                self._restorations[key] = self._restore(fault, choice, trip)
            waits, operated = self._restorations[key]
            loss += chance * math.fsum(wait.amount * fault.hours_within(wait.start, wait.end) for wait in waits)
            used |= operated
        return fault.per_year * loss, used

    def _restore(self, fault: Fault, choice: int, trip: Trip) -> tuple[list[_Wait], int]:
        """Who waits how long after this trip, by the best plans, and the offers that those operate."""
        area = self._area(choice, trip)
        before, _ = self._before(choice)
        wiring, faults = before.wiring, {*before.faults, *fault.points}
        # No plan cares for a load that is worth nothing, so any offer may bear on it.
        worthless = [point for point in area.loaded if not wiring.worth[point]]
        used = choice if self._amount(wiring, worthless) else 0
        waits = []
        for case in area.cases(whole_grid=True):
            waits.append(_Wait(0.0, case.first_switching_hours, case.chance * self._amount(wiring, area.loaded)))
            for plan in area.plans(case.stages, faults, fault.repair_hours or 0.0, self._seconds_for_a_plan):
                self.are_plans_proved = self.are_plans_proved and plan.is_proved
                used |= sum(self._problem.bit_of.get(name, 0) for name in wiring.switches_on(plan.operated))
                waits.append(_Wait(plan.stage.start, plan.stage.end, case.chance * self._amount(wiring, plan.waiting)))
        return waits, used

    def _amount(self, wiring: Wiring, points: Sequence[int]) -> float:
        """The kW or the customers at these points, whichever the index counts."""
        loads = [wiring.grid.loads[name] for name in wiring.loads_among(points)]
        return sum(load.power_kw if self._problem.index == "energy" else load.customers for load in loads)

    def _seconds_for_a_plan(self) -> float:
        return self._problem.seconds_left() * _SHARE_OF_ONE_PLAN
