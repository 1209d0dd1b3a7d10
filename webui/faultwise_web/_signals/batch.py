"""Points that are read in one request, and in smaller ones for as long as the device refuses that."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import faultwise
from faultwise_web._signals.link import RawReading

Points = Sequence[faultwise.SignalPoint]
_SETTLED_POLLS = 30


class BatchAnswer(NamedTuple):
    """The readings of one request, by name. `is_refused` says that a smaller request may fare better."""

    readings: dict[str, RawReading]
    is_refused: bool = False


class _Part(NamedTuple):
    """A request that the halving ended with, and whether the device refused it."""

    points: Points
    is_refused: bool


Ask = Callable[[Points], BatchAnswer]


class Batch:
    """A request that is refused is halved, until what the device refuses stands alone.

    A refusal may pass, so the next poll starts from the whole again. Only when two polls running end with the same
    parts are those kept, and then only until anything changes, or for `_SETTLED_POLLS`.
    """

    def __init__(self, points: Points) -> None:
        self.points = points
        self._parts: list[_Part] = []
        self._readings: dict[str, RawReading] = {}
        self._settled_polls = 0  # for which the parts are still kept

    def read(self, ask: Ask) -> dict[str, RawReading]:
        """Does one poll, in which `ask` sends each request. Returns the readings by name."""
        requests = [self.points]
        if self._settled_polls:
            self._settled_polls -= 1
            if not all(part.is_refused for part in self._parts):
                requests = [part.points for part in self._parts]
            elif self._is_still_refused(ask):
                return self._readings
        readings: dict[str, RawReading] = {}
        parts = [part for points in requests for part in _read_by_halves(points, ask, readings)]
        if parts != self._parts or len(parts) == 1:
            self._settled_polls = 0
        elif len(requests) == 1:
            self._settled_polls = _SETTLED_POLLS
        self._parts = parts
        self._readings = readings
        return readings

    def _is_still_refused(self, ask: Ask) -> bool:
        """Tries two requests in place of all: the whole, and for a device that never takes that, each part in turn."""
        sample = self._parts[self._settled_polls % len(self._parts)]
        return ask(self.points).is_refused and ask(sample.points).is_refused


def _read_by_halves(points: Points, ask: Ask, readings: dict[str, RawReading]) -> list[_Part]:
    """Adds to `readings`, and returns the requests that the halving ended with."""
    answer = ask(points)
    cuts = _cuts(points) if answer.is_refused else []
    if cuts:
        cut = cuts[len(cuts) // 2]
        return _read_by_halves(points[:cut], ask, readings) + _read_by_halves(points[cut:], ask, readings)
    readings.update(answer.readings)
    return [_Part(points, answer.is_refused)]


def _cuts(points: Points) -> list[int]:
    """The places where the points can be parted, which is not between the bits of one register or node."""
    places = [(point.address, point.node) for point in points]
    return [index for index in range(1, len(places)) if places[index] != places[index - 1]]
