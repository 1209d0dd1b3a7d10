"""`plan`: what to add, where, and the solved effect."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

from faultwise._diagrams.budget import check_limit
from faultwise._errors import InputError, LimitError
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.redundancy_places import COST
from faultwise._model.situation import Situation
from faultwise._redundancy.comparisons import as_alternative, duplication, trade_off
from faultwise._redundancy.description import described, solved_goals
from faultwise._redundancy.options import Picks
from faultwise._redundancy.problem import BestPicks
from faultwise._redundancy.results import Alternative, Plan
from faultwise._redundancy.search import RedundancySearch
from faultwise._risk.after_action import AfterAction
from faultwise._risk.assessment import Assessment
from faultwise._risk.figures import is_within
from faultwise._risk.verdicts.assumptions import Assumptions
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._situation.resolve import resolve
from faultwise._wording import choice_hint, figure, listing

# Where a plan fails in the worst case, so many safer ones are tried, each with at most this share of the last's risk.
_MOST_SAFER_PLANS = 4
_SAFER_SHARE = 0.9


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
    """Finds the cheapest redundancy that meets a limit on a goal's risk, or the safest within some budgets.

    The model's `redundancy` section says where units may be added, and at what price. Without one, any equipment may
    have more units, at a cost of 1 each.

    Args:
        model: The plant.
        situation: What to take as given. Events that it states get no further units. It may not observe a conclusion.
        goal: The goal to plan for. By default, the model's first.
        limit: The highest risk that is acceptable, above 0 and at most 1. With neither a limit nor budgets, the goal's
            own limit holds.
        budgets: By resource, such as `cost`, the most that may be used. They also hold beside a limit.
        seconds: The time limit for one search, in seconds. When it runs out, the best plan so far is returned, and is
            not called optimal. A limit that is not met, and `compare`, take further searches.
        compare: Whether to add the trade-off of cost against risk, and the risk with plain duplication.

    Returns:
        The plan with its solved effect. If none meets the limit, it is the one that comes closest, and `feasible` is
        false.

    Raises:
        InputError: If the goal or a resource is unknown, there is neither a limit nor a budget, a number is out of
            range, a limit is given though no cost is priced, or the situation is invalid or observes a conclusion.
        LimitError: If the goal's diagram does not fit the model's budget, a place can be filled in too many ways, or
            the search neither found a plan nor proved that there is none.
    """
    core = core_of(model)
    goal = core.plant.select_goals([goal] if goal else ())[0]
    budgets = dict(budgets or {})
    if limit is None and not budgets:
        limit = core.plant.limit(goal)
    search = RedundancySearch(resolve(core, situation), goal)
    _check_request(search, limit, budgets, seconds)

    best, is_feasible = _best_or_closest(search, limit, budgets, seconds)
    result = Plan(
        goal=goal,
        limit=limit,
        budgets=budgets,
        feasible=is_feasible,
        optimal=is_feasible and best.is_proved,
        summary="",
        before=solved_goals(search.conditions, goal)[goal].probability,
        warnings=core.plant.warnings,
    )
    if best.picks is None:
        return replace(result, summary=_nothing_fits(search, budgets))
    if is_feasible and limit is not None:
        result = _checked_in_worst_case(search, result, best, best.picks, limit, time.monotonic() + seconds)
    else:
        if Assumptions(search.conditions, [search.formula]).of_kind({"crews"}):
            result = replace(result, optimal=False)  # The safest by the figures need not be so once repairs wait.
        result = described(search, result, best, best.picks)
    return _with_comparisons(search, result, seconds) if compare else result


def _check_request(search: RedundancySearch, limit: float | None, budgets: Mapping[str, float], seconds: float) -> None:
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


def _best_or_closest(
    search: RedundancySearch, limit: float | None, budgets: Mapping[str, float], seconds: float
) -> tuple[BestPicks, bool]:
    """The best plan, and True. Or, if none can meet the request, the safest within the budgets, and False.

    Raises `LimitError` if the search can show neither.
    """
    deadline = time.monotonic() + seconds
    best = search.solve(limit, budgets, deadline)
    if best.picks is not None:
        return best, True
    is_ruled_out = best.is_proved
    if limit is not None:
        best = search.solve(None, budgets, time.monotonic() + seconds)
        if not is_ruled_out and best.picks is not None:
            if as_alternative(search, best.picks).probability <= limit:
                return BestPicks(best.picks, is_proved=False, bound=0.0), True
            is_ruled_out = best.bound > limit
    if is_ruled_out:
        return best, False
    if search.conditions.core.plant.delays and time.monotonic() < deadline:
        raise LimitError("no plan was found, nor proved impossible; under delays, that needs a lower max_units")
    raise LimitError(f"no plan was found in {seconds:g} s, nor proved impossible; raise --time-limit")


def _nothing_fits(search: RedundancySearch, budgets: Mapping[str, float]) -> str:
    needs = [f"{resource} {figure(search.least_amount(resource))}" for resource in budgets]
    return f"No plan fits the budget. Taken one by one, the least amounts needed are {listing(needs)}."


def _checked_in_worst_case(
    search: RedundancySearch, result: Plan, best: BestPicks, picks: Picks, limit: float, deadline: float
) -> Plan:
    """Describes the plan if it keeps its limit in the worst case of the assumptions too. If not, tries safer ones."""
    risk, ceiling, worst = _worst_case(search, picks, limit)
    if is_within(ceiling, limit):
        return described(search, result, best, picks)
    doubt = f"By the figures this plan has a risk of {figure(risk)}, but {worst.doubt(ceiling)}."
    for _ in range(_MOST_SAFER_PLANS):
        if not risk:
            break
        safer = search.solve(risk * min(_SAFER_SHARE, limit / ceiling), result.budgets, deadline).picks
        if safer is None:
            break
        risk, ceiling, worst = _worst_case(search, safer, limit)
        if is_within(ceiling, limit):
            verdict = (
                f"This plan takes the risk from {figure(result.before)} to {figure(risk)}, and meets the limit with"
                f" {worst.causes} too. A cheaper one may, but could not be shown to."
            )
            return described(search, replace(result, optimal=False), best, safer, verdict)
    verdict = f"No plan is shown to meet the limit of {figure(limit)}. {doubt}"
    return described(search, replace(result, feasible=False, optimal=False), best, picks, verdict)


def _worst_case(search: RedundancySearch, picks: Picks, limit: float) -> tuple[float, float, WorstCase]:
    """A plan's risk, the ceiling on it, and the worst case that gives that ceiling."""
    conditions = search.conditions_with(picks)
    worst = WorstCase(Assumptions(conditions, [search.formula]))
    if not worst:  # Nothing is assumed, so the search has shown that the limit is kept.
        return limit, limit, worst
    now = Assessment(conditions, [search.formula])
    ceiling = worst.ceiling(
        lambda situation: AfterAction(now, conditions.rows_in(situation)).risk(0)[0], conditions.situation, enough=limit
    )
    risk, _ = now.pair(0)
    return risk, ceiling, worst


def _with_comparisons(search: RedundancySearch, result: Plan, seconds: float) -> Plan:
    if result.after is None or result.uses is None:
        return result
    curve = trade_off(search, Alternative(result.uses, result.after, result.optimal), result.budgets, seconds)
    return replace(result, duplication=duplication(search), trade_off=curve)
