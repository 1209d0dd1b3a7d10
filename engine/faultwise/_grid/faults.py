"""The faults that can strike a grid, and which protection each would trip."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._grid.situation import GridSituation
from faultwise._model import laws
from faultwise._model.chance import HOURS_PER_YEAR, Clock
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT
from faultwise._wording import listing


class Fault(NamedTuple):
    """A common cause strikes several `points` at once. `repair_hours` is None if it is never repaired."""

    event: str
    points: tuple[int, ...]
    per_year: float
    repair_hours: float | None


class Trip(NamedTuple):
    """The joints that trip, and those of the sources that the fault takes out."""

    tripped: tuple[int, ...]
    sources: tuple[int, ...]


def possible_faults(standing: GridSituation) -> tuple[list[Fault], list[str]]:
    """Those that the situation leaves open, and notes on what has no rate and is left out."""
    plant, conditions = standing.plant, standing.conditions
    struck = {name: [point] for name, point in standing.wiring.fault_points.items()}
    for name, point in standing.wiring.fault_points.items():
        for cause in plant.common_causes.get(name, ()):
            struck.setdefault(cause, []).append(point)
    faults, unrated = [], []
    for name, points in struck.items():
        if name not in conditions.situation.pinned and any(point in standing.supply.live for point in points):
            rate, hours = _rate_and_repair(conditions.situation.law(name), conditions.table.clock)
            if rate:
                faults.append(Fault(name, tuple(points), rate * HOURS_PER_YEAR, hours))
            elif conditions.rows[conditions.table.index[name], 0]:
                unrated.append(name)
    return faults, [f"Faults on {listing(unrated)} are left out: there is no failure rate."] * bool(unrated)


def _rate_and_repair(law: laws.Law, clock: Clock) -> tuple[float, float | None]:
    match law:
        case laws.Repaired(rate, repair):
            return rate, repair.down_hours
        case laws.Unrepaired(rate) | laws.Tested(rate):
            return rate, None
        case laws.Share(whole, fraction):
            rate, hours = _rate_and_repair(whole, clock)
            return rate * fraction, hours
    chance = law.chance(clock)
    if not (chance.failures_per_hour and chance.complement):
        return 0.0, None
    hours = chance.probability / chance.repairs_per_hour if chance.repairs_per_hour > 0 else None
    return chance.failures_per_hour / chance.complement, hours


def require_repair_times(faults: Sequence[Fault]) -> None:
    if lacking := [fault.event for fault in faults if fault.repair_hours is None]:
        raise InputError(f"an interruption lasts until the repair, so give {listing(lacking)} an `mttr`")


class Protection:
    """Works on blocks: what a short circuit reaches before any breaker or fuse."""

    def __init__(self, standing: GridSituation, closed: Sequence[bool]) -> None:
        wiring, self._chances = standing.wiring, standing.trip_chances
        live = standing.supply_with(closed).live
        self._blocks = wiring.blocks(lambda joint: closed[joint] and joint not in standing.barriers)
        around: dict[int, list[tuple[int, int]]] = {ROOT: []}
        for number, (first, second, *_) in enumerate(wiring.edges):
            if closed[number] and second in live and (near := self._blocks[first]) != (far := self._blocks[second]):
                around.setdefault(near, []).append((number, far))
                around.setdefault(far, []).append((number, near))
        sweep = SearchTree(around.__getitem__, [ROOT])
        self._rank = sweep.rank
        # Beyond any other joint there is no source, so nothing there can trip.
        self._upward = {
            block: [pair for pair in around[block] if pair[0] == entry or pair[0] in sweep.in_loops]
            for block, (entry, _) in sweep.fed_by.items()
        }
        self._known: dict[frozenset[int], dict[Trip, float]] = {}

    def trips(self, points: Collection[int]) -> dict[Trip, float]:
        """What a fault at these points may trip, each with its chance."""
        struck = frozenset(block for point in points if (block := self._blocks[point]) in self._upward)
        if struck not in self._known:
            found = self._known[struck] = {}
            for trip, chance in self._outcomes(struck):
                found[trip] = found.get(trip, 0.0) + chance
        return self._known[struck]

    def _outcomes(self, struck: frozenset[int]) -> Iterator[tuple[Trip, float]]:
        waiting = [(struck, frozenset[int](), 1.0)]
        while waiting:
            shorted, holding, chance = waiting.pop()
            border = [pair for block in sorted(shorted) for pair in self._upward[block] if pair[1] not in shorted]
            fed = [(joint, far) for joint, far in border if far != ROOT and self._is_live(far, shorted)]
            doubtful = [(joint, far) for joint, far in fed if self._chances[joint] < 1 and joint not in holding]
            for joint, far in doubtful[:1]:
                waiting.append((shorted, holding | {joint}, chance * self._chances[joint]))
                waiting.append((shorted | {far}, holding, chance * (1 - self._chances[joint])))
            if not doubtful:
                sources = tuple(sorted(joint for joint, far in border if far == ROOT))
                yield Trip(tuple(sorted(joint for joint, _ in fed)), sources), chance

    def _is_live(self, start: int, shorted: frozenset[int]) -> bool:
        first = min(self._rank[block] for block in shorted)
        found, seen = [start], {start, *shorted}
        for block in found:
            if self._rank[block] < first:  # Nothing shorted lies on its way to the root.
                return True
            fresh = {far for _, far in self._upward[block]} - seen
            seen |= fresh
            found.extend(fresh)
        return False
