"""A copy of a pandapower network that is switched as its grid is, to run power flows on."""

import copy
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.grid_layout import GridLayout
from faultwise._formats.pandapower.net_rows import NetRow, net_rows
from faultwise._formats.pandapower.ratings import capacity_kw, demand_kva
from faultwise._formats.pandapower.reader import read_contents
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import Wiring
from faultwise._wording import listing

# By the table of a branch: the element type by which pandapower's switches refer to it.
_ELEMENT_TYPES = {"line": "l", "trafo": "t", "trafo3w": "t3"}
_SAME_POWER = 1e-3  # relative
_MOST_ITERATIONS = 30


class FlowResult(NamedTuple):
    """The voltage of each live node, and the loading of each live section that has a rating."""

    voltages_pu: dict[str, float]
    loadings_percent: dict[str, float]


class SwitchedNetwork:
    """A network that is checked to be the one that the grid was imported from. Raises `InputError` if it is not.

    Attributes:
        rows: Which row of the network each name in the grid stands for.
        loads_with_other_power: The loads whose power in the network differs from that in the grid.
    """

    def __init__(self, net: Any, wiring: Wiring) -> None:
        import pandapower

        if not isinstance(net, pandapower.pandapowerNet):
            raise InputError("the power flow needs a pandapower network, or the JSON file of one")
        self._net, self._wiring = copy.deepcopy(net), wiring
        self.rows = net_rows(net)
        layout = GridLayout(read_contents(net, ties=True))
        mismatches = [
            *self._section_mismatches(layout),
            *self._switch_mismatches(layout),
            *self._load_and_source_mismatches(layout),
        ]
        if mismatches:
            raise InputError(
                f"the network does not match the model: {listing(mismatches, most=3)}."
                " Give the network from which `import-pandapower --grid` wrote it"
            )
        drawn_kw = {load.name: demand_kva(load).real for load, _ in layout.contents.loads}
        self.loads_with_other_power = [
            name
            for name, load in wiring.grid.loads.items()
            if not math.isclose(load.power_kw, drawn_kw[name], rel_tol=_SAME_POWER)
        ]
        self._rated_sections = {
            name
            for name, section in layout.sections.items()
            if capacity_kw(section, layout.contents.buses, 1) < math.inf
        }
        self._switch_rows = self._find_or_add_switches()

    def _section_mismatches(self, layout: GridLayout) -> Iterator[str]:
        sections = self._wiring.grid.sections
        for name, section in sections.items():
            in_net = layout.sections.get(name)
            if in_net is None:
                yield f"it has no section {name}"
            elif {in_net.start, in_net.end} != {section.start, section.end}:
                yield f"its {name} runs from {in_net.start} to {in_net.end}"
        for name in layout.sections:
            if name not in sections and self.value(self.rows.sections[name], "in_service"):
                yield f"the model lacks its {name}"

    def _switch_mismatches(self, layout: GridLayout) -> Iterator[str]:
        for name, switch in self._wiring.switches.items():
            in_net = layout.switches.get(name)
            if in_net is None:
                if name not in self.rows.added:
                    yield f"it has no switch {name}"
            elif in_net.section != switch.section or set(in_net.buses) != set(switch.nodes):
                yield f"its {name} is in another place"
        for name in self.rows.switches:
            if name not in self._wiring.grid.switches:
                yield f"the model lacks its {name}"

    def _load_and_source_mismatches(self, layout: GridLayout) -> Iterator[str]:
        grid = self._wiring.grid
        bus_of = {load.name: bus for load, bus in layout.contents.loads}
        for name, load in grid.loads.items():
            if bus_of.get(name) != load.node:
                yield f"it has no {name} at {load.node}"
        source_buses = {bus for _, bus in layout.contents.sources}
        for node in sorted(source_buses ^ grid.infeeds.keys()):
            yield f"only one of them has a source at {node}"

    def _find_or_add_switches(self) -> dict[str, int]:
        """By switch of the grid, its row in the network. Those that the import added are added to the copy too."""
        import pandapower

        switch_rows = {name: row.row for name, row in self.rows.switches.items() if name in self._wiring.switches}
        for name in self._wiring.switches:
            if name in self.rows.added:
                branch, bus = self.rows.added[name]
                if element_type := _ELEMENT_TYPES.get(branch.table):
                    switch_rows[name] = pandapower.create_switch(self._net, bus.row, branch.row, element_type)
        return switch_rows

    def value(self, row: NetRow, column: str) -> float:
        """A cell of the network, or NaN if the network does not state it."""
        table = self._net[row.table]
        value = table.at[row.row, column] if column in table else None
        return math.nan if value is None else float(value)

    def flow(self, state: GridState) -> FlowResult | None:
        """Runs the AC power flow in this state. None if it has no solution."""
        wiring = self._wiring
        nodes = {name: row for name, row in self.rows.nodes.items() if wiring.nodes.get(name) in state.live}
        sections = {name: row for name, row in self.rows.sections.items() if wiring.sections.get(name) in state.live}
        if not nodes:
            return FlowResult({}, {})
        self._switch_to(state, live={*nodes.values(), *sections.values()})
        if not self._converges():
            return None
        voltages = self._results(nodes, "vm_pu")
        if dead := [name for name, voltage in voltages.items() if math.isnan(voltage)]:
            raise InputError(f"the network does not match the model: its power flow leaves {listing(dead)} dead")
        loadings = self._results(sections, "loading_percent")
        known = {name: loading for name, loading in loadings.items() if name in self._rated_sections and loading >= 0}
        return FlowResult(voltages, known)

    def _switch_to(self, state: GridState, live: set[NetRow]) -> None:
        """Sets the network's switches, and takes all that is not live out of service."""
        net, rows = self._net, self.rows
        closed = {name: state.closed[edge] for name, edge in self._wiring.edge_of.items()}
        net.switch.loc[list(self._switch_rows.values()), "closed"] = [closed[name] for name in self._switch_rows]
        # A branch that cannot have a switch is taken out instead.
        parted = {rows.added[name].branch for name in closed.keys() - self._switch_rows.keys() if not closed[name]}
        in_service = live - parted
        by_table: dict[str, dict[int, bool]] = {}
        for row in (*rows.nodes.values(), *rows.sections.values()):
            by_table.setdefault(row.table, {})[row.row] = row in in_service
        for table, states in by_table.items():
            net[table].loc[list(states), "in_service"] = list(states.values())

    def _converges(self) -> bool:
        import pandapower

        try:
            with warnings.catch_warnings(action="ignore"):  # A solution that diverges overflows on the way.
                pandapower.runpp(self._net, numba=False, max_iteration=_MOST_ITERATIONS)
        except pandapower.LoadflowNotConverged:
            return False
        except Exception as error:  # pandapower passes on whatever its solvers raise.
            raise InputError(f"pandapower cannot run a power flow on this network: {error}") from None
        return True

    def _results(self, rows: Mapping[str, NetRow], column: str) -> dict[str, float]:
        return {name: self.value(NetRow(f"res_{row.table}", row.row), column) for name, row in rows.items()}
