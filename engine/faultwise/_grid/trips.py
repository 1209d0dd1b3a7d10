"""`trips`: what protection does in a situation, without the work of a plan."""

from dataclasses import dataclass

from faultwise._grid.situation import GridSituation
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._situation.resolve import resolve


@dataclass(frozen=True)
class Trips(Result):
    """`tripped` by the known faults. `around` are the switches in and around the area of an unlocated trip."""

    tripped: tuple[str, ...]
    around: tuple[str, ...]


def trips(model: Model, situation: Situation | None = None) -> Trips:
    """The breakers and fuses that open in this situation."""
    standing = GridSituation(resolve(core_of(model), situation))
    wiring = standing.wiring
    around = sorted({joint for point in standing.suspects for joint, _ in wiring.neighbours[point]})
    tripped, bordering = (
        tuple(name for joint in joints if (name := wiring.edges[joint].switch))
        for joints in (standing.supply.tripped, around)
    )
    return Trips(tripped, bordering)
