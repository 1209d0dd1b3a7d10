"""What a pandapower network holds, whatever is then written from it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Part(NamedTuple):
    """One row of a table. `kind` names its row in the table of rates."""

    name: str
    kind: str
    label: str
    row: Any


class Switch(NamedTuple):
    part: Part
    closed: bool


class End(NamedTuple):
    bus: str
    switches: tuple[Switch, ...] = ()


class Branch(NamedTuple):
    """With `has_poles`, the first end is the AC side, and the others are a pair of DC terminals."""

    part: Part
    ends: tuple[End, ...]
    length_km: float | None = None
    parallel: int = 1
    has_poles: bool = False


class Coupler(NamedTuple):
    """A switch between two buses."""

    switch: Switch
    buses: tuple[str, str]


class Attached(NamedTuple):
    """A source or a load. A load's bus may be out of service."""

    part: Part
    bus: str


@dataclass
class Grid:
    """Only what is in service. `notes` name the rest."""

    title: str
    buses: dict[str, Part] = field(default_factory=dict)
    sources: list[Attached] = field(default_factory=list)
    loads: list[Attached] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    couplers: list[Coupler] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
