"""What a report says of a grid."""

from collections.abc import Iterator

from faultwise._drawing.one_line.drawing import supply_network
from faultwise._errors import InputError, LimitError
from faultwise._grid.reliability.indices import indices
from faultwise._grid.switching.restore import restore
from faultwise._loading import Model, core_of
from faultwise._model.grid.equipment import Grid
from faultwise._model.situation import Situation
from faultwise._reports.document import Block, Chapter, Picture, Table
from faultwise._result import rank
from faultwise._wording import listing, power


def grid_sections(model: Model, grid: Grid, situation: Situation | None) -> Iterator[Chapter]:
    if grid.loads:
        if steps := list(_switching(model, situation)):
            yield Chapter("Switching plan", steps)
        yield Chapter("Reliability indices", list(_indices(model, situation)))
    yield Chapter("The grid", list(_equipment(model, grid, situation)))


def _switching(model: Model, situation: Situation | None) -> Iterator[Block]:
    plant = core_of(model).plant
    if not any(vars(plant.resolve(situation)).values()):
        return
    try:
        plan = restore(model, situation)
    except (InputError, LimitError) as error:
        yield f"There is no plan: {error}."
        return
    yield plan.summary
    steps = [(n, step.action, plant.describe_switch(step.switch), step.reason) for n, step in enumerate(plan.steps, 1)]
    if steps:
        yield Table("", ["Step", "Action", "Switch", "Why"], steps)
    for group in plan.waiting:
        names = listing([plant.load_label(name) for name in group.loads], most=12)
        yield f"Must wait: {names} ({power(group.power_kw)}): {group.reason}."
    yield from plan.notes


def _indices(model: Model, situation: Situation | None) -> Iterator[Block]:
    plant = core_of(model).plant
    try:
        found = indices(model, situation)
    except (InputError, LimitError) as error:
        yield f"The indices are left out: {error}."
        return
    yield Table(
        "",
        ["Index", "Value" if found.exact else "Value (approximate)", "Meaning"],
        [
            ("SAIFI", found.saifi, "interruptions a year, per customer"),
            ("SAIDI", found.saidi_hours, "hours without supply a year, per customer"),
            ("CAIDI", found.caidi_hours, "hours per interruption"),
            ("ASAI", found.asai, "the share of the time that a customer is supplied"),
            ("Energy not supplied", found.energy_not_supplied_kwh, "kWh a year"),
        ],
    )
    yield f"Faults are taken one at a time. Customers: {found.customers:,}."
    yield from found.notes
    loads = [
        (plant.load_label(name), own.hours_per_year, own.interruptions_per_year, own.energy_not_supplied_kwh)
        for name, own in sorted(found.loads.items(), key=lambda item: -rank(item[1].hours_per_year))
    ]
    energy = "Energy not supplied, kWh a year"
    yield Table("The worst-served loads", ["Load", "Hours a year", "Interruptions a year", energy], loads, "bars")
    parts = [
        (plant.describe(name), own.saidi_hours, own.saifi, own.energy_not_supplied_kwh)
        for name, own in found.sections.items()
    ]
    yield Table("The largest contributors", ["Fault on", "SAIDI, hours", "SAIFI", energy], parts, "bars")


def _equipment(model: Model, grid: Grid, situation: Situation | None) -> Iterator[Block]:
    plant = core_of(model).plant

    def capacity(kilowatts: float) -> float | None:
        return kilowatts if kilowatts < float("inf") else None

    sources = [(plant.node_label(name), capacity(own.capacity_kw)) for name, own in grid.infeeds.items()]
    sections = [(name, own.start, own.end, capacity(own.capacity_kw)) for name, own in grid.sections.items()]
    switches = [
        (
            plant.describe_switch(name),
            gear.kind if gear.cost is None else f"{gear.kind}, on offer",
            f"{gear.section} at {gear.nodes[0]}" if gear.section else " to ".join(gear.nodes),
            "open" if gear.is_open else "closed",
            grid.operating_hours(name),
        )
        for name, gear in grid.switches.items()
    ]
    loads = [
        (plant.load_label(n), own.node, own.power_kw, own.customers, own.priority) for n, own in grid.loads.items()
    ]
    if drawing := supply_network(model, situation):
        yield Picture(drawing, Table("One-line diagram", [], []))
    tables = (
        Table("Sources", ["Source", "Capacity, kW"], sources),
        Table("Sections", ["Section", "From", "To", "Capacity, kW"], sections),
        Table("Switches", ["Switch", "Kind", "Place", "Normally", "Operating time, h"], switches),
        Table("Loads", ["Load", "Node", "Power, kW", "Customers", "Priority"], loads),
    )
    yield from (table for table in tables if table.rows)
