"""A switching plan as people and programs read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from faultwise._errors import Problem
from faultwise._result import Result

WaitingCause: TypeAlias = Literal[
    "fault", "work", "unlocated", "no_path", "locked", "capacity", "power_flow", "no_power"
]
LoadOutcome: TypeAlias = Literal["supplied", "restored", "waiting"]


@dataclass(frozen=True)
class SwitchingStep(Result):
    """One operation of a switching plan.

    Attributes:
        action: "open" or "close".
        switch: The name of the switch.
        reason: Why the step is taken, in words.
        restores: The loads that it brings back.
        interrupts: The loads that it cuts off.
        restored_kw: The power of the loads that it brings back, in kW.
    """

    action: Literal["open", "close"]
    switch: str
    reason: str
    restores: tuple[str, ...]
    interrupts: tuple[str, ...]
    restored_kw: float


@dataclass(frozen=True)
class WaitingLoads(Result):
    """Loads that a switching plan leaves off for the same reason.

    Attributes:
        loads: Their names.
        power_kw: Their power together, in kW.
        customers: Their customers together.
        cause: "fault" or "work" if no switch parts them from it; "unlocated" if a fault must be located first;
            "no_path" if no sound path leads to them; "locked" if a switch on the way may not be operated; "capacity"
            or "power_flow" if feeding them would break such a limit; "no_power" if they have no power or no priority.
        reason: The same in words, to follow "because".
    """

    loads: tuple[str, ...]
    power_kw: float
    customers: int
    cause: WaitingCause
    reason: str


@dataclass(frozen=True)
class Loading(Result):
    """What a section or a source carries.

    Attributes:
        name: The section, or the source's node.
        power_kw: The sum of the loads below it, in kW.
        capacity_kw: Its capacity, in kW.
        share: The power over the capacity, so that 1 is full.
    """

    name: str
    power_kw: float
    capacity_kw: float
    share: float


@dataclass(frozen=True)
class PowerFlow(Result):
    """The extremes after the last step of a plan, by AC power flow.

    Attributes:
        lowest_voltage_pu: The lowest voltage of a live node, per unit. None if nothing is live.
        lowest_voltage_at: That node, or None.
        highest_loading_percent: The highest loading of a section, in percent. None if no live section has a rating.
        highest_loading_at: That section, or None.
    """

    lowest_voltage_pu: float | None
    lowest_voltage_at: str | None
    highest_loading_percent: float | None
    highest_loading_at: str | None


@dataclass(frozen=True)
class SwitchingPlan(Result):
    """The operations that isolate faults or work, and bring load back.

    Attributes:
        summary: What the plan achieves, in a sentence or two.
        faults: The sections and nodes that are known to have a fault.
        tripped: The breakers and fuses that have tripped. The plan starts with them open.
        steps: The operations, in the order in which they are safe.
        operations: The number of steps.
        restored_kw: The power that is off at the start and live at the end, in kW.
        restored_customers: The customers of those loads.
        unserved_kw: The power that is off at the end, in kW.
        unserved_customers: The customers of those loads.
        loads: By load: "supplied" if it is live at the start and the end, "restored" if only at the end, and else
            "waiting".
        waiting: The loads that are off at the end, grouped by the reason.
        highest_loading: The section or source that is nearest to its capacity at the end. None if nothing that has a
            capacity has a known flow.
        optimal: Whether the plan is proved best. If not, it is still safe, but a better one may exist.
        notes: What the plan takes for granted, and what was not checked.
        warnings: The warnings from reading the model.
        power_flow: The extremes by AC power flow. None if no such check was asked for.
    """

    summary: str
    faults: tuple[str, ...]
    tripped: tuple[str, ...]
    steps: tuple[SwitchingStep, ...]
    operations: int
    restored_kw: float
    restored_customers: int
    unserved_kw: float
    unserved_customers: int
    loads: Mapping[str, LoadOutcome]
    waiting: tuple[WaitingLoads, ...]
    highest_loading: Loading | None
    optimal: bool
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()
    power_flow: PowerFlow | None = None
