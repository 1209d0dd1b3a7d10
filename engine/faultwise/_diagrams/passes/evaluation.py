"""One pass up a diagram gives probabilities, and one pass down gives every event's influence on them.

Every value is a pair, P(f) and P(not f), and both are sums of non-negative terms, so small ones keep their digits. In
names, `holds` and `fails` are the two sides of a function's pair, and `occurred` and `absent` those of a variable's.
"""

from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram, Floats, Pair
from faultwise._support.caching import cached_property

# A difference below this share of its terms is rounding.
ROUNDING = 1e-14
# Below this share of its terms a difference has lost digits, and must be worked out in another way.
CANCELLATION = 1e-3
_CELLS_PER_BATCH = 1 << 22
# Over so few nodes a direct sum costs no more than the difference that would spare it.
_ALWAYS_SUMMED = 4096
# On so few nodes, plain Python is several times faster than NumPy's calls.
_FEW_NODES = 250


class Influence(NamedTuple):
    """What each event does to one root.

    `given[event, 0]` is the root's pair if the event is certain, and `given[event, 1]` if it is impossible.
    `birnbaum[event]` is the difference that this makes to the root's probability.
    """

    given: Floats
    birnbaum: Floats


def root_values(diagram: Diagram, chances: Floats) -> Floats:
    """The roots' pairs in many cases: from (events, 2, cases) to (roots, 2, cases), in batches of bounded memory."""
    width = max(1, _CELLS_PER_BATCH // len(diagram.high))
    batches = [np.empty((len(diagram.roots), 2, 0))]
    for start in range(0, chances.shape[2], width):
        batches.append(_node_values(diagram, chances[:, :, start : start + width])[diagram.roots])
    return np.concatenate(batches, axis=2).clip(max=1.0)


def root_floors(diagram: Diagram, floors: Floats) -> Floats:
    """Floors under both sides of each root's pair, given floors under both sides of each event's.

    The share of an event that neither of its floors accounts for is given to the worse child.
    """
    values = _with_terminals(diagram, floors)
    for source, start, end in diagram.levels:
        occurred, absent = floors[source] if source >= 0 else values[diagram.module_roots[~source]]
        high, low = values[diagram.high[start:end]], values[diagram.low[start:end]]
        in_doubt = np.maximum(0.0, 1 - occurred - absent - 1e-15)
        values[start:end] = occurred * high + absent * low + in_doubt * np.minimum(high, low)
    return values[diagram.roots]


def _node_values(diagram: Diagram, chances: Floats) -> Floats:
    """The pass up, which gives each node's pair. `chances[event]` is a pair of numbers, or of rows of cases."""
    values = _with_terminals(diagram, chances)
    for source, start, end in diagram.levels:
        chance = chances[source] if source >= 0 else values[diagram.module_roots[~source]]
        high = values.take(diagram.high[start:end], axis=0)
        low = values.take(diagram.low[start:end], axis=0)
        high *= chance[0]
        low *= chance[1]
        np.add(high, low, out=values[start:end])
    return values


def _with_terminals(diagram: Diagram, chances: Floats) -> Floats:
    """An array for the pairs of all nodes, in which only those of the terminals are filled in."""
    values = np.empty((len(diagram.high), *chances.shape[1:]))
    values[FALSE_NODE, 0] = values[TRUE_NODE, 1] = 0.0
    values[FALSE_NODE, 1] = values[TRUE_NODE, 0] = 1.0
    return values


class Evaluation:
    """A diagram under one set of `chances`, a pair for each event. `values` has the pair of each node."""

    def __init__(self, diagram: Diagram, chances: Floats) -> None:
        self.diagram = diagram
        self.chances = chances
        self.values = _node_values(diagram, chances)

    def pair(self, root: int) -> Pair:
        """The probabilities that a root holds and that it does not. If one is 0, the other is exactly 1."""
        holds, fails = self.values[self.diagram.roots[root]].tolist()
        return (min(holds, 1.0) if fails else 1.0), (min(fails, 1.0) if holds else 1.0)

    @cached_property
    def level_chances(self) -> list[list[float]]:
        """By level, the pair of the event or module that it tests."""
        # The modules go last and backwards, so that a negative source finds its own as a negative index.
        pairs = np.concatenate([self.chances, self.values[self.diagram.module_roots[::-1]]])
        return list(pairs[self.diagram.level_sources].tolist())

    def influence(self, root: int) -> Influence:
        """By event, its influence on a root."""
        by_level = self.level_influence(root)
        given = by_level.given[self.diagram.event_levels]
        birnbaum = by_level.birnbaum[self.diagram.event_levels]
        is_certain = given[:, :, ::-1] == 0
        return Influence(np.where(is_certain, 1.0, np.minimum(given, 1.0)), birnbaum + 0.0)  # -0.0 becomes 0.0.

    def level_influence(self, root: int) -> Influence:
        """As `influence`, but by level, and so for modules as well as events.

        Each part is passed down by itself. The chain rule then carries an influence on a module up to the root.
        """
        diagram = self.diagram
        top_rows = self._part_rows(len(diagram.parts) - 1, int(diagram.roots[root]), np.empty(len(self.values)))
        rows = np.array(self._module_rows + top_rows).reshape(-1, 5)
        given, birnbaum = rows[:, :4].reshape(-1, 2, 2), rows[:, 4]
        for inside, above in diagram.modules_downwards():
            given[inside] = given[inside] @ given[above]
            birnbaum[inside] *= birnbaum[above]
        return Influence(given, birnbaum)

    @cached_property
    def _module_rows(self) -> list[list[float]]:
        """The rows of all levels within modules, which are the same for every root."""
        reach = np.empty(len(self.values))
        rows = []
        for part, root in enumerate(self.diagram.module_roots.tolist()):
            rows += self._part_rows(part, root, reach)
        return rows

    def _part_rows(self, part: int, root: int, reach: Floats) -> list[list[float]]:
        first, last = self.diagram.node_span(part)
        if last - first > _FEW_NODES:
            return self.descend(part, root, reach)
        return self._descend_node_by_node(part, root, first, last)

    def descend(self, part: int, root: int, reach: Floats) -> list[list[float]]:
        """The pass down one part, from the node `root`. Leaves in `reach` the probability of reaching each node.

        Returns a row for each level: the root's pair given that the variable is true, its pair given that it is false,
        and the difference. The paths through a level end `high` or `low`, and those that go `past` it count either way.
        """
        diagram, values = self.diagram, self.values
        first, last = diagram.node_span(part)
        reach[:FIRST_NODE] = reach[first:last] = 0.0
        reach[root] = 1.0
        holds, fails = values[root].tolist()
        rows = []
        for level in reversed(diagram.parts[part]):
            _, start, end = diagram.levels[level]
            here, high, low = reach[start:end], diagram.high[start:end], diagram.low[start:end]
            if not np.count_nonzero(here):
                rows.append([holds, fails, holds, fails, 0.0])
                continue
            occurred, absent = self.level_chances[level]
            holds_high, fails_high = here.dot(values.take(high, axis=0)).tolist()
            holds_low, fails_low = here.dot(values.take(low, axis=0)).tolist()
            holds_past = holds - occurred * holds_high - absent * holds_low
            fails_past = fails - occurred * fails_high - absent * fails_low
            if (
                start - first < _ALWAYS_SUMMED
                or holds_past + min(holds_low, holds_high) < CANCELLATION * holds
                or fails_past + min(fails_low, fails_high) < CANCELLATION * fails
            ):
                holds_past, fails_past = reach[first:start].dot(values[first:start]).tolist()
                holds_past += reach.item(TRUE_NODE)
                fails_past += reach.item(FALSE_NODE)
            rows.append(_row(holds_high, fails_high, holds_low, fails_low, holds_past, fails_past))
            np.add.at(reach, high, here * occurred)
            np.add.at(reach, low, here * absent)
        return rows[::-1]

    def _descend_node_by_node(self, part: int, root: int, first: int, last: int) -> list[list[float]]:
        """The rows of `descend` in plain Python, for a part with the few nodes `first:last`."""
        diagram = self.diagram
        values = dict(enumerate(self.values[first:last].tolist(), first))
        values[FALSE_NODE] = [0.0, 1.0]
        values[TRUE_NODE] = [1.0, 0.0]
        highs, lows = diagram.high[first:last].tolist(), diagram.low[first:last].tolist()
        reach = {root: 1.0}  # for the nodes at which the paths from above arrive
        rows = []
        for level in reversed(diagram.parts[part]):
            start = diagram.levels[level].start
            occurred, absent = self.level_chances[level]
            holds_high = fails_high = holds_low = fails_low = holds_past = fails_past = 0.0
            below: dict[int, float] = {}
            for node, mass in reach.items():
                if node < start:
                    holds, fails = values[node]
                    holds_past += mass * holds
                    fails_past += mass * fails
                    below[node] = below.get(node, 0.0) + mass
                elif mass:
                    high, low = highs[node - first], lows[node - first]
                    holds, fails = values[high]
                    holds_high += mass * holds
                    fails_high += mass * fails
                    holds, fails = values[low]
                    holds_low += mass * holds
                    fails_low += mass * fails
                    below[high] = below.get(high, 0.0) + mass * occurred
                    below[low] = below.get(low, 0.0) + mass * absent
            reach = below
            rows.append(_row(holds_high, fails_high, holds_low, fails_low, holds_past, fails_past))
        return rows[::-1]


def _row(
    holds_high: float, fails_high: float, holds_low: float, fails_low: float, holds_past: float, fails_past: float
) -> list[float]:
    """One level's row. The difference is taken on the smaller side of the pairs, which has the more digits."""
    if holds_high + holds_low < fails_high + fails_low:
        more, less = holds_high, holds_low
    else:
        more, less = fails_low, fails_high
    difference = more - less if abs(more - less) > ROUNDING * more else 0.0
    return [
        holds_high + holds_past,
        fails_high + fails_past,
        holds_low + holds_past,
        fails_low + fails_past,
        difference,
    ]
