"""Which element of a network each name in its imported grid stands for."""

from typing import Any, NamedTuple

from faultwise._formats.pandapower.grid_layout import GridLayout, added_name
from faultwise._formats.pandapower.reader import read_contents


class NetRow(NamedTuple):
    """The row `net[table].loc[row]`."""

    table: str
    row: int


class BranchEnd(NamedTuple):
    branch: NetRow
    bus: NetRow


class NetRows(NamedTuple):
    """By the grid's names. A source has the name of its node, and a star point is no bus and is not among the `nodes`.

    The `sections` include lines that are out of service, which may be ties, and the three of a three-winding
    transformer share one element. `added` has every place where an option may add a switch that the network lacks.
    """

    nodes: dict[str, NetRow]
    sections: dict[str, NetRow]
    loads: dict[str, NetRow]
    switches: dict[str, NetRow]
    added: dict[str, BranchEnd]


def net_rows(net: Any) -> NetRows:
    """It covers an import with any options, since none of them changes a name."""
    layout = GridLayout(grid := read_contents(net, ties=True))
    return NetRows(
        {bus: _element(bus) for bus in grid.buses},
        {name: _element(span.branch.part.name) for name, span in layout.sections.items()},
        {load.name: _element(load.name) for load, _ in grid.loads},
        {name: _element(name) for name, gear in layout.switches.items() if gear.part},
        {
            added_name(branch, end.bus): BranchEnd(_element(branch.part.name), _element(end.bus))
            for branch in grid.branches
            for end in branch.ends
        },
    )


def _element(name: str) -> NetRow:
    table, _, index = name.rpartition("_")
    return NetRow(table, int(index))
