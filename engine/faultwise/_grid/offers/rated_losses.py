"""A fault's loss under capacities, with the offers that its plans operate."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from faultwise._grid.faults import Fault, Protection, Trip
from faultwise._grid.offers.problem import Market
from faultwise._grid.reliability.outage_area import Blackout
from faultwise._grid.switching.problem import SwitchingProblem

# The share of the remaining time that one plan may take.
_SHARE_OF_ONE_PLAN = 0.1


class Course(NamedTuple):
    """Each of the `periods` has its start and end, and the customers or kW that wait in it times its chance."""

    periods: list[tuple[float, float, float]]
    used: int


class RatedLosses:
    """A best plan stays the best when offers that it does not operate are taken away, and so the loss stays too."""

    def __init__(self, market: Market) -> None:
        self._market, self.is_proved = market, True
        self._courses: dict[tuple[int, Trip, frozenset[int], float], Course] = {}
        self._protection = lru_cache(maxsize=32)(self._protection_of)
        self._blackout = lru_cache(maxsize=256)(self._blackout_of)

    def _protection_of(self, choice: int) -> tuple[SwitchingProblem, Protection]:
        start = SwitchingProblem.of(standing := self._market.standing(choice))
        return start, Protection(standing, start.closed)

    def _blackout_of(self, choice: int, trip: Trip) -> tuple[Blackout, bool]:
        blackout = Blackout(self._market.standing(choice), self._protection(choice)[0].start, trip)
        return blackout, bool(blackout.loaded) and blackout.can_overload()

    def loss(self, fault: Fault, choice: int) -> tuple[float, int] | None:
        """With the offers used. None if no capacity can be passed, with these offers or with fewer."""
        trips = self._protection(choice)[1].trips(fault.points)
        if not any(self._blackout(choice, trip)[1] for trip in trips):
            return None
        zones = frozenset(self._market.standing(choice).wiring.zones[point] for point in fault.points)
        loss, used, repair = 0.0, 0, fault.repair_hours or 0.0
        for trip, chance in trips.items():
            if (key := (choice, trip, zones, repair)) not in self._courses:
                self._courses[key] = self._course(choice, trip, fault.points, repair)
            periods, operated = self._courses[key]
            loss += chance * math.fsum(size * max(0.0, min(end, repair) - start) for start, end, size in periods)
            used |= operated
        return fault.per_year * loss, used

    def _course(self, choice: int, trip: Trip, points: Sequence[int], repair_hours: float) -> Course:
        market, blackout = self._market, self._blackout(choice, trip)[0]
        wiring, faults = market.standing(choice).wiring, {*self._protection(choice)[0].faults, *points}
        offers = {wiring.edge_of[name]: market.bit_of[name] for name in market.names(choice)}

        def size(waiting: Sequence[int]) -> float:
            loads = [wiring.grid.loads[name] for name in wiring.loads_among(waiting)]
            return sum(load.power_kw if market.index == "energy" else load.customers for load in loads)

        # No plan cares for a load that is worth nothing, so any offer may bear on it.
        used = choice if size([point for point in blackout.loaded if not wiring.worth[point]]) else 0
        periods = []
        for chance, stages in blackout.courses(everywhere=True):
            periods.append((0.0, stages[0].hours if stages else math.inf, chance * size(blackout.loaded)))
            for stage, problem, search, waiting in blackout.plans(stages, faults, repair_hours, self._seconds):
                self.is_proved &= search.is_proved
                end = search.best.end
                used |= sum(bit for joint, bit in offers.items() if end.closed[joint] != problem.closed[joint])
                periods.append((stage.hours, stage.until, chance * size(waiting)))
        return Course(periods, used)

    def _seconds(self) -> float:
        return self._market.seconds_left() * _SHARE_OF_ONE_PLAN
