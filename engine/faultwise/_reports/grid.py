"""What a report says of a grid."""

import math
from collections.abc import Iterator

from faultwise._drawing.one_line.drawing import supply_network
from faultwise._errors import InputError, LimitError
from faultwise._grid.reliability.indices import indices
from faultwise._grid.switching.restore import restore
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.grid.equipment import Grid
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._reports.document import Chapter, Content, Picture, Table
from faultwise._result import rank
from faultwise._wording import listing, power


def grid_chapters(model: Model, grid: Grid, situation: Situation | None) -> Iterator[Chapter]:
    """The switching plan if anything is stated, the reliability indices, and the equipment."""
    plant = core_of(model).plant
    if grid.loads:
        is_anything_stated = any(vars(checked_situation(plant, situation)).values())
        if is_anything_stated:
            yield Chapter("Switching plan", list(_switching_plan(model, situation)))
        yield Chapter("Reliability indices", list(_indices(model, situation)))
    equipment: list[Content] = [table for table in _equipment_tables(plant, grid) if table.rows]
    if drawing := supply_network(model, situation):
        equipment.insert(0, Picture(drawing, Table("One-line diagram", [], [])))
    yield Chapter("The grid", equipment)


def _switching_plan(model: Model, situation: Situation | None) -> Iterator[Content]:
    plant = core_of(model).plant
    try:
        plan = restore(model, situation)
    except (InputError, LimitError) as error:
        yield f"There is no plan: {error}."
        return
    yield plan.summary
    if plan.steps:
        rows = [
            (number, step.action, plant.describe_switch(step.switch), step.reason)
            for number, step in enumerate(plan.steps, 1)
        ]
        yield Table("", ["Step", "Action", "Switch", "Why"], rows)
    for group in plan.waiting:
        names = listing([plant.load_label(name) for name in group.loads], most=12)
        yield f"Must wait: {names} ({power(group.power_kw)}): {group.reason}."
    yield from plan.notes


def _indices(model: Model, situation: Situation | None) -> Iterator[Content]:
    plant = core_of(model).plant
    try:
        result = indices(model, situation)
    except (InputError, LimitError) as error:
        yield f"The indices are left out: {error}."
        return
    yield Table(
        "",
        ["Index", "Value" if result.exact else "Value (approximate)", "Meaning"],
        [
            ("SAIFI", result.saifi, "interruptions a year, per customer"),
            ("SAIDI", result.saidi_hours, "hours without supply a year, per customer"),
            ("CAIDI", result.caidi_hours, "hours per interruption"),
            ("ASAI", result.asai, "the share of the time that a customer is supplied"),
            ("Energy not supplied", result.energy_not_supplied_kwh, "kWh a year"),
        ],
    )
    yield f"Faults are taken one at a time. Customers: {result.customers:,}."
    yield from result.notes
    loads = []
    for name in sorted(result.loads, key=lambda name: -rank(result.loads[name].hours_per_year)):
        load = result.loads[name]
        label = plant.load_label(name)
        loads.append((label, load.hours_per_year, load.interruptions_per_year, load.energy_not_supplied_kwh))
    energy = "Energy not supplied, kWh a year"
    yield Table("The worst-served loads", ["Load", "Hours a year", "Interruptions a year", energy], loads, "bars")
    sections = [
        (plant.describe(name), section.saidi_hours, section.saifi, section.energy_not_supplied_kwh)
        for name, section in result.sections.items()
    ]
    yield Table("The largest contributors", ["Fault on", "SAIDI, hours", "SAIFI", energy], sections, "bars")


def _equipment_tables(plant: Plant, grid: Grid) -> list[Table]:
    sources = [(plant.node_label(name), _if_finite(source.capacity_kw)) for name, source in grid.infeeds.items()]
    sections = [
        (name, section.start, section.end, _if_finite(section.capacity_kw)) for name, section in grid.sections.items()
    ]
    switches = [
        (
            plant.describe_switch(name),
            switch.kind if switch.cost is None else f"{switch.kind}, on offer",
            f"{switch.section} at {switch.nodes[0]}" if switch.section else " to ".join(switch.nodes),
            "open" if switch.is_open else "closed",
            grid.operating_hours(name),
        )
        for name, switch in grid.switches.items()
    ]
    loads = [
        (plant.load_label(name), load.node, load.power_kw, load.customers, load.priority)
        for name, load in grid.loads.items()
    ]
    return [
        Table("Sources", ["Source", "Capacity, kW"], sources),
        Table("Sections", ["Section", "From", "To", "Capacity, kW"], sections),
        Table("Switches", ["Switch", "Kind", "Place", "Normally", "Operating time, h"], switches),
        Table("Loads", ["Load", "Node", "Power, kW", "Customers", "Priority"], loads),
    ]


def _if_finite(capacity_kw: float) -> float | None:
    return capacity_kw if capacity_kw < math.inf else None
