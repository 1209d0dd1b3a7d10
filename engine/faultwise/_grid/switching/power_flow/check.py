"""Holds each state of a switching plan against the limits of voltage and loading."""

import math
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.net_rows import NetRow
from faultwise._formats.pandapower.reader import read_net
from faultwise._grid.switching.incumbent import Violation
from faultwise._grid.switching.power_flow.network import FlowResult, SwitchedNetwork
from faultwise._grid.switching.results import PowerFlow
from faultwise._model.grid.protection import GridState
from faultwise._wording import listing

_ROUNDING = 1e-6
_USUAL_LIMITS = {"min_vm_pu": 0.9, "max_vm_pu": 1.1, "max_loading_percent": 100.0}  # by pandapower's column
_HIGHEST_VOLTAGE_PU = 2.0
# pandapower fills its columns with these where a bus has no limits.
_NO_VOLTAGE_LIMITS = (0.0, _HIGHEST_VOLTAGE_PU)
# With no solution there is no voltage to go by, so the next plan is asked to carry about this much as far.
_SHARE_AFTER_COLLAPSE = 0.7


class PowerFlowLimits(NamedTuple):
    """The limits that the user gives. Each replaces the network's own."""

    min_voltage_pu: float | None = None
    max_voltage_pu: float | None = None
    max_loading_percent: float | None = None

    def check(self) -> None:
        """Raises `InputError` if they make no sense."""
        if not all(limit is None or 0 < limit < math.inf for limit in self):
            raise InputError("the limits of voltage and loading must be numbers above 0")
        if not (self.min_voltage_pu or 0) < (self.max_voltage_pu or _HIGHEST_VOLTAGE_PU) <= _HIGHEST_VOLTAGE_PU:
            raise InputError("the limits of voltage are per unit, like 0.95 and 1.05, and the lowest comes first")


class _Excesses(NamedTuple):
    """By node or section that is out of bounds: by how much."""

    undervoltages: dict[str, float]
    overloads: dict[str, float]
    overvoltages: dict[str, float]


