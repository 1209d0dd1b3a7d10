"""A plan's operations in a dispatcher's order: isolate from the fault outwards, then restore the most first.

A load that moves to another feeder is opened off just before it is picked up, so that it is dark for one step only.
"""

from collections.abc import Callable, Iterable, Sequence

from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._model.grid.protection import GridState


def in_order(
    problem: SwitchingProblem, end: GridState, passes: Callable[[GridState], bool] = lambda _: True
) -> list[int] | None:
    """The joints to operate, such that every state is safe and `passes`. None if no such order is found."""
    now = problem.start
    waiting = {joint: None for joint, was in enumerate(problem.closed) if was != end.closed[joint]}
    moves: list[int] = []
    distance = {
        point: rank for rank, point in enumerate(problem.wiring.reach(sorted(problem.faults), now.closed.__getitem__))
    }

    def tried(joints: Iterable[int]) -> GridState | None:
        state = now
        for joint in joints:
            before, state = state, problem.after(state, joint)
            if not (problem.is_safe_step(before, joint, state) and passes(state)):
                return None
        return state

    while waiting:
        openings = [joint for joint in waiting if now.closed[joint]]
        isolating = [joint for joint in openings if is_isolating(problem, end, joint)]
        isolating.sort(key=lambda joint: min(distance.get(end, 0) for end in problem.wiring.edges[joint][:2]))
        pickups = [_pickup(now, end, joint) for joint in waiting if not now.closed[joint]]
        choice = None
        for groups in ([isolating], pickups, ([joint] for joint in openings)):
            safe = [(after, group) for group in groups if group and (after := tried(group))]
            if choice := max(safe, key=lambda pair: problem.worth(pair[0].live), default=None):
                break
        if choice is None:
            return None
        now, group = choice
        moves += group
        for joint in group:
            del waiting[joint]
    return moves


def is_isolating(problem: SwitchingProblem, end: GridState, joint: int) -> bool:
    """Whether opening it parts a fault from the rest, and darkens nothing."""
    ends = problem.wiring.edges[joint][:2]
    if any(point in problem.start.live for point in ends):
        return False
    dead = problem.wiring.reach((p for p in ends if p not in end.live), end.closed.__getitem__)
    return any(point in problem.faults for point in dead)


def _pickup(now: GridState, end: GridState, joint: int) -> Sequence[int]:
    """A closing from the live side, after the openings around all that it will feed."""
    wiring = now.wiring
    near, far = wiring.edges[joint][:2]
    if end.tree.fed_by.get(near, [-1])[0] == joint:
        near, far = far, near
    if near not in now.live:
        return ()
    fed = wiring.reach([far], lambda own: now.closed[own] and end.closed[own])
    around = {own: None for point in fed for own, _ in wiring.neighbours[point] if now.closed[own] > end.closed[own]}
    return [*around, joint]
