"""Choices that no other beats in both resources and risk."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats

Rows: TypeAlias = NDArray[np.intp]
_MOST_COMPARED_IN_PAIRS = 600


class Front(NamedTuple):
    """The choices for one variable of the diagram: a place, or a module of places.

    `sign` is 1 if the variable can only raise the risk, -1 if only lower it, and 0 if it may do either.
    """

    places: tuple[int, ...]
    picks: Rows  # for each choice, the option of each place
    uses: Floats
    pairs: Floats
    sign: int

    def only(self, rows: Rows) -> "Front":
        return self._replace(picks=self.picks[rows], uses=self.uses[rows], pairs=self.pairs[rows])

    def pruned(self, caps: Floats) -> "Front":
        front = self.only(np.flatnonzero((self.uses <= caps).all(axis=1)))
        if not self.sign:
            return front
        with np.errstate(divide="ignore"):  # The log of the odds keeps the digits at both ends.
            harm = self.sign * (np.log(front.pairs[:, 0]) - np.log(front.pairs[:, 1]))
        return front.only(undominated(front.uses, harm))


def undominated(uses: Floats, harm: Floats) -> Rows:
    """Drops only rows that another matches or beats in everything; of many rows, perhaps not all such."""
    if len(harm) < 2:
        return np.arange(len(harm))
    order = np.lexsort((harm, *uses.T))
    # Rows that agree in all resources but the first form a run, in which each must do less harm than all before it.
    run = np.concatenate([[0], np.cumsum((np.diff(uses[order, 1:], axis=0) != 0).any(axis=1))])
    score = np.unique(harm[order], return_inverse=True)[1] - run * len(harm)
    kept = order[np.concatenate([[True], score[1:] < np.minimum.accumulate(score)[:-1]])]
    if uses.shape[1] > 1 and len(kept) <= _MOST_COMPARED_IN_PAIRS:
        beats = harm[kept, None] <= harm[kept]
        for column in uses[kept].T:
            beats &= column[:, None] <= column
        kept = kept[beats.sum(axis=0) == 1]
    return np.asarray(kept)


def combinations(fronts: Sequence[Front]) -> tuple[Front, list[Floats]]:
    """Every way to choose from each front, with no value yet, and each front's pairs in that order."""
    rows = np.indices([len(front.uses) for front in fronts]).reshape(len(fronts), -1)
    chosen = [front.only(own) for front, own in zip(fronts, rows, strict=True)]
    places = tuple(place for front in fronts for place in front.places)
    uses = tidy(np.sum([front.uses for front in chosen], axis=0))
    return Front(places, np.hstack([front.picks for front in chosen]), uses, np.empty((0, 2)), 0), [
        f.pairs for f in chosen
    ]


def tidy(amounts: Floats) -> Floats:
    """So that 0.1 + 0.2 is the same amount as 0.3."""
    return amounts.round(9)
