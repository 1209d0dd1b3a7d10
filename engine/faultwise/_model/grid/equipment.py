"""The equipment that a `grid` section states, and the names of a switch's position and failures."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from faultwise._errors import Source

SwitchKind: TypeAlias = Literal["breaker", "fuse", "disconnector"]
SWITCH_KINDS: tuple[SwitchKind, ...] = ("breaker", "fuse", "disconnector")
USUAL_SWITCHING_HOURS = 1.0


class Infeed(NamedTuple):
    """A source of power, at the node of its name. Here and below, `source` is the file and line that state it."""

    source: Source
    capacity_kw: float = math.inf


class Section(NamedTuple):
    """A line, cable or transformer between two nodes. Its fault is the event of the same name."""

    start: str
    end: str
    source: Source
    capacity_kw: float = math.inf


class Switchgear(NamedTuple):
    """A breaker, fuse or disconnector.

    It stands between its two `nodes`, or at the end of `section` that meets its one node. `is_open` is its normal
    position. With a `cost` it is on offer, and not yet built.
    """

    kind: SwitchKind
    nodes: tuple[str, ...]
    section: str
    source: Source
    label: str = ""
    is_open: bool = False
    trip_chance: float = 1.0
    close_chance: float = 1.0
    operating_hours: float | None = None
    cost: float | None = None

    @property
    def is_protective(self) -> bool:
        """Whether it trips by itself on a fault."""
        return self.kind != "disconnector"


class Load(NamedTuple):
    """Customers at a node. A switching plan restores the most `priority` × `power_kw`."""

    node: str
    power_kw: float
    source: Source
    label: str = ""
    customers: int = 1
    priority: float = 1.0


@dataclass(eq=False)
class Grid:
    """All the equipment of a grid, by name, in the order in which it is written."""

    infeeds: dict[str, Infeed] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    switches: dict[str, Switchgear] = field(default_factory=dict)
    loads: dict[str, Load] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)  # by node: x and y
    faulty_nodes: list[str] = field(default_factory=list)  # the nodes that are events too
    switching_hours: float = USUAL_SWITCHING_HOURS

    def operating_hours(self, switch: str) -> float:
        """The time from a fault until this switch can be operated."""
        stated = self.switches[switch].operating_hours
        return self.switching_hours if stated is None else stated

    def section_ends(self) -> list[str]:
        """The two nodes of each section, with repeats."""
        return [node for section in self.sections.values() for node in (section.start, section.end)]


def is_open(switch: str) -> str:
    """The name of a switch's position in the rules. It is a setting, so it has no probability."""
    return f"open({switch})"


def fails_to_trip(switch: str) -> str:
    """The name of the event that a breaker or fuse lets a short circuit through."""
    return f"{switch}.fails_to_trip"


def fails_to_close(switch: str) -> str:
    """The name of the event that an open switch cannot be closed."""
    return f"{switch}.fails_to_close"
