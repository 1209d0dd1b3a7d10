"""A copy of a pandapower network that is switched as its grid is."""

import copy
import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.grid_layout import GridLayout
from faultwise._formats.pandapower.net_rows import NetRow, net_rows
from faultwise._formats.pandapower.ratings import capacity_kw, demand_kva
from faultwise._formats.pandapower.reader import read_contents
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.wiring import Wiring
from faultwise._wording import listing

# How pandapower's switches refer to a branch.
_LETTERS = {"line": "l", "trafo": "t", "trafo3w": "t3"}
_SAME_POWER = 1e-3


class Flow(NamedTuple):
    """By live node, and by live section that has a rating."""

    voltages_pu: dict[str, float]
    loadings_percent: dict[str, float]


class Network:
    """`other_powers` are the loads whose power differs from that in the grid."""

    def __init__(self, net: Any, wiring: Wiring) -> None:
        import pandapower

        if not isinstance(net, pandapower.pandapowerNet):
            raise InputError("the power flow needs a pandapower network, or the JSON file of one")
        self._net, self._wiring = copy.deepcopy(net), wiring
        self.elements, layout = net_rows(net), GridLayout(read_contents(net, ties=True))
        if found := list(self._mismatches(layout)):
            raise InputError(
                f"the network does not match the model: {listing(found, most=3)}."
                " Give the network from which `import-pandapower --grid` wrote it"
            )
        loads, drawn = wiring.grid.loads, {load.name: demand_kva(load).real for load, _ in layout.grid.loads}
        self.other_powers = [n for n in loads if not math.isclose(loads[n].power_kw, drawn[n], rel_tol=_SAME_POWER)]
        buses = layout.grid.buses
        self._rated = {name for name, span in layout.sections.items() if capacity_kw(span, buses, 1) < math.inf}
        self._switches = {name: own.row for name, own in self.elements.switches.items() if name in wiring.switches}
        for name in (name for name in wiring.switches if name in self.elements.added):
            branch, bus = self.elements.added[name]
            if branch.table in _LETTERS:
                self._switches[name] = pandapower.create_switch(self._net, bus.row, branch.row, _LETTERS[branch.table])

    def _mismatches(self, layout: GridLayout) -> Iterator[str]:
        grid, elements = self._wiring.grid, self.elements
        for name, section in grid.sections.items():
            if (span := layout.sections.get(name)) is None:
                yield f"it has no section {name}"
            elif {span.start, span.end} != {section.start, section.end}:
                yield f"its {name} runs from {span.start} to {span.end}"
        for name in layout.sections:
            if name not in grid.sections and self.stated(elements.sections[name], "in_service"):
                yield f"the model lacks its {name}"
        for name, gear in self._wiring.switches.items():
            if (own := layout.switches.get(name)) is None and name not in elements.added:
                yield f"it has no switch {name}"
            elif own and (own.section, set(own.buses)) != (gear.section, set(gear.nodes)):
                yield f"its {name} is in another place"
        yield from (f"the model lacks its {name}" for name in elements.switches if name not in grid.switches)
        buses = {load.name: bus for load, bus in layout.grid.loads}
        yield from (
            f"it has no {name} at {own.node}" for name, own in grid.loads.items() if buses.get(name) != own.node
        )
        sources = {bus for _, bus in layout.grid.sources}
        yield from (f"only one of them has a source at {node}" for node in sorted(sources ^ grid.infeeds.keys()))

    def stated(self, element: NetRow, column: str) -> float:
        """Not a number if the network does not say."""
        table = self._net[element.table]
        value = table.at[element.row, column] if column in table else None
        return math.nan if value is None else float(value)

    def flow(self, state: GridState) -> Flow | None:
        """None if the power flow has no solution."""
        import pandapower

        net, wiring, elements = self._net, self._wiring, self.elements
        nodes = {name: own for name, own in elements.nodes.items() if wiring.nodes.get(name) in state.live}
        sections = {name: own for name, own in elements.sections.items() if wiring.sections.get(name) in state.live}
        if not nodes:
            return Flow({}, {})
        self._switch(state, {*nodes.values(), *sections.values()})
        try:
            with warnings.catch_warnings(action="ignore"):  # A solution that diverges overflows on the way.
                pandapower.runpp(net, numba=False, max_iteration=30)
        except pandapower.LoadflowNotConverged:
            return None
        except Exception as error:  # pandapower passes on whatever its solvers raise.
            raise InputError(f"pandapower cannot run a power flow on this network: {error}") from None
        voltages = {name: self.stated(NetRow(f"res_{own.table}", own.row), "vm_pu") for name, own in nodes.items()}
        if dead := [name for name, voltage in voltages.items() if math.isnan(voltage)]:
            raise InputError(f"the network does not match the model: its power flow leaves {listing(dead)} dead")
        loadings = {n: self.stated(NetRow(f"res_{o.table}", o.row), "loading_percent") for n, o in sections.items()}
        return Flow(
            voltages, {name: loading for name, loading in loadings.items() if name in self._rated and loading >= 0}
        )

    def _switch(self, state: GridState, live: set[NetRow]) -> None:
        net, wiring, elements = self._net, self._wiring, self.elements
        closed = {name: state.closed[joint] for name, joint in wiring.edge_of.items()}
        net.switch.loc[list(self._switches.values()), "closed"] = [closed[name] for name in self._switches]
        # A branch that cannot have a switch is taken out instead.
        parted = {elements.added[name].branch for name in closed.keys() - self._switches.keys() if not closed[name]}
        every = {*elements.nodes.values(), *elements.sections.values()}
        for table in {element.table for element in every}:
            own = [element for element in every if element.table == table]
            net[table].loc[[e.row for e in own], "in_service"] = [e in live and e not in parted for e in own]
