"""A network's branches and switches as a grid's sections and switches, with the names that they get there."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faultwise._formats.pandapower.contents import NetBranch, NetContents, NetElement, NetSwitch, Terminal, number
from faultwise._model.grid.equipment import SwitchKind
from faultwise._wording import counted, listing

_KINDS: dict[str, SwitchKind] = {
    **dict.fromkeys(("cb", "breaker", "circuit breaker", "recloser"), "breaker"),
    **dict.fromkeys(("ls", "lbs", "ds", "disconnector"), "disconnector"),
    "fuse": "fuse",
}


class ImportedSection(NamedTuple):
    """A section. A branch with three ends has one for each, from its star point; `is_main` marks that which fails."""

    branch: NetBranch
    start: str
    end: str
    is_main: bool = True


class ImportedSwitch(NamedTuple):
    """It stands between two `buses`, or on `section` at one. An added switch has no `part`."""

    kind: SwitchKind
    buses: tuple[str, ...]
    section: str
    is_open: bool
    part: NetElement | None = None


def added_name(branch: NetBranch, bus: str) -> str:
    """By its place alone, so that it is the same whichever option adds it."""
    return f"{branch.part.name}_at_{bus}"


class GridLayout:
    def __init__(self, grid: NetContents, *, feeder_breakers: bool = False, line_switches: bool = False) -> None:
        self.grid, self._feeder_breakers, self._line_switches = grid, feeder_breakers, line_switches
        self.sections: dict[str, ImportedSection] = {}
        self.switches: dict[str, ImportedSwitch] = {}
        self._ties: list[str] = []
        self._bare_feeders: list[str] = []
        self._bare_ends = 0
        self._feeder_ends = self._find_feeder_ends()
        for branch in grid.branches:
            self._add(branch)
        for switch, buses in grid.couplers:
            self.switches[switch.part.name] = ImportedSwitch(_kind(switch), buses, "", not switch.closed, switch.part)
        ends = (node for span in self.sections.values() for node in (span.start, span.end))
        coupled = (bus for coupler in grid.couplers for bus in coupler.buses)
        self.nodes = {*ends, *coupled, *(bus for _, bus in grid.sources)}

    def _add(self, branch: NetBranch) -> None:
        name, ends = branch.part.name, branch.ends
        if len(ends) == 2:
            self.sections[name] = ImportedSection(branch, ends[0].bus, ends[1].bus)
        if is_tie := not number(branch.part, "in_service"):
            self._ties.append(name)
        must_open = is_tie and all(switch.closed for end in ends for switch in end.switches)
        for end in ends:
            section = name if len(ends) == 2 or end is ends[0] else f"{name}_to_{end.bus}"
            self.sections.setdefault(section, ImportedSection(branch, end.bus, f"{name}_star", section == name))
            self._equip(branch, section, end, must_open and end is ends[-1])

    def _equip(self, branch: NetBranch, section: str, end: Terminal, must_open: bool) -> None:
        own = {s.part.name: ImportedSwitch(_kind(s), (end.bus,), section, not s.closed, s.part) for s in end.switches}
        kind: SwitchKind | None = None
        if (branch.part.name, end.bus) in self._feeder_ends and not any(map(_protects, end.switches)):
            self._bare_feeders.append(added_name(branch, end.bus) if self._feeder_breakers else section)
            kind = "breaker" if self._feeder_breakers else None
        if not (own or kind):
            self._bare_ends += not must_open
            kind = "disconnector" if self._line_switches or must_open else None
        if kind:
            own = {added_name(branch, end.bus): ImportedSwitch(kind, (end.bus,), section, False)} | own
        for name in list(own)[-1:] if must_open else ():
            own[name] = own[name]._replace(is_open=True)
        self.switches.update(own)

    def _find_feeder_ends(self) -> set[tuple[str, str]]:
        """Where a branch leaves the busbars of a source, or those that a transformer feeds."""
        grid = self.grid
        infeeds = {(b.part.name, end.bus) for b in grid.branches if b.part.kind == "transformer" for end in b.ends[1:]}
        heads = {bus for _, bus in (*grid.sources, *infeeds)}
        stations = _groups(grid.buses, (coupler.buses for coupler in grid.couplers))
        bays = _groups(grid.buses, (buses for switch, buses in grid.couplers if not _protects(switch)))
        fed, unguarded = {stations[bus] for bus in heads}, {bays[bus] for bus in heads}
        ends = [(branch.part.name, end.bus) for branch in grid.branches for end in branch.ends]
        # A breaker between two buses, with only one branch behind it, is that branch's own.
        sharing = Counter(bays[bus] for _, bus in ends)
        return {
            (name, bus)
            for name, bus in ends
            if stations[bus] in fed and (bays[bus] in unguarded or sharing[bays[bus]] > 1)
        } - infeeds

    def notes(self) -> Iterator[str]:
        if self._ties:
            ties = listing(self._ties, most=len(self._ties))
            yield f"Out of service, and taken as ties, open at their to_bus unless a switch of theirs is open: {ties}."
        if self._bare_feeders:
            names = listing(self._bare_feeders, most=12)
            yield (
                f"Assumed: a breaker at the start of each feeder that had none: {names}."
                if self._feeder_breakers
                else f"There is no breaker or fuse at the start of {names}; --feeder-breakers adds them."
            )
        if self._bare_ends:
            ends = counted(self._bare_ends, "branch end")
            yield (
                f"Assumed: a disconnector at {ends} with no switch, each named for its place."
                if self._line_switches
                else f"There is no switch at {ends}, so no fault can be isolated there; --line-switches adds them."
            )
        parts = [gear.part for gear in self.switches.values() if gear.part]
        if unknown := [part.name for part in parts if _type(part) not in _KINDS]:
            yield f"Taken as disconnectors, as their type is not CB, LBS, LS, DS or fuse: {listing(unknown)}."
        if rated := [part.name for part in parts if number(part, "in_ka", 0, finite=False)]:
            yield f"The rated current of a switch is not used: {listing(rated, most=12)}."


def _type(part: NetElement) -> str:
    return str(part.row.get("type")).strip().casefold()


def _kind(switch: NetSwitch) -> SwitchKind:
    return _KINDS.get(_type(switch.part), "disconnector")


def _protects(switch: NetSwitch) -> bool:
    return _kind(switch) != "disconnector"


def _groups(buses: Iterable[str], joined: Iterable[tuple[str, str]]) -> dict[str, str]:
    """By bus: one bus that stands for all those joined to it."""
    from networkx.utils import UnionFind

    groups: UnionFind[str] = UnionFind()
    for pair in joined:
        groups.union(*pair)
    return {bus: groups[bus] for bus in buses}
