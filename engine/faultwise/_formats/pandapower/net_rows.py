"""Maps the names in an imported grid back to the rows of its network, so that a plan can be tried in pandapower."""

from typing import Any, NamedTuple

from faultwise._formats.pandapower.grid_layout import GridLayout, added_switch_name
from faultwise._formats.pandapower.reader import read_contents


class NetRow(NamedTuple):
    """The row `net[table].loc[row]`."""

    table: str
    row: int


class BranchEnd(NamedTuple):
    """The place at which a branch meets a bus."""

    branch: NetRow
    bus: NetRow


class NetRows(NamedTuple):
    """The row that each name in the grid stands for.

    Attributes:
        nodes: The buses. A source has the name of its node. A star point is no bus, and is not here.
        sections: The branches, with the lines that are out of service, which may be ties. The three sections of a
            three-winding transformer share one row.
        loads: The loads.
        switches: The switches that the network has.
        added: Every place at which an option may add a switch, by the name that this would have.
    """

    nodes: dict[str, NetRow]
    sections: dict[str, NetRow]
    loads: dict[str, NetRow]
    switches: dict[str, NetRow]
    added: dict[str, BranchEnd]


def net_rows(net: Any) -> NetRows:
    """The rows for an import of this network with any options, since none of them changes a name."""
    contents = read_contents(net, ties=True)
    layout = GridLayout(contents)
    return NetRows(
        nodes={bus: _row(bus) for bus in contents.buses},
        sections={name: _row(section.branch.element.name) for name, section in layout.sections.items()},
        loads={load.name: _row(load.name) for load, _ in contents.loads},
        switches={name: _row(name) for name, switch in layout.switches.items() if switch.element},
        added={
            added_switch_name(branch, terminal.bus): BranchEnd(_row(branch.element.name), _row(terminal.bus))
            for branch in contents.branches
            for terminal in branch.terminals
        },
    )


def _row(name: str) -> NetRow:
    table, _, index = name.rpartition("_")
    return NetRow(table, int(index))
