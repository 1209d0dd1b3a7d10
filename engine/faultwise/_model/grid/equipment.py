"""The things that a `grid` section states."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from faultwise._errors import Source

SwitchKind: TypeAlias = Literal["breaker", "fuse", "disconnector"]
SWITCH_KINDS: tuple[SwitchKind, ...] = ("breaker", "fuse", "disconnector")
USUAL_SWITCHING_HOURS = 1.0


class Infeed(NamedTuple):
    """A source. It stands at the node of its name."""

    source: Source
    capacity_kw: float = math.inf


class Section(NamedTuple):
    start: str
    end: str
    source: Source
    capacity_kw: float = math.inf


class Switchgear(NamedTuple):
    """It stands between two nodes, or at the end of `section` that meets its one node."""

    kind: SwitchKind
    nodes: tuple[str, ...]
    section: str
    source: Source
    label: str = ""
    is_open: bool = False
    trip_chance: float = 1.0
    close_chance: float = 1.0
    operating_hours: float | None = None
    cost: float | None = None  # With a cost it is on offer, and not yet built.

    @property
    def protects(self) -> bool:
        return self.kind != "disconnector"


class Load(NamedTuple):
    node: str
    power_kw: float
    source: Source
    label: str = ""
    customers: int = 1
    priority: float = 1.0


@dataclass(eq=False)
class Grid:
    infeeds: dict[str, Infeed] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    switches: dict[str, Switchgear] = field(default_factory=dict)
    loads: dict[str, Load] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)  # by node: x and y
    faulty_nodes: list[str] = field(default_factory=list)  # those that are events too
    switching_hours: float = USUAL_SWITCHING_HOURS

    def operating_hours(self, switch: str) -> float:
        own = self.switches[switch].operating_hours
        return self.switching_hours if own is None else own


def is_open(switch: str) -> str:
    """The name of a switch's position. It is a setting: no event, and never in doubt."""
    return f"open({switch})"


def fails_to_trip(switch: str) -> str:
    return f"{switch}.fails_to_trip"


def fails_to_close(switch: str) -> str:
    return f"{switch}.fails_to_close"
