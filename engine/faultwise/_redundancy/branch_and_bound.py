"""Branch and bound on the compiled diagram, for any structure. A box holds the choices still open for each item.

Let b be the box's best corner. Moving the items off it is the same as striking each with a further, independent
failure of hazard h. That brings the goal on at least when a struck item was critical at b, so

    Q ≥ Q(b) + ρ · Σ hᵢ · P(item i is sound and critical at b),    ρ = (1 − exp(−H)) / H,    H = the largest Σ hᵢ.

The right side is a sum over items, so Lagrange multipliers bound it under the budgets, and rule out single choices.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.evaluation import root_floors, root_values
from faultwise._redundancy.fronts import Rows
from faultwise._redundancy.problem import Outcome, Problem
from faultwise._support.progress import report_progress

Boxes: TypeAlias = NDArray[np.bool_]  # by box, item and choice
_CELLS_PER_BATCH = 300_000
# Plans whose risks differ by less than this share count as equally good.
_TOLERANCE = 1e-10
_PRICES = 4.0 ** np.arange(-3, 3)


class Branching:
    def __init__(self, problem: Problem, start: Rows | None = None) -> None:
        self._problem, self._caps, self._ceiling = problem, problem.caps.copy(), problem.limit or 1.0
        self._step = problem.cost_step
        signs = np.array([front.sign for front in problem.fronts])
        self._two_sided = signs == 0
        # Each pair is turned so that its first number does the harm.
        self._turned = np.where(signs[:, None, None] < 0, problem.pairs[:, :, ::-1], problem.pairs)
        with np.errstate(divide="ignore", invalid="ignore"):
            self._harm = np.nan_to_num(
                np.log(self._turned[:, :, 0]) - np.log(self._turned[:, :, 1]), posinf=1e4, neginf=-1e4
            )
        self._best: Rows | None = None
        if start is not None:
            self._consider(start[None])

    def solve(self) -> Outcome:
        problem = self._problem
        self._climb()
        per_box = max(problem.offered.size, len(problem.items) * len(problem.structure.goal.diagram.high) // 8)
        batch = max(1, min(256, _CELLS_PER_BATCH // per_box))
        stack = [(problem.offered[None], np.zeros(1))]
        while stack:
            boxes, floors = stack.pop()
            while stack and len(boxes) < batch:
                boxes, floors = (np.concatenate(pair) for pair in zip(stack.pop(), (boxes, floors), strict=True))
            if len(boxes) > batch:
                stack.append((boxes[:-batch], floors[:-batch]))
            if len((children := self._explore(boxes[-batch:], floors[-batch:]))[0]):
                stack.append(children)
            report_progress("Planning")
            if stack and problem.is_late:
                return Outcome(self._best, False, min(self._reached(), *(float(floors.min()) for _, floors in stack)))
        return Outcome(self._best, True, self._reached())

    def _reached(self) -> float:
        return math.inf if self._best is None else self._problem.objective(self._best)

    def _consider(self, plans: Rows) -> None:
        """From now on only a better plan is of interest."""
        problem = self._problem
        self._best = problem.best_of(plans if self._best is None else np.vstack([self._best, plans]))
        if self._best is not None and problem.limit is None:
            self._ceiling = self._reached() * (1 - _TOLERANCE) - 1e-320
        elif self._best is not None:
            self._caps[0] = round(self._reached() - self._step, 9)

    def _climb(self) -> None:
        """A good first plan: keep making the change that buys the most for its price."""
        problem = self._problem
        scale = np.where(np.isfinite(problem.caps), 1 / np.maximum(problem.caps, 1e-9), 0.0)
        scale[0] += problem.limit is not None or not scale.any()
        price = np.where(problem.offered, problem.uses @ scale, np.inf)
        plan = price.argmin(axis=1)
        while not problem.is_late:
            self._consider(plan[None])
            risk, slopes = self._slopes(plan[None])
            gain = slopes[0][:, None] * (problem.pairs[problem.items, plan, 0][:, None] - problem.pairs[:, :, 0])
            totals = problem.totals(plan[None])[0] + problem.uses - problem.uses[problem.items, plan][:, None]
            helps = problem.offered & (gain > _TOLERANCE * risk[0]) & (totals <= self._caps + 1e-9).all(axis=2)
            if not helps.any():
                return
            worth = np.where(helps, gain / np.maximum(price - price[problem.items, plan][:, None], 1e-12), -1)
            item, choice = np.unravel_index(worth.argmax(), worth.shape)
            plan[item] = choice

    def _slopes(self, plans: Rows) -> tuple[Floats, Floats]:
        """Each plan's risk, and its derivative by each item's probability."""
        problem, goal = self._problem, self._problem.structure.goal
        count = len(problem.items) + 1
        pairs = np.repeat(problem.pairs[problem.items, plans][:, None], count, axis=1)
        # Each item in turn goes to the end that is farther from it.
        ends = pairs[:, 0, :, 0] < 0.5
        moved = np.where(ends, pairs[:, 0, :, 1], -pairs[:, 0, :, 0])
        pairs[:, problem.items + 1, problem.items] = np.stack([ends, ~ends], axis=-1)
        changed = {source: pairs[:, :, item].reshape(-1, 2) for item, source in enumerate(problem.sources)}
        risks = root_values(goal.diagram, goal.chances(changed, len(plans) * count))[0, 0].reshape(-1, count)
        change = risks[:, 1:] - risks[:, :1]
        return risks[:, 0], np.where(abs(change) > 1e-14 * risks[:, :1], change, 0.0) / moved

    def _explore(self, boxes: Boxes, floors: Floats) -> tuple[Boxes, Floats]:
        problem = self._problem
        boxes, floors = _alive(self._affordable(boxes), floors)
        if not len(boxes):
            return boxes, floors
        corners = np.where(boxes, self._harm, np.inf).argmin(axis=2)
        frugal = np.where(boxes, problem.uses.sum(axis=2), np.inf).argmin(axis=2)
        risks, slopes = self._slopes(corners)
        self._consider(np.vstack([corners, frugal]))
        terms = self._terms(boxes, corners, slopes)
        # While an item that may work either way is open, no corner is known to be best.
        unsure = ((boxes.sum(axis=2) > 1) & self._two_sided).any(axis=1)
        if unsure.any():
            risks[unsure], terms[unsure] = self._loose_floor(boxes[unsure]), 0.0
        narrowed, own_floors = self._narrowed(boxes, risks, terms)
        weight = self._weights(narrowed, frugal)
        keep = (narrowed.sum(axis=2).min(axis=1) > 0) & (
            (narrowed.sum(axis=2) > 1).any(axis=1) | (narrowed != boxes).any(axis=(1, 2))
        )
        return self._split(narrowed[keep], np.maximum(floors, own_floors)[keep], weight[keep])

    def _affordable(self, boxes: Boxes) -> Boxes:
        for resource in np.flatnonzero(np.isfinite(self._caps)):
            uses = self._problem.uses[:, :, resource]
            least = np.where(boxes, uses, 1e300).min(axis=2, keepdims=True)
            boxes = boxes & (uses - least <= self._caps[resource] + 5e-10 - least.sum(axis=1, keepdims=True))
        return boxes

    def _terms(self, boxes: Boxes, corners: Rows, slopes: Floats) -> Floats:
        """What each choice adds to the risk at least."""
        best = self._turned[self._problem.items, corners][:, :, None]
        struck = np.where(boxes, self._turned[:, :, 0] - best[..., 0], 0.0) / np.maximum(best[..., 1], 1e-300)
        hazard = -np.log1p(-struck.clip(0.0, 1 - 1e-9))
        most = np.maximum(hazard.max(axis=2).sum(axis=1), 1e-300)
        return np.asarray((-np.expm1(-most) / most)[:, None, None] * hazard * best[..., 1] * abs(slopes)[:, :, None])

    def _loose_floor(self, boxes: Boxes) -> Floats:
        problem, goal = self._problem, self._problem.structure.goal
        least = np.where(boxes[..., None], problem.pairs, np.inf).min(axis=2)
        changed = {source: least[:, item] for item, source in enumerate(problem.sources)}
        return np.asarray(root_floors(goal.diagram, goal.chances(changed, len(boxes)))[0, 0] * (1 - 1e-12))

    def _narrowed(self, boxes: Boxes, risks: Floats, terms: Floats) -> tuple[Boxes, Floats]:
        """The choices that can still be in a better plan, and a floor under each box's objective."""
        problem = self._problem
        room = (self._ceiling - risks)[:, None, None]
        boxes = boxes & (terms <= room)
        costs = np.where(boxes, problem.uses[:, :, 0], 1e300).min(axis=2).sum(axis=1)
        floors = risks if problem.limit is None else costs
        for resource in np.flatnonzero(np.isfinite(self._caps)):
            uses, cap = problem.uses[:, :, resource], self._caps[resource]
            spare = cap - np.where(boxes, uses, 1e100).min(axis=2).sum(axis=1)
            for factor in _PRICES:
                price = (factor * np.maximum(room[:, 0, 0], 1e-300) / np.maximum(spare, 1e-6))[:, None, None]
                priced = np.where(boxes, terms + price * uses, 1e200)
                least = priced.min(axis=2, keepdims=True)
                added = least.sum(axis=1, keepdims=True) - price * (cap + 5e-10)
                boxes = boxes & (priced - least + added <= room + 1e-13 * price * abs(cap))
                if problem.limit is None:
                    floors = np.maximum(floors, risks + added[:, 0, 0])
        return boxes, floors

    def _weights(self, boxes: Boxes, frugal: Rows) -> Floats:
        """How much each item's open range can move the risk, judged where the box spends least."""
        chances = self._problem.pairs[:, :, 0]
        spread = np.where(boxes, chances, 0.0).max(axis=2) - np.where(boxes, chances, 1.0).min(axis=2)
        weight = abs(self._slopes(frugal)[1]) * spread + 2 * self._two_sided
        return np.where(boxes.sum(axis=2) > 1, weight, -1.0)

    def _split(self, boxes: Boxes, floors: Floats, weight: Floats) -> tuple[Boxes, Floats]:
        """The weightiest item takes one of its poorest choices, or one of the others."""
        rows, items = np.arange(len(boxes)), weight.argmax(axis=1)
        choices = boxes[rows, items]
        ranks = np.argsort(np.argsort(np.where(choices, -self._harm[items], np.inf), axis=1, kind="stable"), axis=1)
        is_poor = ranks < np.maximum(1, choices.sum(axis=1, keepdims=True) // 4)
        children = np.repeat(boxes[:, None], 2, axis=1)
        children[rows, 0, items] &= is_poor
        children[rows, 1, items] &= ~is_poor
        return _alive(children.reshape(-1, *boxes.shape[1:]), np.repeat(floors, 2))


def _alive(boxes: Boxes, floors: Floats) -> tuple[Boxes, Floats]:
    keep = boxes.sum(axis=2).min(axis=1) > 0
    return boxes[keep], floors[keep]
