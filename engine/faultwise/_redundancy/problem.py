"""What the methods of the search are asked, and what they answer."""

import math
import time
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._redundancy.fronts import AMOUNT_DECIMALS, Front, Rows, tidy
from faultwise._redundancy.options import Picks
from faultwise._redundancy.reduction import ReducedGoal


def with_tolerance(limit: float) -> float:
    """A limit on a risk, raised a little, so that a plan that meets it exactly does not fail by rounding."""
    return limit * (1 + 1e-12)


class PlanTerms(NamedTuple):
    """What a plan must keep to: a `limit` on the risk, if any, and a cap on each resource that counts.

    `columns` says which of the search's resources those are. If none is priced, one that is never used stands in.
    """

    limit: float | None
    columns: list[int]
    caps: Floats

    def counted(self, uses: Floats) -> Floats:
        """From rows with a column for each resource, to rows with a column for each cap."""
        return uses[:, self.columns] if self.columns else np.zeros((len(uses), 1))


class BestPicks(NamedTuple):
    """The best plan that a search has found, as the option of each place. None if it has found none.

    `is_proved` says that there is no better one. `bound` is a proven floor under the objective, which is the cost if
    there is a limit, and else the risk.
    """

    picks: Picks | None
    is_proved: bool
    bound: float


class BestChoices(NamedTuple):
    """As `BestPicks`, but for a `ChoiceProblem`: the plan is the choice for each item."""

    choices: Rows | None
    is_proved: bool
    bound: float


class ChoiceProblem:
    """Make one choice for each item within `caps`: at least cost (resource 0) under a `limit`, else at least risk.

    An item is one of the goal's fronts. The arrays `uses` and `pairs` are by item and choice. They are padded to the
    longest front with choices that are not `offered`. A plan is a row with a choice for each item.
    """

    def __init__(self, goal: ReducedGoal, caps: Floats, limit: float | None, deadline: float) -> None:
        self.goal = goal
        self.caps = caps
        self.limit = None if limit is None else with_tolerance(limit)
        self.deadline = deadline
        self.sources = list(goal.fronts)
        self.fronts: list[Front] = list(goal.fronts.values())
        self.items = np.arange(len(self.fronts))
        sizes = np.array([front.size for front in self.fronts])
        self.offered = np.arange(sizes.max()) < sizes[:, None]
        self.uses = np.zeros((*self.offered.shape, len(caps)))
        self.uses[self.offered] = np.vstack([front.uses for front in self.fronts])
        self.pairs = np.zeros((*self.offered.shape, 2))
        self.pairs[self.offered] = np.vstack([front.pairs for front in self.fronts])

    @property
    def is_late(self) -> bool:
        """Whether the deadline has passed."""
        return time.monotonic() > self.deadline

    @property
    def cost_step(self) -> float:
        """Any two plans differ in cost by a multiple of this."""
        scale = 10.0**AMOUNT_DECIMALS
        costs = np.unique(self.uses[:, :, 0]).tolist()
        return math.gcd(*(round(cost * scale) for cost in costs)) / scale or 1.0

    def risks(self, plans: Rows) -> Floats:
        """By plan, the goal's probability."""
        changed = {source: self.pairs[item, plans[:, item]] for item, source in enumerate(self.sources)}
        return self.goal.function.values(changed, len(plans))[:, 0]

    def totals(self, plans: Rows) -> Floats:
        """By plan and resource, the amount used."""
        return tidy(self.uses[self.items, plans].sum(axis=1))

    def best_of(self, plans: Rows) -> Rows | None:
        """The best of the plans that keep the limit and the caps, or None. The other of cost and risk breaks ties."""
        risks, totals = self.risks(plans), self.totals(plans)
        fits = (totals <= self.caps).all(axis=1) & (risks <= (self.limit or 1.0))
        if not fits.any():
            return None
        costs = totals[:, 0]
        ranking = np.lexsort((costs, risks) if self.limit is None else (risks, costs))  # The last key counts first.
        return np.asarray(plans[ranking[fits[ranking]][0]])

    def objective(self, plan: Rows) -> float:
        """One plan's cost if there is a limit, and else its risk."""
        return float(self.risks(plan[None])[0] if self.limit is None else self.totals(plan[None])[0, 0])
