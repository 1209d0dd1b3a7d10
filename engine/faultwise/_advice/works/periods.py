"""Cuts a plan of works into periods in which the same equipment is out. Times are hours on a `Calendar`."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


def round_hours(hours: float) -> float:
    """Rounds a sum or difference of times as `Calendar` does, so that works that should touch do."""
    return round(hours, 8)


class WorkSpan(NamedTuple):
    """The time of one work, and the equipment that it has `out`."""

    start: float
    end: float
    out: frozenset[str]

    def moved(self, hours: float) -> "WorkSpan":
        return WorkSpan(round_hours(self.start + hours), round_hours(self.end + hours), self.out)

    def overlaps(self, start: float, end: float) -> bool:
        return self.start < end and start < self.end


def stretches(
    spans: Sequence[WorkSpan], start: float = -math.inf, end: float = math.inf
) -> Iterator[tuple[float, float, tuple[int, ...]]]:
    """Cuts the time of the works, within `start` and `end`, wherever one starts or ends.

    Yields the start and the end of each stretch, and the positions of the works that go on in it.
    """
    within = {index: span for index, span in enumerate(spans) if span.overlaps(start, end)}
    cuts = {max(start, span.start) for span in within.values()} | {min(end, span.end) for span in within.values()}
    for first, last in itertools.pairwise(sorted(cuts)):
        yield first, last, tuple(index for index, span in within.items() if span.start <= first < span.end)


class Period(NamedTuple):
    """A stretch of time in which the same equipment is `out`.

    `ages` has the hours, at its start, since each piece of equipment last went out or came back. They count under
    delays: a battery that has only just come back is still charging.
    """

    start: float
    end: float
    out: frozenset[str] = frozenset()
    ages: frozenset[tuple[str, float]] = frozenset()

    @property
    def hours(self) -> float:
        return round_hours(self.end - self.start)

    @classmethod
    def among(cls, spans: Iterable[WorkSpan], start: float, end: float) -> "Period":
        """The period from `start` to `end`, in which none of these works starts or ends."""
        ages = {}
        out = set()
        for name, (went_out, comes_back) in _latest_outages(spans, start).items():
            if comes_back > start:
                out.add(name)
                ages[name] = start - went_out
            else:
                ages[name] = start - comes_back
        return cls(start, end, frozenset(out), frozenset(ages.items()))

    @classmethod
    def shared_by(cls, spans: Sequence[WorkSpan]) -> "Period":
        """The period in which all these works go on, as it would be if there were no others."""
        return cls.among(spans, max(span.start for span in spans), min(span.end for span in spans))


def _latest_outages(spans: Iterable[WorkSpan], hour: float) -> dict[str, tuple[float, float]]:
    """By equipment: the start and end of its last outage that has begun by this hour. Works that touch are joined."""
    outages: dict[str, tuple[float, float]] = {}
    for span in sorted((span for span in spans if span.start <= hour), key=lambda span: span.start):
        for name in span.out:
            start, end = outages.get(name, (span.start, span.end))
            if span.start <= end:
                outages[name] = start, max(end, span.end)
            else:
                outages[name] = span.start, span.end
    return outages
