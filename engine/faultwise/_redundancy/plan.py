"""`plan`: what to add, where, and the solved effect."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

from faultwise._diagrams.budget import check_limit
from faultwise._errors import InputError, LimitError
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._model.spares import COST
from faultwise._redundancy import comparisons
from faultwise._redundancy.comparisons import Alternative
from faultwise._redundancy.results import Plan, assessed, described
from faultwise._redundancy.search import Search, Solution
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.verdicts.assumptions import Assumptions
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._situation.resolve import resolve
from faultwise._wording import choice_hint, figure, listing

_MOST_SAFER_PLANS = 4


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
    search = Search(resolve(core, situation), goal)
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
    if is_feasible and limit is not None:
        result = _tested(search, result, solution, solution.picks, limit, time.monotonic() + seconds)
    else:
        # The safest by the figures need not be so once repairs wait for a crew.
        waits = Assumptions(search.conditions, [core.plant.goal_formula(goal)]).of_kind({"crews"})
        result = described(search, replace(result, optimal=result.optimal and not waits), solution, solution.picks)
    if compare and result.after is not None and result.uses is not None:
        chosen = Alternative(result.uses, result.after, result.optimal)
        curve = comparisons.trade_off(search, chosen, budgets, seconds)
        result = replace(result, duplication=comparisons.duplication(search), trade_off=curve)
    return result


def _tested(search: Search, result: Plan, solution: Solution, picks: list[int], limit: float, deadline: float) -> Plan:
    """A plan must keep its limit in the worst case of the assumptions too. If not, safer ones are tried."""
    risk, ceiling, worst = _worst_case(search, picks, limit)
    if is_within(ceiling, limit):
        return described(search, result, solution, picks)
    doubt = f"By the figures this plan has a risk of {figure(risk)}, but {worst.doubt(ceiling)}."
    for _ in range(_MOST_SAFER_PLANS):
        if (
            not risk
            or (safer := search.solve(risk * min(0.9, limit / ceiling), result.budgets, deadline).picks) is None
        ):
            break
        risk, ceiling, worst = _worst_case(search, safer, limit)
        if is_within(ceiling, limit):
            verdict = (
                f"This plan takes the risk from {figure(result.before)} to {figure(risk)}, and meets the limit with"
                f" {worst.causes} too. A cheaper one may, but could not be shown to."
            )
            return described(search, replace(result, optimal=False), solution, safer, verdict)
    verdict = f"No plan is shown to meet the limit of {figure(limit)}. {doubt}"
    return described(search, replace(result, feasible=False, optimal=False), solution, picks, verdict)


def _worst_case(search: Search, picks: list[int], limit: float) -> tuple[float, float, WorstCase]:
    """A plan's risk, its ceiling, and the worst case that gives it."""
    conditions = search.changed(picks)
    formula = conditions.core.plant.goal_formula(search.goal)
    worst = WorstCase(Assumptions(conditions, [formula]))
    if not worst:  # The search has shown it.
        return limit, limit, worst
    now = Assessment(conditions, [formula])
    ceiling = worst.ceiling(
        lambda one: AfterAction(now, conditions.rows_in(one)).risk(0)[0], conditions.situation, enough=limit
    )
    return now.pair(0)[0], ceiling, worst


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
