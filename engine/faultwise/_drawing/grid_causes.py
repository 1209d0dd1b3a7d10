"""Why a node of a grid is lost, for a fault tree. The grid's own rules would walk the feeder one switch at a time."""

from typing import NamedTuple

from faultwise._model.formula import call_in
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.conditions import Conditions


class Causes(NamedTuple):
    """Each of the `faults` is enough. `others` words whatever else can be a cause, if anything can."""

    faults: list[str]
    others: str


def causes_of_loss(conditions: Conditions, name: str) -> Causes | None:
    """For `supplied` and `restorable`, with the switches as they stand."""
    plant, call = conditions.core.plant, call_in(name)
    if not (wiring := plant.wiring) or not call or call[0] not in ("supplied", "restorable"):
        return None
    point = wiring.nodes[call[1] if call[1] in wiring.nodes else wiring.grid.loads[call[1]].node]
    gear = wiring.switches
    if call[0] == "supplied":
        apart = {own for own in gear if plant.settings[is_open(own)] != (is_open(own) in conditions.core.changed)}
        borders = apart | {own for own in gear if gear[own].protects}
        blocks = wiring.blocks(lambda joint: wiring.joints[joint].switch not in borders)
        is_doubtful = any(own.trip_chance < 1 for own in gear.values())
    else:
        apart, blocks, is_doubtful = set(), wiring.zones, any(own.close_chance < 1 for own in gear.values())
    neighbours: dict[int, list[tuple[int, int]]] = {block: [] for block in blocks}
    for number, joint in enumerate(wiring.joints):
        if joint.switch not in apart and (one := blocks[joint.first]) != (other := blocks[joint.second]):
            neighbours[one].append((number, other))
            neighbours[other].append((number, one))
    sweep, block = SearchTree(neighbours.__getitem__, [ROOT]), blocks[point]
    if block not in sweep.rank and not plant.is_grid_fed:
        return Causes([], "No closed path from a source")
    vital, has_detour = {block}, plant.is_grid_fed
    while not plant.is_grid_fed and (above := sweep.fed_by[block][1]) != ROOT:
        if sweep.highest[block] >= sweep.rank[above]:
            vital.add(above)
        else:
            has_detour = True
        block = above
    faults = [event for event, at in wiring.fault_points.items() if blocks[at] in vital]
    return Causes(faults, "Other failures, together" * (has_detour or is_doubtful))
