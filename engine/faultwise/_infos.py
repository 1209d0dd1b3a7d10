"""What a model tells of its events, switches, loads and scenarios. An analysis needs none of it."""

from dataclasses import dataclass
from typing import Literal

from faultwise._core import Core
from faultwise._model.laws.fixed import HouseEvent
from faultwise._model.situation import Situation


@dataclass(frozen=True)
class EventInfo:
    label: str
    kind: Literal["equipment", "hazard", "switch"]
    is_on: bool = False  # a switch's usual state
    on_demand: bool = False  # whether it is a start, which can fail only when it is called for


@dataclass(frozen=True)
class SwitchInfo:
    label: str
    kind: Literal["breaker", "fuse", "disconnector"]
    is_open: bool = False  # as it usually stands


@dataclass(frozen=True)
class LoadInfo:
    label: str
    node: str
    power_kw: float
    customers: int
    priority: float


@dataclass(frozen=True)
class ScenarioInfo:
    label: str
    situation: Situation


def event_infos(core: Core) -> dict[str, EventInfo]:
    return {
        name: EventInfo(core.plant.label(name), event.kind, event.law == HouseEvent(True), event.on_demand is not None)
        for name, event in core.plant.events.items()
    }


def switch_infos(core: Core) -> dict[str, SwitchInfo]:
    built = core.plant.wiring.switches if core.plant.wiring else {}
    return {name: SwitchInfo(gear.label or name, gear.kind, gear.is_open) for name, gear in built.items()}


def load_infos(core: Core) -> dict[str, LoadInfo]:
    loads = core.plant.wiring.grid.loads if core.plant.wiring else {}
    return {
        name: LoadInfo(load.label or name, load.node, load.power_kw, load.customers, load.priority)
        for name, load in loads.items()
    }


def scenario_infos(core: Core) -> dict[str, ScenarioInfo]:
    return {name: ScenarioInfo(own.label or name, own.situation) for name, own in core.plant.scenarios.items()}
