"""`trips`: what protection does in a situation, without the work of a switching plan."""

from dataclasses import dataclass

from faultwise._grid.situation import GridSituation
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._situation.resolve import resolve


@dataclass(frozen=True)
class Trips(Result):
    """What protection does in a situation.

    Attributes:
        tripped: The breakers and fuses that the known faults trip.
        around: The switches in and around the area that stays dead because a fault there is not located.
    """

    tripped: tuple[str, ...]
    around: tuple[str, ...]


def trips(model: Model, situation: Situation | None = None) -> Trips:
    """Finds the breakers and fuses of a grid that open in a situation.

    Args:
        model: A model with a `grid`.
        situation: The faults, observations and switch positions. By default, the normal state.

    Returns:
        The switches that trip, and those around a fault that is not located.

    Raises:
        InputError: The model has no grid, or the situation does not fit the model.
        LimitError: Observations cannot be weighed within the model's budget.
    """
    grid = GridSituation(resolve(core_of(model), situation))
    wiring = grid.wiring
    return Trips(
        tripped=tuple(wiring.switches_on(grid.state.tripped)),
        around=tuple(wiring.switches_on(sorted(wiring.edges_at(grid.suspects)))),
    )
