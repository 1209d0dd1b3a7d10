"""The faults that would give the reported trips and indicator readings, each with its chance.

A trip has just happened, so a fault weighs by its failure rate, times the chance that it trips just these switches.
Trips that no one fault links are taken to have a fault each.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._graphs import connected_components
from faultwise._grid.fault_location.indicators import Indicators
from faultwise._grid.faults import Fault, possible_faults
from faultwise._grid.situation import GridSituation
from faultwise._model.grid.protection import GridState, ProtectionScheme, short_circuit, sure_barriers
from faultwise._wording import listing

_ONE_AT_A_TIME = "if there are several faults, locate one trip at a time, with the earlier ones as open"


class _Outcome(NamedTuple):
    """A fault together with the edges that it trips, and how often that happens."""

    fault: Fault
    tripped: frozenset[int]
    per_year: float


class TripCauses:
    """The causes of these reports, which are edges. `grid` is the situation just before the trips.

    Raises `InputError` if no fault fits the reports.

    Attributes:
        known: The faults that the situation states, and that explain some of the trips.
        groups: For each further fault that is needed, its candidates, with chances that add up to 1.
        indicators: The indicators in the state that those faults struck.
        unreadable: The indicators that were read, but lie in a closed loop and so say nothing.
        notes: On the faults that are left out.
    """

    def __init__(
        self, grid: GridSituation, tripped: Collection[int], passed: Collection[int], not_passed: Collection[int]
    ) -> None:
        self._grid = grid
        # What the known faults explain is taken out of the first two.
        self._tripped, self._passed, self._not_passed = set(tripped), set(passed), set(not_passed)
        self.known: list[str] = []
        closed = list(grid.closed_after_trips)
        for edge in self._explain_by_known_faults():
            closed[edge] = False
        state = grid.state_with(closed)
        self.indicators = Indicators(state)
        self.unreadable = sorted({*passed, *not_passed} & self.indicators.in_loops)
        faults, self.notes = possible_faults(grid)
        self._outcomes = self._outcomes_with_a_reported_trip(state, faults)
        rates = [self._causes_of(trips) for trips in self._unrelated_trips()]
        self._apply_passed_indicators(rates)
        self.groups = [_as_shares(group) for group in rates]

    def names(self, edges: Iterable[int], conjunction: str = "and") -> str:
        """The switches on these edges, as a list in words."""
        return listing(self._grid.wiring.switches_on(sorted(edges)), conjunction)

    def _explain_by_known_faults(self) -> set[int]:
        """Takes out the trips and readings that the known faults account for, and returns those trips."""
        grid = self._grid
        explained: set[int] = set()
        if not grid.faults:
            return explained
        sound = GridState(grid.wiring, grid.closed, faults=(), barriers=grid.barriers)
        protection, indicators = ProtectionScheme(sound, grid.trip_chances), Indicators(sound)
        for point, name in grid.faults.items():
            fitting = [trip for trip in protection.trips([point]) if self._tripped.issuperset(trip.tripped)]
            trips = {edge for trip in fitting for edge in trip.tripped}
            if trips and not any(indicators.has_passed(edge, [point]) for edge in self._not_passed):
                self.known.append(name)
                explained |= trips
                self._passed -= indicators.in_loops
                self._passed -= {edge for edge in self._passed if indicators.has_passed(edge, [point])}
        self._tripped -= explained
        return explained

    def _outcomes_with_a_reported_trip(self, state: GridState, faults: Iterable[Fault]) -> list[_Outcome]:
        trip_chances = self._grid.trip_chances
        # Only a fault whose short circuit can reach a tripped switch needs to be tried.
        sides = [side for edge in self._tripped for side in state.fault_sides(edge)]
        in_reach = set(short_circuit(state.wiring, state.closed, sides, sure_barriers(trip_chances)))
        protection = ProtectionScheme(state, trip_chances)
        outcomes = []
        for fault in faults:
            if not in_reach.isdisjoint(fault.points):
                for trip, chance in protection.trips(fault.points).items():
                    if chance > 0 and not self._tripped.isdisjoint(trip.tripped):
                        outcomes.append(_Outcome(fault, frozenset(trip.tripped), fault.per_year * chance))
        return outcomes

    def _fits(self, outcome: _Outcome) -> bool:
        """Whether it trips nothing that was not reported, and passes no indicator that says otherwise."""
        if not outcome.tripped <= self._tripped:
            return False
        return not any(self.indicators.has_passed(edge, outcome.fault.points) for edge in self._not_passed)

    def _unrelated_trips(self) -> list[frozenset[int]]:
        """The trips, in sets. Two belong together if one fault could have a part in both."""
        trips_by_fault: dict[Fault, set[int]] = defaultdict(set)
        for outcome in filter(self._fits, self._outcomes):
            trips_by_fault[outcome.fault] |= outcome.tripped
        related: dict[int, set[int]] = {edge: set() for edge in sorted(self._tripped)}
        for trips in trips_by_fault.values():
            for edge in trips:
                related[edge] |= trips
        return [frozenset(trips) for trips in connected_components(related, related.__getitem__)]

    def _causes_of(self, trips: frozenset[int]) -> dict[Fault, float]:
        """By fault that can trip just these edges: how often it does."""
        rates: dict[Fault, float] = defaultdict(float)
        for outcome in self._outcomes:
            if outcome.tripped == trips and self._fits(outcome):
                rates[outcome.fault] += outcome.per_year
        if not rates:
            raise InputError(" ".join([f"{self._why_no_cause(trips)}.", *self.notes]))
        return rates

    def _why_no_cause(self, trips: frozenset[int]) -> str:
        names = self.names(trips)
        supersets = [outcome.tripped for outcome in self._outcomes if outcome.tripped >= trips]
        if trips in supersets:
            return f"every fault that trips {names} passes {self.names(self._not_passed, 'or')}; check the indicators"
        if supersets:
            others = self.names(min(supersets, key=len) - trips)
            return f"no fault trips {names} alone: the nearest trips {others} too; give every switch that tripped"
        if len(trips) > 1:
            return f"no single fault trips {names}; {_ONE_AT_A_TIME}"
        if not trips.isdisjoint(self._grid.state.tripped):
            return f"a fault that is given as failed trips {names}, but does not fit the other reports"
        return (
            f"no fault can trip {names}: it carries no power, or cannot trip, or nothing that it protects can fail;"
            " check the switch positions, and what is marked as failed or working"
        )

    def _apply_passed_indicators(self, groups: list[dict[Fault, float]]) -> None:
        """Drops the candidates that the passed indicators rule out. One may show which fault another is for."""
        pending = sorted(self._passed - self.indicators.in_loops)
        while pending:
            ambiguous = [edge for edge in pending if not self._apply_passed(edge, groups)]
            if ambiguous == pending:
                raise InputError(
                    f"{self.names(ambiguous)} may have passed for more than one of the trips; {_ONE_AT_A_TIME}"
                )
            pending = ambiguous

    def _apply_passed(self, edge: int, groups: list[dict[Fault, float]]) -> bool:
        """Narrows the one group that has candidates beyond this indicator. Returns False if it may be for several."""
        reaching = []  # each group that has candidates beyond it, with those that lie elsewhere
        for group in groups:
            elsewhere = [fault for fault in group if not self.indicators.has_passed(edge, fault.points)]
            if not elsewhere:  # This fault passes it in any case, so the reading tells nothing more.
                return True
            if len(elsewhere) < len(group):
                reaching.append((group, elsewhere))
        if not reaching:
            raise InputError(
                f"no fault that fits the other reports lies beyond {self.names([edge])}, which is given as passed;"
                f" check the indicators, or, {_ONE_AT_A_TIME}"
            )
        if len(reaching) > 1:
            return False
        [(group, elsewhere)] = reaching
        for fault in elsewhere:
            del group[fault]
        return True


def _as_shares(rates: dict[Fault, float]) -> dict[Fault, float]:
    total = math.fsum(rates.values())
    return {fault: rate / total for fault, rate in rates.items()}
