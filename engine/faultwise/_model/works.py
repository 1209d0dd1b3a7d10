"""Planned outages, and the one time line that they lie on."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from numbers import Real
from typing import TypeAlias

from faultwise._errors import InputError
from faultwise._model.situation import distinct_names
from faultwise._wording import figure, listing

# A date and time, or a number of hours from any zero.
Moment: TypeAlias = datetime | float
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_DECIMALS = 8  # Hours are rounded to these, so that moments that are written alike are equal.


@dataclass(frozen=True, init=False)
class Work:
    """A planned outage of some equipment.

    The times of all the works in one plan must be of one kind: numbers of hours from any zero, datetimes with a zone,
    or datetimes without one.

    Attributes:
        equipment: The events, or parts of groups, that are taken out. It may be given as one name or as several.
        start: When the outage begins.
        end: When the equipment is back.
        label: What people call the work. It may be left out.

    Raises:
        InputError: If no equipment is named, the two times are of different kinds, or the end is not after the start.
    """

    equipment: tuple[str, ...]
    start: Moment
    end: Moment
    label: str

    def __init__(self, equipment: str | Iterable[str], start: Moment, end: Moment, label: str = "") -> None:
        listed = [equipment] if isinstance(equipment, str) else equipment
        names = distinct_names(name for name in listed if name)
        if not names:
            raise InputError("a work must name the equipment to take out")
        hours = Calendar(start).hour(end)
        if hours <= 0:
            order = "before it starts" if hours else "when it starts"
            raise InputError(f"the work on {listing(names)} ends ({spoken(end)}) {order} ({spoken(start)})")
        vars(self).update(equipment=names, start=start, end=end, label=label)  # It is frozen to plain assignment.


class Calendar:
    """Counts hours from one moment. Times with a zone count as they pass, across a change of the clocks."""

    def __init__(self, zero: Moment) -> None:
        self._zero = zero
        self._kind = _kind_of(zero)

    @classmethod
    def of(cls, works: Sequence[Work]) -> "Calendar":
        """The calendar whose hour 0 is the start of the first of these works."""
        return cls(works[0].start if works else 0.0)

    def hour(self, moment: Moment) -> float:
        """The hours from the zero to a moment, which must be of the same kind."""
        if _kind_of(moment) != self._kind:
            raise InputError(
                f"{spoken(moment)} is {_kind_of(moment)}, but {spoken(self._zero)} is {self._kind}; give all alike"
            )
        return round(_hours_since_epoch(moment) - _hours_since_epoch(self._zero), _DECIMALS)

    def moment(self, hour: float) -> Moment:
        """The moment so many hours after the zero, and of its kind."""
        zero = self._zero
        if not isinstance(zero, datetime):
            return round(zero + hour, _DECIMALS)
        passed = timedelta(seconds=round(hour * 3600, 3))
        return (zero.astimezone(UTC) + passed).astimezone(zero.tzinfo) if zero.tzinfo else zero + passed

    def written(self, hour: float) -> str | float:
        """That moment as JSON has it: ISO 8601 text, or a number."""
        moment = self.moment(hour)
        return moment.isoformat() if isinstance(moment, datetime) else moment


def _kind_of(moment: Moment) -> str:
    """Which of the three kinds of time it is, in the words of a message."""
    if isinstance(moment, datetime):
        return "a time with a zone" if moment.tzinfo else "a time with no zone"
    if isinstance(moment, bool) or not isinstance(moment, Real) or not math.isfinite(moment):
        raise InputError(f"a time must be a datetime or a number of hours, not {moment!r}")
    return "a number of hours"


def _hours_since_epoch(moment: Moment) -> float:
    if isinstance(moment, datetime):
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / timedelta(hours=1)
    return float(moment)


def spoken(moment: Moment | str) -> str:
    """A moment for a message. It also takes what `Calendar.written` gave."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    if isinstance(moment, datetime):
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    return f"hour {figure(moment, 6)}"
