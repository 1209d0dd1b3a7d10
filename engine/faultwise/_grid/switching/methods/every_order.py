"""Tries every safe order of operations, by breadth-first search over the switch positions.

It is the only method that will open a loop that is closed already, and it can take only about a dozen switches.
"""

import time
from functools import cache

from faultwise._grid.switching.incumbent import CandidatePlan
from faultwise._grid.switching.methods.reduction import TooLargeForMethodError
from faultwise._grid.switching.order import in_order
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState

_MOST_STATES_TIMES_POINTS = 300_000


def best_of_every_order(problem: SwitchingProblem, deadline: float) -> CandidatePlan | None:
    """The best plan of all, or None if there is no plan. Raises `TooLargeForMethodError` if it cannot tell."""
    switches = [edge for edge in range(len(problem.closed)) if problem.can_operate(edge)]
    if len(problem.wiring.points) * 2 ** len(switches) > _MOST_STATES_TIMES_POINTS:
        raise TooLargeForMethodError

    @cache
    def state(moved: frozenset[int]) -> GridState:
        closed = [not was_closed if edge in moved else was_closed for edge, was_closed in enumerate(problem.closed)]
        return problem.state_with(closed)

    # By the set of switches that stand otherwise than at the start: a shortest safe order that leads there.
    orders: dict[frozenset[int], list[int]] = {frozenset(): []}
    queue = list(orders)
    for moved in queue:
        if time.monotonic() > deadline:
            raise TooLargeForMethodError
        for edge in switches:
            after = moved ^ {edge}
            if after not in orders and problem.is_safe_step(state(moved), edge, state(after)):
                orders[after] = [*orders[moved], edge]
                queue.append(after)

    plans = []
    for moved, moves in orders.items():
        end = state(moved)
        if problem.is_valid_end(end):
            plans.append(CandidatePlan(moves, end, problem.worth(end.live), problem.cost_of(end.closed)))
    if not plans:
        return None
    best = min(plans, key=lambda plan: (-plan.worth, len(plan.moves), plan.cost))
    return best._replace(moves=in_order(problem, best.end) or best.moves)
