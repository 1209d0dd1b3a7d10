"""The planned works as a permit meets them, counted from its equipment start."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from faultwise._advice.works.periods import Period, Span, stretches
from faultwise._model.works import Calendar, Moment, Work, spoken


class Stretch(NamedTuple):
    """A period of the `planned` works, and the same `with_the_job` of the permit."""

    planned: Period
    with_the_job: Period

    @property
    def start(self) -> float:
        return self.planned.start


class WorksAhead:
    """A work on the permit's own equipment is the same job, and is left out."""

    def __init__(self, works: Sequence[Work], start: Moment | None, equipment: Collection[str]) -> None:
        if start is None:
            first = works[0].start if works else 0.0
            start = datetime.now(first.tzinfo).replace(microsecond=0) if isinstance(first, datetime) else 0.0
        self._calendar, self._equipment = Calendar(start), frozenset(equipment)
        hour = self._calendar.hour
        spans = [Span(hour(work.start), hour(work.end), frozenset(work.equipment) - self._equipment) for work in works]
        self._spans = [Span(0.0, math.inf, frozenset()), *(span for span in spans if span.out)]
        self.stretches = list(self._stretches(0.0, math.inf))  # from the start for ever, while the job goes on

    def after_the_return(self, hour: float) -> Iterator[Stretch]:
        """The stretches that follow, if the job ends at this hour."""
        return self._stretches(hour, hour)

    def spoken(self, hour: float) -> str:
        return spoken(self._calendar.moment(hour))

    def _stretches(self, start: float, end_of_the_job: float) -> Iterator[Stretch]:
        with_the_job = [*self._spans, Span(0.0, end_of_the_job, self._equipment)]
        for first, last, _ in stretches(self._spans, start):
            yield Stretch(Period.among(self._spans, first, last), Period.among(with_the_job, first, last))
