"""`indices`: SAIFI, SAIDI and energy not supplied, for the system, each load and each section."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultwise._errors import InputError, Problem
from faultwise._grid.faults import possible_faults, require_repair_times
from faultwise._grid.reliability.interruptions import Interruptions
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.wording import unchecked_capacities, unexplained
from faultwise._loading import Model, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import Note, listing


@dataclass(frozen=True)
class LoadIndices(Result):
    interruptions_per_year: float
    hours_per_year: float
    energy_not_supplied_kwh: float


@dataclass(frozen=True)
class Contribution(Result):
    """The part of each index that is due to faults in one place."""

    saifi: float | None
    saidi_hours: float | None
    energy_not_supplied_kwh: float


@dataclass(frozen=True)
class Indices(Result):
    """All are per year. `sections` has the largest contribution first. `exact` is false if a plan is unproved."""

    title: str
    saifi: float | None
    saidi_hours: float | None
    caidi_hours: float | None
    asai: float | None
    energy_not_supplied_kwh: float
    customers: int
    loads: Mapping[str, LoadIndices]
    sections: Mapping[str, Contribution]
    exact: bool
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def indices(model: Model, situation: Situation | None = None) -> Indices:
    """How often and how long the loads are off, taking one fault at a time from the stated switch positions."""
    core = core_of(model)
    return indices_of(GridSituation(resolve(core, situation)), core.budget.seconds)


def indices_of(standing: GridSituation, seconds: float) -> Indices:
    wiring, known = standing.wiring, standing.wiring.grid.loads
    if not known:
        raise InputError("the grid has no `loads`, so it has no indices")
    faults, notes = possible_faults(standing)
    require_repair_times(faults)
    found = Interruptions(standing, faults, seconds)
    loads = {}
    for name, load in known.items():
        point = wiring.nodes[load.node]
        loads[name] = LoadIndices(found.count[point], found.hours[point], load.power_kw * found.hours[point])
    customers = sum(load.customers for load in known.values())

    def per_customer(total: float) -> float | None:
        return total / customers if customers else None

    saifi = per_customer(math.fsum(known[name].customers * own.interruptions_per_year for name, own in loads.items()))
    saidi = per_customer(math.fsum(known[name].customers * own.hours_per_year for name, own in loads.items()))
    largest = sorted(found.by_fault.items(), key=lambda item: (-rank(item[1][1]), -rank(item[1][2])))
    return Indices(
        standing.plant.title,
        saifi,
        saidi,
        saidi / saifi if saifi and saidi is not None else None,
        None if saidi is None else 1 - saidi / HOURS_PER_YEAR,
        math.fsum(own.energy_not_supplied_kwh for own in loads.values()),
        customers,
        loads,
        {name: Contribution(per_customer(count), per_customer(hours), kwh) for name, (count, hours, kwh) in largest},
        not found.unproved,
        (*notes, *_notes(standing, found)),
        standing.plant.warnings,
    )


def _notes(standing: GridSituation, found: Interruptions) -> Iterator[str]:
    wiring, before = standing.wiring, found.before
    if dead := wiring.loads_among(point for point in wiring.loads_at if point not in before.live):
        yield f"Dead in this situation, and so counted with no interruptions: {listing(dead)}."
    if standing.doubt.faults:
        yield f"{unexplained(standing)} What is not known to be dead is taken as sound."
    if found.unproved:
        yield Note.approximation(
            f"the plan after a fault on {listing(list(found.unproved), 'or')} was not proved best in time;"
            " raise --time-limit."
        )
    yield from unchecked_capacities(before)
    if standing.plant.is_grid_fed:
        yield "Only the grid's own sources count."
