"""What a pandapower network holds, whatever is then written from it."""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._wording import listing

MOST_NAMED = 12  # In one note.
DC_KINDS = ("converter", "dc_link")
NO_LENGTHS = "Every line is exactly 1 km long, as in a converted power-flow case: rates per km need the real lengths."


class NetElement(NamedTuple):
    """One row of one of the network's tables.

    Attributes:
        name: The table and the index, such as `line_3`. It is also the name in the rule base.
        kind: Its row in the table of rates, such as "transformer".
        label: Its name in the network, or else one made from `name`.
        row: The row itself, as a pandas series.
    """

    name: str
    kind: str
    label: str
    row: Any

    @property
    def table(self) -> str:
        table, _, _ = self.name.rpartition("_")
        return table

    def number(self, column: str, default: float | None = None, *, signed: bool = False, finite: bool = True) -> float:
        """The figure, index or flag in a column, or the default if that is empty. An unfit one is an `InputError`."""
        try:
            value = float(self.row.get(column))
        except (TypeError, ValueError):
            value = math.nan
        if math.isnan(value) and default is not None:
            return default
        if math.isnan(value) or (value < 0 and not signed) or (math.isinf(value) and finite):
            raise InputError(f"{self.name}: {column} cannot be {self.row.get(column, 'missing')}")
        return value


class NetSwitch(NamedTuple):
    """A switch, with its position in the network."""

    element: NetElement
    is_closed: bool


class BranchTerminal(NamedTuple):
    """Where a branch meets a bus, and the switches between the two."""

    bus: str
    switches: tuple[NetSwitch, ...] = ()


class NetBranch(NamedTuple):
    """A line, a transformer, an impedance, a DC link or a converter.

    Attributes:
        element: Its row.
        terminals: Its two or three ends. A transformer's start with the high-voltage side.
        length_km: Its length if it is a line, and otherwise None.
        parallel: How many equal circuits it stands for.
        has_poles: Whether the first terminal is an AC side, and the others are a pair of DC poles.
    """

    element: NetElement
    terminals: tuple[BranchTerminal, ...]
    length_km: float | None = None
    parallel: int = 1
    has_poles: bool = False


class BusCoupler(NamedTuple):
    """A switch between two buses."""

    switch: NetSwitch
    buses: tuple[str, str]


class AtBus(NamedTuple):
    """A source or a load, with its bus. A load's bus may be out of service."""

    element: NetElement
    bus: str


class Omission(Enum):
    """Why something in the network is left out, in the words of the note that names it."""

    OUT_OF_SERVICE = "Out of service, and left out"
    IDLE_BRANCH = "Branches that are out of service are left out, and are no reserves"
    AT_ONE_BUS = "Left out, since they join a bus to itself"
    AT_IDLE_BUS = "Left out, since they end at a bus that is out of service"
    NOT_SLACK = "Generators that are not slack are not sources"
    STRAY_SWITCH = "Left out, since they switch nothing that the network has"
    CONNECTED_TABLE = "These tables are neither sources nor {loads}"
    OTHER_TABLE = "These tables are not used"


_NAMED_IN_FULL = (Omission.IDLE_BRANCH, Omission.CONNECTED_TABLE, Omission.OTHER_TABLE)


@dataclass
class NetContents:
    """All that is in service, and ties if they were asked for.

    `left_out` has the names of the rest, and `has_idle_lines` says whether lines that could be ties are among them.
    """

    title: str
    buses: dict[str, NetElement] = field(default_factory=dict)
    sources: list[AtBus] = field(default_factory=list)
    loads: list[AtBus] = field(default_factory=list)
    branches: list[NetBranch] = field(default_factory=list)
    couplers: list[BusCoupler] = field(default_factory=list)
    left_out: dict[Omission, list[str]] = field(default_factory=dict)
    has_idle_lines: bool = False

    @property
    def lacks_lengths(self) -> bool:
        """Whether all the lines are 1 km long, which is a placeholder."""
        lengths = [branch.length_km for branch in self.branches if branch.length_km is not None]
        return len(lengths) > 1 and set(lengths) == {1}

    def notes(self, loads_become: str = "goals") -> list[str]:
        """A sentence for each reason for which something is left out."""
        notes = []
        for reason, names in self.left_out.items():
            most = len(names) if reason in _NAMED_IN_FULL else MOST_NAMED
            notes.append(f"{reason.value.format(loads=loads_become)}: {listing(names, most=most)}.")
        return notes

    def require_source_and_load(self) -> None:
        if not self.sources or not self.loads:
            needs = "the network needs a load, and an external grid, a slack generator or a DC source, in service."
            raise InputError(" ".join([needs, *self.notes()]))
