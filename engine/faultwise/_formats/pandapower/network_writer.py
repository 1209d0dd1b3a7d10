"""A grid as a rule base's `network`: what is connected to what, with figures by kind of element."""

from collections.abc import Iterator, Mapping
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.pandapower.contents import NetBranch, NetContents, NetElement, NetSwitch, Terminal
from faultwise._formats.rule_base.event_keys import MOST_UNITS, event_fields, law_fields
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump
from faultwise._model import laws
from faultwise._model.elements import Event
from faultwise._model.scaling import over_length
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
NO_LENGTHS = "Every line is exactly 1 km long, as in a converted power-flow case: rates per km need the real lengths."


class NetworkWriter:
    def __init__(self, grid: NetContents, rates: Mapping[str, Event], *, reserves: bool) -> None:
        self._grid, self._rates, self._reserves = grid, rates, reserves
        self._events: dict[str, dict[str, Any]] = {}
        self._links: list[dict[str, Any]] = []
        self._perfect: dict[str, None] = {}
        self.notes: list[str] = []

    def rule_base(self) -> str:
        grid = self._grid
        grid.require_supply()
        for source, bus in grid.sources:
            self._links.append({"from": source.name, "to": bus, "via": self._event(source) + self._end(Terminal(bus))})
        for branch in grid.branches:
            self._branch(branch)
        for switch, buses in grid.couplers:
            via = self._switch(switch) + [name for bus in buses for name in self._end(Terminal(bus))]
            self._links.append({"between": list(buses), "via": via})
        nodes = {node for link in self._links for node in link.get("between") or (link["from"], link["to"])}
        document = {
            "faultwise": FORMAT,
            "title": grid.title,
            "events": self._events,
            "network": {
                "sources": [source.name for source, _ in grid.sources],
                "nodes": {name: bus.label for name, bus in grid.buses.items() if name in nodes},
                "links": self._links,
            },
            "rules": [
                {"if": f"not supplied({bus})" if bus in nodes else "true", "then": f"{load.name}_lost"}
                for load, bus in grid.loads
            ],
            "goals": {f"{load.name}_lost": {"label": f"{load.label} has no supply"} for load, _ in grid.loads},
        }
        self.notes = [_AS_RESERVE if self._reserves else _STAY_OPEN, *grid.notes, *self._assumptions()]
        return _PREAMBLE + "".join(f"# {note}\n" for note in self.notes) + dump(document)

    def _assumptions(self) -> Iterator[str]:
        branches = self._grid.branches
        if self._perfect:
            yield f"Taken as perfect, since the rates have no row for them: {listing(list(self._perfect))}."
        if any(branch.part.kind in ("converter", "dc_link") for branch in branches):
            yield _BOTH_WAYS
        if "line" in self._rates and self._grid.lacks_lengths:
            yield NO_LENGTHS

    def _branch(self, branch: NetBranch) -> None:
        buses, vias = [end.bus for end in branch.ends], [self._end(end) for end in branch.ends]
        for own in self._circuits(branch):
            via = own + [name for names in vias for name in names]
            if branch.has_poles:  # One DC terminal may be only the return conductor, so the AC side needs both.
                alternating, plus, minus = buses
                self._links.extend({"from": alternating, "to": pole, "via": via} for pole in (plus, minus))
                self._links.append({"from": plus, "to": alternating, "via": via, "if": f"supplied({minus})"})
            elif len(buses) == 2:
                self._links.append({"between": buses, "via": via})
            else:
                star = own[0] if own else branch.part.name
                self._links.extend(
                    {"between": [bus, star], "via": own + names} for bus, names in zip(buses, vias, strict=True)
                )

    def _circuits(self, branch: NetBranch) -> list[list[str]]:
        """Parallel circuits are one group, unless each is a group already."""
        part, count = branch.part, branch.parallel
        if part.kind not in self._rates:
            return [self._event(part)]
        if count > MOST_UNITS:
            raise InputError(f"{part.name}: parallel is {count}, above the limit of {MOST_UNITS}")
        law = self._rates[part.kind].law
        if branch.length_km is not None:
            law = over_length(law, branch.length_km)
        if count == 1 or not isinstance(law, laws.Group):
            return [self._event(part, law if count == 1 else laws.Group((law,) * count))]
        return [
            self._event(part._replace(name=f"{part.name}_{number}", label=f"{part.label}, circuit {number}"), law)
            for number in range(1, count + 1)
        ]

    def _end(self, end: Terminal) -> list[str]:
        switches = [name for switch in end.switches for name in self._switch(switch)]
        return self._event(self._grid.buses[end.bus]) + switches

    def _switch(self, switch: NetSwitch) -> list[str]:
        part = switch.part
        if switch.closed:
            return self._event(part)
        self._events[f"{part.name}_open"] = {"label": f"{part.label} is open", "state": not self._reserves}
        return [*self._event(part), f"{part.name}_open"]

    def _event(self, part: NetElement, law: laws.Law | None = None) -> list[str]:
        """No event at all for a kind that has no figures."""
        if (like := self._rates.get(part.kind)) is None:
            self._perfect[part.kind] = None
            return []
        self._events[part.name] = event_fields(like._replace(label=part.label), law_fields(law or like.law) or {})
        return [part.name]
