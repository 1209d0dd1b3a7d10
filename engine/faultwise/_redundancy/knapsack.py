"""Places in series, or in parallel: the logarithm makes risk a sum, and the problem a multiple-choice knapsack.

Lagrange multipliers give a floor and each choice a regret. A plan within `gap` of the floor has no more than `gap` of
regret in all, so dynamic programming over just those partial plans is exact once it finds one.
"""

import math

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._redundancy.fronts import Rows, tidy, undominated
from faultwise._redundancy.problem import Outcome, Problem
from faultwise._redundancy.reduction import Product
from faultwise._support.progress import report_progress

_LOG_OF_ZERO = -1e4
_MOST_CANDIDATES = 20_000_000


def _log(pairs: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.maximum(np.where(pairs[..., 0] > 0.5, np.log1p(-pairs[..., 1]), np.log(pairs[..., 0])), _LOG_OF_ZERO)


class Knapsack:
    def __init__(self, problem: Problem, product: Product, if_holds: float, if_not: float) -> None:
        self._problem, self._if_holds, self._if_not = problem, if_holds, if_not
        self._sign = float(np.sign(if_holds - if_not))
        self._fixed = float(_log(problem.structure.fixed_factor(product)))
        harm = np.zeros(problem.offered.shape)
        for item, source in enumerate(problem.sources):
            if source in product.states:
                harm[item] = self._sign * _log(problem.pairs[item, :, :: 1 if product.states[source] else -1])
        # Columns: harm, then the resources.
        self._columns = np.dstack([np.where(problem.offered, harm, 0.0), problem.uses])
        self._caps = np.append(np.inf if problem.limit is None else self._harm_at(problem.limit), problem.caps)
        self._objective = 0 if problem.limit is None else 1

    def _harm_at(self, risk: float) -> float:
        """A little generous: the plans that it lets through are judged on the diagram."""
        low, high = sorted((self._if_holds, self._if_not))
        if not low <= risk < high:
            return math.inf if risk >= high else -math.inf
        share = min(1.0, (risk - low + 1e-14 * risk) / (high - low))
        harm = self._sign * (float(_log(np.array([share, 1 - share])[:: int(self._sign)])) - self._fixed)
        return harm + 1e-9 * abs(harm)

    def _risk_at(self, harm: float) -> float:
        log = min(0.0, self._sign * harm + self._fixed)
        return math.exp(log) * self._if_holds - math.expm1(log) * self._if_not

    def solve(self) -> Outcome:
        problem, offered = self._problem, self._problem.offered[:, :, None]
        least, most = (
            np.where(offered, self._columns, np.inf).min(axis=1),
            np.where(offered, self._columns, -np.inf).max(axis=1),
        )
        if (tidy(least.sum(axis=0))[1:] > self._caps[1:]).any() or least.sum(axis=0)[0] > self._caps[0]:
            return Outcome(None, True, math.inf)
        weights = self._multipliers(least.sum(axis=0), most.sum(axis=0))
        floor, regrets, _ = self._relaxed(weights)
        rounding = 1e-11 * float(abs(self._columns).max(axis=1).sum(axis=0) @ weights)
        everything = float(np.where(problem.offered, regrets, 0).max(axis=1).sum())
        best, gap = None, 1e-4 * abs(floor) + rounding
        while True:
            try:
                plans = self._within(regrets, gap + rounding, least)
            except TimeoutError:
                return Outcome(best, False, floor if self._objective else self._risk_at(floor))
            best = problem.best_of(plans if best is None else np.vstack([plans, best]))
            found = math.inf if best is None else self._columns[problem.items, best, self._objective].sum() - floor
            if found <= gap or gap >= everything:
                return Outcome(best, True, math.inf if best is None else problem.objective(best))
            gap = min(found, max(3 * gap, 1e-12 * everything))

    def _relaxed(self, weights: Floats) -> tuple[float, Floats, Floats]:
        """The floor under these multipliers, each choice's regret, and how far the relaxed plan exceeds each cap."""
        priced = np.where(self._problem.offered, self._columns @ weights, np.inf)
        choices = self._problem.items, priced.argmin(axis=1)
        caps = np.where(np.isfinite(self._caps), self._caps, 0.0)
        floor = priced[choices].sum() - np.delete(weights * caps, self._objective).sum()
        return float(floor), priced - priced[choices][:, None], self._columns[choices].sum(axis=0) - caps

    def _multipliers(self, least: Floats, most: Floats) -> Floats:
        """The ellipsoid method on the dual. Any multipliers give a valid floor; good ones only save time."""
        weights = best = np.eye(len(least))[self._objective]
        binding = np.flatnonzero((most > self._caps) & (weights == 0))
        scale = (most - least)[self._objective] / np.maximum(self._caps - least, 1e-9 * (most - least))[binding]
        size, best_floor = max(2, len(binding)), self._relaxed(weights)[0]
        centre, shape = np.full(len(binding), 0.5), np.eye(len(binding)) * size
        for _ in range(30 * size**2 if len(binding) else 0):
            slope = np.asarray(centre < 0, float)
            if not slope.any():
                weights = weights.copy()
                weights[binding] = centre * scale
                floor, _, excess = self._relaxed(weights)
                best_floor, best = max((best_floor, best), (floor, weights), key=lambda pair: pair[0])
                slope = excess[binding] * scale
            if (length := slope @ shape @ slope) <= 1e-300:
                break
            step = shape @ slope / math.sqrt(length)
            centre = centre + step / (size + 1)
            shape = size**2 / (size**2 - 1) * (shape - 2 / (size + 1) * np.outer(step, step))
        return np.asarray(best)

    def _within(self, regrets: Floats, gap: float, least: Floats) -> Rows:
        """The unbeaten plans that keep the caps and have no more regret than `gap`."""
        problem = self._problem
        # Items with few choices left go first, while the partial plans are few.
        order = np.argsort((regrets <= gap).sum(axis=1), kind="stable")
        caps = self._caps + np.append(0.0, np.full(len(problem.caps), 5e-10))
        totals, regret = np.zeros((1, len(caps))), np.zeros(1)
        trail = []
        for position, item in enumerate(order):
            report_progress("Planning", position / len(order))
            choices = np.flatnonzero(regrets[item] <= gap)
            if problem.is_late or len(choices) * len(regret) > _MOST_CANDIDATES:
                raise TimeoutError
            parents, picked = np.nonzero(regret[:, None] + regrets[item, choices] <= gap)
            totals = totals[parents] + self._columns[item, choices[picked]]
            totals[:, 1:] = tidy(totals[:, 1:])
            kept = np.flatnonzero((totals + least[order[position + 1 :]].sum(axis=0) <= caps).all(axis=1))
            kept = kept[undominated(totals[kept, 1:], totals[kept, 0])]
            trail.append((item, parents[kept], choices[picked[kept]]))
            totals, regret = totals[kept], regret[parents[kept]] + regrets[item, trail[-1][2]]
        rows = np.lexsort((totals[:, 0], totals[:, self._objective]))[:2000]
        plans = np.empty((len(rows), len(order)), np.intp)
        for item, parents, choices in reversed(trail):
            plans[:, item], rows = choices[rows], parents[rows]
        return plans
