"""Holds each state of a plan against the limits of voltage and loading."""

import math
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.pandapower.reader import read_net
from faultwise._grid.power_flow.network import Flow, Network
from faultwise._grid.switching.incumbent import Objection
from faultwise._grid.switching.results import PowerFlow
from faultwise._model.grid.protection import GridState
from faultwise._wording import listing

_ROUNDING = 1e-6
# pandapower fills its columns with these where a bus has no limits.
_NO_VOLTAGE_LIMITS = (0.0, 2.0)
# With no solution there is no voltage to go by, so the next plan is asked to carry about this much as far.
_SHARE_AFTER_COLLAPSE = 0.7


class Limits(NamedTuple):
    """One that is given replaces the network's own."""

    min_voltage_pu: float | None = None
    max_voltage_pu: float | None = None
    max_loading_percent: float | None = None


class PowerFlowCheck:
    """What is out of bounds at the `start` may stay so, but gets no worse."""

    def __init__(self, net: Any, limits: Limits, start: GridState) -> None:
        if not all(limit is None or 0 < limit < math.inf for limit in limits):
            raise InputError("the limits of voltage and loading must be numbers above 0")
        if not (limits.min_voltage_pu or 0) < (limits.max_voltage_pu or 2) <= 2:
            raise InputError("the limits of voltage are per unit, like 0.95 and 1.05, and the lowest comes first")
        self._has_objected = False
        self._wiring, self._flows = start.wiring, dict[tuple[bool, ...], Flow | None]()
        network = self._network = Network(read_net(net) if isinstance(net, str | os.PathLike) else net, start.wiring)

        def limit(given: float | None, own: float, usual: float) -> float:
            return given or (usual if math.isnan(own) or own in _NO_VOLTAGE_LIMITS else own)

        nodes, sections = network.elements.nodes.items(), network.elements.sections.items()
        self._lowest = {n: limit(limits.min_voltage_pu, network.stated(e, "min_vm_pu"), 0.9) for n, e in nodes}
        self._highest = {n: limit(limits.max_voltage_pu, network.stated(e, "max_vm_pu"), 1.1) for n, e in nodes}
        self._fullest = {
            n: limit(limits.max_loading_percent, network.stated(e, "max_loading_percent"), 100) for n, e in sections
        }
        if (flow := self._flow(start)) is None:
            raise InputError("the power flow has no solution even before any switching, so no plan can be checked")
        self._beyond_already = list({name: None for excesses in self._excesses(flow) for name in excesses})
        for node, voltage in flow.voltages_pu.items():
            self._lowest[node], self._highest[node] = (
                min(self._lowest[node], voltage),
                max(self._highest[node], voltage),
            )
        for section, loading in flow.loadings_percent.items():
            self._fullest[section] = max(self._fullest[section], loading)

    def _flow(self, state: GridState) -> Flow | None:
        if (key := tuple(state.closed)) not in self._flows:
            self._flows[key] = self._network.flow(state)
        return self._flows[key]

    def _excesses(self, flow: Flow) -> Iterator[dict[str, float]]:
        """By how much voltages are too low, loadings too high, and voltages too high."""
        for values, limits, sign in (
            (flow.voltages_pu, self._lowest, -1),
            (flow.loadings_percent, self._fullest, 1),
            (flow.voltages_pu, self._highest, 1),
        ):
            yield {n: excess for n, value in values.items() if (excess := sign * (value - limits[n])) > _ROUNDING}

    def objection(self, state: GridState) -> Objection | None:
        found = self._worst_excess(state)
        self._has_objected |= found is not None
        return found

    def _worst_excess(self, state: GridState) -> Objection | None:
        if (flow := self._flow(state)) is None:
            return self._collapse(state)
        low, overloaded, high = self._excesses(flow)
        if low:
            drops = self._drops(state, flow, node := max(low, key=low.__getitem__))
            return Objection(drops, total := sum(drops.values()), total - low[node])
        if overloaded:
            section = max(overloaded, key=overloaded.__getitem__)
            path, loading = state.path(self._wiring.sections[section]), flow.loadings_percent[section]
            return Objection(dict.fromkeys(path[::-1], 0.0) | {path[0]: loading}, loading, self._fullest[section])
        return Objection({}, 1.0, 0.0) if high else None

    def _drops(self, state: GridState, flow: Flow, node: str) -> dict[int, float]:
        """By joint on the way to a node. The drop over a section is put at the joint by which power leaves it."""
        drops, before = {}, None
        for joint in state.path(self._wiring.nodes[node])[::-1]:
            kind, name = self._wiring.points[max(self._wiring.edges[joint][:2], key=state.tree.rank.__getitem__)]
            voltage = flow.voltages_pu.get(name, before) if kind == "node" else before
            drops[joint], before = max(0.0, before - voltage) if before and voltage else 0.0, voltage
        return drops

    def _collapse(self, state: GridState) -> Objection:
        paths = (state.path(point)[::-1] for point in self._wiring.loads_at if point in state.live)
        strains = ({joint: state.flows_kw.get(joint, 0.0) for joint in path} for path in paths)
        worst = max(strains, key=lambda parts: sum(parts.values()), default={})
        return Objection(worst, total := sum(worst.values()), total * _SHARE_AFTER_COLLAPSE)

    def report(self, state: GridState) -> PowerFlow:
        voltages, loadings = self._flow(state) or ({}, {})
        node = min(voltages, key=voltages.__getitem__, default=None)
        section = max(loadings, key=loadings.__getitem__, default=None)
        return PowerFlow(voltages.get(node or ""), node, loadings.get(section or ""), section)

    def notes(self) -> Iterator[str]:
        if self._has_objected:
            yield "The power flow ruled out plans that connection and capacity alone would allow."
        if self._beyond_already:
            names = listing(self._beyond_already)
            yield f"Out of bounds before any switching: {names}. The plan makes that no worse, and does not mend it."
        if names := listing(self._network.other_powers):
            yield f"The power of {names} differs from the model's. The power flow uses the network's."
