"""Times as people give them, and the shifts. One that names no zone is in the server's."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta

import faultwise

HOUR = timedelta(hours=1)
DEFAULT_SHIFTS = ("07:00", "19:00")
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")
_YEARS = range(1971, 3000)


def dated(text: object, what: str) -> datetime:
    """A date and time, in UTC. In the hour that a clock change repeats, it is the first of the two."""
    return _moments(_parsed(text, what))[0]


def _parsed(text: object, what: str) -> datetime:
    try:
        if isinstance(text, str) and (written := datetime.fromisoformat(text.strip())).year in _YEARS:
            return written
    except ValueError:
        pass
    raise faultwise.InputError(f"{what} must be a date and time, such as 2027-03-01 08:00, not “{text}”")


def _moments(written: datetime) -> list[datetime]:
    """When the clock shows this time, in UTC: twice in a repeated hour. A skipped time is read by the old clock."""
    if written.tzinfo:
        return [written.astimezone(UTC)]
    # Not `astimezone`, which in Python 3.11 puts a skipped time before the change.
    first, second = (datetime.fromtimestamp(written.replace(fold=fold).timestamp(), UTC) for fold in (0, 1))
    return [first, second] if second > first else [first]


def hours_in(value: object, what: str) -> float:
    """A number of hours, or a length with its unit."""
    try:
        return faultwise.parse_hours(str(value))
    except faultwise.InputError as error:
        raise faultwise.InputError(f"{what}: {error}") from None


def expected(text: str, now: datetime) -> datetime:
    """A time of day is the next such, and a length counts from now."""
    what, text = "the time of return", text.strip()
    if found := _TIME_OF_DAY.fullmatch(text):
        days = _on_coming_days(time(int(found[1]), int(found[2])), now)
        return min(moment for written in days for moment in _moments(written) if moment > now)
    if re.match(r"\d{4}-\d\d-", text):
        moments = _moments(_parsed(text, what))
        moment = moments[0] if moments[0] > now else moments[-1]
    elif ":" in text:
        raise faultwise.InputError(f"{what} must be like 16:30, 45 min or 2027-03-01 08:00, not “{text}”")
    else:
        moment = now + min(hours_in(text, what), 1e6) * HOUR
    if not now < moment < now + timedelta(days=3653):
        raise faultwise.InputError(f"{what} must lie ahead, within ten years, and “{text}” does not")
    return moment


def _on_coming_days(time_of_day: time, now: datetime) -> list[datetime]:
    today = now.astimezone().date()
    return [datetime.combine(today + timedelta(days), time_of_day) for days in (0, 1, 2)]


def slot(now: datetime, seconds: int) -> tuple[datetime, datetime]:
    """The round period that `now` lies in."""
    start = datetime.fromtimestamp(math.floor(now.timestamp() / seconds) * seconds, UTC)
    return start, start + timedelta(seconds=seconds)


class Shifts:
    def __init__(self, starts: Iterable[str]) -> None:
        texts = [starts] if isinstance(starts, str) else list(starts)
        found = [_TIME_OF_DAY.fullmatch(own.strip()) for text in texts for own in text.split(",")]
        self._starts = [time(int(own[1]), int(own[2])) for own in found if own]
        if not found or None in found:
            raise faultwise.InputError(f"shifts start at times such as 06:00,14:00,22:00, not “{','.join(texts)}”")

    def end(self, now: datetime) -> datetime:
        """In a shift's last hour, that of the next: it is what the handover is about."""
        after = now + HOUR
        # A shift that starts in a repeated hour starts only once.
        starts = (_moments(written)[0] for start in self._starts for written in _on_coming_days(start, after))
        return min(start for start in starts if start > after)
