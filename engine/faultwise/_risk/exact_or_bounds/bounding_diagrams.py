"""The diagrams that a search for bounds leaves behind. They bound the formula in other situations too, at once."""

from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._situation.chances import EventTable

_MOST_KEPT, _MOST_NODES, _ROUNDING = 48, 1 << 18, 1e-12


class _Enclosure(NamedTuple):
    diagram: Diagram
    side: int
    written_in: np.ndarray


class Enclosures:
    """Of one formula."""

    def __init__(self) -> None:
        self._kept: list[_Enclosure] = []

    def keep(self, rows: Floats, side: int, diagram: Diagram) -> None:
        """On side 0 the formula implies the diagram, and on side 1 its negation does, while the certain stays so."""
        if len(diagram.high) <= _MOST_NODES:
            # The first come from the longest search, and serve the most situations.
            older = self._kept[: _MOST_KEPT // 2] + self._kept[_MOST_KEPT // 2 :][1 - _MOST_KEPT // 2 :]
            self._kept = [*older, _Enclosure(diagram, side, rows[:, :2] == 0)]

    def bounds(self, table: EventTable, rows: Floats) -> tuple[float, float]:
        found = [1.0], [0.0]
        for diagram, side, written_in in self._kept:
            if not rows[:, :2][written_in].any():
                found[side].append(Evaluation(diagram, rows[table.rows_of(diagram), :2]).pair(0)[side])
        return max(found[1]) * (1 - _ROUNDING), min(1.0, min(found[0]) * (1 + _ROUNDING))
