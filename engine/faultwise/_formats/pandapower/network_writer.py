"""Writes a network as a rule base's `network`: what is connected to what, with a goal for each load."""

from collections.abc import Iterator, Mapping
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.pandapower.contents import (
    DC_KINDS,
    NO_LENGTHS,
    BranchTerminal,
    NetBranch,
    NetContents,
    NetElement,
    NetSwitch,
)
from faultwise._formats.rule_base.event_keys import MOST_UNITS, event_fields, law_fields
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._model.elements import Event
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._wording import listing

_PREAMBLE = """\
# Imported from pandapower. This models connectivity, not power flow: a load is supplied while any path of working
# elements joins it to a source. Capacity, voltage and the reach of protection are not considered.
"""
_STAY_OPEN = (
    "Open switches stay open. Each has an event that ends in _open: set it to false, or use --working, to close it."
)
_AS_RESERVE = (
    "Open switches are taken as reserves that close at once when needed: their events that end in _open are false."
)
_BOTH_WAYS = (
    "DC links and converters are taken to carry power both ways, and to feed a side that has no other source,"
    " whatever their control mode."
)


class NetworkWriter:
    """Makes each element a link that goes `via` its own event, and those of its buses and switches.

    `rates` has the figures for each kind of element. With `reserves`, open switches close when they are needed. The
    `notes` on what was assumed or left out are there once `rule_base` has run.
    """

    def __init__(self, contents: NetContents, rates: Mapping[str, Event], *, reserves: bool) -> None:
        self._contents = contents
        self._rates = rates
        self._reserves = reserves
        self._events: dict[str, dict[str, Any]] = {}
        self._links: list[dict[str, Any]] = []
        self._perfect_kinds: dict[str, None] = {}
        self.notes: list[str] = []

    def rule_base(self) -> str:
        """The text of the file."""
        contents = self._contents
        contents.require_source_and_load()
        self._add_links()
        linked = {node for link in self._links for node in link.get("between") or (link["from"], link["to"])}
        document = {
            "faultwise": FORMAT,
            "title": contents.title,
            "events": self._events,
            "network": {
                "sources": [source.name for source, _ in contents.sources],
                "nodes": {name: bus.label for name, bus in contents.buses.items() if name in linked},
                "links": self._links,
            },
            "rules": [
                {"if": f"not supplied({bus})" if bus in linked else "true", "then": f"{load.name}_lost"}
                for load, bus in contents.loads
            ],
            "goals": {f"{load.name}_lost": {"label": f"{load.label} has no supply"} for load, _ in contents.loads},
        }
        self.notes = list(self._notes())
        return _PREAMBLE + "".join(f"# {note}\n" for note in self.notes) + dump(document)

    def _notes(self) -> Iterator[str]:
        yield _AS_RESERVE if self._reserves else _STAY_OPEN
        yield from self._contents.notes()
        if self._perfect_kinds:
            yield f"Taken as perfect, since the rates have no row for them: {listing(list(self._perfect_kinds))}."
        if any(branch.element.kind in DC_KINDS for branch in self._contents.branches):
            yield _BOTH_WAYS
        if "line" in self._rates and self._contents.lacks_lengths:
            yield NO_LENGTHS

    def _add_links(self) -> None:
        for source, bus in self._contents.sources:
            self._links.append(
                {"from": source.name, "to": bus, "via": self._events_of(source) + self._events_of_bus(bus)}
            )
        for branch in self._contents.branches:
            self._add_branch(branch)
        for switch, (first, second) in self._contents.couplers:
            via = self._events_of_switch(switch) + self._events_of_bus(first) + self._events_of_bus(second)
            self._links.append({"between": [first, second], "via": via})

    def _add_branch(self, branch: NetBranch) -> None:
        events_at = {terminal.bus: self._events_of_terminal(terminal) for terminal in branch.terminals}
        buses = list(events_at)
        for circuit in self._events_of_circuits(branch):
            via = circuit + [name for names in events_at.values() for name in names]
            if branch.has_poles:  # One DC terminal may be only the return conductor, so the AC side needs both.
                ac_bus, plus, minus = buses
                self._links.extend({"from": ac_bus, "to": pole, "via": via} for pole in (plus, minus))
                self._links.append({"from": plus, "to": ac_bus, "via": via, "if": f"supplied({minus})"})
            elif len(buses) == 2:
                self._links.append({"between": buses, "via": via})
            else:
                star_point = circuit[0] if circuit else branch.element.name
                self._links.extend({"between": [bus, star_point], "via": circuit + events_at[bus]} for bus in buses)

    # Each of the methods below defines the events that can cut off something, and returns their names.

    def _events_of_circuits(self, branch: NetBranch) -> list[list[str]]:
        """A list for each link. Parallel circuits are one group on one link, unless each is a group already."""
        element, count = branch.element, branch.parallel
        if element.kind not in self._rates:
            return [self._events_of(element)]
        if count > MOST_UNITS:
            raise InputError(f"{element.name}: parallel is {count}, above the limit of {MOST_UNITS}")
        law = self._rates[element.kind].law
        if branch.length_km is not None:
            law = law.over_length(branch.length_km)
        if count == 1:
            return [self._events_of(element, law)]
        if not isinstance(law, Group):  # Groups cannot be nested.
            return [self._events_of(element, Group((law,) * count))]
        circuits = [
            element._replace(name=f"{element.name}_{number}", label=f"{element.label}, circuit {number}")
            for number in range(1, count + 1)
        ]
        return [self._events_of(circuit, law) for circuit in circuits]

    def _events_of_terminal(self, terminal: BranchTerminal) -> list[str]:
        of_switches = [name for switch in terminal.switches for name in self._events_of_switch(switch)]
        return self._events_of_bus(terminal.bus) + of_switches

    def _events_of_bus(self, bus: str) -> list[str]:
        return self._events_of(self._contents.buses[bus])

    def _events_of_switch(self, switch: NetSwitch) -> list[str]:
        """Its failure and, for an open switch, a house event that says whether it is open."""
        element = switch.element
        if switch.is_closed:
            return self._events_of(element)
        self._events[f"{element.name}_open"] = {"label": f"{element.label} is open", "state": not self._reserves}
        return [*self._events_of(element), f"{element.name}_open"]

    def _events_of(self, element: NetElement, law: Law | None = None) -> list[str]:
        """The element's failure, by this law or else that of its kind. A kind with no figures has no event at all."""
        template = self._rates.get(element.kind)
        if template is None:
            self._perfect_kinds[element.kind] = None
            return []
        figures = law_fields(law or template.law) or {}
        self._events[element.name] = event_fields(template._replace(label=element.label), figures)
        return [element.name]
