"""A pandapower network as a rule base: what is connected to what, with figures by kind of element."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from faultwise._errors import InputError
from faultwise._formats.rule_base.reader import FORMAT
from faultwise._formats.rule_base.writer import dump, law_fields
from faultwise._model import laws

KINDS = ("source", "bus", "line", "transformer", "switch")
# By table: the kind of its figures, its columns of buses, and the letter by which a switch refers to it.
_BRANCHES = {
    "line": ("line", ("from_bus", "to_bus"), "l"),
    "trafo": ("transformer", ("hv_bus", "lv_bus"), "t"),
    "trafo3w": ("transformer", ("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": ("", ("from_bus", "to_bus"), ""),
    "tcsc": ("", ("from_bus", "to_bus"), ""),
    "dcline": ("", ("from_bus", "to_bus"), ""),
}
_NOT_MODELLED = ("sgen", "storage", "motor", "asymmetric_load", "ward", "xward", "vsc")
_PREAMBLE = """\
# Imported from pandapower. This models connectivity, not power flow: a load is supplied while any path of working
# elements joins it to a source. Capacity, voltage and the reach of protection are not considered.
# {}
"""
_STAY_OPEN = (
    "Open switches stay open. Each has an event that ends in _open: set it to false, or use --working, to close it."
)
_AS_RESERVE = (
    "Open switches are taken as reserves that close at once when needed: their events that end in _open are false."
)


class NetTranslator:
    def __init__(self, net: Any, figures: Mapping[str, laws.Law], *, reserves: bool) -> None:
        self._net, self._figures, self._reserves = net, figures, reserves
        self._events: dict[str, dict[str, Any]] = {}
        self._links: list[dict[str, Any]] = []
        self._buses = dict(self._in_service("bus"))
        self._switches: dict[tuple[str, int, int], list[int]] = {}
        for index, switch in net.switch.iterrows():
            self._switches.setdefault((switch.et, int(switch.element), int(switch.bus)), []).append(index)
        self.notes: list[str] = []

    def _in_service(self, table: str) -> Iterator[tuple[int, Any]]:
        rows = self._net[table].iterrows() if table in self._net else ()
        return ((int(index), row) for index, row in rows if row.in_service)

    def rule_base(self) -> str:
        sources = self._sources()
        self._branches()
        nodes = {node for link in self._links for node in link.get("between") or (link["from"], link["to"])}
        loads = {f"load_{index}_lost": (index, load) for index, load in self._in_service("load")}
        if not sources or not loads:
            raise InputError("the network needs a load, and an external grid or a slack generator, in service")
        if ignored := [table for table in _NOT_MODELLED if any(self._in_service(table))]:
            self.notes.append(f"These tables are neither sources nor goals: {', '.join(ignored)}.")
        if any(not gen.slack for _, gen in self._in_service("gen")):
            self.notes.append("Generators that are not slack are not sources.")
        document = {
            "faultwise": FORMAT,
            "title": str(self._net.name or "Imported network"),
            "events": self._events,
            "network": {
                "sources": sources,
                "nodes": {f"bus_{i}": _label(bus, f"Bus {i}") for i, bus in self._buses.items() if f"bus_{i}" in nodes},
                "links": self._links,
            },
            "rules": [
                {"if": f"not supplied(bus_{load.bus})" if f"bus_{load.bus}" in nodes else "true", "then": goal}
                for goal, (_, load) in loads.items()
            ],
            "goals": {
                goal: {"label": f"{_label(load, f'Load {index}')} has no supply"}
                for goal, (index, load) in loads.items()
            },
        }
        self.notes = [_AS_RESERVE if self._reserves else _STAY_OPEN, *dict.fromkeys(self.notes)]
        return _PREAMBLE.format(self.notes[0]) + dump(document)

    def _sources(self) -> list[str]:
        sources = []
        for table in ("ext_grid", "gen"):
            for index, row in self._in_service(table):
                if row.bus in self._buses and (table == "ext_grid" or row.slack):
                    sources.append(name := f"{table}_{index}")
                    via = [*self._event("source", name, row), *self._bus(row.bus)]
                    self._links.append({"from": name, "to": f"bus_{row.bus}", "via": via})
        return sources

    def _branches(self) -> None:
        for table, (kind, columns, letter) in _BRANCHES.items():
            for index, row in self._in_service(table):
                buses = [int(row[column]) for column in columns if row[column] in self._buses]
                if len(set(buses)) < 2:
                    continue
                own = self._event(kind, f"{table}_{index}", row, table)
                ends = [(f"bus_{bus}", self._bus(bus) + self._switches_at(letter, index, bus)) for bus in buses]
                if len(ends) == 2:
                    self._links.append({"between": [ends[0][0], ends[1][0]], "via": own + ends[0][1] + ends[1][1]})
                else:
                    self._links.extend({"between": [node, f"{table}_{index}"], "via": own + via} for node, via in ends)
        for (letter, other, bus), indices in self._switches.items():
            for index in indices if letter == "b" and other != bus and {bus, other} <= self._buses.keys() else ():
                via = self._switch(index) + self._bus(bus) + self._bus(other)
                self._links.append({"between": [f"bus_{bus}", f"bus_{other}"], "via": via})

    def _bus(self, index: int) -> list[str]:
        return self._event("bus", f"bus_{index}", self._buses[index])

    def _switches_at(self, letter: str, element: int, bus: int) -> list[str]:
        return [name for index in self._switches.get((letter, element, bus), ()) for name in self._switch(index)]

    def _switch(self, index: int) -> list[str]:
        row, name = self._net.switch.loc[index], f"switch_{index}"
        if row.closed:
            return self._event("switch", name, row)
        self._events[f"{name}_open"] = {"label": f"{_label(row, name)} is open", "state": not self._reserves}
        return [*self._event("switch", name, row), f"{name}_open"]

    def _event(self, kind: str, name: str, row: Any, table: str = "") -> list[str]:
        """No event at all for a kind that has no figures."""
        if (law := self._figures.get(kind)) is None:
            self.notes.append(f"Every {kind or table} is taken as perfect: there are no figures for it.")
            return []
        if kind == "line" and isinstance(law, laws.Repaired | laws.Unrepaired):
            law = replace(law, rate=law.rate * float(row.length_km))
        if (count := int(row.get("parallel", 1))) > 1 and not isinstance(law, laws.Group):
            law = laws.Group((law,) * count)
        self._events[name] = {"label": _label(row, name.replace("_", " ").capitalize()), **(law_fields(law) or {})}
        return [name]


def _label(row: Any, fallback: str) -> str:
    return row["name"].strip() if isinstance(row["name"], str) and row["name"].strip() else fallback
