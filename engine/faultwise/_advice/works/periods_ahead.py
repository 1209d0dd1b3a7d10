"""The planned works as a permit meets them, counted from its equipment start."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from faultwise._advice.works.conflicts import Period, Span, stretches
from faultwise._model.works import Calendar, Moment, Work, spoken


class Stretch(NamedTuple):
    """A period of the `planned` works, and the same `with_the_job` of the permit."""

    planned: Period
    with_the_job: Period
    begins: str

    @property
    def start(self) -> float:
        return self.planned.start


def stretches_ahead(works: Sequence[Work], start: Moment | None, equipment: Collection[str]) -> Iterator[Stretch]:
    """From the start for ever. A work on the permit's own equipment is the same job, and is left out."""
    if start is None:
        first = works[0].start if works else 0.0
        start = datetime.now(first.tzinfo).replace(microsecond=0) if isinstance(first, datetime) else 0.0
    calendar = Calendar(start)
    spans = [Span(calendar.hour(w.start), calendar.hour(w.end), frozenset(w.equipment) - set(equipment)) for w in works]
    spans = [Span(0.0, math.inf, frozenset()), *(span for span in spans if span.out)]
    job = Span(0.0, math.inf, frozenset(equipment))
    for first, last, _ in stretches(spans, 0.0):
        planned, with_the_job = Period.among(spans, first, last), Period.among([*spans, job], first, last)
        yield Stretch(planned, with_the_job, spoken(calendar.moment(first)))
