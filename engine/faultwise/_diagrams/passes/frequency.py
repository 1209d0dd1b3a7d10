"""How often failures and repairs bring a root on."""

import numpy as np

from faultwise._diagrams.diagram import FALSE_NODE, TRUE_NODE, Floats
from faultwise._diagrams.passes.evaluation import ROUNDING, Evaluation
from faultwise._errors import LimitError

_MOST_PAIRS = 300_000


def onset_frequencies(evaluation: Evaluation, flows: Floats) -> Floats:
    """By root and case, how often the root comes on. It takes one pass up.

    `flows[event, 0]` is how often the event occurs in each case, and `flows[event, 1]` how often it ends. Each node
    gets the same two figures. They are right for the roots that each event with a flow can move one way only.
    """
    diagram, values = evaluation.diagram, evaluation.values
    node_flows = np.zeros((len(values), *flows.shape[1:]))
    for (source, start, end), (occurred, absent) in zip(diagram.levels, evaluation.level_chances, strict=True):
        high, low = diagram.high[start:end], diagram.low[start:end]
        node_flows[start:end] = occurred * node_flows.take(high, axis=0) + absent * node_flows.take(low, axis=0)
        variable_flows = flows[source] if source >= 0 else node_flows[diagram.module_roots[~source]]
        if variable_flows.any():
            rise = _rise(values.take(high, axis=0), values.take(low, axis=0))[:, None, None]
            # Where the variable lowers a node's probability, its ending brings the node on.
            node_flows[start:end] += np.where(rise > 0, rise * variable_flows, -rise * variable_flows[::-1])
    return np.asarray(node_flows[diagram.roots, 0])


def _rise(high_pairs: Floats, low_pairs: Floats) -> Floats:
    """P(high child) - P(low child), taken on the smaller side of the pairs, which has the more digits."""
    holds_high, fails_high = high_pairs.T
    holds_low, fails_low = low_pairs.T
    is_rare = holds_high + holds_low < fails_high + fails_low
    more = np.where(is_rare, holds_high, fails_low)
    less = np.where(is_rare, holds_low, fails_high)
    return np.where(abs(more - less) > ROUNDING * more, more - less, 0.0)


def decisive_chances(evaluation: Evaluation, root: int) -> Floats:
    """By event, the probability that its occurring would bring the root on, and the probability that its ending would.

    Unlike `onset_frequencies`, this is right too where an event can do both. It walks pairs of nodes, and raises
    `LimitError` if those are too many.
    """
    diagram = evaluation.diagram
    pairs = _NodePairs(evaluation)
    by_level = np.zeros((len(diagram.levels), 2))
    reach = np.empty(len(diagram.high))
    for part, part_root in enumerate([*diagram.module_roots.tolist(), int(diagram.roots[root])]):
        evaluation.descend(part, part_root, reach)
        first, last = diagram.node_span(part)
        for node, mass in enumerate(reach[first:last].tolist(), first):
            if mass:
                high, low = pairs.high[node], pairs.low[node]
                by_level[pairs.level[node]] += mass * np.array(
                    [pairs.only_first(high, low), pairs.only_first(low, high)]
                )
    for inside, above in diagram.modules_downwards():
        by_level[inside] = by_level[inside] @ np.array([by_level[above], by_level[above][::-1]])
    return by_level[diagram.event_levels]


class _NodePairs:
    """Works out joint probabilities of two nodes, and remembers them."""

    def __init__(self, evaluation: Evaluation) -> None:
        diagram = evaluation.diagram
        if len(diagram.high) > _MOST_PAIRS:
            raise LimitError("the diagram is too large")
        self.high, self.low, self.level = diagram.high.tolist(), diagram.low.tolist(), diagram.node_levels.tolist()
        self._holds, self._fails = evaluation.values.T.tolist()
        self._chances = evaluation.level_chances
        self._known: dict[tuple[int, int], float] = {}

    def only_first(self, first: int, second: int) -> float:
        """P(first and not second), by a recursion on the upper variable of the two, with a stack of its own."""
        known = self._known
        stack = [(first, second)]
        while stack:
            wanted, unwanted = pair = stack[-1]
            if wanted in (FALSE_NODE, unwanted) or unwanted == TRUE_NODE:
                known[pair] = 0.0
            elif wanted == TRUE_NODE or unwanted == FALSE_NODE:
                known[pair] = self._holds[wanted] * self._fails[unwanted]
            else:
                level = max(self.level[wanted], self.level[unwanted])
                high, low = zip(self._children(wanted, level), self._children(unwanted, level), strict=True)
                if missing := [child for child in (high, low) if child not in known]:
                    stack.extend(missing)
                    continue
                occurred, absent = self._chances[level]
                known[pair] = occurred * known[high] + absent * known[low]
            stack.pop()
            if len(known) > _MOST_PAIRS:
                raise LimitError("the diagram is too large")
        return known[first, second]

    def _children(self, node: int, level: int) -> tuple[int, int]:
        """Where the variable of this level leads from a node. A node further down stays where it is."""
        return (self.high[node], self.low[node]) if self.level[node] == level else (node, node)
