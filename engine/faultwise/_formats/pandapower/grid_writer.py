"""A network as a rule base's `grid`: sections, switches, loads and capacities, with figures by kind of element."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.pandapower import ratings
from faultwise._formats.pandapower.contents import NetElement, number
from faultwise._formats.pandapower.grid_layout import GridLayout, ImportedSection, ImportedSwitch
from faultwise._formats.pandapower.network_writer import NO_LENGTHS
from faultwise._formats.rule_base.event_keys import event_fields, law_fields
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._model.elements import Event
from faultwise._model.scaling import over_length
from faultwise._wording import listing

_PREAMBLE = (
    "# Imported from pandapower. A flow is the sum of the loads below it: voltage and losses are not considered.\n"
)
_SWITCHING = "Assumed: switching takes 1 h, and breakers and fuses always trip."
_GENERATION = "Only sources feed: other generation and storage neither lessen a load nor supply an island."
_AS_SECTIONS = "Taken as plain sections, which pass power and short circuits between all their ends"
_PARALLEL = "Parallel circuits share their switches, so they are one section, with their capacities and rates added"


class GridWriter:
    def __init__(self, layout: GridLayout, rates: Mapping[str, Event]) -> None:
        self._layout, self._grid, self._rates = layout, layout.grid, rates
        self._kinds: dict[str, dict[str, Any]] = {}
        self._remarks: dict[str, dict[str, None]] = {}
        self._power_factor = 1.0
        self.notes: list[str] = []

    def rule_base(self) -> str:
        grid, layout = self._grid, self._layout
        grid.require_supply()
        loads = self._loads()
        body = {
            "switching_time": "1 h",
            "sources": self._sources(),
            "kinds": self._kinds,
            "nodes": {name: self._node(bus) for name, bus in grid.buses.items() if name in layout.nodes},
            "sections": {name: self._section(name, span) for name, span in layout.sections.items()},
            "switches": {name: self._switch(gear) for name, gear in layout.switches.items()},
            "loads": loads,
        }
        self.notes = [*layout.notes(), *self._assumptions()]
        document = {"faultwise": FORMAT, "title": grid.title, "grid": {key: own for key, own in body.items() if own}}
        return _PREAMBLE + "".join(f"# {note}\n" for note in self.notes) + dump(document)

    def _remark(self, reason: str, name: str) -> None:
        self._remarks.setdefault(reason, {})[name] = None

    def _assumptions(self) -> Iterator[str]:
        yield _SWITCHING
        yield f"Ratings in MVA became capacities in kW at the loads' own power factor, {self._power_factor:.3g}."
        if all(number(load, "customers", -1) < 0 for load, _ in self._grid.loads):
            yield "Each load counts as one customer; columns `customers` and `priority` in its table would be used."
        for kind in ("source", "switch"):
            if kind in self._rates:
                self._remark("In a grid only branches and buses fail, so these rows of the rates are not used", kind)
        yield from (f"{reason}: {listing(list(names), most=12)}." for reason, names in self._remarks.items())
        if "line" in self._rates and self._grid.lacks_lengths:
            yield NO_LENGTHS
        yield _GENERATION
        yield from (note.replace("nor goals", "nor loads") for note in self._grid.notes)
        if self._grid.has_idle_lines:
            yield "--ties takes the lines that are out of service as open ties."

    def _loads(self) -> dict[str, dict[str, Any]]:
        loads, demands = {}, []
        for load, bus in self._grid.loads:
            if bus not in self._layout.nodes:
                self._remark("Left out, since nothing in service leads to their bus", load.name)
            elif (demand := ratings.demand_kva(load)).real < 0:
                self._remark("Left out, since their power is negative", load.name)
            else:
                demands.append(demand)
                stated = {key: value for key in ("customers", "priority") if (value := number(load, key, -1)) >= 0}
                whole = {key: value if value % 1 else int(value) for key, value in stated.items()}
                loads[load.name] = {"label": load.label, "at": bus, "power": _power(demand.real), **whole}
        if not loads:
            raise InputError("the network needs a load that draws power, at a bus that something in service leads to")
        if drawn := sum(demand.real for demand in demands):
            self._power_factor = drawn / sum(map(abs, demands))
        return loads

    def _sources(self) -> dict[str, dict[str, Any]]:
        capacities: dict[str, float] = {}
        for source, bus in self._grid.sources:
            capacities[bus] = capacities.get(bus, 0.0) + ratings.infeed_kw(source)
        return {bus: {"capacity": _power(own)} if own < math.inf else {} for bus, own in capacities.items()}

    def _figures(self, kind: str, times: float = 1) -> dict[str, Any]:
        if (like := self._rates.get(kind)) is None:
            self._remark("Taken as perfect, since the rates have no row for them", kind)
            return {}
        law = like.law if times == 1 else over_length(like.law, times)
        return event_fields(like._replace(label=""), law_fields(law) or {})

    def _node(self, bus: NetElement) -> dict[str, Any]:
        return {"label": bus.label, **ratings.place(bus), **self._figures("bus")}

    def _section(self, name: str, span: ImportedSection) -> dict[str, Any]:
        part, _, length, parallel, _ = span.branch
        fields: dict[str, Any] = {"label": part.label, "from": span.start, "to": span.end}
        if part.kind in ("converter", "dc_link"):
            self._remark(_AS_SECTIONS, part.name)
        if not span.is_main:
            fields |= {"label": f"{part.label}, at {self._grid.buses[span.start].label}", "probability": 0}
        elif parallel > 1:
            self._remark(_PARALLEL, name)
            fields |= self._figures(part.kind, parallel * (1 if length is None else length)) or {"probability": 0}
        else:
            self._kinds[part.kind] = self._figures(part.kind) or {"probability": 0}
            fields |= {"kind": part.kind} | ({} if length is None else {"length": f"{length:.10g} km"})
        if (capacity := ratings.capacity_kw(span, self._grid.buses, self._power_factor)) < math.inf:
            return fields | {"capacity": _power(capacity)}
        self._remark("These have no rating, and so no capacity", name)
        return fields

    def _switch(self, gear: ImportedSwitch) -> dict[str, Any]:
        if gear.part:
            label = gear.part.label
        else:
            branch = self._layout.sections[gear.section].branch.part
            label = f"Assumed {gear.kind} on {branch.label} at {self._grid.buses[gear.buses[0]].label}"
        where = {"section": gear.section, "at": gear.buses[0]} if gear.section else {"between": list(gear.buses)}
        return {"label": label, "kind": gear.kind, **where} | ({"open": True} if gear.is_open else {})


def _power(kilowatts: float) -> str:
    return f"{kilowatts:.7g} kW"
