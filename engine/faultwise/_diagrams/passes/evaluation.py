"""One pass up gives probabilities; one pass down gives every event's influence on them.

Every value is a pair, P(f) and P(not f), and both are sums of non-negative terms, so small ones keep their digits.
"""

from typing import NamedTuple

import numpy as np

from faultwise._caching import cached_property
from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Floats

_CELLS_PER_BATCH = 1 << 22
# A difference below this share of its terms is rounding.
_ROUNDING = 1e-14
# Below this share of its terms a difference has lost digits, and is summed directly instead.
_CANCELLATION = 1e-3
_ALWAYS_SUMMED = 4096
_FEW_NODES = 250


class Influence(NamedTuple):
    """By event: the root's pair if the event is certain and if it is impossible, and the change between the two."""

    given: Floats
    birnbaum: Floats


def _terminals(diagram: Diagram, chances: Floats) -> Floats:
    values = np.empty((len(diagram.high), *chances.shape[1:]))
    values[FALSE_NODE, 0] = values[TRUE_NODE, 1] = 0.0
    values[FALSE_NODE, 1] = values[TRUE_NODE, 0] = 1.0
    return values


def _values(diagram: Diagram, chances: Floats) -> Floats:
    """`chances[event]` is a pair, of numbers or of rows with one column for each case."""
    values = _terminals(diagram, chances)
    for source, start, end in diagram.levels:
        chance = chances[source] if source >= 0 else values[diagram.module_roots[~source]]
        high, low = values.take(diagram.high[start:end], axis=0), values.take(diagram.low[start:end], axis=0)
        high *= chance[0]
        low *= chance[1]
        np.add(high, low, out=values[start:end])
    return values


