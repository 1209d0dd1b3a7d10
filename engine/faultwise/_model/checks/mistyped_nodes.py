"""Warns of the nodes of a grid whose names look mistyped.

Nodes are not declared, so a mistyped one is no unknown name: it quietly becomes a new node. The sign of that is a node
that is named only once.
"""

from collections import Counter
from collections.abc import Iterator

from faultwise._errors import Problems, Source
from faultwise._model.checks.validation import uses
from faultwise._model.formula import call_in
from faultwise._model.grid.equipment import Grid
from faultwise._model.grid.wiring import ROOT, Wiring
from faultwise._model.plant import Plant
from faultwise._wording import suggestion

_MOST_WARNINGS = 10  # The hint in each one searches every node.


def warn_of_mistyped_nodes(plant: Plant, problems: Problems) -> None:
    """Warns of the loose ends of a grid, and of a load that has the name of another node than its own."""
    if plant.wiring is None:
        return
    grid, nodes = plant.wiring.grid, plant.wiring.nodes
    mentions = _count_mentions(plant, grid)
    loose_ends = [
        (node, source, message)
        for node, source, message in _ends_that_must_meet_something(plant, plant.wiring)
        if mentions[node] == 1
    ]
    for node, source, message in loose_ends[:_MOST_WARNINGS]:
        problems.warn(source, message + suggestion(node, nodes.keys() - {node}))
    for name, load in grid.loads.items():
        if name in nodes and name != load.node:
            problems.warn(
                load.source,
                f"the load {name} is at {load.node}, but supplied({name}) means the node {name}; rename one",
            )


def _count_mentions(plant: Plant, grid: Grid) -> Counter[str]:
    """By node, how often the plant names it."""
    mentions = Counter([*grid.infeeds, *grid.section_ends()])
    mentions.update(node for switch in grid.switches.values() if not switch.section for node in switch.nodes)
    mentions.update(load.node for load in grid.loads.values())
    mentions.update(node for link in plant.links for node in (link.start, link.end))
    mentions.update(node for node in (*plant.node_labels, *grid.places) if node not in grid.infeeds)
    for name, _ in uses(plant):
        if call := call_in(name):
            _, argument = call
            mentions[argument] += 1
    return mentions


def _ends_that_must_meet_something(plant: Plant, wiring: Wiring) -> Iterator[tuple[str, Source, str]]:
    """Each such node, with where it is written and the warning to give if nothing else names it."""
    grid = wiring.grid
    for node, infeed in grid.infeeds.items():
        yield node, infeed.source, f"nothing is connected to the source {node}"
    for name, switch in grid.switches.items():
        if not switch.section:
            for node in switch.nodes:
                yield node, switch.source, f"the switch {name} leads nowhere: nothing else meets {node}"
    if plant.is_grid_fed:
        return
    # A spur may well end with no load, but a section that starts from nothing cannot be meant.
    connected = set(wiring.reach([ROOT], lambda _: True))
    for name, section in grid.sections.items():
        for node in (section.start, section.end):
            if wiring.nodes[node] not in connected:
                yield node, section.source, f"the section {name} is cut off: nothing else meets {node}"
