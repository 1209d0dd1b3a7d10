"""Planned outages, and the one time line that they lie on."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from numbers import Real
from typing import TypeAlias

from faultwise._errors import InputError
from faultwise._wording import figure, listing

# A date and time, or a number of hours from any zero.
Moment: TypeAlias = datetime | float


@dataclass(frozen=True, init=False)
class Work:
    """The `equipment`, one name or several, is out from `start` until `end`."""

    equipment: tuple[str, ...]
    start: Moment
    end: Moment
    label: str

    def __init__(self, equipment: str | Iterable[str], start: Moment, end: Moment, label: str = "") -> None:
        listed = [equipment] if isinstance(equipment, str) else equipment
        if not (names := tuple({unicodedata.normalize("NFC", name): None for name in listed if name})):
            raise InputError("a work must name the equipment to take out")
        if (hours := Calendar(start).hour(end)) <= 0:
            order = "before it starts" if hours else "when it starts"
            raise InputError(f"the work on {listing(names)} ends ({spoken(end)}) {order} ({spoken(start)})")
        for field, value in (("equipment", names), ("start", start), ("end", end), ("label", label)):
            object.__setattr__(self, field, value)


class Calendar:
    """Counts hours from one moment. Times with a zone count as they pass, across a change of the clocks."""

    def __init__(self, zero: Moment) -> None:
        self._zero, self._manner = zero, _manner(zero)

    @classmethod
    def of(cls, works: Sequence[Work]) -> "Calendar":
        return cls(works[0].start if works else 0.0)

    def hour(self, moment: Moment) -> float:
        """Rounded, so that moments that are written alike are equal."""
        if _manner(moment) != self._manner:
            raise InputError(
                f"{spoken(moment)} is {_manner(moment)}, but {spoken(self._zero)} is {self._manner}; give all alike"
            )
        return round(_absolute(moment) - _absolute(self._zero), 8)

    def moment(self, hour: float) -> Moment:
        zero, passed = self._zero, timedelta(seconds=round(hour * 3600, 3)) if self._is_dated else timedelta()
        if not isinstance(zero, datetime):
            return round(zero + hour, 8)
        return (zero.astimezone(UTC) + passed).astimezone(zero.tzinfo) if zero.tzinfo else zero + passed

    @property
    def _is_dated(self) -> bool:
        return isinstance(self._zero, datetime)

    def written(self, hour: float) -> str | float:
        """For JSON."""
        return moment.isoformat() if isinstance(moment := self.moment(hour), datetime) else moment


def _manner(moment: Moment) -> str:
    if isinstance(moment, datetime):
        return "a time with a zone" if moment.tzinfo else "a time with no zone"
    if isinstance(moment, bool) or not isinstance(moment, Real) or not math.isfinite(moment):
        raise InputError(f"a time must be a datetime or a number of hours, not {moment!r}")
    return "a number of hours"


def _absolute(moment: Moment) -> float:
    if isinstance(moment, datetime):
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(2000, 1, 1, tzinfo=UTC)) / timedelta(hours=1)
    return float(moment)


def spoken(moment: Moment | str) -> str:
    """Also takes what `Calendar.written` gave."""
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    if isinstance(moment, datetime):
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    return f"hour {figure(moment, 6)}"
