"""Cuts a plan of works into periods in which the same equipment is out."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


class Span(NamedTuple):
    start: float
    end: float
    out: frozenset[str]

    def moved(self, hours: float) -> "Span":
        return Span(round(self.start + hours, 8), round(self.end + hours, 8), self.out)


def stretches(
    spans: Sequence[Span], start: float = -math.inf, end: float = math.inf
) -> Iterator[tuple[float, float, tuple[int, ...]]]:
    """From the first start to the last end, within these two: each stretch, with the works that go on in it."""
    own = [(index, span) for index, span in enumerate(spans) if span.start < end and start < span.end]
    marks = sorted({min(end, max(start, hour)) for _, span in own for hour in span[:2]})
    for first, last in itertools.pairwise(marks):
        yield first, last, tuple(index for index, span in own if span.start <= first < span.end)


class Period(NamedTuple):
    """A stretch of time in which the same equipment is `out`.

    `ages` has the hours, at its start, since each piece of equipment last went out or came back.
    """

    start: float
    end: float
    out: frozenset[str] = frozenset()
    ages: frozenset[tuple[str, float]] = frozenset()

    @classmethod
    def among(cls, spans: Iterable[Span], start: float, end: float) -> "Period":
        outages: dict[str, tuple[float, float]] = {}  # the latest of each, with those that touch it joined
        for span in sorted((span for span in spans if span.start <= start), key=lambda span: span.start):
            for name in span.out:
                first, last = outages.get(name, (span.start, span.end))
                outages[name] = (first, max(last, span.end)) if span.start <= last else (span.start, span.end)
        out = frozenset(name for name, (_, last) in outages.items() if last > start)
        ages = {name: start - (first if name in out else last) for name, (first, last) in outages.items()}
        return cls(start, end, out, frozenset(ages.items()))

    @classmethod
    def shared_by(cls, spans: Sequence[Span]) -> "Period":
        """That in which all these works go on, if there were no others."""
        return cls.among(spans, max(span.start for span in spans), min(span.end for span in spans))
