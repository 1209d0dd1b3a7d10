"""Whether a root can hold at all, and a state with the fewest events in which it does."""

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram
from faultwise._diagrams.passes.evaluation import Evaluation


class Witnesses:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        # By node: the fewest events that make it true, and that make it false.
        self._cost = cost = np.zeros((len(diagram.high), 2))
        cost[FALSE_NODE, 0] = cost[TRUE_NODE, 1] = np.inf
        for source, start, end in diagram.levels:
            on, off = self._price(source)
            cost[start:end] = np.minimum(cost[diagram.high[start:end]] + on, cost[diagram.low[start:end]] + off)

    def _price(self, source: int) -> list[float]:
        return [1.0, 0.0] if source >= 0 else list(self._cost[self._diagram.module_roots[~source]])

    def can_hold(self, root: int) -> bool:
        return bool(self._cost[self._diagram.roots[root], 0] < np.inf)

    def events(self, root: int) -> list[str]:
        """The events that have occurred in such a state. The root must be able to hold."""
        diagram, occurred = self._diagram, []
        stack = [(int(diagram.roots[root]), 0)]
        while stack:
            node, side = stack.pop()
            if node >= FIRST_NODE:
                source = diagram.levels[diagram.node_levels[node]].source
                on, off = self._price(source)
                is_on = self._cost[diagram.high[node], side] + on < self._cost[diagram.low[node], side] + off
                stack.append((diagram.high[node] if is_on else diagram.low[node], side))
                if source < 0:
                    stack.append((diagram.module_roots[~source], 0 if is_on else 1))
                elif is_on:
                    occurred.append(diagram.events[source])
        return occurred


def states_where_true(evaluation: Evaluation, root: int, count: int, draw: "np.random.Generator") -> NDArray[np.bool_]:
    """By sample and event, each with its probability given the root."""
    diagram, values = evaluation.diagram, evaluation.values
    states = np.zeros((len(diagram.levels), count), np.bool_)
    for part in reversed(range(len(diagram.parts))):
        is_top = part == len(diagram.module_roots)
        nodes = np.full(count, diagram.roots[root] if is_top else diagram.module_roots[part])
        sides = np.zeros(count, np.intp) if is_top else 1 - states[diagram.module_levels[part]]
        for level in reversed(diagram.parts[part]):
            is_tested = diagram.node_levels[nodes] == level
            high, low = (np.where(is_tested, children[nodes], nodes) for children in (diagram.high, diagram.low))
            occurred, absent = evaluation.level_chances[level]
            on, off = occurred * values[high, sides], absent * values[low, sides]
            states[level] = draw.random(count) * (on + off) < on
            nodes = np.where(states[level], high, low)
    return states[diagram.event_levels].T
