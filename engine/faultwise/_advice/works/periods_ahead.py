"""The planned works as a permit meets them, counted from its own start."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from faultwise._advice.works.conflicts import Span, stretches
from faultwise._model.works import Calendar, Moment, Work, spoken


class Stretch(NamedTuple):
    start: float
    end: float
    out: frozenset[str]
    begins: str


def stretches_ahead(works: Sequence[Work], start: Moment | None, own: Collection[str]) -> Iterator[Stretch]:
    """From the start for ever. A work on the permit's own equipment is the same job, and is left out."""
    if start is None:
        first = works[0].start if works else 0.0
        start = datetime.now(first.tzinfo).replace(microsecond=0) if isinstance(first, datetime) else 0.0
    calendar = Calendar(start)
    spans = [Span(calendar.hour(w.start), calendar.hour(w.end), frozenset(w.equipment) - set(own)) for w in works]
    spans = [Span(0.0, math.inf, frozenset()), *(span for span in spans if span.out)]
    for first_hour, last_hour, active in stretches(spans, 0.0):
        out = frozenset(name for index in active for name in spans[index].out)
        yield Stretch(first_hour, last_hour, out, spoken(calendar.moment(first_hour)))
