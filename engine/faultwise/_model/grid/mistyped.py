"""A mistyped node of a grid is no unknown name: it quietly becomes a new node."""

from collections import Counter

from faultwise._errors import Problems, Source
from faultwise._model.formula import call_in
from faultwise._model.grid.wiring import ROOT
from faultwise._model.plant import Plant
from faultwise._model.validation import uses
from faultwise._wording import suggestion

# A hint searches every node.
_MOST_SAID = 10


def warn_of_mistyped_nodes(plant: Plant, problems: Problems) -> None:
    if plant.wiring is None:
        return
    grid, nodes = plant.wiring.grid, plant.wiring.nodes
    ties = {name: gear for name, gear in grid.switches.items() if not gear.section}
    meeting = Counter(node for section in grid.sections.values() for node in (section.start, section.end))
    meeting.update(node for gear in ties.values() for node in gear.nodes)
    meeting.update(load.node for load in grid.loads.values())
    meeting.update([*grid.infeeds, *(node for link in plant.links for node in (link.start, link.end))])
    meeting.update(call[1] for name, _ in uses(plant) if (call := call_in(name)))
    loose: list[tuple[str, Source, str]] = [
        (node, infeed.source, f"nothing is connected to the source {node}") for node, infeed in grid.infeeds.items()
    ]
    meeting.update(node for node in (*plant.node_labels, *grid.places) if node not in grid.infeeds)
    loose += [
        (node, gear.source, f"the switch {name} leads nowhere: nothing else meets {node}")
        for name, gear in ties.items()
        for node in gear.nodes
    ]
    # A spur may well end with no load, but a section that starts from nothing cannot be meant.
    reached = set(plant.wiring.reach([ROOT], lambda _: True))
    loose += [
        (node, section.source, f"the section {name} is cut off: nothing else meets {node}")
        for name, section in grid.sections.items()
        for node in (section.start, section.end)
        if nodes[node] not in reached and not plant.is_grid_fed
    ]
    for node, source, message in [found for found in loose if meeting[found[0]] == 1][:_MOST_SAID]:
        problems.warn(source, message + suggestion(node, nodes.keys() - {node}))
    for name, load in grid.loads.items():
        if name in nodes and name != load.node:
            problems.warn(
                load.source,
                f"the load {name} is at {load.node}, but supplied({name}) means the node {name}; rename one",
            )
