"""`restore`: the switching plan that isolates the faults and brings back the most load."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from faultwise._diagrams.budget import check_limit
from faultwise._errors import FaultwiseError, InputError, LimitError
from faultwise._grid.loads import total_load
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.incumbent import StateCheck
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.replay import rules_confirm
from faultwise._grid.switching.results import Loading, SwitchingPlan
from faultwise._grid.switching.search import SearchResult, find_best_plan
from faultwise._grid.switching.wording import PlanWording
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.grid.protection import GridState
from faultwise._model.situation import Situation
from faultwise._result import rank
from faultwise._situation.resolve import resolve


def restore(
    model: Model,
    situation: Situation | None = None,
    *,
    seconds: float = 60.0,
    power_flow: Any = None,
    min_voltage_pu: float | None = None,
    max_voltage_pu: float | None = None,
    max_loading_percent: float | None = None,
) -> SwitchingPlan:
    """Plans the switching that restores the most priority × power, in the fewest operations.

    After every step no fault is live, no two live parts are joined, and nothing newly passes its capacity. Faultwise
    only advises: it operates nothing.

    Args:
        model: A model with a `grid`.
        situation: The faults, observations, switch positions and locks. By default, the normal state.
        seconds: The time for the search. When it is up, the best safe plan so far is returned, not marked `optimal`.
        power_flow: The pandapower network that the grid was imported from, or the path of its JSON file. Every step
            must then keep the three limits below in an AC power flow.
        min_voltage_pu: The lowest voltage allowed, per unit. By default each bus's own, or else 0.9.
        max_voltage_pu: The highest voltage allowed, per unit. By default each bus's own, or else 1.1.
        max_loading_percent: The highest loading allowed, in percent. By default each branch's own, or else 100.

    Returns:
        The steps in order, with the loads that come back, and why the others wait.

    Raises:
        InputError: The model has no grid; the situation does not fit it; a limit is out of range, or is given without
            `power_flow`; or the network does not match the model, or has no solution before any switching.
        LimitError: Observations cannot be weighed within the model's budget.
        FaultwiseError: The grid's rules do not confirm the plan. That would be a defect in Faultwise.
    """
    check_limit("time", seconds)
    grid = GridSituation(resolve(core_of(model), situation))
    limits = min_voltage_pu, max_voltage_pu, max_loading_percent
    if power_flow is None:
        if any(limit is not None for limit in limits):
            raise InputError("limits of voltage and loading need --power-flow")
        return switching_plan(grid, seconds)
    # This imports the whole pandapower reader, which other plans do not need.
    from faultwise._grid.switching.power_flow.check import PowerFlowCheck, PowerFlowLimits

    check = PowerFlowCheck(power_flow, PowerFlowLimits(*limits), SwitchingProblem.of(grid).start)
    problem, search = _search(grid, seconds, work_area=(), check=check.violation)
    plan = _checked_plan(grid, problem, search, by_power_flow=True)
    return replace(plan, power_flow=check.extremes(search.best.end), notes=(*plan.notes, *check.notes()))


def switching_plan(grid: GridSituation, seconds: float, work_area: Collection[int] = ()) -> SwitchingPlan:
    """The best plan that is found in this time. It also isolates the points of the `work_area`."""
    problem, search = _search(grid, seconds, work_area, check=None)
    return _checked_plan(grid, problem, search, by_power_flow=False)


def is_safe_order(
    grid: GridSituation, problem: SwitchingProblem, moves: Sequence[int], states: Sequence[GridState]
) -> bool:
    """Whether every step is safe, by graph search and by the grid's rules. Every plan that is shown passes this."""
    return all(map(problem.is_safe_step, states, moves, states[1:])) and rules_confirm(grid, states)


def _search(
    grid: GridSituation, seconds: float, work_area: Collection[int], check: StateCheck | None
) -> tuple[SwitchingProblem, SearchResult]:
    """Searches for a plan that keeps all live load, and only if there is none for one that drops some.

    That can be needed where work on one side of a closed loop would overload the other.
    """
    is_proved = True
    for may_drop in (False, True):
        problem = SwitchingProblem.of(grid, work_area, may_drop=may_drop)
        search = find_best_plan(problem, seconds, grid.conditions.core.budget.memory_mb, check)
        is_proved = is_proved and search.is_proved
        if search.best.cost < math.inf:
            return problem, SearchResult(search.best, is_proved)
    if is_proved:
        raise InputError("no order of switching frees the work within the capacities")
    raise LimitError("no order of switching was found that frees the work within the capacities")


def _checked_plan(
    grid: GridSituation, problem: SwitchingProblem, search: SearchResult, *, by_power_flow: bool
) -> SwitchingPlan:
    """Checks the best plan of a search once more, and puts it into words."""
    wiring, moves = grid.wiring, search.best.moves
    states = problem.states_along(moves)
    if not is_safe_order(grid, problem, moves, states):
        raise FaultwiseError("the rules do not bear out the plan that was found, so none is shown; please report this")
    wording = PlanWording(grid, problem, moves, states)
    loads = wording.load_outcomes()
    restored = [name for name, outcome in loads.items() if outcome == "restored"]
    waiting = [name for name, outcome in loads.items() if outcome == "waiting"]
    restored_total, waiting_total = total_load(wiring.grid, restored), total_load(wiring.grid, waiting)
    switch_edges = (wiring.edge_of[name] for name in wiring.switches)
    tripped = wiring.switches_on(edge for edge in switch_edges if grid.closed[edge] and not problem.closed[edge])
    return SwitchingPlan(
        summary=wording.summary(restored, waiting),
        faults=tuple(grid.faults.values()),
        tripped=tuple(tripped),
        steps=tuple(wording.steps()),
        operations=len(moves),
        restored_kw=restored_total.power_kw,
        restored_customers=restored_total.customers,
        unserved_kw=waiting_total.power_kw,
        unserved_customers=waiting_total.customers,
        loads=loads,
        waiting=tuple(wording.waiting(by_power_flow=by_power_flow, is_proved=search.is_proved)),
        highest_loading=_highest_loading(states[-1]),
        optimal=search.is_proved,
        notes=tuple(wording.notes(by_power_flow=by_power_flow, is_proved=search.is_proved)),
        warnings=grid.plant.warnings,
    )


def _highest_loading(state: GridState) -> Loading | None:
    """Of those that are equally full, the first from the sources down."""
    loadings = []
    for number, flow_kw in reversed(state.flows_kw.items()):
        edge = state.wiring.edges[number]
        if edge.capacity_kw < math.inf:
            loadings.append(Loading(edge.rated, flow_kw, edge.capacity_kw, flow_kw / edge.capacity_kw))
    return max(loadings, key=lambda loading: rank(loading.share), default=None)
