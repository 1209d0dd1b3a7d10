"""`indices`: SAIFI, SAIDI and energy not supplied, for the system, each load and each section."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultwise._errors import InputError, Problem
from faultwise._grid.faults import possible_faults, require_repair_times
from faultwise._grid.reliability.interruptions import FaultImpact, Interruptions
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.wording import describe_suspicion, unchecked_capacities
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import Note, listing


@dataclass(frozen=True)
class LoadIndices(Result):
    """How often and how long one load is off.

    Attributes:
        interruptions_per_year: How often protection cuts it off (λ).
        hours_per_year: How long it is off in all (U).
        energy_not_supplied_kwh: Its power times those hours, in kWh a year.
    """

    interruptions_per_year: float
    hours_per_year: float
    energy_not_supplied_kwh: float


@dataclass(frozen=True)
class Contribution(Result):
    """The part of each index that is due to faults in one place.

    Attributes:
        saifi: Interruptions per customer and year. None if the grid has no customers.
        saidi_hours: Hours off per customer and year. None if the grid has no customers.
        energy_not_supplied_kwh: In kWh a year.
    """

    saifi: float | None
    saidi_hours: float | None
    energy_not_supplied_kwh: float


@dataclass(frozen=True)
class Indices(Result):
    """The reliability indices of a grid.

    Attributes:
        title: The model's title.
        saifi: Interruptions per customer and year. None if the grid has no customers.
        saidi_hours: Hours off per customer and year. None if the grid has no customers.
        caidi_hours: Hours per interruption, which is SAIDI over SAIFI. None if no customer is ever interrupted.
        asai: The share of the time that a customer is supplied. None if the grid has no customers.
        energy_not_supplied_kwh: In kWh a year.
        customers: The number of customers in the grid.
        loads: By load, its own figures.
        sections: By section, node or common cause that can have a fault, its contribution. The largest SAIDI is first.
        exact: False if a switching plan was not proved best in time, so that the durations are approximate.
        notes: What was left out or taken for granted.
        warnings: The warnings from reading the model.
    """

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
    """Computes how often and how long the loads of a grid are off, taking one fault at a time.

    A load that protection cuts off counts one interruption. That lasts until the repair, or until the switches that can
    be operated by then bring the load back.

    Args:
        model: A model with a `grid` that has loads.
        situation: The switch positions, locks and faults from which each further fault is taken. By default, the
            normal state.

    Returns:
        The indices of the system, of each load, and the contribution of each section.

    Raises:
        InputError: The model has no grid or no loads, a section that can fail has no repair time, or the situation does
            not fit the model.
        LimitError: The faults cannot all be tried within the model's time limit, or more than 14 switches with a
            `close_chance` bear on one fault.
    """
    core = core_of(model)
    return indices_of(GridSituation(resolve(core, situation)), core.budget.seconds)


def indices_of(grid: GridSituation, seconds: float) -> Indices:
    """The indices of a grid as it stands, within this time."""
    loads = grid.wiring.grid.loads
    if not loads:
        raise InputError("the grid has no `loads`, so it has no indices")
    faults, notes = possible_faults(grid)
    require_repair_times(faults)
    interruptions = Interruptions(grid, faults, seconds)
    by_load = {}
    for name, load in loads.items():
        point = grid.wiring.nodes[load.node]
        hours = interruptions.hours[point]
        by_load[name] = LoadIndices(interruptions.count[point], hours, load.power_kw * hours)

    customers = sum(load.customers for load in loads.values())
    saifi = saidi = caidi = asai = None
    if customers:
        saifi = math.fsum(loads[name].customers * by_load[name].interruptions_per_year for name in loads) / customers
        saidi = math.fsum(loads[name].customers * by_load[name].hours_per_year for name in loads) / customers
        caidi = saidi / saifi if saifi else None
        asai = 1 - saidi / HOURS_PER_YEAR
    return Indices(
        title=grid.plant.title,
        saifi=saifi,
        saidi_hours=saidi,
        caidi_hours=caidi,
        asai=asai,
        energy_not_supplied_kwh=math.fsum(load.energy_not_supplied_kwh for load in by_load.values()),
        customers=customers,
        loads=by_load,
        sections=_contributions(interruptions.by_fault, customers),
        exact=not interruptions.unproved,
        notes=(*notes, *_notes(grid, interruptions)),
        warnings=grid.plant.warnings,
    )


def _contributions(impacts: Mapping[str, FaultImpact], customers: int) -> dict[str, Contribution]:
    """By fault, the largest first."""
    contributions = {}
    for event in sorted(
        impacts, key=lambda event: (-rank(impacts[event].customer_hours), -rank(impacts[event].energy_kwh))
    ):
        impact = impacts[event]
        saifi = impact.customer_interruptions / customers if customers else None
        saidi = impact.customer_hours / customers if customers else None
        contributions[event] = Contribution(saifi, saidi, impact.energy_kwh)
    return contributions


def _notes(grid: GridSituation, interruptions: Interruptions) -> Iterator[str]:
    wiring, before = grid.wiring, interruptions.before
    if dead := wiring.loads_among(point for point in wiring.loads_at if point not in before.live):
        yield f"Dead in this situation, and so counted with no interruptions: {listing(dead)}."
    if grid.suspicion.events:
        yield f"{describe_suspicion(grid)} What is not known to be dead is taken as sound."
    if interruptions.unproved:
        faults = listing(list(interruptions.unproved), "or")
        yield Note.approximation(f"the plan after a fault on {faults} was not proved best in time; raise --time-limit.")
    yield from unchecked_capacities(before)
    if grid.plant.is_grid_fed:
        yield "Only the grid's own sources count."
