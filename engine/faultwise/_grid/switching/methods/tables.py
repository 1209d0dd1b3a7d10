"""Tables of the ways to switch one part of a grid, with none that another beats."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.switching.methods.reduction import TooLargeError

_MOST_ROWS = 400_000
_ROUNDING = 1e-13


class Choices(NamedTuple):
    """A row for each way: two `loads` in kW, a `score` to be maximised, and a bit in `picks` for each hub it feeds.

    Scores that could overflow 64 bits are Python's integers, which are slower.
    """

    loads: NDArray[np.float64]
    score: NDArray[Any]
    picks: NDArray[np.object_]

    @classmethod
    def one(cls, first_kw: float = 0.0, second_kw: float = 0.0, score: int = 0, picks: int = 0) -> "Choices":
        return cls(np.array([[first_kw, second_kw]], float), np.array([score], np.int64), np.array([picks], object))

    @property
    def size(self) -> int:
        return len(self.score)

    def rows(self, which: NDArray[np.intp] | NDArray[np.bool_] | slice) -> "Choices":
        return Choices(self.loads[which], self.score[which], self.picks[which])

    def costing(self, cost: int | None) -> "Choices":
        """With no cost, it cannot be done."""
        return self.rows(slice(0)) if cost is None else self._replace(score=self.score - cost)

    def only(self, first: float, second: float) -> "Choices":
        """With the first load alone, in these shares."""
        return self._replace(loads=self.loads[:, :1] * (first, second))


def either(tables: Sequence[Choices]) -> Choices:
    if len(filled := [table for table in tables if table.size] or tables[:1]) == 1:
        return filled[0]
    every = Choices(*(np.concatenate(column) for column in zip(*filled, strict=True)))
    return every.rows(_unbeaten(every.loads, every.score))


def both(first: Choices, second: Choices, most_kw: tuple[float, float]) -> Choices:
    if first.size * second.size > _MOST_ROWS:
        raise TooLargeError
    loads = (first.loads[:, None] + second.loads).reshape(-1, 2)
    score = (first.score[:, None] + second.score).ravel()
    kept = ((loads[:, 0] <= most_kw[0]) & (loads[:, 1] <= most_kw[1])).nonzero()[0]
    if min(first.size, second.size) > 1:
        kept = kept[_unbeaten(loads[kept], score[kept])]
    return Choices(loads[kept], score[kept], first.picks[kept // second.size] | second.picks[kept % second.size])


def _unbeaten(loads: NDArray[np.float64], score: NDArray[Any]) -> NDArray[np.intp]:
    """Among rows whose two loads differ alike, those that score more than all lighter ones."""
    kinds = np.rint((loads[:, 1] - loads[:, 0]) / (np.abs(loads).max(initial=0) * _ROUNDING or 1))
    order = np.lexsort((loads[:, 0], kinds))
    kinds, merit = kinds[order], score[order]
    if len(order) and kinds[0] != kinds[-1]:  # Each kind is lifted above the last, so that one running maximum does.
        merit = np.unique(merit, return_inverse=True)[1] + np.cumsum(np.diff(kinds, prepend=kinds[0]) != 0) * len(order)
    is_kept = np.ones(len(order), bool)
    is_kept[1:] = merit[1:] > np.maximum.accumulate(merit)[:-1]
    return order[is_kept]
