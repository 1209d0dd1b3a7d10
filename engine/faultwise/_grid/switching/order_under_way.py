"""Keeps to a switching order that a crew has on paper, though a fresh search may find another of equal merit."""

from collections.abc import Sequence
from dataclasses import replace

from faultwise._errors import InputError
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.restore import is_safe_order, switching_plan
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._grid.switching.wording import UNPROVED_NOTE, PlanWording
from faultwise._wording import choice_hint

Order = Sequence[tuple[str, str]]  # each step's action and switch


def continue_order(order: Order, fresh: SwitchingPlan, grid: GridSituation, problem: SwitchingProblem) -> SwitchingPlan:
    """The rest of the order as a plan. It is the `fresh` plan instead if the order is no longer safe, or is worse."""
    moves, done = _steps_left_and_done(order, problem)
    switches = problem.wiring.switches_on(moves)
    if not moves or switches == [step.switch for step in fresh.steps] or not all(map(problem.can_operate, moves)):
        return fresh
    states = problem.states_along(moves)
    if not is_safe_order(grid, problem, moves, states):
        return fresh
    # The best plan that may use no other switch has the order's figures and notes, if each step is still needed.
    other_edges = set(range(len(problem.closed))) - set(moves)
    continued = switching_plan(grid.with_locked(other_edges), grid.conditions.core.budget.seconds)
    if sorted(step.switch for step in continued.steps) != sorted(switches):
        return fresh
    if _is_better(fresh, continued, problem) and not _strands_a_load(fresh, continued, problem, done):
        return fresh
    wording = PlanWording(grid, problem, moves, states)
    notes = continued.notes
    if continued.optimal and not fresh.optimal:
        notes = (UNPROVED_NOTE, *notes)
    return replace(
        continued,
        steps=tuple(wording.steps()),
        waiting=tuple(wording.waiting(by_power_flow=False, is_proved=fresh.optimal)),
        optimal=continued.optimal and fresh.optimal,
        notes=notes,
    )


def _steps_left_and_done(order: Order, problem: SwitchingProblem) -> tuple[list[int], set[int]]:
    """The edges that are still to be operated, in order, and those that stand as the order wants them already."""
    wiring, closed = problem.wiring, list(problem.closed)
    moves, done = [], set()
    for action, switch in order:
        if switch not in wiring.switches:
            raise InputError(f"unknown switch {switch}{choice_hint(switch, wiring.switches)}")
        if action not in ("open", "close"):
            raise InputError(f"a step's action is open or close, not {action}")
        edge, is_closing = wiring.edge_of[switch], action == "close"
        if closed[edge] == is_closing:
            done.add(edge)
        else:
            closed[edge] = is_closing
            moves.append(edge)
    return moves, done


def _supplied_points(plan: SwitchingPlan, problem: SwitchingProblem) -> set[int]:
    return {problem.wiring.load_point(name) for name, outcome in plan.loads.items() if outcome != "waiting"}


def _is_better(plan: SwitchingPlan, other: SwitchingPlan, problem: SwitchingProblem) -> bool:
    worth, other_worth = problem.worth(_supplied_points(plan, problem)), problem.worth(_supplied_points(other, problem))
    return worth > other_worth or (worth == other_worth and plan.operations < other.operations)


def _strands_a_load(fresh: SwitchingPlan, continued: SwitchingPlan, problem: SwitchingProblem, done: set[int]) -> bool:
    """Whether the fresh plan leaves off a load that the order has interrupted only to move it.

    To a fresh search, that is just another load that is off.
    """
    closed_at_first = [not is_closed if edge in done else is_closed for edge, is_closed in enumerate(problem.closed)]
    left_off = _supplied_points(continued, problem) - _supplied_points(fresh, problem)
    return not left_off.isdisjoint(problem.state_with(closed_at_first).live)