def root_values(diagram: Diagram, chances: Floats) -> Floats:
    """From (events, 2, cases) to (roots, 2, cases), in batches of bounded memory."""
    width = max(1, _CELLS_PER_BATCH // len(diagram.high))
    starts = range(0, chances.shape[2], width)
    batches = [_values(diagram, chances[:, :, start : start + width])[diagram.roots] for start in starts]
    return np.concatenate([np.empty((len(diagram.roots), 2, 0)), *batches], axis=2).clip(max=1.0)


def least_values(diagram: Diagram, least: Floats) -> Floats:
    """Floors under both sides of each root, given floors under both sides of each event."""
    values = _terminals(diagram, least)
    for source, start, end in diagram.levels:
        occurred, absent = least[source] if source >= 0 else values[diagram.module_roots[~source]]
        high, low = values[diagram.high[start:end]], values[diagram.low[start:end]]
        in_doubt = np.maximum(0.0, 1 - occurred - absent - 1e-15)
        values[start:end] = occurred * high + absent * low + in_doubt * np.minimum(high, low)
    return values[diagram.roots]


class Evaluation:
    """A diagram under one vector of chances."""

    def __init__(self, diagram: Diagram, chances: Floats) -> None:
        self.diagram, self.chances = diagram, chances
        self.values = _values(diagram, chances)

    def pair(self, root: int) -> tuple[float, float]:
        holds, fails = self.values[self.diagram.roots[root]].tolist()
        return (min(holds, 1.0) if fails else 1.0), (min(fails, 1.0) if holds else 1.0)

    @cached_property
    def level_chances(self) -> list[list[float]]:
        pairs = np.concatenate([self.chances, self.values[self.diagram.module_roots[::-1]]])
        return list(pairs[self.diagram.level_sources].tolist())

    def influence(self, root: int) -> Influence:
        given, birnbaum = (column[self.diagram.event_levels] for column in self.level_influence(root))
        return Influence(np.where(given[:, :, ::-1] == 0, 1.0, np.minimum(given, 1.0)), birnbaum + 0.0)

    def level_influence(self, root: int) -> Influence:
        """For modules as well as events."""
        diagram = self.diagram
        top = self._rows(len(diagram.parts) - 1, int(diagram.roots[root]), np.empty(len(self.values)))
        rows = np.array(self._within_modules + top).reshape(-1, 5)
        given, birnbaum = rows[:, :4].reshape(-1, 2, 2), rows[:, 4]
        for _, own, above in diagram.modules_downwards():
            given[own] = given[own] @ given[above]
            birnbaum[own] *= birnbaum[above]
        return Influence(given, birnbaum)

    @cached_property
    def _within_modules(self) -> list[list[float]]:
        reach, roots = np.empty(len(self.values)), self.diagram.module_roots.tolist()
        return [row for part, root in enumerate(roots) for row in self._rows(part, root, reach)]

    def _rows(self, part: int, root: int, reach: Floats) -> list[list[float]]:
        """As `descend`. On a few nodes, plain Python is several times faster than NumPy's calls."""
        levels = self.diagram.parts[part]
        first, last = self.diagram.level_starts.item(levels.start), self.diagram.level_starts.item(levels.stop)
        if last - first > _FEW_NODES:
            return self.descend(part, root, reach)
        nodes = [FALSE_NODE, TRUE_NODE, *range(first, last)]
        values = dict(zip(nodes, [[0.0, 1.0], [1.0, 0.0], *self.values[first:last].tolist()], strict=True))
        highs, lows = self.diagram.high[first:last].tolist(), self.diagram.low[first:last].tolist()
        frontier, rows = {root: 1.0}, []
        for index in reversed(levels):
            start, (occurred, absent) = self.diagram.levels[index].start, self.level_chances[index]
            holds_1 = fails_1 = holds_0 = fails_0 = holds_past = fails_past = 0.0
            below: dict[int, float] = {}
            for node, mass in frontier.items():
                if node < start:
                    holds_past, fails_past = holds_past + mass * values[node][0], fails_past + mass * values[node][1]
                    below[node] = below.get(node, 0.0) + mass
                elif mass:
                    high, low = highs[node - first], lows[node - first]
                    holds_1, fails_1 = holds_1 + mass * values[high][0], fails_1 + mass * values[high][1]
                    holds_0, fails_0 = holds_0 + mass * values[low][0], fails_0 + mass * values[low][1]
                    below[high] = below.get(high, 0.0) + mass * occurred
                    below[low] = below.get(low, 0.0) + mass * absent
            frontier = below
            rows.append(_row(holds_1, fails_1, holds_0, fails_0, holds_past, fails_past))
        return rows[::-1]

    def descend(self, part: int, root: int, reach: Floats) -> list[list[float]]:
        """For each level of a part, the root's pair given the variable true, given it false, and their difference.

        Leaves in `reach` the probability of reaching each node of the part.
        """
        diagram, values, levels = self.diagram, self.values, self.diagram.parts[part]
        first, last = diagram.level_starts[[levels.start, levels.stop]].tolist()
        reach[:FIRST_NODE] = reach[first:last] = 0.0
        reach[root] = 1.0
        holds, fails = values[root].tolist()
        rows = []
        for index in reversed(levels):
            _, start, end = diagram.levels[index]
            here, high, low = reach[start:end], diagram.high[start:end], diagram.low[start:end]
            if not np.count_nonzero(here):
                rows.append([holds, fails, holds, fails, 0.0])
                continue
            occurred, absent = self.level_chances[index]
            holds_1, fails_1 = here.dot(values.take(high, axis=0)).tolist()
            holds_0, fails_0 = here.dot(values.take(low, axis=0)).tolist()
            # The paths that jump over this level count either way.
            holds_past = holds - occurred * holds_1 - absent * holds_0
            fails_past = fails - occurred * fails_1 - absent * fails_0
            if (
                start - first < _ALWAYS_SUMMED
                or holds_past + min(holds_0, holds_1) < _CANCELLATION * holds
                or fails_past + min(fails_0, fails_1) < _CANCELLATION * fails
            ):
                holds_past, fails_past = reach[first:start].dot(values[first:start]).tolist()
                holds_past, fails_past = holds_past + reach.item(TRUE_NODE), fails_past + reach.item(FALSE_NODE)
            rows.append(_row(holds_1, fails_1, holds_0, fails_0, holds_past, fails_past))
            np.add.at(reach, high, here * occurred)
            np.add.at(reach, low, here * absent)
        return rows[::-1]


def _row(
    holds_1: float, fails_1: float, holds_0: float, fails_0: float, holds_past: float, fails_past: float
) -> list[float]:
    """The difference is taken on the smaller side, which has the more digits."""
    more, less = (holds_1, holds_0) if holds_1 + holds_0 < fails_1 + fails_0 else (fails_0, fails_1)
    difference = more - less if abs(more - less) > _ROUNDING * more else 0.0
    return [holds_1 + holds_past, fails_1 + fails_past, holds_0 + holds_past, fails_0 + fails_past, difference]
