"""`choose_offers`: the switches and ties to buy within a budget."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

from faultwise._diagrams.budget import Budget, check_limit
from faultwise._errors import InputError, LimitError, Problem
from faultwise._grid.offers.bound_search import Proof, affordable_choices
from faultwise._grid.offers.greedy import free_loss, greedy_choices
from faultwise._grid.offers.problem import INDICES, ROUNDING, Index, Market
from faultwise._grid.reliability.indices import Indices, indices_of
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._loading import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import choice_hint, listing

_OUT_OF_TIME = "Not proved best in time; raise --time-limit."
_TOO_MANY = "Not proved best: there are too many choices within the budget to bound them all in memory."
_UNSURE_PLANS = "Not proved best: a switching plan was not proved best, or others as good restore other loads."


@dataclass(frozen=True)
class Purchase(Result):
    """`optimal` means that no choice within the budget is better, and none that is as good is cheaper."""

    title: str
    minimised: str
    chosen: tuple[str, ...]
    cost: float
    optimal: bool
    before: Indices
    after: Indices
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


def choose_offers(
    model: Model,
    situation: Situation | None = None,
    *,
    budgets: Mapping[str, float] | None = None,
    minimise: Index = "saidi",
    seconds: float | None = None,
) -> Purchase:
    """Which switches with a `cost` to buy within `budgets["cost"]`, for the least "saidi", "saifi" or "energy".

    `seconds` limits the search, and is the model's own time limit by default.
    """
    core = core_of(model)
    budget = _budget(budgets or {})
    seconds = core.budget.seconds if seconds is None else seconds
    check_limit("time", seconds)
    if minimise not in INDICES:
        raise InputError(f"{minimise} cannot be minimised{choice_hint(str(minimise), INDICES)}")
    if all(gear.cost is None for gear in wiring_of(core.plant).grid.switches.values()):
        raise InputError("the grid has nothing on offer; give the switches and ties that could be bought a `cost`")
    # However short the search, its result needs indices.
    conditions, for_indices = resolve(core, situation), max(seconds, core.budget.seconds, Budget().seconds)
    before = indices_of(GridSituation(conditions), for_indices)
    if minimise != "energy" and not before.customers:
        raise InputError(f"the loads have no customers, so there is no {minimise.upper()}; minimise energy")
    market = Market(conditions, minimise, budget, time.monotonic() + seconds)
    choice, expected, doubt = _search(market)
    after = indices_of(market.standing(choice), for_indices) if choice else before
    is_exact = after.exact or minimise == "saifi"  # No plan bears on SAIFI.
    if not doubt and not (is_exact and math.isclose(_loss(after, minimise), expected, rel_tol=1e-7)):
        doubt = _UNSURE_PLANS
    if _loss(after, minimise) * ROUNDING >= _loss(before, minimise):
        choice, after = 0, before
    chosen, notes = tuple(market.names(choice)), (doubt,) * bool(doubt)
    return Purchase(
        before.title, minimise, chosen, market.cost(choice), not doubt, before, after, notes, before.warnings
    )


def _budget(budgets: Mapping[str, float]) -> float:
    if others := [name for name in budgets if name != "cost"]:
        raise InputError(f"an offer has only a cost, so there can be no budget for {listing(others)}; write cost=100")
    if not (budget := budgets.get("cost", math.inf)) >= 0:
        raise InputError(f"the budget must be 0 or more, not {budget:g}")
    return budget


def _loss(found: Indices, index: Index) -> float:
    if index == "energy":
        return found.energy_not_supplied_kwh
    return found.customers * ((found.saifi if index == "saifi" else found.saidi_hours) or 0.0)


def _search(market: Market) -> tuple[int, float, str]:
    """The best choice found, its loss, and why it is not proved if it is not."""
    guessed, tried = {0: math.inf}, dict[int, float]()
    try:
        for choice in greedy_choices(market):
            guessed[choice] = free_loss(market, choice)
        doubt = _TOO_MANY
        if (choices := affordable_choices(market)) is not None:
            proof = Proof(market, choices)
            for choice, loss in proof.trials():
                tried[choice] = loss
            return choice, tried[choice], "" if proof.rated.is_proved else _UNSURE_PLANS
    except LimitError:
        if not market.is_late:
            raise
        doubt = _OUT_OF_TIME
    losses = tried or guessed
    best = min(losses, key=lambda choice: (rank(losses[choice]), market.cost(choice)))
    return best, losses[best], doubt
