"""Reads pandapower's tables of elements, and names everything that it leaves out."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.contents import (
    AtBus,
    BranchTerminal,
    BusCoupler,
    NetBranch,
    NetContents,
    NetElement,
    NetSwitch,
    Omission,
)
from faultwise._formats.text import decode, read_bytes
from faultwise._wording import printable


class _BranchTable(NamedTuple):
    """One of the tables of branches: their `kind`, the columns of their buses, and what a switch's `et` calls them."""

    kind: str
    bus_columns: tuple[str, ...]
    switch_code: str = ""


_TWO_ENDS = ("from_bus", "to_bus")
_POLES = ("bus", "bus_dc_plus", "bus_dc_minus")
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
_TABLES_READ = (*_BUSES, "switch", *_BRANCHES, *_SOURCES, *_LOADS)
_BRANCH_TABLE_OF_CODE = {spec.switch_code: table for table, spec in _BRANCHES.items() if spec.switch_code}
_BUS_TO_BUS = "b"  # The `et` of a switch between two buses.


def read_net(path: str | os.PathLike[str]) -> Any:
    """The `pandapowerNet` in a file that `pandapower.to_json` saved."""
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


def read_contents(net: Any, *, ties: bool = False) -> NetContents:
    """What a `pandapowerNet` has in service. With `ties`, lines that are out of service are read too."""
    return _Reader(net, ties).read()


class _Reader:
    """Reads one network."""

    def __init__(self, net: Any, ties: bool) -> None:
        self._net = net
        self._reads_ties = ties
        self._contents = NetContents(str(net.name or "Imported network"))
        self._all_buses = {bus.name for table in _BUSES for bus in self._elements(table, "bus")}
        self._switches_of_branch: dict[str, list[tuple[str, NetSwitch]]] = {}  # Each with its bus.

    def read(self) -> NetContents:
        contents = self._contents
        contents.buses = {bus.name: bus for table in _BUSES for bus in self._in_service(table, "bus")}
        self._read_sources()
        for table, column in _LOADS.items():
            contents.loads += [AtBus(load, self._bus(load, column)) for load in self._in_service(table, "load")]
        for switch in self._elements("switch", "switch"):
            self._read_switch(switch)
        for table, spec in _BRANCHES.items():
            for branch in self._in_service(table, spec.kind, Omission.IDLE_BRANCH):
                self._read_branch(branch, spec)
        self._note_other_tables()
        return contents

    def _leave_out(self, reason: Omission, name: str) -> None:
        self._contents.left_out.setdefault(reason, []).append(name)

    def _elements(self, table: str, kind: str) -> Iterator[NetElement]:
        """The rows of a table. Each version of pandapower has only some of the tables."""
        if table not in self._net:
            return
        if not self._net[table].index.is_unique:
            raise InputError(f"the network's table {table} has two rows with one index")
        for index, row in self._net[table].iterrows():
            name = f"{table}_{int(index)}"
            label = row["name"].strip() if isinstance(row.get("name"), str) else ""
            yield NetElement(name, kind, label or name.replace("_", " ").capitalize(), row)

    def _in_service(self, table: str, kind: str, reason: Omission = Omission.OUT_OF_SERVICE) -> Iterator[NetElement]:
        """The rows that are in service, and ties. The others are left out for the given reason."""
        for element in self._elements(table, kind):
            if element.number("in_service") or (self._reads_ties and kind == "line"):
                yield element
                continue
            self._leave_out(reason, element.name)
            if kind == "line":
                self._contents.has_idle_lines = True

    def _bus(self, element: NetElement, column: str) -> str:
        """The name of the bus whose index stands in a column."""
        table = "bus_dc" if "bus_dc" in column else "bus"
        name = f"{table}_{int(element.number(column))}"
        if name not in self._all_buses:
            raise InputError(f"{element.name} is connected to {name}, which the network does not have")
        return name

    def _keep_if_connected(self, element: NetElement, buses: list[str], needed: int) -> bool:
        """Whether enough different buses of the element are in service. If not, it is noted as left out."""
        if len(self._contents.buses.keys() & buses) >= needed:
            return True
        self._leave_out(Omission.AT_ONE_BUS if len(set(buses)) < needed else Omission.AT_IDLE_BUS, element.name)
        return False

    def _read_sources(self) -> None:
        for table, column in _SOURCES.items():
            for source in self._in_service(table, "source"):
                if table == "gen" and not source.number("slack", 0):
                    self._leave_out(Omission.NOT_SLACK, source.name)
                    continue
                bus = self._bus(source, column)
                if self._keep_if_connected(source, [bus], needed=1):
                    self._contents.sources.append(AtBus(source, bus))

    def _read_switch(self, element: NetElement) -> None:
        switch = NetSwitch(element, is_closed=bool(element.number("closed")))
        bus = self._bus(element, "bus")
        index = int(element.number("element"))
        branch_table = _BRANCH_TABLE_OF_CODE.get(element.row.et)
        if element.row.et == _BUS_TO_BUS:
            other_bus = self._bus(element, "element")
            if self._keep_if_connected(element, [bus, other_bus], needed=2):
                self._contents.couplers.append(BusCoupler(switch, (bus, other_bus)))
        elif branch_table and index in self._net[branch_table].index:
            self._switches_of_branch.setdefault(f"{branch_table}_{index}", []).append((bus, switch))
        else:
            self._leave_out(Omission.STRAY_SWITCH, element.name)

    def _read_branch(self, element: NetElement, spec: _BranchTable) -> None:
        buses = [self._bus(element, column) for column in spec.bus_columns]
        terminals = self._terminals(element, buses)
        has_poles = spec.bus_columns == _POLES
        if not self._keep_if_connected(element, buses, needed=3 if has_poles else 2):
            return
        length_km = element.number("length_km") if element.kind == "line" else None
        parallel = element.number("parallel", 1)
        if parallel < 1 or parallel % 1:
            raise InputError(f"{element.name}: parallel is {parallel:g}, but must be a whole number from 1")
        self._contents.branches.append(NetBranch(element, terminals, length_km, int(parallel), has_poles))

    def _terminals(self, branch: NetElement, buses: list[str]) -> tuple[BranchTerminal, ...]:
        """The branch's ends at buses that are in service, with their switches."""
        switches_at: dict[str, list[NetSwitch]] = {bus: [] for bus in buses}
        for bus, switch in self._switches_of_branch.get(branch.name, ()):
            if bus in switches_at:
                switches_at[bus].append(switch)
            elif len(buses) == 2:  # As in pandapower, a switch opens such a branch whichever bus it names.
                switches_at[buses[0]].append(switch)
            else:
                raise InputError(f"{switch.element.name} is at {bus}, which is no end of {branch.name}")
        in_service = self._contents.buses
        return tuple(BranchTerminal(bus, tuple(switches)) for bus, switches in switches_at.items() if bus in in_service)

    def _note_other_tables(self) -> None:
        """Names each table that has rows and is not read, other than those of results."""
        for table, rows in self._net.items():
            is_filled_table = hasattr(rows, "columns") and len(rows) > 0
            if is_filled_table and table not in _TABLES_READ and not table.startswith(("res_", "_")):
                is_connected = any("bus" in str(column).split("_") for column in rows.columns)
                self._leave_out(Omission.CONNECTED_TABLE if is_connected else Omission.OTHER_TABLE, printable(table))
