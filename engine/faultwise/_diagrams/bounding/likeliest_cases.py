"""Bounds on a mesh that is too wide to be exact: a table of cases that keeps only the likeliest."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Int32s
from faultwise._diagrams.meshes.case_table import CaseColumn, CaseTable


class Shares(NamedTuple):
    """The probabilities that something surely holds, that it surely fails, and that it is in doubt."""

    holds: float
    fails: float
    in_doubt: float


class LikeliestCases(CaseTable):
    """A table that tracks each case's probability, and keeps at most `most_cases`. What it drops is in doubt.

    `variable_shares` is by position in the order. The table builds no diagram.
    """

    def __init__(
        self,
        live_columns: Callable[[], Iterable[CaseColumn]],
        variable_shares: Sequence[Shares],
        most_cases: int,
        capacity: int,
        stop: threading.Event,
    ) -> None:
        super().__init__(live_columns, capacity, stop)
        self._variable_shares = variable_shares
        self._most_cases = most_cases
        self._probabilities = np.ones(1)  # by case
        self._in_doubt = 0.0

    def _cases_to_keep(self, position: int, representatives: NDArray[np.intp], merged_into: Int32s) -> NDArray[np.intp]:
        """Drops the least likely cases, and works out the probabilities that the others have after the split."""
        probabilities = np.bincount(merged_into, self._probabilities)
        excess = len(probabilities) - self._most_cases
        if excess > 0:
            dropped, kept = np.split(probabilities.argpartition(excess), [excess])
            self._in_doubt += float(probabilities[dropped].sum())
            representatives, probabilities = representatives[kept], probabilities[kept]
        variable = self._variable_shares[position]
        self._in_doubt += float(probabilities.sum()) * variable.in_doubt
        self._probabilities = np.concatenate([probabilities * variable.fails, probabilities * variable.holds])
        return representatives

    def shares(self, column: CaseColumn) -> Shares:
        """What the cases that were kept prove about a column."""
        (holds,) = self._unpacked([column]) > 0
        probabilities = self._probabilities
        return Shares(float(probabilities[holds].sum()), float(probabilities[~holds].sum()), self._in_doubt)
