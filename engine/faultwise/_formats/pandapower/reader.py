"""Reads pandapower's element tables, and names everything that it leaves out."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.contents import (
    Attached,
    Coupler,
    NetBranch,
    NetContents,
    NetElement,
    NetSwitch,
    Terminal,
    number,
)
from faultwise._formats.text import decode, read_bytes
from faultwise._wording import listing, printable


class _BranchTable(NamedTuple):
    kind: str
    buses: tuple[str, ...]
    letter: str = ""  # by which a switch refers to it


_TWO_ENDS, _POLES = ("from_bus", "to_bus"), ("bus", "bus_dc_plus", "bus_dc_minus")
_BRANCHES = {
    "line": _BranchTable("line", _TWO_ENDS, "l"),
    "trafo": _BranchTable("transformer", ("hv_bus", "lv_bus"), "t"),
    "trafo3w": _BranchTable("transformer", ("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": _BranchTable("impedance", _TWO_ENDS),
    "tcsc": _BranchTable("impedance", _TWO_ENDS),
    "dcline": _BranchTable("dc_link", _TWO_ENDS),
    "line_dc": _BranchTable("line", ("from_bus_dc", "to_bus_dc")),
    "vsc": _BranchTable("converter", ("bus", "bus_dc")),
    **dict.fromkeys(("vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc"), _BranchTable("converter", _POLES)),
}
# By table: the column of its bus.
_SOURCES = {"ext_grid": "bus", "gen": "bus", "source_dc": "bus_dc"}
_LOADS = {"load": "bus", "asymmetric_load": "bus", "motor": "bus", "load_dc": "bus_dc"}
_BUSES = ("bus", "bus_dc")
_READ = (*_BUSES, "switch", *_BRANCHES, *_SOURCES, *_LOADS)
_TIES = "Branches that are out of service are left out, and are no reserves"


def read_contents(net: Any, *, ties: bool = False) -> NetContents:
    """With `ties`, lines that are out of service are read too."""
    return _Reader(net, ties).read()


class _Reader:
    def __init__(self, net: Any, ties: bool) -> None:
        self._ties = ties
        self._net, self._grid = net, NetContents(str(net.name or "Imported network"))
        self._known_buses = {f"{table}_{index}" for table in _BUSES for index, _ in self._rows(table)}
        self._switches: dict[str, list[Terminal]] = {}  # by branch
        self._left_out: dict[str, list[str]] = {}  # by reason

    def read(self) -> NetContents:
        grid = self._grid
        grid.buses = {bus.name: bus for table in _BUSES for bus in self._in_service(table, "bus")}
        self._read_sources()
        grid.loads = [
            Attached(load, self._bus(load, column))
            for table, column in _LOADS.items()
            for load in self._in_service(table, "load")
        ]
        self._read_switches()
        for table, layout in _BRANCHES.items():
            for part in self._in_service(table, layout.kind, _TIES):
                self._read_branch(part, layout)
        self._note_other_tables()
        for reason, names in self._left_out.items():
            most = len(names) if reason == _TIES or "tables" in reason else 12
            grid.notes.append(f"{reason}: {listing(names, most=most)}.")
        return grid

    def _leave_out(self, reason: str, name: str) -> None:
        self._left_out.setdefault(reason, []).append(name)

    def _rows(self, table: str) -> Iterator[tuple[int, Any]]:
        if table in self._net and not self._net[table].index.is_unique:
            raise InputError(f"the network's table {table} has two rows with one index")
        return ((int(index), row) for index, row in (self._net[table].iterrows() if table in self._net else ()))

    def _in_service(self, table: str, kind: str, reason: str = "Out of service, and left out") -> Iterator[NetElement]:
        for index, row in self._rows(table):
            if number(part := _part(table, index, kind, row), "in_service") or (self._ties and kind == "line"):
                yield part
            else:
                self._grid.has_idle_lines |= kind == "line"
                self._leave_out(reason, part.name)

    def _bus(self, part: NetElement, column: str) -> str:
        name = f"{'bus_dc' if 'bus_dc' in column else 'bus'}_{int(number(part, column))}"
        if name not in self._known_buses:
            raise InputError(f"{part.name} is connected to {name}, which the network does not have")
        return name

    def _are_live(self, part: NetElement, buses: list[str], needed: int) -> bool:
        if len(self._grid.buses.keys() & buses) >= needed:
            return True
        reason = "join a bus to itself" if len(set(buses)) < needed else "end at a bus that is out of service"
        self._leave_out(f"Left out, since they {reason}", part.name)
        return False

    def _read_sources(self) -> None:
        for table, column in _SOURCES.items():
            for part in self._in_service(table, "source"):
                if table == "gen" and not number(part, "slack", 0):
                    self._leave_out("Generators that are not slack are not sources", part.name)
                elif self._are_live(part, [bus := self._bus(part, column)], 1):
                    self._grid.sources.append(Attached(part, bus))

    def _read_switches(self) -> None:
        tables = {layout.letter: table for table, layout in _BRANCHES.items() if layout.letter}
        for index, row in self._rows("switch"):
            part = _part("switch", index, "switch", row)
            switch, bus = NetSwitch(part, bool(number(part, "closed"))), self._bus(part, "bus")
            element = int(number(part, "element"))
            if row.et == "b":
                if self._are_live(part, [bus, other := self._bus(part, "element")], 2):
                    self._grid.couplers.append(Coupler(switch, (bus, other)))
            elif row.et in tables and element in self._net[tables[row.et]].index:
                self._switches.setdefault(f"{tables[row.et]}_{element}", []).append(Terminal(bus, (switch,)))
            else:
                self._leave_out("Left out, since they switch nothing that the network has", part.name)

    def _read_branch(self, part: NetElement, layout: _BranchTable) -> None:
        buses, has_poles = [self._bus(part, column) for column in layout.buses], layout.buses == _POLES
        switches: dict[str, list[NetSwitch]] = {bus: [] for bus in buses}
        for end in self._switches.get(part.name, ()):
            if end.bus not in switches and len(buses) > 2:
                raise InputError(f"{end.switches[0].part.name} is at {end.bus}, which is no end of {part.name}")
            # As in pandapower, a switch opens a branch of two ends whichever bus it names.
            switches.get(end.bus, switches[buses[0]]).extend(end.switches)
        if not self._are_live(part, buses, 3 if has_poles else 2):
            return
        length = number(part, "length_km") if part.kind == "line" else None
        if (parallel := number(part, "parallel", 1)) < 1 or parallel % 1:
            raise InputError(f"{part.name}: parallel is {parallel:g}, but must be a whole number from 1")
        ends = tuple(Terminal(bus, tuple(own)) for bus, own in switches.items() if bus in self._grid.buses)
        self._grid.branches.append(NetBranch(part, ends, length, int(parallel), has_poles))

    def _note_other_tables(self) -> None:
        for table, rows in self._net.items():
            if hasattr(rows, "columns") and len(rows) and table not in _READ and not table.startswith(("res_", "_")):
                is_connected = any("bus" in str(column).split("_") for column in rows.columns)
                reason = "These tables are neither sources nor goals" if is_connected else "These tables are not used"
                self._leave_out(reason, printable(table))


def _part(table: str, index: int, kind: str, row: Any) -> NetElement:
    name, given = f"{table}_{index}", row.get("name")
    label = given.strip() if isinstance(given, str) else ""
    return NetElement(name, kind, label or name.replace("_", " ").capitalize(), row)


def read_net(path: str | os.PathLike[str]) -> Any:
    try:
        import pandapower
    except ImportError:
        raise InputError("reading pandapower needs an optional package: pip install pandapower") from None
    text = decode(read_bytes(Path(path)), str(path))
    try:
        net = pandapower.from_json_string(text, convert=True)
        if not isinstance(net, pandapower.pandapowerNet):
            raise ValueError("it holds something else")
    except Exception as error:  # pandapower passes on whatever its decoders raise.
        raise InputError(f"{path} is not a network saved by pandapower.to_json: {error}") from None
    return net
