"""What an observed trip settles by itself, while its fault is not known."""

from collections.abc import Mapping

from faultwise._loaded_model.core import Core
from faultwise._model.grid.equipment import fails_to_trip, is_open
from faultwise._model.grid.protection import GridState, protective_edges
from faultwise._model.grid_names import GridNames
from faultwise._situation.resolved import ResolvedSituation


def grid_names(core: Core) -> GridNames:
    """The names of the grid's conclusions. Ask for them through `core.once`."""
    return GridNames(core.plant)


def shorts_behind_trips(core: Core, situation: ResolvedSituation, known: Mapping[str, bool]) -> dict[str, str] | None:
    """By switch whose trip no known fault explains: the conclusion that a short circuit lies just beyond it.

    The rules can then work out the consequences, with no diagram. `known` holds the events and the switch positions.
    The result is None if the side of one of those faults is not certain, as in a ring.
    """
    plant, names = core.plant, core.once(grid_names)
    wiring = names.wiring

    def has_occurred(event: str) -> bool:
        return any(known.get(name) for name in (event, *plant.common_causes.get(event, ())))

    closed = wiring.positions(lambda switch: known[is_open(switch)])
    faults = [point for event, point in wiring.fault_points.items() if has_occurred(event)]
    barriers = protective_edges(wiring, is_stuck=lambda switch: has_occurred(fails_to_trip(switch)))
    state = GridState(wiring, closed, faults, barriers)
    shorts = {}
    for switch in situation.seen_trips:
        edge = wiring.edge_of[switch]
        if edge in state.tripped:
            continue
        sides = state.fault_sides(edge)
        if len(sides) > 1 or plant.is_grid_fed or edge not in barriers:
            return None
        shorts[switch] = names.shorted[sides[0]]
    return shorts