class PowerFlowCheck:
    """Checks states on a pandapower network, or its file. What is out of bounds at the `start` may get no worse."""

    def __init__(self, net: Any, limits: PowerFlowLimits, start: GridState) -> None:
        limits.check()
        self._wiring = start.wiring
        self._network = SwitchedNetwork(read_net(net) if isinstance(net, str | os.PathLike) else net, start.wiring)
        self._flows: dict[tuple[bool, ...], FlowResult | None] = {}
        self._has_ruled_out_a_state = False
        rows = self._network.rows
        self._min_voltages = self._limits(rows.nodes, "min_vm_pu", limits.min_voltage_pu)
        self._max_voltages = self._limits(rows.nodes, "max_vm_pu", limits.max_voltage_pu)
        self._max_loadings = self._limits(rows.sections, "max_loading_percent", limits.max_loading_percent)

        flow = self._flow(start)
        if flow is None:
            raise InputError("the power flow has no solution even before any switching, so no plan can be checked")
        self._out_at_start = list(dict.fromkeys(name for excesses in self._excesses(flow) for name in excesses))
        for node, voltage in flow.voltages_pu.items():
            self._min_voltages[node] = min(self._min_voltages[node], voltage)
            self._max_voltages[node] = max(self._max_voltages[node], voltage)
        for section, loading in flow.loadings_percent.items():
            self._max_loadings[section] = max(self._max_loadings[section], loading)

    def _limits(self, rows: Mapping[str, NetRow], column: str, given: float | None) -> dict[str, float]:
        """By name: the limit that is given, or else the network's own, or else the usual one."""
        limits = {}
        for name, row in rows.items():
            stated = self._network.value(row, column)
            is_stated = not math.isnan(stated) and stated not in _NO_VOLTAGE_LIMITS
            limits[name] = given or (stated if is_stated else _USUAL_LIMITS[column])
        return limits

    def _flow(self, state: GridState) -> FlowResult | None:
        key = tuple(state.closed)
        if key not in self._flows:
            self._flows[key] = self._network.flow(state)
        return self._flows[key]

    def _excesses(self, flow: FlowResult) -> _Excesses:
        voltages, loadings = flow.voltages_pu.items(), flow.loadings_percent.items()
        return _Excesses(
            undervoltages=_positive({node: self._min_voltages[node] - voltage for node, voltage in voltages}),
            overloads=_positive({section: loading - self._max_loadings[section] for section, loading in loadings}),
            overvoltages=_positive({node: voltage - self._max_voltages[node] for node, voltage in voltages}),
        )

    def violation(self, state: GridState) -> Violation | None:
        """The worst breach of a limit in this state, or None if there is none."""
        flow = self._flow(state)
        violation = self._collapse(state) if flow is None else self._worst_violation(state, flow)
        if violation is not None:
            self._has_ruled_out_a_state = True
        return violation

    def _worst_violation(self, state: GridState, flow: FlowResult) -> Violation | None:
        undervoltages, overloads, overvoltages = self._excesses(flow)
        if undervoltages:
            node = max(undervoltages, key=undervoltages.__getitem__)
            drops = self._voltage_drops(state, flow, node)
            total_drop = sum(drops.values())
            return Violation(drops, value=total_drop, allowed=total_drop - undervoltages[node])
        if overloads:
            section = max(overloads, key=overloads.__getitem__)
            loading = flow.loadings_percent[section]
            entry, *upstream = state.path(self._wiring.sections[section])
            parts = dict.fromkeys(reversed(upstream), 0.0) | {entry: loading}
            return Violation(parts, value=loading, allowed=self._max_loadings[section])
        # A voltage that is too high does not come from load, so no edge has a part in it.
        return Violation({}, value=1.0, allowed=0.0) if overvoltages else None

    def _voltage_drops(self, state: GridState, flow: FlowResult, node: str) -> dict[int, float]:
        """By edge from the root to a node. The drop over a section is put at the edge by which power leaves it."""
        drops, last_voltage = {}, None
        for edge in reversed(state.path(self._wiring.nodes[node])):
            kind, name = self._wiring.points[max(self._wiring.ends[edge], key=state.tree.rank.__getitem__)]
            voltage = flow.voltages_pu.get(name, last_voltage) if kind == "node" else last_voltage
            drops[edge] = max(0.0, last_voltage - voltage) if last_voltage and voltage else 0.0
            last_voltage = voltage
        return drops

    def _collapse(self, state: GridState) -> Violation:
        """The violation in a state whose power flow has no solution: the path to a load with the most flow along it."""
        paths = [reversed(state.path(point)) for point in self._wiring.loads_at if point in state.live]
        flows_by_path = [{edge: state.flows_kw.get(edge, 0.0) for edge in path} for path in paths]
        heaviest = max(flows_by_path, key=lambda flows: sum(flows.values()), default={})
        total = sum(heaviest.values())
        return Violation(heaviest, value=total, allowed=total * _SHARE_AFTER_COLLAPSE)

    def extremes(self, state: GridState) -> PowerFlow:
        """The lowest voltage and the highest loading in this state."""
        voltages, loadings = self._flow(state) or FlowResult({}, {})
        return PowerFlow(
            lowest_voltage_pu=min(voltages.values(), default=None),
            lowest_voltage_at=min(voltages, key=voltages.__getitem__, default=None),
            highest_loading_percent=max(loadings.values(), default=None),
            highest_loading_at=max(loadings, key=loadings.__getitem__, default=None),
        )

    def notes(self) -> Iterator[str]:
        """What the reader of the plan should know about the check."""
        if self._has_ruled_out_a_state:
            yield "The power flow ruled out plans that connection and capacity alone would allow."
        if self._out_at_start:
            names = listing(self._out_at_start)
            yield f"Out of bounds before any switching: {names}. The plan makes that no worse, and does not mend it."
        if names := listing(self._network.loads_with_other_power):
            yield f"The power of {names} differs from the model's. The power flow uses the network's."


def _positive(excesses: dict[str, float]) -> dict[str, float]:
    return {name: excess for name, excess in excesses.items() if excess > _ROUNDING}
