"""`plan`: what to add, where, and the solved effect."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

from faultwise._analyses.conditions import Conditions
from faultwise._diagrams.budget import check_limit
from faultwise._errors import InputError, LimitError
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._model.spares import COST
from faultwise._planning import comparisons
from faultwise._planning.comparisons import Alternative
from faultwise._planning.results import Plan, assessed, described
from faultwise._planning.search import Search, Solution
from faultwise._wording import choice_hint, figure, listing


def plan(
    model: Model,
    situation: Situation | None = None,
    *,
    goal: str | None = None,
    limit: float | None = None,
    budgets: Mapping[str, float] | None = None,
    seconds: float = 60.0,
    compare: bool = False,
) -> Plan:
    """The cheapest plan that meets `limit`, or the safest within `budgets`. With neither, the goal's own limit holds.

    `compare` adds the trade-off of cost against risk, and plain duplication.
    """
    core = core_of(model)
    (goal,) = core.plant.select_goals([goal] if goal else ())[:1]
    budgets = dict(budgets or {})
    limit = core.plant.limit(goal) if limit is None and not budgets else limit
    search = Search(Conditions(core, situation), goal)
    _check(search, limit, budgets, seconds)
    solution = search.solve(limit, budgets, deadline := time.monotonic() + seconds)
    is_feasible, is_settled = solution.picks is not None, solution.is_proved
    if not is_feasible and limit is not None:
        solution = search.solve(None, budgets, time.monotonic() + seconds)
    before = assessed(search.conditions, goal)[0][goal]
    if solution.picks is not None and not is_feasible and not is_settled and limit is not None:
        is_feasible = comparisons.solved(search, solution.picks).probability <= limit
        solution = Solution(solution.picks, False, 0.0) if is_feasible else solution
    if not is_feasible and not is_settled and not (limit and solution.picks is not None and solution.bound > limit):
        if core.plant.delays and time.monotonic() < deadline:
            raise LimitError("no plan was found, nor proved impossible; under delays, that needs a lower max_units")
        raise LimitError(f"no plan was found in {seconds:g} s, nor proved impossible; raise --time-limit")
    result = Plan(
        goal, limit, budgets, is_feasible, is_feasible and solution.is_proved, "", before, warnings=core.plant.warnings
    )
    if solution.picks is None:
        needs = [
            f"{r} {figure(sum(o.uses[:, search.resources.index(r)].min() for o in search.options))}" for r in budgets
        ]
        return replace(
            result,
            summary=f"No plan fits the budget. Taken one by one, the least amounts needed are {listing(needs)}.",
        )
    result = described(search, result, solution, solution.picks)
    if compare and result.after is not None and result.uses is not None:
        chosen = Alternative(result.uses, result.after, result.optimal)
        curve = comparisons.trade_off(search, chosen, budgets, seconds)
        result = replace(result, duplication=comparisons.duplication(search), trade_off=curve)
    return result


def _check(search: Search, limit: float | None, budgets: Mapping[str, float], seconds: float) -> None:
    if limit is None and not budgets:
        raise InputError(f"the goal {search.goal} has no limit of its own; give a limit or a budget")
    if limit is not None and not 0 < limit <= 1:
        raise InputError(f"the limit must be a probability above 0, not {limit:g}")
    if limit is not None and search.resources and COST not in search.resources:
        raise InputError(
            f"a limit is met at least `{COST}`, but the redundancy section prices only {listing(search.resources)}"
        )
    check_limit("time", seconds)
    for resource, amount in budgets.items():
        if resource not in search.resources:
            raise InputError(f"unknown resource {resource}{choice_hint(resource, search.resources)}")
        if not 0 <= amount < math.inf:
            raise InputError(f"the budget for {resource} must be 0 or more, not {amount:g}")
