"""Places in series, or in parallel: the logarithm makes risk a sum, and the problem a multiple-choice knapsack.

A choice's harm is its term in that sum, signed so that less is safer. Lagrange multipliers put a price on harm and on
each resource. That gives a floor under the objective, and each choice a regret: how much dearer it is than its item's
best. A plan within `gap` of the floor has no more than `gap` of regret in all. So dynamic programming over just those
partial plans is exact once it finds one, and until then the gap is widened.

Branch and bound solves the same problems, but is several times slower on 14 places, and 200 times on 28.
"""

import math
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._redundancy.fronts import AMOUNT_TOLERANCE, Rows, tidy, undominated
from faultwise._redundancy.problem import BestChoices, ChoiceProblem
from faultwise._redundancy.reduction import ProductGoal, in_state
from faultwise._support.progress import report_progress

# The columns of a choice's amounts: its harm, and then its resources, of which cost is the first.
_HARM = 0
_COST = 1
_RESOURCES = slice(1, None)

_LOG_OF_ZERO = -1e4
_FIRST_GAP_BY_FLOOR = 1e-4
_GAP_GROWTH = 3
_MOST_CANDIDATES = 20_000_000
_MOST_PLANS_JUDGED = 2000
_ELLIPSOID_STEPS = 30  # times the square of the dimension


class _Relaxation(NamedTuple):
    """What some prices give: the `floor`, each choice's regret, and how far the cheapest plan exceeds each cap."""

    floor: float
    regrets: Floats
    excess: Floats


