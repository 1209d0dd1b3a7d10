"""What a trip that was seen settles by itself, while its fault is not known."""

from collections.abc import Mapping

from faultwise._core import Core
from faultwise._model.grid.equipment import fails_to_trip, is_open
from faultwise._model.grid.names import GridNames
from faultwise._model.grid.protection import GridState
from faultwise._situation.resolved import ResolvedSituation


def grid_names(core: Core) -> GridNames:
    return GridNames(core.plant)


def shorts_behind_trips(core: Core, situation: ResolvedSituation, known: Mapping[str, bool]) -> dict[str, str] | None:
    """By switch whose trip no known fault explains: the conclusion that a short circuit lies just beyond it.

    None unless each is fed from one side only. `known` holds the events and the positions.
    """
    plant, names = core.plant, core.once(grid_names)
    wiring = names.wiring

    def occurred(event: str) -> bool:
        return any(map(known.get, (event, *plant.common_causes.get(event, ()))))

    closed = [not (joint.switch and known[is_open(joint.switch)]) for joint in wiring.joints]
    barriers = {
        wiring.joint_of[name] for name, gear in wiring.switches.items() if gear.protects > occurred(fails_to_trip(name))
    }
    supply = GridState(
        wiring, closed, [point for name, point in wiring.fault_points.items() if occurred(name)], barriers
    )
    shorts = {}
    for switch in situation.seen_trips:
        if (joint := wiring.joint_of[switch]) not in supply.tripped:
            beyond = [end for end in wiring.joints[joint][:2] if supply.sweep.fed_by.get(end, [-1])[0] == joint]
            if plant.is_grid_fed or not beyond or joint in supply.sweep.in_loops or joint not in barriers:
                return None
            shorts[switch] = names.shorted[beyond[0]]
    return shorts
