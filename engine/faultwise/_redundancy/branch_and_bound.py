"""Branch and bound on the goal's diagram, for any structure. A box holds the choices still open for each item.

Let b be the box's best corner: the plan with each item's safest choice. Moving the items off it is the same as striking
each with a further, independent failure of hazard h. That brings the goal on at least when a struck item was critical
at b, so

    Q ≥ Q(b) + ρ · Σ hᵢ · P(item i is sound and critical at b),    ρ = (1 − exp(−H)) / H,    H = the largest Σ hᵢ.

The right side is a sum over items, so Lagrange multipliers bound it under the budgets, and rule out single choices.
Boxes are explored depth first, many at a time, so that each NumPy call has enough to do.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.evaluation import ROUNDING, root_floors, root_values
from faultwise._redundancy.fronts import AMOUNT_DECIMALS, AMOUNT_TOLERANCE, Rows
from faultwise._redundancy.problem import BestChoices, ChoiceProblem
from faultwise._support.progress import report_progress

_CELLS_PER_BATCH = 300_000
_MOST_BOXES_PER_BATCH = 256
# Plans whose risks differ by less than this share count as equally good.
_TOLERANCE = 1e-10
# The multipliers that are tried, as multiples of: the risk to spare, divided by the resource to spare.
_PRICE_FACTORS = 4.0 ** np.arange(-3, 3)
# These stand in for infinity and for zero, where the true values would give NaN.
_HUGE = 1e300
_TINY = 1e-300
_LARGEST_LOG_ODDS = 1e4


class _Boxes(NamedTuple):
    """Some boxes. `is_open` is by box, item and choice, and `floors` has a floor under each box's objective."""

    is_open: NDArray[np.bool_]
    floors: Floats

    @property
    def size(self) -> int:
        return len(self.floors)

    def only(self, rows: slice | NDArray[np.bool_]) -> "_Boxes":
        return _Boxes(self.is_open[rows], self.floors[rows])

    def followed_by(self, other: "_Boxes") -> "_Boxes":
        return _Boxes(np.concatenate([self.is_open, other.is_open]), np.concatenate([self.floors, other.floors]))

    def holding_a_plan(self) -> "_Boxes":
        """Those in which every item has a choice left."""
        return self.only(self.is_open.sum(axis=2).min(axis=1) > 0)


