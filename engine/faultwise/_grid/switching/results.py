"""A switching plan as people and programs read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from faultwise._errors import Problem
from faultwise._result import Result

Cause: TypeAlias = Literal["fault", "work", "unlocated", "no_path", "locked", "capacity", "power_flow", "no_power"]


@dataclass(frozen=True)
class SwitchingStep(Result):
    """`restores` are the loads that it brings back. `interrupts` are those that it darkens."""

    action: Literal["open", "close"]
    switch: str
    reason: str
    restores: tuple[str, ...]
    interrupts: tuple[str, ...]
    restored_kw: float


@dataclass(frozen=True)
class WaitingLoads(Result):
    loads: tuple[str, ...]
    power_kw: float
    customers: int
    cause: Cause
    reason: str


@dataclass(frozen=True)
class Loading(Result):
    """What a section or a source carries, and the `share` of its capacity that this is."""

    name: str
    power_kw: float
    capacity_kw: float
    share: float


@dataclass(frozen=True)
class PowerFlow(Result):
    """The extremes after the last step, by AC power flow, and where they are. None if nothing is live."""

    lowest_voltage_pu: float | None
    lowest_voltage_at: str | None
    highest_loading_percent: float | None
    highest_loading_at: str | None


@dataclass(frozen=True)
class SwitchingPlan(Result):
    """`optimal` is false if the search was cut short: the plan is then safe, but a better one may exist."""

    summary: str
    faults: tuple[str, ...]
    tripped: tuple[str, ...]
    steps: tuple[SwitchingStep, ...]
    operations: int
    restored_kw: float
    restored_customers: int
    unserved_kw: float
    unserved_customers: int
    loads: Mapping[str, Literal["supplied", "restored", "waiting"]]
    waiting: tuple[WaitingLoads, ...]
    highest_loading: Loading | None
    optimal: bool
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()
    power_flow: PowerFlow | None = None
