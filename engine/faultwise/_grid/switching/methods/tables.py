"""Tables of the ways to switch one part of a grid, and how they combine.

A table is a Pareto front: a way is dropped if another scores as much with less load. `either` gives the ways of one
table or another, and `both` those of two parts together.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._grid.switching.methods.reduction import TooLargeForMethodError

_MOST_ROWS = 400_000
_ROUNDING = 1e-13


class Ways(NamedTuple):
    """A table with a row for each way to switch a part.

    Attributes:
        loads: Two columns, in kW. What they stand for is up to the user of the table; less is better in both.
        score: To be maximised. Scores that could overflow 64 bits are Python's integers, which are slower.
        picks: A bit for each hub that is fed, and the segment that feeds it. `Chains.feeding` reads them.
    """

    loads: NDArray[np.float64]
    score: NDArray[Any]
    picks: NDArray[np.object_]

    @classmethod
    def single(cls, first_kw: float = 0.0, second_kw: float = 0.0, score: int = 0, picks: int = 0) -> "Ways":
        """A table of one way. By default, that of doing nothing."""
        return cls(np.array([[first_kw, second_kw]], float), np.array([score], np.int64), np.array([picks], object))

    @classmethod
    def impossible(cls) -> "Ways":
        """A table of no way."""
        return cls.single().rows(slice(0))

    @property
    def size(self) -> int:
        return len(self.score)

    def rows(self, which: NDArray[np.intp] | slice) -> "Ways":
        return Ways(self.loads[which], self.score[which], self.picks[which])

    def costing(self, cost: int | None) -> "Ways":
        """The same ways, each with a further operation of this cost. None means that it cannot be done."""
        return self.rows(slice(0)) if cost is None else self._replace(score=self.score - cost)

    def with_first_load_as(self, shares: tuple[int, int]) -> "Ways":
        """The same ways, with two loads that are these multiples of the present first one."""
        return self._replace(loads=self.loads[:, :1] * shares)


def either(tables: Sequence[Ways]) -> Ways:
    """The ways of all these tables, without those that another beats."""
    filled = [table for table in tables if table.size]
    if len(filled) <= 1:
        return (filled or tables)[0]
    joined = Ways(*(np.concatenate(column) for column in zip(*filled, strict=True)))
    return joined.rows(_unbeaten(joined.loads, joined.score))


def both(first: Ways, second: Ways, limits_kw: tuple[float, float]) -> Ways:
    """Each way of the first table with each of the second, if their loads together keep the two limits."""
    if first.size * second.size > _MOST_ROWS:
        raise TooLargeForMethodError
    loads = (first.loads[:, None] + second.loads).reshape(-1, 2)
    score = (first.score[:, None] + second.score).ravel()
    first_limit, second_limit = limits_kw
    (kept,) = ((loads[:, 0] <= first_limit) & (loads[:, 1] <= second_limit)).nonzero()
    if min(first.size, second.size) > 1:
        kept = kept[_unbeaten(loads[kept], score[kept])]
    return Ways(loads[kept], score[kept], first.picks[kept // second.size] | second.picks[kept % second.size])


def _unbeaten(loads: NDArray[np.float64], score: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that score more than all lighter ones of their kind, lightest first within each kind.

    Rows are of one kind if their two loads have the same difference. One that is lighter in the first load is then
    lighter in both, so a sort and a running maximum find the front.
    """
    resolution = np.abs(loads).max(initial=0) * _ROUNDING or 1
    kinds = np.rint((loads[:, 1] - loads[:, 0]) / resolution)
    order = np.lexsort((loads[:, 0], kinds))
    kinds, merit = kinds[order], score[order]
    if len(order) and kinds[0] != kinds[-1]:  # Each kind is lifted above the last, so that one running maximum does.
        _, score_ranks = np.unique(merit, return_inverse=True)
        kind_numbers = np.cumsum(np.diff(kinds, prepend=kinds[0]) != 0)
        merit = score_ranks + kind_numbers * len(order)
    is_kept = np.ones(len(order), bool)
    is_kept[1:] = merit[1:] > np.maximum.accumulate(merit)[:-1]
    return order[is_kept]