def _log(pairs: Floats) -> Floats:
    """The logarithm of each pair's probability, taken from the complement where that has the more digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(pairs[..., 0] > 0.5, np.log1p(-pairs[..., 1]), np.log(pairs[..., 0]))
    return np.maximum(logs, _LOG_OF_ZERO)


class Knapsack:
    """The search for a problem whose goal rests on one product."""

    def __init__(self, problem: ChoiceProblem, product: ProductGoal) -> None:
        self._problem = problem
        self._product = product
        self._sign = float(np.sign(product.risk_if_holds - product.risk_if_not))
        self._fixed_log = float(_log(product.fixed_factor))
        harm = np.zeros(problem.offered.shape)
        for item, source in enumerate(problem.sources):
            if source in product.states:
                harm[item] = self._sign * _log(in_state(problem.pairs[item], product.states[source]))
        self._amounts = np.dstack([np.where(problem.offered, harm, 0.0), problem.uses])  # by item, choice and column
        self._caps = np.append(np.inf if problem.limit is None else self._harm_at(problem.limit), problem.caps)
        self._objective = _HARM if problem.limit is None else _COST

    def solve(self) -> BestChoices:
        """The best plan. It is not proved if the time runs out, or if the partial plans become too many."""
        problem = self._problem
        offered = problem.offered[:, :, None]
        least = np.where(offered, self._amounts, np.inf).min(axis=1)
        least_totals = least.sum(axis=0)
        most_totals = np.where(offered, self._amounts, -np.inf).max(axis=1).sum(axis=0)
        if (tidy(least_totals[_RESOURCES]) > problem.caps).any() or least_totals[_HARM] > self._caps[_HARM]:
            return BestChoices(None, is_proved=True, bound=math.inf)

        prices = self._good_prices(least_totals, most_totals)
        floor, regrets, _ = self._relaxation(prices)
        rounding = 1e-11 * float(abs(self._amounts).max(axis=1).sum(axis=0) @ prices)
        most_regret = float(np.where(problem.offered, regrets, 0).max(axis=1).sum())
        best = None
        gap = _FIRST_GAP_BY_FLOOR * abs(floor) + rounding
        while True:
            try:
                plans = self._plans_within(gap + rounding, regrets, least)
            except TimeoutError:
                bound = floor if self._objective == _COST else self._risk_at(floor)
                return BestChoices(best, is_proved=False, bound=bound)
            best = problem.best_of(plans if best is None else np.vstack([plans, best]))
            above_floor = (
                math.inf if best is None else self._amounts[problem.items, best, self._objective].sum() - floor
            )
            if above_floor <= gap or gap >= most_regret:
                return BestChoices(best, is_proved=True, bound=math.inf if best is None else problem.objective(best))
            gap = min(above_floor, max(_GAP_GROWTH * gap, 1e-12 * most_regret))

    def _harm_at(self, risk: float) -> float:
        """The most harm that keeps this risk. It is a little generous, as plans are then judged on the diagram."""
        lowest, highest = sorted((self._product.risk_if_holds, self._product.risk_if_not))
        if risk >= highest:
            return math.inf
        if risk < lowest:
            return -math.inf
        bad_share = min(1.0, (risk - lowest + 1e-14 * risk) / (highest - lowest))
        product_pair = in_state(np.array([bad_share, 1 - bad_share]), self._sign > 0)
        harm = self._sign * (float(_log(product_pair)) - self._fixed_log)
        return harm + 1e-9 * abs(harm)

    def _risk_at(self, harm: float) -> float:
        """The goal's probability under a plan with this much harm."""
        log = min(0.0, self._sign * harm + self._fixed_log)
        return math.exp(log) * self._product.risk_if_holds - math.expm1(log) * self._product.risk_if_not

    def _relaxation(self, prices: Floats) -> _Relaxation:
        """The Lagrangian relaxation: each item takes its cheapest choice at these prices, whatever the caps."""
        priced = np.where(self._problem.offered, self._amounts @ prices, np.inf)
        cheapest = self._problem.items, priced.argmin(axis=1)
        caps = np.where(np.isfinite(self._caps), self._caps, 0.0)
        return _Relaxation(
            floor=float(priced[cheapest].sum() - np.delete(prices * caps, self._objective).sum()),
            regrets=priced - priced[cheapest][:, None],
            excess=self._amounts[cheapest].sum(axis=0) - caps,
        )

    def _good_prices(self, least: Floats, most: Floats) -> Floats:
        """Prices with a high floor, by the ellipsoid method. Any prices give a valid floor; good ones only save time.

        The objective has the price 1. The prices of the caps that can bind are searched for, scaled to lie near 0 to 1.
        """
        best = np.eye(len(least))[self._objective]
        binding = np.flatnonzero((most > self._caps) & (best == 0))
        if not len(binding):
            return np.asarray(best)
        best_floor = self._relaxation(best).floor
        scale = (most - least)[self._objective] / np.maximum(self._caps - least, 1e-9 * (most - least))[binding]
        dimension = max(2, len(binding))
        centre = np.full(len(binding), 0.5)
        shape = np.eye(len(binding)) * dimension
        for _ in range(_ELLIPSOID_STEPS * dimension**2):
            if (centre < 0).any():  # No price may be negative.
                uphill = np.asarray(centre < 0, float)
            else:
                prices = best.copy()
                prices[binding] = centre * scale
                relaxation = self._relaxation(prices)
                if relaxation.floor > best_floor:
                    best, best_floor = prices, relaxation.floor
                uphill = relaxation.excess[binding] * scale
            squared_length = uphill @ shape @ uphill
            if squared_length <= 1e-300:
                break
            step = shape @ uphill / math.sqrt(squared_length)
            centre = centre + step / (dimension + 1)
            shape = dimension**2 / (dimension**2 - 1) * (shape - 2 / (dimension + 1) * np.outer(step, step))
        return np.asarray(best)

    def _plans_within(self, gap: float, regrets: Floats, least: Floats) -> Rows:
        """The best of the unbeaten plans that keep the caps and have no more regret than `gap`.

        Partial plans are extended by one item at a time. `least` has each item's least amounts, which tell early that
        a cap cannot be kept. Raises `TimeoutError` at the deadline, or if the partial plans become too many.
        """
        problem = self._problem
        # Items with few choices left go first, while the partial plans are few.
        order = np.argsort((regrets <= gap).sum(axis=1), kind="stable")
        caps = np.append(self._caps[_HARM], problem.caps + AMOUNT_TOLERANCE)
        totals = np.zeros((1, len(caps)))
        total_regrets = np.zeros(1)
        trail = []  # for each item: the item, and by partial plan, the one that it extends and its choice
        for position, item in enumerate(order):
            report_progress("Planning", position / len(order))
            open_choices = np.flatnonzero(regrets[item] <= gap)
            if problem.is_late or len(open_choices) * len(totals) > _MOST_CANDIDATES:
                raise TimeoutError
            parents, picked = np.nonzero(total_regrets[:, None] + regrets[item, open_choices] <= gap)
            choices = open_choices[picked]
            totals = totals[parents] + self._amounts[item, choices]
            totals[:, _RESOURCES] = tidy(totals[:, _RESOURCES])
            still_to_come = least[order[position + 1 :]].sum(axis=0)
            kept = np.flatnonzero((totals + still_to_come <= caps).all(axis=1))
            kept = kept[undominated(totals[kept, _RESOURCES], totals[kept, _HARM])]
            parents, choices, totals = parents[kept], choices[kept], totals[kept]
            total_regrets = total_regrets[parents] + regrets[item, choices]
            trail.append((item, parents, choices))

        rows = np.lexsort((totals[:, _HARM], totals[:, self._objective]))[:_MOST_PLANS_JUDGED]
        plans = np.empty((len(rows), len(order)), np.intp)
        for item, parents, choices in reversed(trail):
            plans[:, item] = choices[rows]
            rows = parents[rows]
        return plans
