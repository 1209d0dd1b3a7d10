"""One root's probability with each two events certain, as N-2 contingencies need it.

On a narrow diagram, a NumPy pass for each first event would be all overhead. So these passes go node by node, on
vectors that have a case for each first event. The second event enters by the derivative, from the pass down.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Floats
from faultwise._diagrams.passes.evaluation import CANCELLATION, ROUNDING

_CELLS_PER_BATCH = 1 << 21


class DoubleOutages:
    """A diagram under some chances, in which the events in `changing` may become certain.

    A branch that has no chance is left out, unless its event is among those.
    """

    def __init__(self, diagram: Diagram, chances: Floats, changing: NDArray[np.intp]) -> None:
        self._diagram = diagram
        self._chances = chances
        # Both arrays get a last row, which the terminals and the modules find as index -1.
        sources = np.append(diagram.level_sources, -1)[diagram.node_levels]
        is_barred = np.append(chances == 0, [[False, False]], axis=0)
        is_barred[changing] = False
        no_high, no_low = is_barred[sources.clip(min=-1)].T
        self._high = np.where(no_high, diagram.low, diagram.high).tolist()
        self._low = np.where(no_low, diagram.high, diagram.low).tolist()
        self._sources: list[int] = sources.tolist()
        self._modules = diagram.module_roots.tolist()

    def nodes_under(self, roots: Iterable[int], most: float = math.inf) -> list[int]:
        """The nodes that the roots rest on, each after those below it. It stops when it has more than `most`."""
        seen = {FALSE_NODE, TRUE_NODE}
        queue = [int(self._diagram.roots[root]) for root in roots]
        for node in queue:
            if node not in seen and len(seen) <= most + FIRST_NODE:
                seen.add(node)
                queue += (self._high[node], self._low[node])
                if (source := self._sources[node]) < 0:
                    queue.append(self._modules[~source])
        return sorted(seen)[FIRST_NODE:]

    def events_among(self, nodes: list[int]) -> list[int]:
        """The events that these nodes test."""
        return [source for source in {self._sources[node] for node in nodes} if source >= 0]

    def table(self, nodes: list[int], events: NDArray[np.intp]) -> Floats:
        """By two of the `events`, the probability of a root with both certain. `nodes` are those under that root.

        An entry is NaN where the second event all but rules the root out, as the result has then lost its digits.
        """
        width = max(1, _CELLS_PER_BATCH // len(nodes))
        batches = [self._rows(nodes, events[start : start + width], events) for start in range(0, len(events), width)]
        return np.concatenate(batches)

    def _rows(self, nodes: list[int], firsts: NDArray[np.intp], seconds: NDArray[np.intp]) -> Floats:
        values, chances = self._pass_up(nodes, firsts)
        slopes = self._pass_down(nodes, values, chances, len(firsts), seconds)
        holds, fails = values[nodes[-1]]
        rise = slopes * self._chances[seconds, 1:]  # A probability is linear in each event's.
        table = np.where(fails - rise <= ROUNDING * fails, 1.0, np.minimum(holds + rise, 1.0))
        return np.where(table < CANCELLATION * holds, np.nan, table).T

    def _pass_up(self, nodes: list[int], firsts: NDArray[np.intp]) -> tuple[dict[int, Floats], dict[int, Floats]]:
        """The pair of each node, and that of each source, with a column for each first event."""
        certain = np.array([[1.0], [0.0]])
        values = {FALSE_NODE: np.array([[0.0], [1.0]]), TRUE_NODE: certain}
        chances: dict[int, Floats] = {}
        for node in nodes:
            source = self._sources[node]
            if source not in chances:
                if source < 0:
                    chances[source] = values[self._modules[~source]]
                else:
                    chances[source] = np.where(firsts == source, certain, self._chances[source, :, None])
            occurred, absent = chances[source]
            values[node] = occurred * values[self._high[node]] + absent * values[self._low[node]]
        return values, chances

    def _pass_down(
        self,
        nodes: list[int],
        values: dict[int, Floats],
        chances: dict[int, Floats],
        cases: int,
        seconds: NDArray[np.intp],
    ) -> Floats:
        """By second event and case, the derivative of the root's probability by the event's."""
        masses = {nodes[-1]: np.ones(cases)}
        slopes = np.zeros((len(seconds), cases))
        row_of = {event: row for row, event in enumerate(seconds.tolist())}
        for node in reversed(nodes):
            mass = masses.pop(node)
            source, high, low = self._sources[node], self._high[node], self._low[node]
            occurred, absent = chances[source]
            holds_high, fails_high = values[high]
            holds_low, fails_low = values[low]
            # The difference is taken on the smaller side, which has the more digits.
            slope = mass * np.where(holds_high + holds_low < 1, holds_high - holds_low, fails_low - fails_high)
            passed_on = [(high, mass * occurred), (low, mass * absent)]
            if source < 0:
                passed_on.append((self._modules[~source], slope))
            elif source in row_of:
                slopes[row_of[source]] += slope
            for below, share in passed_on:
                masses[below] = masses[below] + share if below in masses else share
        return slopes
