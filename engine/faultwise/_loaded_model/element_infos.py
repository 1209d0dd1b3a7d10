"""What a `Model` tells of its events, switches, loads and scenarios. No analysis needs any of it."""

from dataclasses import dataclass
from typing import Literal

from faultwise._loaded_model.core import Core
from faultwise._model.situation import Situation


@dataclass(frozen=True)
class EventInfo:
    """One of a model's events, as `Model.events` gives it.

    Attributes:
        label: What people call it, or else its name.
        kind: "equipment" can fail and be repaired, a "hazard" comes from outside, and a "switch" is simply on or off.
            The last is an event with a `state`, and not a switch of a grid.
        is_on: The usual state of a "switch". It is False for any other event.
        on_demand: Whether it is a start, which can fail only when it is called for.
    """

    label: str
    kind: Literal["equipment", "hazard", "switch"]
    is_on: bool = False
    on_demand: bool = False


@dataclass(frozen=True)
class SwitchInfo:
    """One of a grid's switches, as `Model.switches` gives it.

    Attributes:
        label: What people call it, or else its name.
        kind: A "breaker" or a "fuse" trips on a fault, and a "disconnector" does not.
        is_open: Whether it usually stands open.
    """

    label: str
    kind: Literal["breaker", "fuse", "disconnector"]
    is_open: bool = False


@dataclass(frozen=True)
class LoadInfo:
    """One of a grid's loads, as `Model.loads` gives it.

    Attributes:
        label: What people call it, or else its name.
        node: The node that supplies it.
        power_kw: The power that it draws, in kW.
        customers: How many customers it stands for.
        priority: What each of its kilowatts counts for in a switching plan. The default is 1.
    """

    label: str
    node: str
    power_kw: float
    customers: int
    priority: float


@dataclass(frozen=True)
class ScenarioInfo:
    """One of a model's stored situations, as `Model.scenarios` gives it.

    Attributes:
        label: What people call it, or else its name.
        situation: What it states.
    """

    label: str
    situation: Situation


def event_infos(core: Core) -> dict[str, EventInfo]:
    return {
        name: EventInfo(
            label=core.plant.label(name),
            kind=event.kind,
            is_on=event.law.house_state is True,
            on_demand=event.on_demand is not None,
        )
        for name, event in core.plant.events.items()
    }


def switch_infos(core: Core) -> dict[str, SwitchInfo]:
    built = core.plant.wiring.switches if core.plant.wiring else {}
    return {name: SwitchInfo(switch.label or name, switch.kind, switch.is_open) for name, switch in built.items()}


def load_infos(core: Core) -> dict[str, LoadInfo]:
    loads = core.plant.wiring.grid.loads if core.plant.wiring else {}
    return {
        name: LoadInfo(load.label or name, load.node, load.power_kw, load.customers, load.priority)
        for name, load in loads.items()
    }


def scenario_infos(core: Core) -> dict[str, ScenarioInfo]:
    scenarios = core.plant.scenarios
    return {name: ScenarioInfo(scenario.label or name, scenario.situation) for name, scenario in scenarios.items()}
