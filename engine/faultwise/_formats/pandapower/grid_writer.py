"""Writes a network as a rule base's `grid`: sections, switches, loads and capacities."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.pandapower import ratings
from faultwise._formats.pandapower.contents import DC_KINDS, MOST_NAMED, NO_LENGTHS, NetElement
from faultwise._formats.pandapower.grid_layout import GridLayout, ImportedSection, ImportedSwitch
from faultwise._formats.rule_base.event_keys import event_fields, law_fields
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._model.elements import Event
from faultwise._wording import listing

_PREAMBLE = (
    "# Imported from pandapower. A flow is the sum of the loads below it: voltage and losses are not considered.\n"
)
_SWITCHING = "Assumed: switching takes 1 h, and breakers and fuses always trip."
_GENERATION = "Only sources feed: other generation and storage neither lessen a load nor supply an island."
_AS_SECTIONS = "Taken as plain sections, which pass power and short circuits between all their ends"
_PARALLEL = "Parallel circuits share their switches, so they are one section, with their capacities and rates added"
Fields = dict[str, Any]  # The keys of one item, as they are written.


class GridWriter:
    """Writes a layout, with the figures that `rates` has for each kind of element.

    The `notes` on what was assumed or left out are there once `rule_base` has run.
    """

    def __init__(self, layout: GridLayout, rates: Mapping[str, Event]) -> None:
        self._layout = layout
        self._contents = layout.contents
        self._rates = rates
        self._kinds: dict[str, Fields] = {}  # Filled as the sections are written.
        self._remarks: dict[str, dict[str, None]] = {}  # The names to which each remark applies.
        self._power_factor = 1.0  # That of all the loads together, once they are written.
        self.notes: list[str] = []

    def rule_base(self) -> str:
        """The text of the file."""
        contents, layout = self._contents, self._layout
        contents.require_source_and_load()
        loads = self._loads()
        parts = {
            "switching_time": "1 h",
            "sources": self._sources(),
            "kinds": self._kinds,
            "nodes": {name: self._node(bus) for name, bus in contents.buses.items() if name in layout.nodes},
            "sections": {name: self._section(name, section) for name, section in layout.sections.items()},
            "switches": {name: self._switch(switch) for name, switch in layout.switches.items()},
            "loads": loads,
        }
        grid = {key: part for key, part in parts.items() if part}
        self.notes = [*layout.notes(), *self._assumptions()]
        comments = "".join(f"# {note}\n" for note in self.notes)
        return _PREAMBLE + comments + dump({"faultwise": FORMAT, "title": contents.title, "grid": grid})

    def _remark(self, remark: str, name: str) -> None:
        self._remarks.setdefault(remark, {})[name] = None

    def _assumptions(self) -> Iterator[str]:
        yield _SWITCHING
        yield f"Ratings in MVA became capacities in kW at the loads' own power factor, {self._power_factor:.3g}."
        if all(_optional_number(load, "customers") is None for load, _ in self._contents.loads):
            yield "Each load counts as one customer; columns `customers` and `priority` in its table would be used."
        for kind in ("source", "switch"):
            if kind in self._rates:
                self._remark("In a grid only branches and buses fail, so these rows of the rates are not used", kind)
        for remark, names in self._remarks.items():
            yield f"{remark}: {listing(list(names), most=MOST_NAMED)}."
        if "line" in self._rates and self._contents.lacks_lengths:
            yield NO_LENGTHS
        yield _GENERATION
        yield from self._contents.notes(loads_become="loads")
        if self._contents.has_idle_lines:
            yield "--ties takes the lines that are out of service as open ties."

    def _loads(self) -> dict[str, Fields]:
        """The loads that can be supplied. This also sets the power factor."""
        loads = {}
        demands = []
        for load, bus in self._contents.loads:
            if bus not in self._layout.nodes:
                self._remark("Left out, since nothing in service leads to their bus", load.name)
                continue
            demand = ratings.demand_kva(load)
            if demand.real < 0:
                self._remark("Left out, since their power is negative", load.name)
                continue
            demands.append(demand)
            loads[load.name] = {"label": load.label, "at": bus, "power": _power(demand.real), **_weights(load)}
        if not loads:
            raise InputError("the network needs a load that draws power, at a bus that something in service leads to")
        if total_kw := sum(demand.real for demand in demands):
            self._power_factor = total_kw / sum(map(abs, demands))
        return loads

    def _sources(self) -> dict[str, Fields]:
        """One source for each bus that has any, with their capacities added."""
        capacities: dict[str, float] = {}
        for source, bus in self._contents.sources:
            capacities[bus] = capacities.get(bus, 0.0) + ratings.infeed_kw(source)
        return {bus: {"capacity": _power(kw)} if kw < math.inf else {} for bus, kw in capacities.items()}

    def _figures(self, kind: str, times: float = 1) -> Fields:
        """The failure data of a kind of element, for so many `times` its length. Empty if the rates have none."""
        template = self._rates.get(kind)
        if template is None:
            self._remark("Taken as perfect, since the rates have no row for them", kind)
            return {}
        law = template.law if times == 1 else template.law.over_length(times)
        return event_fields(template._replace(label=""), law_fields(law) or {})

    def _node(self, bus: NetElement) -> Fields:
        return {"label": bus.label, **ratings.coordinates(bus), **self._figures("bus")}

    def _section(self, name: str, section: ImportedSection) -> Fields:
        element = section.branch.element
        if element.kind in DC_KINDS:
            self._remark(_AS_SECTIONS, element.name)
        label = element.label
        if not section.is_main:
            label += f", at {self._contents.buses[section.start].label}"
        fields = {"label": label, "from": section.start, "to": section.end, **self._failure_data(name, section)}
        capacity = ratings.capacity_kw(section, self._contents.buses, self._power_factor)
        if capacity < math.inf:
            fields["capacity"] = _power(capacity)
        else:
            self._remark("These have no rating, and so no capacity", name)
        return fields

    def _failure_data(self, name: str, section: ImportedSection) -> Fields:
        """The keys that say how a section fails: mostly its kind and length, so that the figures stand in one place."""
        kind, length_km, parallel = section.branch.element.kind, section.branch.length_km, section.branch.parallel
        never_fails = {"probability": 0}
        if not section.is_main:
            return never_fails
        if parallel > 1:
            self._remark(_PARALLEL, name)
            return self._figures(kind, parallel if length_km is None else parallel * length_km) or never_fails
        self._kinds[kind] = self._figures(kind) or never_fails
        return {"kind": kind} if length_km is None else {"kind": kind, "length": f"{length_km:.10g} km"}

    def _switch(self, switch: ImportedSwitch) -> Fields:
        fields: Fields = {"label": self._label_of(switch), "kind": switch.kind}
        if switch.section:
            fields |= {"section": switch.section, "at": switch.buses[0]}
        else:
            fields["between"] = list(switch.buses)
        if switch.is_open:
            fields["open"] = True
        return fields

    def _label_of(self, switch: ImportedSwitch) -> str:
        if switch.element:
            return switch.element.label
        branch = self._layout.sections[switch.section].branch.element
        return f"Assumed {switch.kind} on {branch.label} at {self._contents.buses[switch.buses[0]].label}"


def _weights(load: NetElement) -> Fields:
    """The load's `customers` and `priority`, where the user has added such columns to the network."""
    weights = {}
    for key in ("customers", "priority"):
        value = _optional_number(load, key)
        if value is not None:
            weights[key] = int(value) if value.is_integer() else value
    return weights


def _optional_number(element: NetElement, column: str) -> float | None:
    value = element.number(column, math.nan)
    return None if math.isnan(value) else value


def _power(kilowatts: float) -> str:
    return f"{kilowatts:.7g} kW"
