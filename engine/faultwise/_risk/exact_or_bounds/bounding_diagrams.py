"""Keeps the diagrams that a search for bounds leaves behind. They bound the formula in other situations at no cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._situation.chances import EventTable

_OLDEST_KEPT = 24  # They come from the longest search, and serve the most situations.
_NEWEST_KEPT = 24
_MOST_NODES = 1 << 18
_ROUNDING = 1e-12


class _BoundingDiagram(NamedTuple):
    """A diagram that the formula implies, which bounds it from above; or that its negation implies, from below."""

    diagram: Diagram
    is_upper: bool
    ruled_out: NDArray[np.bool_]  # by event and state: it holds only while these have no chance


class BoundingDiagrams:
    """The diagrams that are known to bound one formula."""

    def __init__(self) -> None:
        self._kept: list[_BoundingDiagram] = []

    def keep(self, rows: Floats, side: int, diagram: Diagram) -> None:
        """Adds a diagram found under these chances. On side 0 the formula implies it, and on side 1 its negation."""
        if len(diagram.high) <= _MOST_NODES:
            kept = [*self._kept, _BoundingDiagram(diagram, is_upper=side == 0, ruled_out=rows[:, :2] == 0)]
            self._kept = kept[:_OLDEST_KEPT] + kept[_OLDEST_KEPT:][-_NEWEST_KEPT:]

    def bounds(self, table: EventTable, rows: Floats) -> tuple[float, float]:
        """The best lower and upper bound that they give under these chances."""
        lower, upper = 0.0, 1.0
        for diagram, is_upper, ruled_out in self._kept:
            if rows[:, :2][ruled_out].any():
                continue
            holds, fails = Evaluation(diagram, rows[table.rows_of(diagram), :2]).pair(0)
            if is_upper:
                upper = min(upper, holds)
            else:
                lower = max(lower, fails)
        return lower * (1 - _ROUNDING), min(1.0, upper * (1 + _ROUNDING))
