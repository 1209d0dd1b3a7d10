"""Lays a network's branches and switches out as a grid's sections and switches, with the names that they get there.

Networks made for power flow often have few switches or none. On request, a breaker is added at the start of each feeder
and a disconnector at each other end of a branch.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faultwise._formats.pandapower.contents import (
    MOST_NAMED,
    BranchTerminal,
    NetBranch,
    NetContents,
    NetElement,
    NetSwitch,
)
from faultwise._model.grid.equipment import SwitchKind
from faultwise._wording import counted, listing

# By the column `type` of a switch.
_KIND_OF_TYPE: dict[str, SwitchKind] = {
    **dict.fromkeys(("cb", "breaker", "circuit breaker", "recloser"), "breaker"),
    **dict.fromkeys(("ls", "lbs", "ds", "disconnector"), "disconnector"),
    "fuse": "fuse",
}


class ImportedSection(NamedTuple):
    """A section of the grid, from the node `start` to the node `end`.

    A branch with three terminals has a section from each to its star point. Only the one that `is_main` can fail.
    """

    branch: NetBranch
    start: str
    end: str
    is_main: bool = True


class ImportedSwitch(NamedTuple):
    """A switch of the grid. It stands between two `buses`, or on a `section` at one. An added one has no `element`."""

    kind: SwitchKind
    buses: tuple[str, ...]
    section: str
    is_open: bool
    element: NetElement | None = None


def added_switch_name(branch: NetBranch, bus: str) -> str:
    """The name of a switch that is added at this place. It is the same whichever option adds it."""
    return f"{branch.element.name}_at_{bus}"


class GridLayout:
    """The grid that a network becomes.

    Attributes:
        contents: The contents of the network.
        sections: The sections, by name.
        switches: The switches, by name.
        nodes: The buses and star points that a section, a switch or a source touches.
    """

    def __init__(self, contents: NetContents, *, feeder_breakers: bool = False, line_switches: bool = False) -> None:
        self.contents = contents
        self.sections: dict[str, ImportedSection] = {}
        self.switches: dict[str, ImportedSwitch] = {}
        self._adds_breakers = feeder_breakers
        self._adds_disconnectors = line_switches
        self._feeder_starts = _feeder_starts(contents)
        # For the notes:
        self._ties: list[str] = []
        self._unprotected_feeders: list[str] = []
        self._ends_without_switch = 0

        for branch in contents.branches:
            self._add_branch(branch)
        for switch, buses in contents.couplers:
            self.switches[switch.element.name] = _imported(switch, buses, section="")
        self.nodes = {node for section in self.sections.values() for node in (section.start, section.end)}
        self.nodes.update(bus for coupler in contents.couplers for bus in coupler.buses)
        self.nodes.update(source.bus for source in contents.sources)

    def _add_branch(self, branch: NetBranch) -> None:
        """Adds a branch's sections and switches. A line that is out of service is a tie, and must be open somewhere."""
        name, terminals = branch.element.name, branch.terminals
        is_tie = not branch.element.number("in_service")
        if is_tie:
            self._ties.append(name)
        must_open = is_tie and all(switch.is_closed for terminal in terminals for switch in terminal.switches)
        for terminal, section in zip(terminals, self._add_sections(branch), strict=True):
            self._add_switches(branch, section, terminal, must_open=must_open and terminal is terminals[-1])

    def _add_sections(self, branch: NetBranch) -> list[str]:
        """Returns the name of the section at each terminal."""
        name = branch.element.name
        first, *others = (terminal.bus for terminal in branch.terminals)
        if len(others) == 1:
            self.sections[name] = ImportedSection(branch, first, others[0])
            return [name, name]
        star_point = f"{name}_star"
        legs = {f"{name}_to_{bus}": ImportedSection(branch, bus, star_point, is_main=False) for bus in others}
        self.sections[name] = ImportedSection(branch, first, star_point)
        self.sections.update(legs)
        return [name, *legs]

    def _add_switches(self, branch: NetBranch, section: str, terminal: BranchTerminal, *, must_open: bool) -> None:
        buses = (terminal.bus,)
        switches = {}
        if kind := self._kind_to_add(branch, section, terminal, must_open=must_open):
            switches[added_switch_name(branch, terminal.bus)] = ImportedSwitch(kind, buses, section, is_open=False)
        for switch in terminal.switches:
            switches[switch.element.name] = _imported(switch, buses, section)
        if must_open:
            last = list(switches)[-1]
            switches[last] = switches[last]._replace(is_open=True)
        self.switches.update(switches)

    def _kind_to_add(
        self, branch: NetBranch, section: str, terminal: BranchTerminal, *, must_open: bool
    ) -> SwitchKind | None:
        """The kind of switch to add at a terminal, if any. What the terminal lacks is recorded for the notes."""
        starts_feeder = (branch.element.name, terminal.bus) in self._feeder_starts
        if starts_feeder and not any(map(_is_protective, terminal.switches)):
            if self._adds_breakers:
                self._unprotected_feeders.append(added_switch_name(branch, terminal.bus))
                return "breaker"
            self._unprotected_feeders.append(section)
        if terminal.switches:
            return None
        if must_open:
            return "disconnector"
        self._ends_without_switch += 1
        return "disconnector" if self._adds_disconnectors else None

    def notes(self) -> Iterator[str]:
        """Sentences on the switches that were added, are missing, or are not taken as the network has them."""
        if self._ties:
            ties = listing(self._ties, most=len(self._ties))
            yield f"Out of service, and taken as ties, open at their to_bus unless a switch of theirs is open: {ties}."
        if self._unprotected_feeders:
            names = listing(self._unprotected_feeders, most=MOST_NAMED)
            if self._adds_breakers:
                yield f"Assumed: a breaker at the start of each feeder that had none: {names}."
            else:
                yield f"There is no breaker or fuse at the start of {names}; --feeder-breakers adds them."
        if self._ends_without_switch:
            ends = counted(self._ends_without_switch, "branch end")
            if self._adds_disconnectors:
                yield f"Assumed: a disconnector at {ends} with no switch, each named for its place."
            else:
                yield f"There is no switch at {ends}, so no fault can be isolated there; --line-switches adds them."
        elements = [switch.element for switch in self.switches.values() if switch.element]
        if unknown := [element.name for element in elements if _type(element) not in _KIND_OF_TYPE]:
            yield f"Taken as disconnectors, as their type is not CB, LBS, LS, DS or fuse: {listing(unknown)}."
        if rated := [element.name for element in elements if element.number("in_ka", 0, finite=False)]:
            yield f"The rated current of a switch is not used: {listing(rated, most=MOST_NAMED)}."


