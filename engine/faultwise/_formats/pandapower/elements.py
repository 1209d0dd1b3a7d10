"""Which element of a network each name in its imported grid stands for."""

from typing import Any, NamedTuple

from faultwise._formats.pandapower.layout import Layout, added_name
from faultwise._formats.pandapower.reader import read_grid


class Element(NamedTuple):
    """The row `net[table].loc[row]`."""

    table: str
    row: int


class BranchEnd(NamedTuple):
    branch: Element
    bus: Element


class Elements(NamedTuple):
    """By the grid's names. A source has the name of its node, and a star point is no bus and is not among the `nodes`.

    The `sections` include lines that are out of service, which may be ties, and the three of a three-winding
    transformer share one element. `added` has every place where an option may add a switch that the network lacks.
    """

    nodes: dict[str, Element]
    sections: dict[str, Element]
    loads: dict[str, Element]
    switches: dict[str, Element]
    added: dict[str, BranchEnd]


def grid_elements(net: Any) -> Elements:
    """It covers an import with any options, since none of them changes a name."""
    layout = Layout(grid := read_grid(net, ties=True))
    return Elements(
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


def _element(name: str) -> Element:
    table, _, index = name.rpartition("_")
    return Element(table, int(index))
