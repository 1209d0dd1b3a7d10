"""One root's probability with each two events certain. On a narrow diagram, a pass for each is all overhead.

The passes go node by node, on vectors with a case for each first event. The second event enters by the derivative.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Floats

_CELLS_PER_BATCH = 1 << 21
_ROUNDING = 1e-14
# Below this share of the probability that it is taken from, a result has lost digits.
_CANCELLATION = 1e-3


class DoubleOutages:
    def __init__(self, diagram: Diagram, chances: Floats, changing: NDArray[np.intp]) -> None:
        """A branch that no event among the `changing` can lead to is left out."""
        self._diagram, self._chances = diagram, chances
        sources = np.append(diagram.level_sources, -1)[diagram.node_levels]
        is_barred = np.append(chances == 0, [[False, False]], axis=0)
        is_barred[changing] = False
        no_high, no_low = is_barred[sources.clip(min=-1)].T
        self._high = np.where(no_high, diagram.low, diagram.high).tolist()
        self._low = np.where(no_low, diagram.high, diagram.low).tolist()
        self._sources: list[int] = sources.tolist()
        self._modules = diagram.module_roots.tolist()

    def nodes_under(self, roots: Iterable[int], most: float = math.inf) -> list[int]:
        """Each after all that it rests on. The search stops when it has more than the `most`."""
        seen, waiting = {FALSE_NODE, TRUE_NODE}, [int(self._diagram.roots[root]) for root in roots]
        for node in waiting:
            if node not in seen and len(seen) <= most + FIRST_NODE:
                seen.add(node)
                waiting += (self._high[node], self._low[node])
                if (source := self._sources[node]) < 0:
                    waiting.append(self._modules[~source])
        return sorted(seen)[FIRST_NODE:]

    def events_among(self, nodes: list[int]) -> list[int]:
        return [source for source in {self._sources[node] for node in nodes} if source >= 0]

    def table(self, nodes: list[int], events: NDArray[np.intp]) -> Floats:
        """By two of the `events`, for the last of the `nodes`. NaN where the second all but rules it out."""
        width = max(1, _CELLS_PER_BATCH // len(nodes))
        return np.concatenate(
            [self._rows(nodes, events[at : at + width], events) for at in range(0, len(events), width)]
        )

    def _rows(self, nodes: list[int], firsts: NDArray[np.intp], seconds: NDArray[np.intp]) -> Floats:
        values = {FALSE_NODE: np.array([[0.0], [1.0]]), TRUE_NODE: np.array([[1.0], [0.0]])}
        chances: dict[int, Floats] = {}
        for node in nodes:
            if (source := self._sources[node]) not in chances:
                chances[source] = (
                    values[self._modules[~source]]
                    if source < 0
                    else np.where(firsts == source, values[TRUE_NODE], self._chances[source, :, None])
                )
            occurred, absent = chances[source]
            values[node] = occurred * values[self._high[node]] + absent * values[self._low[node]]
        masses, slopes = {nodes[-1]: np.ones(len(firsts))}, np.zeros((len(seconds), len(firsts)))
        position = {event: index for index, event in enumerate(seconds.tolist())}
        for node in reversed(nodes):
            source, mass, high, low = self._sources[node], masses.pop(node), self._high[node], self._low[node]
            (holds_1, fails_1), (holds_0, fails_0) = values[high], values[low]
            # The difference is taken on the smaller side, which has the more digits.
            slope = mass * np.where(holds_1 + holds_0 < 1, holds_1 - holds_0, fails_0 - fails_1)
            passed = [(high, mass * chances[source][0]), (low, mass * chances[source][1])]
            if source < 0:
                passed.append((self._modules[~source], slope))
            elif source in position:
                slopes[position[source]] += slope
            for below, share in passed:
                masses[below] = masses[below] + share if below in masses else share
        (holds, fails), rise = values[nodes[-1]], slopes * self._chances[seconds, 1:]
        table = np.where(fails - rise <= _ROUNDING * fails, 1.0, np.minimum(holds + rise, 1.0))
        return np.where(table < _CANCELLATION * holds, np.nan, table).T


RootPairs = DoubleOutages  # noqa: E402, E501, F401, I001, RUF100  FORWARD
