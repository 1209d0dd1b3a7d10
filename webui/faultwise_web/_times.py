"""Times as people give them, and the shifts. One that names no zone is in the server's."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

import faultwise

HOUR = timedelta(hours=1)
DEFAULT_SHIFTS = ("07:00", "19:00")
_TIME_OF_DAY = re.compile(r"(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)")
_YEARS = range(1971, 3000)
_LATEST_RETURN = timedelta(days=3653)  # ten years
_LONGEST_HOURS = 1e6  # A longer time would overflow a date.


def parse_date_time(text: object, what: str) -> datetime:
    """Reads a date and time into UTC. In the hour that a clock change repeats, it is the first of the two.

    `what` names the time in an error, here and below.
    """
    return _occurrences(_as_written(text, what))[0]


def _as_written(text: object, what: str) -> datetime:
    try:
        if isinstance(text, str) and (written := datetime.fromisoformat(text.strip())).year in _YEARS:
            return written
    except ValueError:
        pass
    raise faultwise.InputError(f"{what} must be a date and time, such as 2027-03-01 08:00, not “{text}”")


def _occurrences(written: datetime) -> list[datetime]:
    """When the clock shows this time, in UTC: twice in a repeated hour. A skipped time is read by the old clock."""
    if written.tzinfo:
        return [written.astimezone(UTC)]
    # Not `astimezone`, which in Python 3.11 puts a skipped time before the change.
    first, second = (datetime.fromtimestamp(written.replace(fold=fold).timestamp(), UTC) for fold in (0, 1))
    return [first, second] if second > first else [first]


def parse_length(value: object, what: str) -> float:
    """Reads a number of hours, or a length with its unit, as hours."""
    try:
        return faultwise.parse_hours(str(value))
    except faultwise.InputError as error:
        raise faultwise.InputError(f"{what}: {error}") from None


def parse_time_of_return(text: str, now: datetime) -> datetime:
    """Reads a time that lies ahead: a date and time, the next such time of day, or a length from now."""
    what = "the time of return"
    text = text.strip()
    if time_of_day := _parse_time_of_day(text):
        days = _on_coming_days(time_of_day, now)
        return min(moment for written in days for moment in _occurrences(written) if moment > now)
    if re.match(r"\d{4}-\d\d-", text):
        moments = _occurrences(_as_written(text, what))
        moment = moments[0] if moments[0] > now else moments[-1]
    elif ":" in text:
        raise faultwise.InputError(f"{what} must be like 16:30, 45 min or 2027-03-01 08:00, not “{text}”")
    else:
        moment = now + min(parse_length(text, what), _LONGEST_HOURS) * HOUR
    if not now < moment < now + _LATEST_RETURN:
        raise faultwise.InputError(f"{what} must lie ahead, within ten years, and “{text}” does not")
    return moment


def _parse_time_of_day(text: str) -> time | None:
    match = _TIME_OF_DAY.fullmatch(text)
    return time(int(match["hour"]), int(match["minute"])) if match else None


def _on_coming_days(time_of_day: time, now: datetime) -> list[datetime]:
    today = now.astimezone().date()
    return [datetime.combine(today + timedelta(days), time_of_day) for days in (0, 1, 2)]


class TimeSlot(NamedTuple):
    """A round period, in UTC."""

    start: datetime
    end: datetime


def time_slot(now: datetime, seconds: int) -> TimeSlot:
    """The slot of this length that `now` lies in."""
    start = datetime.fromtimestamp(math.floor(now.timestamp() / seconds) * seconds, UTC)
    return TimeSlot(start, start + timedelta(seconds=seconds))


class Shifts:
    """The times of day at which the shifts start. A text may hold several, with commas between."""

    def __init__(self, starts: Iterable[str]) -> None:
        texts = [starts] if isinstance(starts, str) else list(starts)
        times = [_parse_time_of_day(part.strip()) for text in texts for part in text.split(",")]
        self._starts = [start for start in times if start is not None]
        if not times or None in times:
            raise faultwise.InputError(f"shifts start at times such as 06:00,14:00,22:00, not “{','.join(texts)}”")

    def end(self, now: datetime) -> datetime:
        """When the present shift ends. In its last hour it is the end of the next, which the handover is about."""
        after = now + HOUR
        # A shift that starts in a repeated hour starts only once.
        starts = (_occurrences(written)[0] for start in self._starts for written in _on_coming_days(start, after))
        return min(start for start in starts if start > after)
