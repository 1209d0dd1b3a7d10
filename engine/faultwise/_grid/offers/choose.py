"""`choose_offers`: the switches and ties to buy within a budget."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultwise._diagrams.budget import Budget, check_limit
from faultwise._errors import InputError, LimitError, Problem
from faultwise._grid.offers.bound_search import BoundSearch, affordable_choices
from faultwise._grid.offers.greedy import greedy_choices
from faultwise._grid.offers.problem import LOSS_FIELDS, ROUNDING, Index, OfferProblem
from faultwise._grid.reliability.indices import Indices, indices_of
from faultwise._grid.situation import GridSituation, wiring_of
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.situation import Situation
from faultwise._result import Result, rank
from faultwise._situation.resolve import resolve
from faultwise._wording import choice_hint, listing

_OUT_OF_TIME = "Not proved best in time; raise --time-limit."
_TOO_MANY = "Not proved best: there are too many choices within the budget to bound them all in memory."
_UNSURE_PLANS = "Not proved best: a switching plan was not proved best, or others as good restore other loads."
_SAME_LOSS = 1e-7  # relative, between the search's sum and the indices that are computed afresh


@dataclass(frozen=True)
class Purchase(Result):
    """The offers to buy, and what they do for the indices.

    Attributes:
        title: The model's title.
        minimised: The index that was minimised: "saidi", "saifi" or "energy".
        chosen: The switches to buy. Empty if none helps.
        cost: Their cost together, in the unit of the model's costs.
        optimal: Whether it is proved that no choice within the budget is better, and none that is as good is cheaper.
        before: The indices of the grid as it is built.
        after: The indices with the chosen switches.
        notes: Why the choice is not proved best, if it is not.
        warnings: The warnings from reading the model.
    """

    title: str
    minimised: str
    chosen: tuple[str, ...]
    cost: float
    optimal: bool
    before: Indices
    after: Indices
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()


class _BestChoice(NamedTuple):
    """The best choice that a search found, with its loss. `caveat` says why it is not proved best, or is empty."""

    choice: int
    loss: float
    caveat: str


def choose_offers(
    model: Model,
    situation: Situation | None = None,
    *,
    budgets: Mapping[str, float] | None = None,
    minimise: Index = "saidi",
    seconds: float | None = None,
) -> Purchase:
    """Chooses which of a grid's switches on offer to buy, for the least value of a reliability index.

    A switch is on offer if it has a `cost`. Of equally good choices, the cheapest is taken.

    Args:
        model: A model with a `grid` that has loads and offers.
        situation: The switch positions, locks and faults for which the indices are computed. By default, the normal
            state.
        budgets: The most that may be spent, under the key "cost". By default there is no limit.
        minimise: "saidi", "saifi", or "energy" for the energy not supplied.
        seconds: The time for the search, by default the model's time limit. When it is up, the best choice so far is
            returned, not marked `optimal`.

    Returns:
        The switches to buy, with the indices before and after.

    Raises:
        InputError: The model has no grid, no offers, no loads, or no customers for an index that needs them; a section
            has no repair time; or an argument is out of range.
        LimitError: The indices themselves cannot be computed within the limits, as in `indices`.
    """
    core = core_of(model)
    budget = _checked_budget(budgets or {})
    seconds = core.budget.seconds if seconds is None else seconds
    check_limit("time", seconds)
    if minimise not in LOSS_FIELDS:
        raise InputError(f"{minimise} cannot be minimised{choice_hint(str(minimise), LOSS_FIELDS)}")
    if all(switch.cost is None for switch in wiring_of(core.plant).grid.switches.values()):
        raise InputError("the grid has nothing on offer; give the switches and ties that could be bought a `cost`")
    conditions = resolve(core, situation)
    # However short the search, its result needs indices.
    seconds_for_indices = max(seconds, core.budget.seconds, Budget().seconds)
    before = indices_of(GridSituation(conditions), seconds_for_indices)
    if minimise != "energy" and not before.customers:
        raise InputError(f"the loads have no customers, so there is no {minimise.upper()}; minimise energy")
    problem = OfferProblem(conditions, minimise, budget, time.monotonic() + seconds)
    best = _search(problem)
    after = indices_of(problem.grid_with(best.choice), seconds_for_indices) if best.choice else before
    return _purchase(problem, best, before, after)


def _checked_budget(budgets: Mapping[str, float]) -> float:
    if others := [name for name in budgets if name != "cost"]:
        raise InputError(f"an offer has only a cost, so there can be no budget for {listing(others)}; write cost=100")
    budget = budgets.get("cost", math.inf)
    if budget < 0 or math.isnan(budget):
        raise InputError(f"the budget must be 0 or more, not {budget:g}")
    return budget


def _search(problem: OfferProblem) -> _BestChoice:
    """Searches greedily first, so that there is something to show, and then by bounds."""
    unrated_losses = {0: math.inf}
    true_losses: dict[int, float] = {}
    try:
        for choice in greedy_choices(problem):
            unrated_losses[choice] = problem.unrated_loss(choice)
        choices = affordable_choices(problem)
        if choices is not None:
            search = BoundSearch(problem, choices)
            for choice, loss in search.trials():
                true_losses[choice] = loss
            return _BestChoice(choice, true_losses[choice], "" if search.are_plans_proved else _UNSURE_PLANS)
        caveat = _TOO_MANY
    except LimitError:
        if not problem.is_late:
            raise
        caveat = _OUT_OF_TIME
    losses = true_losses or unrated_losses
    best = min(losses, key=lambda choice: (rank(losses[choice]), problem.cost(choice)))
    return _BestChoice(best, losses[best], caveat)


def _purchase(problem: OfferProblem, best: _BestChoice, before: Indices, after: Indices) -> Purchase:
    """The result. The choice counts as proved only if its indices, computed afresh, bear out the search."""
    choice, caveat, index = best.choice, best.caveat, problem.index
    is_exact = after.exact or index == "saifi"  # No plan bears on SAIFI.
    if not caveat and not (is_exact and math.isclose(_loss(after, index), best.loss, rel_tol=_SAME_LOSS)):
        caveat = _UNSURE_PLANS
    if _loss(after, index) * ROUNDING >= _loss(before, index):
        choice, after = 0, before
    return Purchase(
        title=before.title,
        minimised=index,
        chosen=tuple(problem.names(choice)),
        cost=problem.cost(choice),
        optimal=not caveat,
        before=before,
        after=after,
        notes=(caveat,) if caveat else (),
        warnings=before.warnings,
    )


def _loss(indices: Indices, index: Index) -> float:
    """The index, not divided by the number of customers."""
    if index == "energy":
        return indices.energy_not_supplied_kwh
    per_customer = indices.saifi if index == "saifi" else indices.saidi_hours
    return indices.customers * (per_customer or 0.0)
