"""Puts a plan's operations in a dispatcher's order: isolate from the fault outwards, then restore the most first.

A load that moves to another feeder is opened off just before it is picked up, so that it is dark for one step only.
"""

from collections.abc import Callable, Iterable, Sequence

from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState


def in_order(
    problem: SwitchingProblem, end: GridState, passes: Callable[[GridState], bool] = lambda _: True
) -> list[int] | None:
    """The edges to operate to get to the `end`, such that every step is safe, and every state `passes`.

    The order is built greedily, so None means only that no such order was found.
    """
    now = problem.start
    remaining = [edge for edge, was_closed in enumerate(problem.closed) if was_closed != end.closed[edge]]
    isolating = _isolating_openings(problem, end, remaining)
    moves: list[int] = []
    while remaining:
        isolation = [edge for edge in isolating if edge in remaining]
        pickups = (_pickup(now, end, edge) for edge in remaining if not now.closed[edge])
        single_openings = ([edge] for edge in remaining if now.closed[edge])
        choice = (
            _best_safe_group(problem, now, [isolation], passes)
            or _best_safe_group(problem, now, pickups, passes)
            or _best_safe_group(problem, now, single_openings, passes)
        )
        if choice is None:
            return None
        group, now = choice
        moves += group
        for edge in group:
            remaining.remove(edge)
    return moves


def _isolating_openings(problem: SwitchingProblem, end: GridState, moves: Iterable[int]) -> list[int]:
    """Those of the moves that isolate a fault, from the faults outwards."""
    nearest_first = problem.wiring.reach(sorted(problem.faults), problem.closed.__getitem__)
    distance = {point: place for place, point in enumerate(nearest_first)}
    openings = [edge for edge in moves if problem.closed[edge] and isolates_a_fault(problem, end, edge)]
    return sorted(openings, key=lambda edge: min(distance.get(point, 0) for point in problem.wiring.ends[edge]))


def isolates_a_fault(problem: SwitchingProblem, end: GridState, edge: int) -> bool:
    """Whether opening this edge parts a fault from the rest, and darkens nothing."""
    if any(point in problem.start.live for point in problem.wiring.ends[edge]):
        return False
    return any(point in problem.faults for point in left_dead_behind(end, edge))


def left_dead_behind(end: GridState, edge: int) -> list[int]:
    """The dead points that hang on either side of an open edge."""
    dead_ends = [point for point in end.wiring.ends[edge] if point not in end.live]
    return end.wiring.reach(dead_ends, end.closed.__getitem__)


def _pickup(now: GridState, end: GridState, closing: int) -> list[int]:
    """The openings around all that a closing will feed, and then the closing. Empty while its near side is dead."""
    wiring = now.wiring
    near, far = wiring.ends[closing]
    if end.downstream_end(closing) == near:
        near, far = far, near
    if near not in now.live:
        return []
    fed = wiring.reach([far], lambda edge: now.closed[edge] and end.closed[edge])
    around = dict.fromkeys(edge for point in fed for edge, _ in wiring.neighbours[point])
    return [*(edge for edge in around if now.closed[edge] and not end.closed[edge]), closing]


def _best_safe_group(
    problem: SwitchingProblem, now: GridState, groups: Iterable[Sequence[int]], passes: Callable[[GridState], bool]
) -> tuple[Sequence[int], GridState] | None:
    """Of the groups of operations that are safe now, the first that leaves the most worth live, with its end state."""
    best, most_worth = None, -1
    for group in filter(None, groups):
        after = _after_safe_steps(problem, now, group, passes)
        if after is not None and (worth := problem.worth(after.live)) > most_worth:
            best, most_worth = (group, after), worth
    return best


def _after_safe_steps(
    problem: SwitchingProblem, state: GridState, edges: Iterable[int], passes: Callable[[GridState], bool]
) -> GridState | None:
    """The state after these operations, or None if one of them is not safe."""
    for edge in edges:
        after = problem.after_operating(state, edge)
        if not (problem.is_safe_step(state, edge, after) and passes(after)):
            return None
        state = after
    return state
