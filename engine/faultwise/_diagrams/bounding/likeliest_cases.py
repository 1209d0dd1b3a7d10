"""Bounds on a mesh that is too wide to be exact: a table that keeps only its likeliest cases."""

import threading
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Indices
from faultwise._diagrams.meshes.case_table import Cases, Column


class LikelyCases(Cases):
    """`chances` has three figures for each position: that its variable surely holds, surely fails, or is in doubt."""

    def __init__(
        self,
        known: Callable[[], Iterable[Column]],
        chances: Sequence[tuple[float, float, float]],
        most: int,
        capacity: int,
        stop: threading.Event,
    ) -> None:
        super().__init__(known, capacity, stop)
        self._chances, self._most = chances, most
        self._weights, self._in_doubt = np.ones(1), 0.0

    def _go_on(self, position: int, samples: NDArray[np.intp], merged: Indices) -> NDArray[np.intp]:
        weights = np.bincount(merged, self._weights)
        if (excess := len(weights) - self._most) > 0:
            dropped, kept = np.split(weights.argpartition(excess), [excess])
            self._in_doubt += float(weights[dropped].sum())
            samples, weights = samples[kept], weights[kept]
        holds, fails, in_doubt = self._chances[position]
        self._in_doubt += float(weights.sum()) * in_doubt
        self._weights = np.concatenate([weights * fails, weights * holds])
        return samples

    def shares(self, value: Column) -> tuple[float, float, float]:
        """The probabilities that it surely holds, that it surely fails, and of all that was dropped."""
        holds = self._table([value])[0] > 0
        return float(self._weights[holds].sum()), float(self._weights[~holds].sum()), self._in_doubt
