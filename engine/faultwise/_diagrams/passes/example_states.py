"""States of the plant in which a root holds: one with the fewest events, or a random sample."""

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram
from faultwise._diagrams.passes.evaluation import Evaluation

# The two sides of a pair.
_HOLDS = 0
_FAILS = 1


class Witnesses:
    """Says whether a root can hold at all, and finds a witness: a state with the fewest events in which it does."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        # By node: the fewest events that make it hold, and the fewest that make it fail.
        self._fewest = fewest = np.zeros((len(diagram.high), 2))
        fewest[FALSE_NODE, _HOLDS] = fewest[TRUE_NODE, _FAILS] = np.inf
        for source, start, end in diagram.levels:
            for_high, for_low = self._events_needed(source)
            high, low = diagram.high[start:end], diagram.low[start:end]
            fewest[start:end] = np.minimum(fewest[high] + for_high, fewest[low] + for_low)

    def _events_needed(self, source: int) -> list[float]:
        """How many events it takes to make a variable true, and to make it false."""
        return [1.0, 0.0] if source >= 0 else list(self._fewest[self._diagram.module_roots[~source]])

    def can_hold(self, root: int) -> bool:
        """Whether there is any state in which the root holds, however unlikely."""
        return bool(self._fewest[self._diagram.roots[root], _HOLDS] < np.inf)

    def events(self, root: int) -> list[str]:
        """The events that have occurred in a witness. The root must be able to hold."""
        diagram = self._diagram
        occurred = []
        to_satisfy = [(int(diagram.roots[root]), _HOLDS)]
        while to_satisfy:
            node, side = to_satisfy.pop()
            if node < FIRST_NODE:
                continue
            source = diagram.levels[diagram.node_levels[node]].source
            high, low = diagram.high[node], diagram.low[node]
            for_high, for_low = self._events_needed(source)
            goes_high = self._fewest[high, side] + for_high < self._fewest[low, side] + for_low
            to_satisfy.append((high if goes_high else low, side))
            if source < 0:
                to_satisfy.append((diagram.module_roots[~source], _HOLDS if goes_high else _FAILS))
            elif goes_high:
                occurred.append(diagram.events[source])
        return occurred


def states_where_true(evaluation: Evaluation, root: int, count: int, draw: "np.random.Generator") -> NDArray[np.bool_]:
    """Draws states, each with its probability given that the root holds. By sample and event: whether it has occurred.

    Each sample walks down the top part, and then down each module towards the value that it was given above.
    """
    diagram, values = evaluation.diagram, evaluation.values
    states = np.zeros((len(diagram.levels), count), np.bool_)
    top = len(diagram.module_roots)
    for part in reversed(range(len(diagram.parts))):
        if part == top:
            nodes = np.full(count, diagram.roots[root])
            sides = np.full(count, _HOLDS)
        else:
            nodes = np.full(count, diagram.module_roots[part])
            sides = np.where(states[diagram.module_levels[part]], _HOLDS, _FAILS)
        for level in reversed(diagram.parts[part]):
            is_tested = diagram.node_levels[nodes] == level
            high = np.where(is_tested, diagram.high[nodes], nodes)
            low = np.where(is_tested, diagram.low[nodes], nodes)
            occurred, absent = evaluation.level_chances[level]
            by_high, by_low = occurred * values[high, sides], absent * values[low, sides]
            states[level] = draw.random(count) * (by_high + by_low) < by_high
            nodes = np.where(states[level], high, low)
    return states[diagram.event_levels].T
