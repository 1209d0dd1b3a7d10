"""What a pandapower network holds, whatever is then written from it."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faultwise._errors import InputError


class NetElement(NamedTuple):
    """One row of a table. `kind` names its row in the table of rates."""

    name: str
    kind: str
    label: str
    row: Any

    @property
    def table(self) -> str:
        return self.name.rpartition("_")[0]


def number(
    part: NetElement, column: str, default: float | None = None, *, signed: bool = False, finite: bool = True
) -> float:
    """A figure, an index or a flag."""
    try:
        value = float(part.row.get(column))
    except (TypeError, ValueError):
        value = math.nan
    if math.isnan(value) and default is not None:
        return default
    if math.isnan(value) or (value < 0 and not signed) or (math.isinf(value) and finite):
        raise InputError(f"{part.name}: {column} cannot be {part.row.get(column, 'missing')}")
    return value


class NetSwitch(NamedTuple):
    part: NetElement
    closed: bool


class Terminal(NamedTuple):
    bus: str
    switches: tuple[NetSwitch, ...] = ()


class NetBranch(NamedTuple):
    """With `has_poles`, the first end is the AC side, and the others are a pair of DC terminals."""

    part: NetElement
    ends: tuple[Terminal, ...]
    length_km: float | None = None
    parallel: int = 1
    has_poles: bool = False


class Coupler(NamedTuple):
    """A switch between two buses."""

    switch: NetSwitch
    buses: tuple[str, str]


class Attached(NamedTuple):
    """A source or a load. A load's bus may be out of service."""

    part: NetElement
    bus: str


@dataclass
class NetContents:
    """Only what is in service, and ties if they were asked for. `notes` name the rest."""

    title: str
    buses: dict[str, NetElement] = field(default_factory=dict)
    sources: list[Attached] = field(default_factory=list)
    loads: list[Attached] = field(default_factory=list)
    branches: list[NetBranch] = field(default_factory=list)
    couplers: list[Coupler] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    has_idle_lines: bool = False  # that were left out

    @property
    def lacks_lengths(self) -> bool:
        lengths = [branch.length_km for branch in self.branches if branch.length_km is not None]
        return len(lengths) > 1 and set(lengths) == {1}

    def require_supply(self) -> None:
        if not self.sources or not self.loads:
            needs = "the network needs a load, and an external grid, a slack generator or a DC source, in service."
            raise InputError(" ".join([needs, *self.notes]))
