"""A switching order that a crew has on paper goes on, though a fresh search may find another of equal merit."""

import copy
import itertools
from collections.abc import Sequence
from dataclasses import replace

from faultwise._errors import InputError
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.replay import is_borne_out
from faultwise._grid.switching.restore import switching_plan
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._grid.switching.wording import Narrator
from faultwise._wording import choice_hint

Order = Sequence[tuple[str, str]]  # each step's action and switch


def continued(order: Order, fresh: SwitchingPlan, standing: GridSituation, problem: SwitchingProblem) -> SwitchingPlan:
    """The rest of the order, unless that is no longer safe, or the fresh plan is better."""
    moves, done = _left_and_done(order, problem)
    switches = [problem.wiring.edges[joint].switch for joint in moves]
    if not moves or switches == [step.switch for step in fresh.steps] or not all(map(problem.can_move, moves)):
        return fresh
    states = list(itertools.accumulate(moves, problem.after, initial=problem.start))
    if not all(map(problem.is_safe_step, states, moves, states[1:])) or not is_borne_out(standing, states):
        return fresh
    # The plan that may use no other switch has the order's figures and notes, if each step is still needed.
    confined = copy.copy(standing)
    confined.locked = set(range(len(problem.closed))) - set(moves)
    own = switching_plan(confined, standing.conditions.core.budget.seconds)
    if sorted(step.switch for step in own.steps) != sorted(switches):
        return fresh
    if _is_better(fresh, own, problem) and not _strands_a_load(fresh, own, problem, done):
        return fresh
    narrator = Narrator(standing, problem, states)
    unproved = fresh.notes[:1] if own.optimal and not fresh.optimal else ()  # A plan says that first.
    return replace(
        own,
        steps=tuple(narrator.steps(moves)),
        waiting=tuple(narrator.waiting(by_power_flow=False, is_proved=fresh.optimal)),
        optimal=own.optimal and fresh.optimal,
        notes=(*unproved, *own.notes),
    )


def _left_and_done(order: Order, problem: SwitchingProblem) -> tuple[list[int], set[int]]:
    """A step is done if its switch stands so."""
    wiring, closed, moves, done = problem.wiring, list(problem.closed), [], set()
    for action, switch in order:
        if switch not in wiring.switches:
            raise InputError(f"unknown switch {switch}{choice_hint(switch, wiring.switches)}")
        if action not in ("open", "close"):
            raise InputError(f"a step's action is open or close, not {action}")
        if closed[joint := wiring.edge_of[switch]] == (action == "close"):
            done.add(joint)
        else:
            closed[joint] = not closed[joint]
            moves.append(joint)
    return moves, done


def _supplied(plan: SwitchingPlan, problem: SwitchingProblem) -> set[int]:
    wiring = problem.wiring
    return {wiring.nodes[load.node] for name, load in wiring.grid.loads.items() if plan.loads[name] != "waiting"}


def _is_better(fresh: SwitchingPlan, own: SwitchingPlan, problem: SwitchingProblem) -> bool:
    new, old = (problem.worth(_supplied(plan, problem)) for plan in (fresh, own))
    return new > old or (new == old and fresh.operations < own.operations)


def _strands_a_load(fresh: SwitchingPlan, own: SwitchingPlan, problem: SwitchingProblem, done: set[int]) -> bool:
    """One that the order has interrupted, to move it, is to a fresh search just another load that is off."""
    at_first = problem.supply_with([is_closed != (joint in done) for joint, is_closed in enumerate(problem.closed)])
    return any(point in at_first.live for point in _supplied(own, problem) - _supplied(fresh, problem))
