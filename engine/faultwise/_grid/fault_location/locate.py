"""`locate`: where the fault lies that has just tripped a switch, and where to look next."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultwise._errors import InputError, Problem
from faultwise._grid.fault_location.trip_causes import TripCauses
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._loading import Model, core_of
from faultwise._model.formula import argument_of
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import listing


@dataclass(frozen=True)
class Indicator(Result):
    switch: str
    chance_passed: float


@dataclass(frozen=True)
class Location(Result):
    """`candidates` has the likeliest first. `next_check` is None if no indicator can tell them apart."""

    title: str
    tripped: tuple[str, ...]
    candidates: Mapping[str, float]
    next_check: Indicator | None
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def locate(
    model: Model,
    situation: Situation | None = None,
    *,
    tripped: Iterable[str],
    passed: Iterable[str] = (),
    not_passed: Iterable[str] = (),
) -> Location:
    """Where the fault lies, from all the switches that have just `tripped` and the fault indicators read so far.

    A tripped switch counts as having been closed, whatever the situation says of it.
    """
    core = core_of(model)
    plant, wiring = core.plant, wiring_of(core.plant)
    reports = [plant.resolve(Situation(locked=names)).locked for names in (tripped, passed, not_passed)]
    trips, beyond, clear = reports
    if not trips:
        raise InputError("give the breaker or fuse that tripped")
    if plain := [name for name in trips if not wiring.switches[name].is_protective]:
        raise InputError(f"a disconnector never trips, so {listing(plain)} cannot have; give the breaker or fuse")
    if both := [name for name in beyond if name in clear]:
        raise InputError(f"{listing(both)} cannot be both passed and not passed")
    before, notes = _before_the_trip(plant, plant.resolve(situation), trips)
    standing = GridSituation(resolve(core, before))
    causes = TripCauses(standing, *([wiring.edge_of[name] for name in names] for names in reports))
    chances = dict.fromkeys(causes.known, 1.0) | {f.event: own for group in causes.groups for f, own in group.items()}
    reading = causes.indicators.most_telling(causes.groups)
    return Location(
        plant.title,
        trips,
        dict(sorted(chances.items(), key=lambda item: -rank(item[1]))),
        Indicator(*reading) if reading else None,
        (*notes, *_notes(causes, len(trips))),
        plant.warnings,
    )


def _before_the_trip(plant: Plant, now: Situation, trips: Sequence[str]) -> tuple[Situation, list[str]]:
    kept, earlier, unused = list[str](), list[str](), list[str]()
    for text in now.observed:
        name, holds = plant.observation(text)
        switch = argument_of(name, "tripped")
        if switch in trips and not holds:
            raise InputError(f"{switch} is given as tripped, and observed not to be")
        if not switch:
            # A conclusion tells of the state after the trip, by long-run probabilities.
            (unused if name in plant.rules_for else kept).append(text)
        elif holds and switch not in trips:
            earlier.append(switch)
    before = Situation(
        failed=now.failed,
        working=now.working,
        observed=kept,
        open=[name for name in (*now.open, *earlier) if name not in trips],
        closed=[name for name in (*now.closed, *trips) if name not in earlier],
    )
    notes = [f"Taken to have tripped earlier, and to stand open: {listing(earlier)}."] * bool(earlier)
    return before, notes + [f"Only trips and indicators count here, and not {listing(unused)}."] * bool(unused)


def _notes(causes: TripCauses, trips: int) -> Iterator[str]:
    if causes.known:
        yield f"Known to have failed, and enough to explain a trip: {listing(causes.known)}."
    if len(causes.groups) > 1:
        yield f"These trips take {len(causes.groups)} separate faults. The chances for each add up to 1."
    elif trips > 1 and not causes.known:
        yield "One fault can give all these trips, so separate faults at the same moment are not considered."
    if causes.unreadable:
        yield f"Not used, since an indicator in a closed loop says nothing: {causes.names(causes.unreadable)}."
    yield from causes.notes
