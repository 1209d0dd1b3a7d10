"""The planned works as a permit's job meets them. Times are hours from the start of the job."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from faultwise._advice.works.periods import Period, WorkSpan, stretches
from faultwise._model.works import Calendar, Moment, Work, spoken


class Stretch(NamedTuple):
    """A period of the `planned` works, and the same period `with_the_job` of the permit."""

    planned: Period
    with_the_job: Period

    @property
    def start(self) -> float:
        return self.planned.start

    @property
    def end(self) -> float:
        return self.planned.end


class WorksAhead:
    """The planned works from the start of a job on. A work on the job's own equipment is the same job, and is left out.

    Attributes:
        equipment: What the job takes out.
        stretches: All the time ahead, if the job goes on for ever. The first starts at hour 0, and the last never ends.
    """

    def __init__(self, works: Sequence[Work], start: Moment | None, equipment: Collection[str]) -> None:
        self.equipment = frozenset(equipment)
        self._calendar = Calendar(_now(works) if start is None else start)
        self._spans = [WorkSpan(0.0, math.inf, frozenset())]  # This one makes the stretches cover all the time ahead.
        for work in works:
            out = frozenset(work.equipment) - self.equipment
            span = WorkSpan(self._calendar.hour(work.start), self._calendar.hour(work.end), out)
            if span.out:
                self._spans.append(span)
        self.stretches = list(self._stretches(0.0, end_of_the_job=math.inf))

    def after_the_return(self, hour: float) -> Iterator[Stretch]:
        """The stretches that follow, if the job ends at this hour."""
        return self._stretches(hour, end_of_the_job=hour)

    def spoken(self, hour: float) -> str:
        """An hour of the job in words, as the works give their times."""
        return spoken(self._calendar.moment(hour))

    def _stretches(self, start: float, end_of_the_job: float) -> Iterator[Stretch]:
        with_the_job = [*self._spans, WorkSpan(0.0, end_of_the_job, self.equipment)]
        for first, last, _ in stretches(self._spans, start):
            yield Stretch(Period.among(self._spans, first, last), Period.among(with_the_job, first, last))


def _now(works: Sequence[Work]) -> Moment:
    """The present, in the zone of the works. Where they have no dates, it is hour 0."""
    if works and isinstance(works[0].start, datetime):
        return datetime.now(works[0].start.tzinfo).replace(microsecond=0)
    return 0.0
