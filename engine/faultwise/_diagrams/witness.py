"""Whether a root can hold at all, and a state with the fewest events in which it does."""

import numpy as np

from faultwise._diagrams.diagram import FALSE_NODE, FIRST_NODE, TRUE_NODE, Diagram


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
