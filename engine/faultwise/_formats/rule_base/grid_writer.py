"""Writes the `grid` section of a flat rule base."""

import math
from collections.abc import Iterator
from typing import Any

from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, names_in
from faultwise._model.grid.equipment import Grid, Load, Switchgear, fails_to_close, fails_to_trip
from faultwise._model.plant import Plant


def grid_fields(plant: Plant, grid: Grid, events: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The keys of the `grid` section. The grid's own events are taken out of `events`, since it states them itself."""
    for name, switch in grid.switches.items():
        if switch.trip_chance < 1:
            events.pop(fails_to_trip(name), None)
        if switch.close_chance < 1:
            events.pop(fails_to_close(name), None)
    parts = {
        "sources": {name: _capacity(infeed.capacity_kw) for name, infeed in grid.infeeds.items()},
        "sections": {
            name: {"from": section.start, "to": section.end, **_capacity(section.capacity_kw), **events.pop(name)}
            for name, section in grid.sections.items()
        },
        "switches": {name: _switch(switch) for name, switch in grid.switches.items()},
        "loads": {name: _load(load) for name, load in grid.loads.items()},
        "nodes": _nodes(plant, grid, events),
    }
    return {"switching_time": grid.switching_hours} | {key: part for key, part in parts.items() if part}


def _nodes(plant: Plant, grid: Grid, events: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The nodes that have a label, coordinates or figures."""
    on_grid = plant.wiring.nodes if plant.wiring else {}
    nodes: dict[str, dict[str, Any]] = {
        node: {"label": label} for node, label in plant.node_labels.items() if node in on_grid
    }
    for node, (x, y) in grid.places.items():
        nodes.setdefault(node, {}).update(x=x, y=y)
    for node in grid.faulty_nodes:
        nodes.setdefault(node, {}).update(events.pop(node))
    return nodes


def _capacity(kilowatts: float) -> dict[str, str]:
    return {"capacity": f"{kilowatts!r} kW"} if kilowatts < math.inf else {}


def _switch(switch: Switchgear) -> dict[str, Any]:
    place = {"section": switch.section, "at": switch.nodes[0]} if switch.section else {"between": list(switch.nodes)}
    return {"kind": switch.kind, **place} | _unless_default(
        label=(switch.label, ""),
        open=(switch.is_open, False),
        trip_chance=(switch.trip_chance, 1),
        close_chance=(switch.close_chance, 1),
        operating_time=(switch.operating_hours, None),
        cost=(switch.cost, None),
    )


def _load(load: Load) -> dict[str, Any]:
    return {"at": load.node, "power": f"{load.power_kw!r} kW"} | _unless_default(
        label=(load.label, ""), customers=(load.customers, 1), priority=(load.priority, 1)
    )


def _unless_default(**values_and_defaults: tuple[object, object]) -> dict[str, Any]:
    return {key: value for key, (value, default) in values_and_defaults.items() if value != default}


def rules_as_written(plant: Plant) -> Iterator[Rule]:
    """The user's rules, without what loading has added to them.

    A rule that supplies a node of the grid was made to give way to a short circuit. Reading it will do that again.
    """
    for rule in plant.written_rules:
        if rule.conclusion in plant.grid_conclusions and isinstance(rule.condition, Gate):
            written = [operand for operand in rule.condition.operands if not _is_about_a_short_circuit(operand)]
            yield rule._replace(condition=all_of(written))
        else:
            yield rule


def _is_about_a_short_circuit(formula: Formula) -> bool:
    return any(name.startswith("shorted(") for name in names_in(formula))
