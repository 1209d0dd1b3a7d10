"""Fault indicators: which of them a fault passes, and which is the most telling to read next.

An indicator at a switch shows *passed* if the fault lies beyond it. That can tell only where the switch is the one way
to all beyond it: in a closed loop, current passes either way.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from faultwise._grid.faults import Fault
from faultwise._model.grid.protection import GridState

_DIGITS_COMPARED = 12  # so that of two equally telling indicators, the one written first is named


class Indicators:
    """The indicators of a grid, in the state in which it was when the fault struck."""

    def __init__(self, state: GridState) -> None:
        self._state, self._tree = state, state.tree
        self.in_loops = state.tree.in_loops
        # All that lies beyond a point has the ranks from its own up to this one.
        self._last_rank = dict(self._tree.rank)
        for point, (_, parent) in reversed(self._tree.fed_by.items()):
            self._last_rank[parent] = max(self._last_rank[parent], self._last_rank[point])

    def has_passed(self, edge: int, points: Iterable[int]) -> bool:
        """Whether the indicator on this edge shows a fault at these points. One that cannot tell never does."""
        start = self._state.downstream_end(edge)
        if start is None:
            return False
        rank = self._tree.rank
        return any(point in rank and rank[start] <= rank[point] <= self._last_rank[start] for point in points)

    def most_telling(self, groups: Sequence[Mapping[Fault, float]]) -> tuple[str, float] | None:
        """The switch to read next, with the chance that it has passed. None if every reading is known beforehand.

        Each group has the candidates for one fault, with their chances. The faults settle every reading, so the one
        whose chance is nearest to a half removes the most entropy.
        """
        none_beyond: dict[int, float] = {}  # by point: the chance that no fault lies at or beyond it
        certain = set()
        for group in groups:
            for point, (count, chance) in self._candidates_beyond(group).items():
                none_beyond[point] = none_beyond.get(point, 1.0) * (1 - chance)
                if count == len(group):
                    certain.add(point)
        wiring, chances = self._state.wiring, {}
        for switch in wiring.switches:
            beyond = self._state.downstream_end(wiring.edge_of[switch])
            if beyond in none_beyond and beyond not in certain:
                chances[switch] = 1 - none_beyond[beyond]
        if not chances:
            return None
        best = min(chances, key=lambda switch: round(abs(chances[switch] - 0.5), _DIGITS_COMPARED))
        return best, chances[best]

    def _candidates_beyond(self, group: Mapping[Fault, float]) -> dict[int, tuple[int, float]]:
        """By point that has candidates at or beyond it: their number, and their chance together."""
        counts: Counter[int] = Counter()
        chances: dict[int, float] = defaultdict(float)
        for fault, chance in group.items():
            for point, sign in self._marks(fault):
                counts[point] += sign
                chances[point] += sign * chance
        for point, (_, parent) in reversed(self._tree.fed_by.items()):
            if counts[point]:
                counts[parent] += counts[point]
                chances[parent] += chances[point]
        return {point: (count, chances[point]) for point, count in counts.items() if count}

    def _marks(self, fault: Fault) -> list[tuple[int, int]]:
        """Points with +1 or -1, whose sum at and beyond any point is 1 if the fault lies there, and else 0.

        Each point that it strikes gets +1. A common cause must count once, so where two of its paths meet comes a -1.
        """
        fed_by = self._tree.fed_by
        struck = [point for point in fault.points if point in fed_by]
        marks = [(point, 1) for point in struck]
        if len(struck) > 1:
            on_a_path: set[int] = set()
            for point in struck:
                while point in fed_by and point not in on_a_path:
                    on_a_path.add(point)
                    _, point = fed_by[point]
                if point in on_a_path:
                    marks.append((point, -1))
        return marks
