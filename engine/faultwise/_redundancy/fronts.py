"""Pareto fronts: the choices that no other beats in both resources and risk."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats

Rows: TypeAlias = NDArray[np.intp]
# Amounts of a resource are rounded to so many decimals. A sum that is not rounded may exceed a cap by half the last.
AMOUNT_DECIMALS = 9
AMOUNT_TOLERANCE = 5e-10
_MOST_COMPARED_IN_PAIRS = 600


class Front(NamedTuple):
    """The choices for one variable of the diagram, which is a place or a module of places.

    Attributes:
        places: The indices of the places that it covers.
        picks: By choice, the option of each of those places.
        uses: By choice, the amount of each resource.
        pairs: By choice, the variable's probability and its complement.
        sign: 1 if the variable can only raise the risk, -1 if it can only lower it, and 0 if it may do either.
    """

    places: tuple[int, ...]
    picks: Rows
    uses: Floats
    pairs: Floats
    sign: int

    @staticmethod
    def of_place(place: int, uses: Floats, pairs: Floats, sign: int) -> "Front":
        """The front in which each option of one place is a choice."""
        return Front((place,), np.arange(len(uses))[:, None], uses, pairs, sign)

    @staticmethod
    def of_no_place(pair: Floats, resources: int, sign: int) -> "Front":
        """A front with one choice, which builds nothing."""
        return Front((), np.empty((1, 0), np.intp), np.zeros((1, resources)), pair[None], sign)

    @property
    def size(self) -> int:
        """The number of choices."""
        return len(self.uses)

    @property
    def is_empty(self) -> bool:
        """Whether no choice is left."""
        return not self.size

    def only(self, rows: Rows) -> "Front":
        """The front with just these choices."""
        return self._replace(picks=self.picks[rows], uses=self.uses[rows], pairs=self.pairs[rows])

    def pruned(self, caps: Floats) -> "Front":
        """Without the choices that exceed a cap, and those that another beats. With a sign of 0, none beats another."""
        front = self.only(np.flatnonzero((self.uses <= caps).all(axis=1)))
        if not self.sign:
            return front
        with np.errstate(divide="ignore"):  # The log of the odds keeps the digits at both ends.
            harm = self.sign * (np.log(front.pairs[:, 0]) - np.log(front.pairs[:, 1]))
        return front.only(undominated(front.uses, harm))


def undominated(uses: Floats, harm: Floats) -> Rows:
    """The rows to keep. It drops only rows that another matches or beats in everything, but of many, not all such."""
    if len(harm) < 2:
        return np.arange(len(harm))
    # Rows that agree in all resources but the first form a run, in which each must do less harm than all before it.
    order = np.lexsort((harm, *uses.T))
    starts_a_run = (np.diff(uses[order, 1:], axis=0) != 0).any(axis=1)
    run = np.concatenate([[0], np.cumsum(starts_a_run)])
    _, harm_rank = np.unique(harm[order], return_inverse=True)
    score = harm_rank - run * len(harm)  # Each run scores below all earlier ones, so one running minimum serves all.
    is_new_best = score[1:] < np.minimum.accumulate(score)[:-1]
    kept = order[np.concatenate([[True], is_new_best])]
    if uses.shape[1] > 1 and len(kept) <= _MOST_COMPARED_IN_PAIRS:
        is_as_good = harm[kept, None] <= harm[kept]
        for amounts in uses[kept].T:
            is_as_good &= amounts[:, None] <= amounts
        kept = kept[is_as_good.sum(axis=0) == 1]  # Only the row itself is as good as it.
    return np.asarray(kept)


def combinations(fronts: Sequence[Front]) -> tuple[Front, list[Floats]]:
    """Every way to choose from each front, as one front that has no pairs yet; and each front's pair in each way."""
    choices = np.indices([front.size for front in fronts]).reshape(len(fronts), -1)
    chosen = [front.only(rows) for front, rows in zip(fronts, choices, strict=True)]
    joined = Front(
        places=tuple(place for front in fronts for place in front.places),
        picks=np.hstack([front.picks for front in chosen]),
        uses=tidy(np.sum([front.uses for front in chosen], axis=0)),
        pairs=np.empty((0, 2)),
        sign=0,
    )
    return joined, [front.pairs for front in chosen]


def tidy(amounts: Floats) -> Floats:
    """Rounds amounts, so that 0.1 + 0.2 is the same as 0.3."""
    return amounts.round(AMOUNT_DECIMALS)