class BranchAndBound:
    """The search for any problem, from a plan to `start` with if there is one.

    Each better plan tightens what is asked: the ceiling on the risk, or under a limit, the cap on the cost.
    """

    def __init__(self, problem: ChoiceProblem, start: Rows | None = None) -> None:
        self._problem = problem
        self._function = problem.goal.function
        self._caps = problem.caps.copy()
        self._ceiling = problem.limit or 1.0
        self._cost_step = problem.cost_step
        signs = np.array([front.sign for front in problem.fronts])
        self._is_two_sided = signs == 0
        # Each pair is turned so that its first number does the harm.
        self._turned = np.where(signs[:, None, None] < 0, problem.pairs[:, :, ::-1], problem.pairs)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_odds = np.log(self._turned[:, :, 0]) - np.log(self._turned[:, :, 1])
        self._harm = np.nan_to_num(log_odds, posinf=_LARGEST_LOG_ODDS, neginf=-_LARGEST_LOG_ODDS)
        self._best: Rows | None = None
        if start is not None:
            self._consider(start[None])

    def solve(self) -> BestChoices:
        """The best plan. If the time runs out, it is the best so far, with the lowest floor of the open boxes."""
        problem = self._problem
        self._climb_greedily()
        cells_per_box = max(problem.offered.size, len(problem.items) * len(self._function.diagram.high) // 8)
        batch_size = max(1, min(_MOST_BOXES_PER_BATCH, _CELLS_PER_BATCH // cells_per_box))
        stack = [_Boxes(problem.offered[None], np.zeros(1))]
        while stack:
            children = self._explore(_pop_batch(stack, batch_size))
            if children.size:
                stack.append(children)
            report_progress("Planning")
            if stack and problem.is_late:
                bound = min(self._best_objective(), *(float(boxes.floors.min()) for boxes in stack))
                return BestChoices(self._best, is_proved=False, bound=bound)
        return BestChoices(self._best, is_proved=True, bound=self._best_objective())

    def _best_objective(self) -> float:
        return math.inf if self._best is None else self._problem.objective(self._best)

    def _consider(self, plans: Rows) -> None:
        """Keeps the best plan so far. From now on only a better one is of interest."""
        self._best = self._problem.best_of(plans if self._best is None else np.vstack([self._best, plans]))
        if self._best is None:
            return
        if self._problem.limit is None:
            self._ceiling = self._best_objective() * (1 - _TOLERANCE) - 1e-320  # A risk of 0 cannot be beaten.
        else:
            self._caps[0] = round(self._best_objective() - self._cost_step, AMOUNT_DECIMALS)

    def _climb_greedily(self) -> None:
        """Finds a good first plan: from the cheapest, it keeps making the change that buys the most for its price."""
        problem = self._problem
        items = problem.items
        # A resource is priced by its share of the cap. Cost counts in any case under a limit, or if nothing else does.
        weights = np.where(np.isfinite(problem.caps), 1 / np.maximum(problem.caps, 1e-9), 0.0)
        if problem.limit is not None or not weights.any():
            weights[0] += 1
        prices = np.where(problem.offered, problem.uses @ weights, np.inf)
        plan = prices.argmin(axis=1)
        while not problem.is_late:
            self._consider(plan[None])
            (risk,), (slopes,) = self._risks_and_slopes(plan[None])
            gains = slopes[:, None] * (problem.pairs[items, plan, 0][:, None] - problem.pairs[:, :, 0])
            totals = problem.totals(plan[None])[0] + problem.uses - problem.uses[items, plan][:, None]
            helps = problem.offered & (gains > _TOLERANCE * risk) & (totals <= self._caps + 1e-9).all(axis=2)
            if not helps.any():
                return
            extra_prices = np.maximum(prices - prices[items, plan][:, None], 1e-12)
            worth = np.where(helps, gains / extra_prices, -1)
            item, choice = np.unravel_index(worth.argmax(), worth.shape)
            plan[item] = choice

    def _risks_and_slopes(self, plans: Rows) -> tuple[Floats, Floats]:
        """Each plan's risk, and its derivative by each item's probability.

        The risk is linear in each probability. So beside the plan itself there is one case for each item, in which
        that probability is moved to the farther of 0 and 1.
        """
        problem = self._problem
        cases = 1 + len(problem.items)
        plan_pairs = problem.pairs[problem.items, plans]
        goes_up = plan_pairs[:, :, 0] < 0.5
        moves = np.where(goes_up, plan_pairs[:, :, 1], -plan_pairs[:, :, 0])
        pairs = np.repeat(plan_pairs[:, None], cases, axis=1)  # by plan, case and item
        pairs[:, 1 + problem.items, problem.items] = np.stack([goes_up, ~goes_up], axis=-1)
        changed = {source: pairs[:, :, item].reshape(-1, 2) for item, source in enumerate(problem.sources)}
        chances = self._function.chances(changed, len(plans) * cases)
        risks = root_values(self._function.diagram, chances)[0, 0].reshape(-1, cases)
        changes = risks[:, 1:] - risks[:, :1]
        return risks[:, 0], np.where(abs(changes) > ROUNDING * risks[:, :1], changes, 0.0) / moves

    def _explore(self, boxes: _Boxes) -> _Boxes:
        """Tries two plans in each box, closes the choices that cannot be in a better plan, and splits what is left."""
        boxes = self._affordable(boxes).holding_a_plan()
        if not boxes.size:
            return boxes
        is_open = boxes.is_open
        safest = np.where(is_open, self._harm, np.inf).argmin(axis=2)
        cheapest = np.where(is_open, self._problem.uses.sum(axis=2), np.inf).argmin(axis=2)
        risks, slopes = self._risks_and_slopes(safest)
        self._consider(np.vstack([safest, cheapest]))
        added_risks = self._added_risks(is_open, safest, slopes)
        # While an item that may work either way is open, no corner is known to be best.
        has_no_best_corner = ((is_open.sum(axis=2) > 1) & self._is_two_sided).any(axis=1)
        if has_no_best_corner.any():
            risks[has_no_best_corner] = self._loose_floors(is_open[has_no_best_corner])
            added_risks[has_no_best_corner] = 0.0

        narrowed = self._narrowed(boxes, risks, added_risks)
        choices_left = narrowed.is_open.sum(axis=2)
        has_untried_plan = (choices_left > 1).any(axis=1) | (narrowed.is_open != is_open).any(axis=(1, 2))
        goes_on = (choices_left > 0).all(axis=1) & has_untried_plan
        items = self._items_to_split(narrowed.is_open, cheapest)
        return self._split(narrowed.only(goes_on), items[goes_on])

    def _affordable(self, boxes: _Boxes) -> _Boxes:
        """Closes each choice that exceeds a cap even if all other items take their cheapest."""
        is_open = boxes.is_open
        for resource in np.flatnonzero(np.isfinite(self._caps)):
            uses = self._problem.uses[:, :, resource]
            least = np.where(is_open, uses, _HUGE).min(axis=2, keepdims=True)
            to_spare = self._caps[resource] + AMOUNT_TOLERANCE - least.sum(axis=1, keepdims=True)
            is_open = is_open & (uses - least <= to_spare)
        return boxes._replace(is_open=is_open)

    def _added_risks(self, is_open: NDArray[np.bool_], corners: Rows, slopes: Floats) -> Floats:
        """By box, item and choice, what it adds to the best corner's risk at least: its term in the sum for Q."""
        corner_pairs = self._turned[self._problem.items, corners][:, :, None]
        failed, sound = corner_pairs[..., 0], corner_pairs[..., 1]
        struck = np.where(is_open, self._turned[:, :, 0] - failed, 0.0) / np.maximum(sound, _TINY)
        hazards = -np.log1p(-struck.clip(0.0, 1 - 1e-9))
        most_hazard = np.maximum(hazards.max(axis=2).sum(axis=1), _TINY)
        rho = -np.expm1(-most_hazard) / most_hazard
        return np.asarray(rho[:, None, None] * hazards * sound * abs(slopes)[:, :, None])

    def _loose_floors(self, is_open: NDArray[np.bool_]) -> Floats:
        """By box, a floor under the risk that needs no best corner, only floors under both sides of each pair."""
        problem = self._problem
        least = np.where(is_open[..., None], problem.pairs, np.inf).min(axis=2)
        changed = {source: least[:, item] for item, source in enumerate(problem.sources)}
        floors = root_floors(self._function.diagram, self._function.chances(changed, len(is_open)))
        return np.asarray(floors[0, 0] * (1 - 1e-12))

    def _narrowed(self, boxes: _Boxes, risks: Floats, added_risks: Floats) -> _Boxes:
        """The boxes with only the choices that can still be in a better plan, and with their floors raised."""
        problem = self._problem
        spare_risk = (self._ceiling - risks)[:, None, None]
        is_open = boxes.is_open & (added_risks <= spare_risk)
        if problem.limit is None:
            floors = risks
        else:
            floors = np.where(is_open, problem.uses[:, :, 0], _HUGE).min(axis=2).sum(axis=1)
        for resource in np.flatnonzero(np.isfinite(self._caps)):
            uses, cap = problem.uses[:, :, resource], self._caps[resource]
            spare_amount = cap - np.where(is_open, uses, 1e100).min(axis=2).sum(axis=1)
            for factor in _PRICE_FACTORS:
                price = factor * np.maximum(spare_risk, _TINY) / np.maximum(spare_amount, 1e-6)[:, None, None]
                priced = np.where(is_open, added_risks + price * uses, 1e200)
                least = priced.min(axis=2, keepdims=True)
                least_added = least.sum(axis=1, keepdims=True) - price * (cap + AMOUNT_TOLERANCE)
                rounding = 1e-13 * price * abs(cap)
                is_open = is_open & (priced - least + least_added <= spare_risk + rounding)
                if problem.limit is None:
                    floors = np.maximum(floors, risks + least_added[:, 0, 0])
        return _Boxes(is_open, np.maximum(boxes.floors, floors))

    def _items_to_split(self, is_open: NDArray[np.bool_], cheapest: Rows) -> Rows:
        """By box, the item whose open choices can move the risk most, at the cheapest plan. Two-sided ones go first."""
        probabilities = self._problem.pairs[:, :, 0]
        spreads = np.where(is_open, probabilities, 0.0).max(axis=2) - np.where(is_open, probabilities, 1.0).min(axis=2)
        _, slopes = self._risks_and_slopes(cheapest)
        weights = abs(slopes) * spreads + np.where(self._is_two_sided, 2.0, 0.0)
        return np.asarray(np.where(is_open.sum(axis=2) > 1, weights, -1.0).argmax(axis=1))

    def _split(self, boxes: _Boxes, items: Rows) -> _Boxes:
        """Two children for each box: its item takes a choice from the most harmful quarter, or one of the others."""
        rows = np.arange(boxes.size)
        choices = boxes.is_open[rows, items]
        worst_first = np.argsort(np.where(choices, -self._harm[items], np.inf), axis=1, kind="stable")
        is_poor = np.argsort(worst_first, axis=1) < np.maximum(1, choices.sum(axis=1, keepdims=True) // 4)
        children = np.repeat(boxes.is_open[:, None], 2, axis=1)
        children[rows, 0, items] &= is_poor
        children[rows, 1, items] &= ~is_poor
        return _Boxes(children.reshape(-1, *boxes.is_open.shape[1:]), np.repeat(boxes.floors, 2)).holding_a_plan()


def _pop_batch(stack: list[_Boxes], size: int) -> _Boxes:
    """Takes up to `size` boxes off the top of the stack."""
    boxes = stack.pop()
    while stack and boxes.size < size:
        boxes = stack.pop().followed_by(boxes)
    if boxes.size > size:
        stack.append(boxes.only(slice(None, -size)))
    return boxes.only(slice(-size, None))
