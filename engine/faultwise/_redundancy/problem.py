"""What the two exact methods are asked, and what they answer."""

import math
import time
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._redundancy.fronts import Front, Rows, tidy
from faultwise._redundancy.reduction import Structure


class Outcome(NamedTuple):
    """`bound` is a proven floor under the objective: the cost if there is a limit, else the risk."""

    choices: Rows | None
    is_proved: bool
    bound: float


class Problem:
    """Choose one row of each front within `caps`: at least cost (resource 0) under a `limit`, else at least risk."""

    def __init__(self, structure: Structure, caps: Floats, limit: float | None, deadline: float) -> None:
        self.structure, self.caps, self.deadline = structure, caps, deadline
        self.limit = None if limit is None else limit * (1 + 1e-12)
        self.sources = list(structure.fronts)
        self.fronts: list[Front] = list(structure.fronts.values())
        # Fronts side by side, padded with choices that are not `offered`.
        width = max(len(front.uses) for front in self.fronts)
        self.offered = np.arange(width) < np.array([len(front.uses) for front in self.fronts])[:, None]
        self.uses, self.pairs = np.zeros((*self.offered.shape, len(caps))), np.zeros((*self.offered.shape, 2))
        self.uses[self.offered] = np.vstack([front.uses for front in self.fronts])
        self.pairs[self.offered] = np.vstack([front.pairs for front in self.fronts])
        self.items = np.arange(len(self.fronts))

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self.deadline

    @property
    def cost_step(self) -> float:
        """Any two plans differ in cost by a multiple of this."""
        return math.gcd(*(round(cost * 1e9) for cost in np.unique(self.uses[:, :, 0]).tolist())) / 1e9 or 1.0

    def risks(self, plans: Rows) -> Floats:
        changed = {source: self.pairs[item, plans[:, item]] for item, source in enumerate(self.sources)}
        return self.structure.goal.values(changed, len(plans))[:, 0]

    def totals(self, plans: Rows) -> Floats:
        return tidy(self.uses[self.items, plans].sum(axis=1))

    def best_of(self, plans: Rows) -> Rows | None:
        risks, totals = self.risks(plans), self.totals(plans)
        fits = (totals <= self.caps).all(axis=1) & (risks <= (self.limit or 1.0))
        order = np.lexsort((totals[:, 0], risks) if self.limit is None else (risks, totals[:, 0]))
        return np.asarray(plans[order[fits[order]][0]]) if fits.any() else None

    def objective(self, plan: Rows) -> float:
        return float(self.risks(plan[None])[0] if self.limit is None else self.totals(plan[None])[0, 0])
