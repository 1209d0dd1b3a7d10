"""What the rules derived about a grid, looked up by its points and joints."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from faultwise._core import Core
from faultwise._model.grid.equipment import is_open
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.trips import grid_names
from faultwise._wording import listing, mid_sentence


class Reason(NamedTuple):
    """`words` follow "because"."""

    words: str
    causes: tuple[str, ...] = ()


class GridReading:
    """`holds` is as `truth`, but also knows a member of a common-cause group by the causes that it shares."""

    def __init__(self, core: Core, holds: Callable[[str], bool], truth: Mapping[str, bool]) -> None:
        self._plant, self._names = core.plant, core.once(grid_names)
        self._wiring, self._holds, self._truth = self._names.wiring, holds, truth

    def _is_closed(self, joint: int) -> bool:
        switch = self._wiring.edges[joint].switch
        return not (switch and self._truth[is_open(switch)])

    def _is_live(self, point: int) -> bool:
        return point == ROOT or self._truth[self._names.live[point]]

    def _is_shorted(self, point: int) -> bool:
        return point != ROOT and self._truth[self._names.shorted[point]]

    def _is_stuck(self, event: str) -> bool:
        return event in self._truth and self._holds(event)

    def _faults(self, points: Iterable[int]) -> list[str]:
        return [name for point in sorted(points) if (name := self._names.fault_at.get(point)) and self._holds(name)]

    def _switches_at(self, points: Iterable[int]) -> dict[str, int]:
        joints = sorted({joint for point in points for joint, _ in self._wiring.neighbours[point]})
        return {switch: joint for joint in joints if (switch := self._wiring.edges[joint].switch)}

    def _area(self, point: int, passes: Callable[[int], bool], belongs: Callable[[int], bool]) -> list[int]:
        joints = self._wiring.edges
        return self._wiring.reach([point], lambda joint: passes(joint) and all(map(belongs, joints[joint][:2])))

    def _stated(self, names: Sequence[str]) -> Reason:
        return Reason(listing([mid_sentence(self._plant.phrase(n, self._holds(n))) for n in names]), tuple(names))

    def _way(self, point: int, passes: Callable[[int], bool], ends: Collection[int]) -> tuple[int, list[str]] | None:
        """The nearest of the `ends`, by the open switches on the way, and the switches from there to the point."""
        ways: dict[int, tuple[int, int]] = {}
        front = [(point, -1, -1)]
        while front:
            later: list[tuple[int, int, int]] = []
            for here, joint, before in front:
                if here in ways or here == ROOT:
                    continue
                ways[here] = joint, before
                if here in ends:
                    end, switches = here, []
                    while here != point:
                        joint, here = ways[here]
                        switches.append(self._wiring.edges[joint].switch)
                    return end, list(filter(None, switches))
                for own, beyond in self._wiring.neighbours[here]:
                    if passes(own):
                        (front if self._is_closed(own) else later).append((beyond, own, here))
            front = later
        return None
