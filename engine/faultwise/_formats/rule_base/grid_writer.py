"""Writes the `grid` section of a flat rule base."""

import math
from collections.abc import Iterator
from typing import Any

from faultwise._model.elements import Rule
from faultwise._model.formula import Gate, all_of, names_in
from faultwise._model.grid.equipment import Grid, Switchgear, fails_to_close, fails_to_trip
from faultwise._model.plant import Plant

Fields = dict[str, Any]


def grid_fields(plant: Plant, grid: Grid, events: dict[str, Fields]) -> Fields:
    """It takes the figures of its own events out of `events`."""
    for name, gear in grid.switches.items():
        for event, chance in ((fails_to_trip(name), gear.trip_chance), (fails_to_close(name), gear.close_chance)):
            if chance < 1:
                events.pop(event, None)
    known = plant.wiring.nodes if plant.wiring else {}
    nodes: dict[str, Fields] = {node: {"label": label} for node, label in plant.node_labels.items() if node in known}
    for node, (x, y) in grid.places.items():
        nodes.setdefault(node, {}).update(x=x, y=y)
    for node in grid.faulty_nodes:
        nodes.setdefault(node, {}).update(events.pop(node))
    section = {
        "sources": {name: _capacity(infeed.capacity_kw) for name, infeed in grid.infeeds.items()},
        "sections": {
            name: {"from": own.start, "to": own.end, **_capacity(own.capacity_kw), **events.pop(name)}
            for name, own in grid.sections.items()
        },
        "switches": {name: _switch(gear) for name, gear in grid.switches.items()},
        "loads": {
            name: {"at": load.node, "power": f"{load.power_kw!r} kW"}
            | _unusual(label=(load.label, ""), customers=(load.customers, 1), priority=(load.priority, 1))
            for name, load in grid.loads.items()
        },
        "nodes": nodes,
    }
    return {"switching_time": grid.switching_hours} | {key: part for key, part in section.items() if part}


def _capacity(kilowatts: float) -> Fields:
    return {"capacity": f"{kilowatts!r} kW"} if kilowatts < math.inf else {}


def _switch(gear: Switchgear) -> Fields:
    place: Fields = {"section": gear.section, "at": gear.nodes[0]} if gear.section else {"between": list(gear.nodes)}
    return {"kind": gear.kind, **place} | _unusual(
        label=(gear.label, ""),
        open=(gear.is_open, False),
        trip_chance=(gear.trip_chance, 1),
        close_chance=(gear.close_chance, 1),
        operating_time=(gear.operating_hours, None),
        cost=(gear.cost, None),
    )


def _unusual(**pairs: tuple[object, object]) -> Fields:
    return {key: value for key, (value, default) in pairs.items() if value != default}


def rules_as_written(plant: Plant) -> Iterator[Rule]:
    """A rule that supplies the grid was made to give way to a short circuit. Reading it will do that again."""
    for rule in plant.written_rules:
        if rule.conclusion in plant.grid_conclusions and isinstance(condition := rule.condition, Gate):
            own = (x for x in condition.operands if not any(name.startswith("shorted(") for name in names_in(x)))
            yield rule._replace(condition=all_of(own))
        else:
            yield rule
