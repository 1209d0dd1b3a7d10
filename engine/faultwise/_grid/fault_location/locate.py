"""`locate`: where the fault lies that has just tripped a switch, and where to look next."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultwise._errors import InputError, Problem
from faultwise._grid.fault_location.trip_causes import TripCauses
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.formula import argument_of
from faultwise._model.grid.wiring import Wiring
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import listing


@dataclass(frozen=True)
class Indicator(Result):
    """A fault indicator that is worth reading.

    Attributes:
        switch: The switch at which it stands.
        chance_passed: The chance that the fault lies beyond it.
    """

    switch: str
    chance_passed: float


@dataclass(frozen=True)
class Location(Result):
    """Where the fault behind a trip may lie.

    Attributes:
        title: The model's title.
        tripped: The switches that were given as tripped.
        candidates: By section, node or common cause, the chance that it is the fault, likeliest first. None that is
            impossible is listed. If the trips take several faults, the chances for each add up to 1.
        next_check: The indicator whose reading tells most. None if no indicator can tell the candidates apart.
        notes: What was taken for granted, and which reports were not used.
        warnings: The warnings from reading the model.
    """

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
    """Ranks the places where the fault may lie that has just tripped some switches.

    A fault weighs by its failure rate, times the chance that it trips just these switches. Indicators are taken never
    to err.

    Args:
        model: A model with a `grid`.
        situation: The switch positions, and what is known to have failed or to work. A tripped switch counts as having
            been closed, whatever this says of it.
        tripped: Every breaker and fuse that has just tripped.
        passed: The switches whose fault indicators show that the fault lies beyond them.
        not_passed: The switches whose fault indicators show that it does not.

    Returns:
        The candidates with their chances, and the indicator to read next.

    Raises:
        InputError: The model has no grid, a name is unknown, no breaker or fuse is given, or the reports fit no fault.
    """
    core = core_of(model)
    plant, wiring = core.plant, wiring_of(core.plant)
    tripped, passed, not_passed = (_checked_switches(plant, names) for names in (tripped, passed, not_passed))
    _check_reports(wiring, tripped, passed, not_passed)
    before, notes = _before_the_trip(plant, checked_situation(plant, situation), tripped)
    causes = TripCauses(
        GridSituation(resolve(core, before)),
        tripped=[wiring.edge_of[name] for name in tripped],
        passed=[wiring.edge_of[name] for name in passed],
        not_passed=[wiring.edge_of[name] for name in not_passed],
    )
    chances = dict.fromkeys(causes.known, 1.0)
    for group in causes.groups:
        chances |= {fault.event: chance for fault, chance in group.items()}
    next_check = causes.indicators.most_telling(causes.groups)
    return Location(
        title=plant.title,
        tripped=tripped,
        candidates={event: chances[event] for event in sorted(chances, key=lambda event: -rank(chances[event]))},
        next_check=Indicator(*next_check) if next_check else None,
        notes=(*notes, *_notes(causes, len(tripped))),
        warnings=plant.warnings,
    )


def _checked_switches(plant: Plant, names: Iterable[str]) -> tuple[str, ...]:
    """The names, checked as any list of switches in a situation is."""
    return checked_situation(plant, Situation(locked=names)).locked


def _check_reports(wiring: Wiring, tripped: Sequence[str], passed: Sequence[str], not_passed: Sequence[str]) -> None:
    if not tripped:
        raise InputError("give the breaker or fuse that tripped")
    if disconnectors := [name for name in tripped if not wiring.switches[name].is_protective]:
        names = listing(disconnectors)
        raise InputError(f"a disconnector never trips, so {names} cannot have; give the breaker or fuse")
    if contradictory := [name for name in passed if name in not_passed]:
        raise InputError(f"{listing(contradictory)} cannot be both passed and not passed")


class _Observations(NamedTuple):
    """What is observed beside the present trips: events, switches that tripped earlier, and other conclusions."""

    of_events: list[str]
    earlier_trips: list[str]
    of_conclusions: list[str]


def _sort_observations(plant: Plant, observed: Iterable[str], tripped: Sequence[str]) -> _Observations:
    observations = _Observations([], [], [])
    for text in observed:
        name, holds = plant.observation(text)
        switch = argument_of(name, "tripped")
        if switch in tripped:
            if not holds:
                raise InputError(f"{switch} is given as tripped, and observed not to be")
        elif switch:
            if holds:
                observations.earlier_trips.append(switch)
        elif name in plant.rules_for:
            observations.of_conclusions.append(text)
        else:
            observations.of_events.append(text)
    return observations


def _before_the_trip(plant: Plant, now: Situation, tripped: Sequence[str]) -> tuple[Situation, list[str]]:
    """The situation just before these switches tripped, and notes on what was changed for that.

    An observed conclusion is left out, since it tells of the state after the trip, by long-run probabilities.
    """
    of_events, earlier_trips, of_conclusions = _sort_observations(plant, now.observed, tripped)
    before = Situation(
        failed=now.failed,
        working=now.working,
        observed=of_events,
        open=[name for name in (*now.open, *earlier_trips) if name not in tripped],
        closed=[name for name in (*now.closed, *tripped) if name not in earlier_trips],
    )
    notes = []
    if earlier_trips:
        notes.append(f"Taken to have tripped earlier, and to stand open: {listing(earlier_trips)}.")
    if of_conclusions:
        notes.append(f"Only trips and indicators count here, and not {listing(of_conclusions)}.")
    return before, notes


def _notes(causes: TripCauses, trip_count: int) -> Iterator[str]:
    if causes.known:
        yield f"Known to have failed, and enough to explain a trip: {listing(causes.known)}."
    if len(causes.groups) > 1:
        yield f"These trips take {len(causes.groups)} separate faults. The chances for each add up to 1."
    elif trip_count > 1 and not causes.known:
        yield "One fault can give all these trips, so separate faults at the same moment are not considered."
    if causes.unreadable:
        yield f"Not used, since an indicator in a closed loop says nothing: {causes.names(causes.unreadable)}."
    yield from causes.notes