def _imported(switch: NetSwitch, buses: tuple[str, ...], section: str) -> ImportedSwitch:
    return ImportedSwitch(_kind(switch), buses, section, not switch.is_closed, switch.element)


def _type(switch: NetElement) -> str:
    return str(switch.row.get("type")).strip().casefold()


def _kind(switch: NetSwitch) -> SwitchKind:
    return _KIND_OF_TYPE.get(_type(switch.element), "disconnector")


def _is_protective(switch: NetSwitch) -> bool:
    return _kind(switch) != "disconnector"


def _feeder_starts(contents: NetContents) -> set[tuple[str, str]]:
    """Each branch and bus at which a feeder leaves a substation: the busbars of a source, or those of a transformer.

    A feeder that is alone behind a breaker between two buses is not among them, since that breaker is its own.
    """
    ends = [(branch.element.name, terminal.bus) for branch in contents.branches for terminal in branch.terminals]
    secondaries = _transformer_secondaries(contents)
    fed_buses = {bus for _, bus in (*contents.sources, *secondaries)}
    substation_of = _joined_buses(contents.buses, (coupler.buses for coupler in contents.couplers))
    unprotected_joints = (buses for switch, buses in contents.couplers if not _is_protective(switch))
    zone_of = _joined_buses(contents.buses, unprotected_joints)
    fed_substations = {substation_of[bus] for bus in fed_buses}
    fed_zones = {zone_of[bus] for bus in fed_buses}
    ends_in_zone = Counter(zone_of[bus] for _, bus in ends)

    def needs_breaker(bus: str) -> bool:
        has_its_own = zone_of[bus] not in fed_zones and ends_in_zone[zone_of[bus]] == 1
        return substation_of[bus] in fed_substations and not has_its_own

    return {(branch, bus) for branch, bus in ends if needs_breaker(bus)} - secondaries


def _transformer_secondaries(contents: NetContents) -> set[tuple[str, str]]:
    """Each transformer with each bus that it feeds."""
    transformers = [branch for branch in contents.branches if branch.element.kind == "transformer"]
    return {(branch.element.name, terminal.bus) for branch in transformers for terminal in branch.terminals[1:]}


def _joined_buses(buses: Iterable[str], joints: Iterable[tuple[str, str]]) -> dict[str, int]:
    """For each bus, a number that it shares with all those to which the joints connect it."""
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(buses)
    graph.add_edges_from(joints)
    return {bus: number for number, group in enumerate(nx.connected_components(graph)) for bus in group}
