"""Fault indicators: which have a fault beyond them, and which is the most telling."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from faultwise._grid.faults import Fault
from faultwise._model.grid.protection import GridState


class Indicators:
    """Only a switch that is the one way to all beyond it can tell: in a closed loop, current passes either way."""

    def __init__(self, supply: GridState) -> None:
        sweep = self._sweep = supply.tree
        self._wiring, self.in_loops = supply.wiring, sweep.in_loops
        self.far_end = {joint: point for point, (joint, _) in sweep.fed_by.items() if joint not in sweep.in_loops}
        # The sweep ranks all that lies beyond a point in one run.
        self._last = dict(sweep.rank)
        for point, (_, above) in reversed(sweep.fed_by.items()):
            self._last[above] = max(self._last[above], self._last[point])

    def has_passed(self, joint: int, points: Iterable[int]) -> bool:
        rank, start = self._sweep.rank, self.far_end.get(joint)
        return start is not None and any(rank[start] <= rank.get(point, -1) <= self._last[start] for point in points)

    def most_telling(self, groups: Sequence[Mapping[Fault, float]]) -> tuple[str, float] | None:
        """Each group holds one fault. The faults settle a reading, so the most even one removes the most entropy."""
        missed, certain = defaultdict[int, float](lambda: 1.0), set()
        for group in groups:
            for point, count, chance in self._beyond(group):
                missed[point] *= 1 - chance
                if count == len(group):
                    certain.add(point)
        readings = [
            (switch, 1 - missed[point])
            for switch in self._wiring.switches
            if (point := self.far_end.get(self._wiring.edge_of[switch], -1)) in missed and point not in certain
        ]
        return min(readings, key=lambda reading: round(abs(reading[1] - 0.5), 12), default=None)

    def _beyond(self, group: Mapping[Fault, float]) -> list[tuple[int, int, float]]:
        """Each point that has candidates at or beyond it, with their number and their chance."""
        fed_by, counts, chances = self._sweep.fed_by, Counter[int](), defaultdict[int, float](float)
        for fault, chance in group.items():
            # A common cause counts once: where its paths to the source meet, the repeat is taken off.
            seen: set[int] = set()
            live = [point for point in fault.points if point in fed_by]
            for point in live:
                counts[point] += 1
                chances[point] += chance
                while len(live) > 1 and point in fed_by and point not in seen:
                    seen.add(point)
                    point = fed_by[point][1]
                if point in seen:
                    counts[point] -= 1
                    chances[point] -= chance
        for point, (_, above) in reversed(fed_by.items()):
            if counts[point]:
                counts[above] += counts[point]
                chances[above] += chances[point]
        return [(point, count, chances[point]) for point, count in counts.items() if count]
