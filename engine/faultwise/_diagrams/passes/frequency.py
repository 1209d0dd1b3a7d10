"""How often failures and repairs bring a root on."""

import numpy as np

from faultwise._diagrams.diagram import FALSE_NODE, TRUE_NODE, Floats
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import LimitError

_MOST_PAIRS = 300_000
# A difference below this share of its terms is rounding.
_ROUNDING = 1e-14


def onset_frequencies(evaluation: Evaluation, flows: Floats) -> Floats:
    """By root and case, in one pass up. It holds for the roots that each event with a flow can move one way only.

    `flows` is by event, by failure or repair, and by case. A node gets how often it comes on, and how often it ends.
    """
    diagram, values = evaluation.diagram, evaluation.values
    found = np.zeros((len(values), *flows.shape[1:]))
    for (source, start, end), (occurred, absent) in zip(diagram.levels, evaluation.level_chances, strict=True):
        high, low = diagram.high[start:end], diagram.low[start:end]
        found[start:end] = occurred * found.take(high, axis=0) + absent * found.take(low, axis=0)
        own = flows[source] if source >= 0 else found[diagram.module_roots[~source]]
        if own.any():
            (holds_1, fails_1), (holds_0, fails_0) = values.take(high, axis=0).T, values.take(low, axis=0).T
            is_rare = holds_1 + holds_0 < fails_1 + fails_0  # The smaller side has the more digits.
            more, less = np.where(is_rare, holds_1, fails_0), np.where(is_rare, holds_0, fails_1)
            change = np.where(abs(more - less) > _ROUNDING * more, more - less, 0.0)[:, None, None]
            found[start:end] += np.where(change > 0, change * own, -change * own[::-1])
    return np.asarray(found[diagram.roots, 0])


def decisive_chances(evaluation: Evaluation, root: int) -> Floats:
    """By event: the probability that its occurring would make the root true, and that its ending would.

    This holds too where both can.
    """
    diagram = evaluation.diagram
    pairs = _Pairs(evaluation)
    result = np.zeros((len(diagram.levels), 2))
    reach = np.empty(len(diagram.high))
    for part, node in enumerate([*diagram.module_roots.tolist(), int(diagram.roots[root])]):
        evaluation.descend(part, node, reach)
        first, last = diagram.level_starts[[diagram.parts[part].start, diagram.parts[part].stop]].tolist()
        for index, probability in enumerate(reach[first:last].tolist(), first):
            if probability:
                high, low = pairs.high[index], pairs.low[index]
                result[pairs.level[index]] += probability * np.array([pairs.only(high, low), pairs.only(low, high)])
    for _, own, above in diagram.modules_downwards():
        result[own] = result[own] @ np.array([result[above], result[above][::-1]])
    return result[diagram.event_levels]


class _Pairs:
    def __init__(self, evaluation: Evaluation) -> None:
        diagram = evaluation.diagram
        if len(diagram.high) > _MOST_PAIRS:
            raise LimitError("the diagram is too large")
        self.high, self.low, self.level = diagram.high.tolist(), diagram.low.tolist(), diagram.node_levels.tolist()
        self._values, self._chances = evaluation.values.tolist(), evaluation.level_chances
        self._known: dict[tuple[int, int], float] = {}

    def only(self, first: int, second: int) -> float:
        """P(first and not second)."""
        stack = [(first, second)]
        while stack:
            f, g = pair = stack[-1]
            if f in (FALSE_NODE, g) or g == TRUE_NODE:
                self._known[pair] = 0.0
            elif f == TRUE_NODE or g == FALSE_NODE:
                self._known[pair] = self._values[f][0] * self._values[g][1]
            else:
                level = max(self.level[f], self.level[g])
                high, low = (
                    (branch[f] if self.level[f] == level else f, branch[g] if self.level[g] == level else g)
                    for branch in (self.high, self.low)
                )
                if missing := [child for child in (high, low) if child not in self._known]:
                    stack.extend(missing)
                    continue
                occurred, absent = self._chances[level]
                self._known[pair] = occurred * self._known[high] + absent * self._known[low]
            stack.pop()
            if len(self._known) > _MOST_PAIRS:
                raise LimitError("the diagram is too large")
        return self._known[first, second]


decisive = decisive_chances  # noqa: E402, E501, F401, I001, RUF100  FORWARD
onsets = onset_frequencies  # noqa: E402, E501, F401, I001, RUF100  FORWARD
