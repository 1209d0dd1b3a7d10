"""Tries every safe order of operations. Only this will open a closed loop, and it takes only a dozen switches."""

import time
from functools import cache

from faultwise._grid.switching.incumbent import Found
from faultwise._grid.switching.methods.reduction import TooLargeError
from faultwise._grid.switching.order import in_order
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState

_MOST_STATES_TIMES_POINTS = 300_000


def best_of_every_order(problem: SwitchingProblem, deadline: float) -> Found | None:
    movable = [joint for joint in range(len(problem.closed)) if problem.can_move(joint)]
    if len(problem.wiring.points) << len(movable) > _MOST_STATES_TIMES_POINTS:
        raise TooLargeError

    @cache
    def state(moved: frozenset[int]) -> GridState:
        return problem.supply_with([was != (joint in moved) for joint, was in enumerate(problem.closed)])

    queue = [frozenset[int]()]
    orders = {queue[0]: list[int]()}
    for moved in queue:
        if time.monotonic() > deadline:
            raise TooLargeError
        for joint in movable:
            if (after := moved ^ {joint}) not in orders and problem.is_safe_step(state(moved), joint, state(after)):
                orders[after] = [*orders[moved], joint]
                queue.append(after)
    ends = [
        Found(moves, end, problem.worth(end.live), problem.cost_of(end.closed))
        for moved, moves in orders.items()
        if problem.is_an_end(end := state(moved))
    ]
    best = min(ends, key=lambda found: (-found.worth, len(found.moves), found.cost), default=None)
    return best and best._replace(moves=in_order(problem, best.end) or best.moves)
