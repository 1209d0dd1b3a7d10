"""The faults that would give the reported trips and readings, each with its chance."""

import copy
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._grid.fault_location.indicators import Indicators
from faultwise._grid.faults import Fault, Protection, possible_faults
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._wording import listing

_ONE_AT_A_TIME = "if there are several faults, locate one trip at a time, with the earlier ones as open"


class Outcome(NamedTuple):
    fault: Fault
    tripped: frozenset[int]
    per_year: float


class TripCauses:
    """`known` faults explain some of the trips. Each of the `groups` has the candidates for one further fault."""

    def __init__(
        self, standing: GridSituation, tripped: Collection[int], passed: Collection[int], clear: Collection[int]
    ):
        self._standing, self._wiring = standing, standing.wiring
        self._tripped, self._passed, self._clear = set(tripped), set(passed), set(clear)
        self.known: list[str] = []
        closed = list(SwitchingProblem.of(standing).closed)
        for joint in self._explain_by_known_faults():
            closed[joint] = False
        self.indicators = Indicators(standing.supply_with(closed))
        self.unreadable = sorted({*passed, *clear} & self.indicators.in_loops)
        faults, self.notes = possible_faults(standing)
        protection, near = Protection(standing, closed), self._near(closed)
        self._outcomes = [
            Outcome(fault, frozenset(trip.tripped), fault.per_year * chance)
            for fault in faults
            if not near.isdisjoint(fault.points)
            for trip, chance in protection.trips(fault.points).items()
            if chance and not self._tripped.isdisjoint(trip.tripped)
        ]
        groups = [self._causes_of(trips) for trips in self._unrelated_trips()]
        self._keep_those_beyond(groups)
        totals = [math.fsum(group.values()) for group in groups]
        self.groups = [{f: rate / total for f, rate in g.items()} for g, total in zip(groups, totals, strict=True)]

    def names(self, joints: Iterable[int], conjunction: str = "and") -> str:
        return listing([self._wiring.edges[joint].switch for joint in sorted(joints)], conjunction)

    def _explain_by_known_faults(self) -> set[int]:
        """Takes out the trips and readings that they account for, and returns those trips."""
        explained: set[int] = set()
        if not self._standing.faults:
            return explained
        sound = copy.copy(self._standing)
        sound.faults = {}
        protection, indicators = Protection(sound, sound.closed), Indicators(sound.supply_with(sound.closed))
        for point, name in self._standing.faults.items():
            trips = {j for trip in protection.trips([point]) if self._tripped >= {*trip.tripped} for j in trip.tripped}
            if trips and not any(indicators.has_passed(joint, [point]) for joint in self._clear):
                self.known.append(name)
                explained |= trips
                self._passed -= {
                    j for j in self._passed if j in indicators.in_loops or indicators.has_passed(j, [point])
                }
        self._tripped -= explained
        return explained

    def _near(self, closed: list[bool]) -> set[int]:
        """The points from which a short circuit can reach a tripped switch."""
        far_end, chances = self.indicators.far_end, self._standing.trip_chances
        ends = ([far_end[joint]] if joint in far_end else self._wiring.edges[joint][:2] for joint in self._tripped)
        starts = (point for own in ends for point in own)
        return set(self._wiring.reach(starts, lambda joint: closed[joint] and chances.get(joint, 0) < 1))

    def _fits(self, outcome: Outcome) -> bool:
        has_passed = self.indicators.has_passed
        return outcome.tripped <= self._tripped and not any(has_passed(j, outcome.fault.points) for j in self._clear)

    def _unrelated_trips(self) -> list[frozenset[int]]:
        """Trips belong together if one fault could have a part in both."""
        by_fault = defaultdict[Fault, set[int]](set)
        for outcome in filter(self._fits, self._outcomes):
            by_fault[outcome.fault] |= outcome.tripped
        together = {joint: frozenset([joint]) for joint in sorted(self._tripped)}
        for trips in set(map(frozenset, by_fault.values())):
            whole = trips.union(*(together[joint] for joint in trips))
            together.update(dict.fromkeys(whole, whole))
        return list(dict.fromkeys(together.values()))

    def _causes_of(self, trips: frozenset[int]) -> dict[Fault, float]:
        rates = defaultdict[Fault, float](float)
        for outcome in self._outcomes:
            if outcome.tripped == trips and self._fits(outcome):
                rates[outcome.fault] += outcome.per_year
        if not rates:
            raise InputError(" ".join([f"{self._why_not(trips)}.", *self.notes]))
        return rates

    def _why_not(self, trips: frozenset[int]) -> str:
        names, related = self.names(trips), [own.tripped for own in self._outcomes if own.tripped >= trips]
        if trips in related:
            return f"every fault that trips {names} passes {self.names(self._clear, 'or')}; check the indicators"
        if related:
            others = self.names(min(related, key=len) - trips)
            return f"no fault trips {names} alone: the nearest trips {others} too; give every switch that tripped"
        if len(trips) > 1:
            return f"no single fault trips {names}; {_ONE_AT_A_TIME}"
        if not trips.isdisjoint(self._standing.supply.tripped):
            return f"a fault that is given as failed trips {names}, but does not fit the other reports"
        return (
            f"no fault can trip {names}: it carries no power, or cannot trip, or nothing that it protects can fail;"
            " check the switch positions, and what is marked as failed or working"
        )

    def _keep_those_beyond(self, groups: list[dict[Fault, float]]) -> None:
        """Drops the candidates that lie beside an indicator that has passed."""
        waiting = sorted(self._passed - self.indicators.in_loops)
        while waiting:
            shared = [joint for joint in waiting if not self._settle(joint, groups)]
            if shared == waiting:
                raise InputError(
                    f"{self.names(shared)} may have passed for more than one of the trips; {_ONE_AT_A_TIME}"
                )
            waiting = shared

    def _settle(self, joint: int, groups: list[dict[Fault, float]]) -> bool:
        beside = [[f for f in group if not self.indicators.has_passed(joint, f.points)] for group in groups]
        fitting = [(group, own) for group, own in zip(groups, beside, strict=True) if len(own) < len(group)]
        if not fitting:
            raise InputError(
                f"no fault that fits the other reports lies beyond {self.names([joint])}, which is given as passed;"
                f" check the indicators, or, {_ONE_AT_A_TIME}"
            )
        if len(fitting) > 1:
            return not all(beside)
        for fault in fitting[0][1]:
            del fitting[0][0][fault]
        return True
