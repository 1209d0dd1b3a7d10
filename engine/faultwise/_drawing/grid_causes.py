"""Why a node of a grid is lost, for a fault tree. The grid's own rules would walk the feeder one switch at a time."""

from typing import NamedTuple

import numpy as np

from faultwise._model.formula import call_in
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.protection import protection_zones, protective_edges
from faultwise._model.grid.search_tree import SearchTree
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.conditions import Conditions

_TOGETHER = "Other failures, together"


class CausesOfLoss(NamedTuple):
    """Each of the `faults` is enough. `others` words whatever else can be a cause, and is empty if nothing can."""

    faults: list[str]
    others: str


def causes_of_loss(conditions: Conditions, conclusion: str) -> CausesOfLoss | None:
    """What makes `supplied(x)` or `restorable(x)` false, with the switches as they stand. None for other conclusions.

    A fault takes its whole zone out: its protection zone, or for `restorable` its switching zone. So it is enough by
    itself if every path from a source passes that zone.
    """
    plant, wiring = conditions.core.plant, conditions.core.plant.wiring
    function, place = call_in(conclusion) or ("", "")
    if not wiring or function not in ("supplied", "restorable"):
        return None
    switches = wiring.switches.values()
    if function == "supplied":
        changed = conditions.core.changed
        is_usable = wiring.positions(lambda name: plant.settings[is_open(name)] != (is_open(name) in changed))
        zones = protection_zones(wiring, is_usable, protective_edges(wiring))
        switch_may_fail = any(switch.trip_chance < 1 for switch in switches)
    else:
        is_usable = [True] * len(wiring.edges)
        zones = wiring.zones
        switch_may_fail = any(switch.close_chance < 1 for switch in switches)
    zone = zones[wiring.nodes[place] if place in wiring.nodes else wiring.load_point(place)]

    if plant.is_grid_fed:  # Its sources hang on rules, so the graph tells only of the zone itself.
        vital_zones, has_detour = {zone}, True
    else:
        neighbours = wiring.between_blocks(zones.__getitem__, np.flatnonzero(is_usable).tolist())
        tree = SearchTree(neighbours.__getitem__, [ROOT])
        if zone not in tree.rank:
            return CausesOfLoss([], "No closed path from a source")
        vital_zones, has_detour = _zones_on_every_path(tree, zone)
    faults = [event for event, point in wiring.fault_points.items() if zones[point] in vital_zones]
    return CausesOfLoss(faults, _TOGETHER if has_detour or switch_may_fail else "")


def _zones_on_every_path(tree: SearchTree, zone: int) -> tuple[set[int], bool]:
    """The zone and its dominators, and whether some stretch between them has a way round it."""
    dominators = tree.dominators()
    vital_zones = set()
    has_detour = False
    while zone != ROOT:
        vital_zones.add(zone)
        _, parent = tree.fed_by[zone]
        zone = dominators[zone]
        has_detour = has_detour or zone != parent
    return vital_zones, has_detour
