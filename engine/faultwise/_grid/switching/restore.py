"""`restore`: the switching order that isolates the faults and brings back the most load."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from faultwise._diagrams.budget import check_limit
from faultwise._errors import FaultwiseError, InputError, LimitError
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.incumbent import Judge
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.replay import is_borne_out
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._grid.switching.search import Search
from faultwise._grid.switching.wording import Narrator, loadings, unchecked_capacities, unexplained
from faultwise._loading import Model, core_of
from faultwise._model.grid.protection import GridState
from faultwise._model.situation import Situation
from faultwise._result import rank
from faultwise._situation.resolve import resolve
from faultwise._wording import counted, listing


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
    """The plan that restores the most priority × power in the fewest operations. Faultwise operates nothing.

    After `seconds` it is the best safe plan so far, and not `optimal`.

    `power_flow` is the pandapower network that the grid was imported from, or its JSON file. Every step must then keep
    the limits that are given, else the network's own, else 0.9 to 1.1 per unit and 100%.
    """
    check_limit("time", seconds)
    standing = GridSituation(resolve(core_of(model), situation))
    limits = min_voltage_pu, max_voltage_pu, max_loading_percent
    if power_flow is None:
        if any(limit is not None for limit in limits):
            raise InputError("limits of voltage and loading need --power-flow")
        return switching_plan(standing, seconds)
    from faultwise._grid.power_flow.check import Limits, PowerFlowCheck

    check = PowerFlowCheck(power_flow, Limits(*limits), SwitchingProblem.of(standing).start)
    plan, end = _plan_and_end(standing, seconds, (), check.objection)
    return replace(plan, power_flow=check.report(end), notes=(*plan.notes, *check.notes()))


def switching_plan(standing: GridSituation, seconds: float, freed: Collection[int] = ()) -> SwitchingPlan:
    """`freed` are points to be isolated for work."""
    return _plan_and_end(standing, seconds, freed, None)[0]


def _plan_and_end(
    standing: GridSituation, seconds: float, freed: Collection[int], judge: Judge | None
) -> tuple[SwitchingPlan, GridState]:
    (problem, search), wiring = _searched(standing, seconds, freed, judge), standing.wiring
    states = list(itertools.accumulate(search.best.moves, problem.after, initial=problem.start))
    if not (all(map(problem.is_safe_step, states, search.best.moves, states[1:])) and is_borne_out(standing, states)):
        raise FaultwiseError("the rules do not bear out the plan that was found, so none is shown; please report this")
    narrator, end = Narrator(standing, problem, states), states[-1]
    loads: dict[str, Literal["supplied", "restored", "waiting"]] = {}
    for name, load in wiring.grid.loads.items():
        point = wiring.nodes[load.node]
        loads[name] = (
            "waiting" if point not in narrator.live else "supplied" if point in problem.start.live else "restored"
        )
    restored, waiting = ([name for name in loads if loads[name] == state] for state in ("restored", "waiting"))
    plan = SwitchingPlan(
        _summary(narrator, len(search.best.moves), restored, waiting, is_sure=not standing.doubt.area),
        tuple(standing.faults.values()),
        tuple(
            name for name in wiring.switches if standing.closed[joint := wiring.edge_of[name]] > problem.closed[joint]
        ),
        tuple(narrator.steps(search.best.moves)),
        len(search.best.moves),
        *narrator.size(restored),
        *narrator.size(waiting),
        loads,
        tuple(narrator.waiting(by_power_flow=judge is not None, is_proved=search.is_proved)),
        max(loadings(end), key=lambda loading: rank(loading.share), default=None),
        search.is_proved,
        tuple(_notes(standing, problem, search, is_judged=judge is not None)),
        standing.plant.warnings,
    )
    return plan, end


def _searched(
    standing: GridSituation, seconds: float, freed: Collection[int], judge: Judge | None
) -> tuple[SwitchingProblem, Search]:
    """Work on one side of a closed loop can overload the other. Only then may live load be dropped."""
    is_proved = True
    for may_drop in (False, True):
        problem = SwitchingProblem.of(standing, freed, may_drop=may_drop)
        search = Search(problem, seconds, standing.conditions.core.budget.memory_mb, judge)
        is_proved = search.is_proved = is_proved and search.is_proved
        if search.best.cost < math.inf:
            return problem, search
    if is_proved:
        raise InputError("no order of switching frees the work within the capacities")
    raise LimitError("no order of switching was found that frees the work within the capacities")


def _summary(
    narrator: Narrator, operations: int, restored: Sequence[str], waiting: Sequence[str], *, is_sure: bool
) -> str:
    rest = "Every load is then supplied." if is_sure else "Some loads may be off."
    if waiting:
        rest = f"{narrator.amount(waiting)} must wait."
    if restored:
        return f"Switching brings back {narrator.amount(restored)}, in {counted(operations, 'operation')}. {rest}"
    if operations:
        return f"It takes {counted(operations, 'operation')}. {rest}"
    return f"Switching brings nothing back. {rest}" if waiting or not is_sure else "Every load is supplied."


def _notes(standing: GridSituation, problem: SwitchingProblem, search: Search, *, is_judged: bool) -> Iterator[str]:
    wiring, label, end = standing.wiring, standing.plant.switch_label, search.best.end
    if not search.is_proved:
        yield "Unproved: this plan is safe, but the search did not rule out a better one."
    if standing.unlocated:
        names = listing([label(wiring.edges[joint].switch) for joint in standing.unlocated])
        yield f"No known fault explains the trip of {names}, so all that it protects stays dead. Locate the fault."
    if standing.doubt.faults:
        yield f"{unexplained(standing)} No switching is planned that rests on those. Locate the fault."
    if out := [name for name in wiring.grid.infeeds if wiring.nodes[name] in problem.start.shorted]:
        yield f"A fault has reached the source {listing(out)}, which is taken to come back once the fault is isolated."
    for joint in search.best.moves:
        if (chance := standing.close_chances.get(joint)) is not None:
            name = label(wiring.edges[joint].switch)
            yield f"{name} closes with a chance of {chance:.3g}. If it does not, lock it and plan again."
    if problem.overloaded:
        names = listing([wiring.edges[joint].rated for joint in reversed(problem.overloaded)])
        yield f"Overloaded already: {names}. The plan adds no load there, and does not relieve it."
    yield from unchecked_capacities(end)
    if search.best.moves and not is_judged:
        yield "Voltage was not checked." if wiring.is_rated else "Voltage was not checked, and no capacities are given."
