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
    try:
        if isinstance(text, str) and (moment := datetime.fromisoformat(text.strip())).year in _YEARS:
            return moment.astimezone(UTC)
    except ValueError:
        pass
    raise faultwise.InputError(f"{what} must be a date and time, such as 2027-03-01 08:00, not “{text}”")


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
        return _next([time(int(found[1]), int(found[2]))], now)
    if re.match(r"\d{4}-\d\d-", text):
        moment = dated(text, what)
    elif ":" in text:
        raise faultwise.InputError(f"{what} must be like 16:30, 45 min or 2027-03-01 08:00, not “{text}”")
    else:
        moment = now + min(hours_in(text, what), 1e6) * HOUR
    if not now < moment < now + timedelta(days=3653):
        raise faultwise.InputError(f"{what} must lie ahead, within ten years, and “{text}” does not")
    return moment


def _next(times: Iterable[time], after: datetime) -> datetime:
    today = after.astimezone().date()
    moments = (datetime.combine(today + timedelta(days), own).astimezone(UTC) for own in times for days in (0, 1, 2))
    return min(moment for moment in moments if moment > after)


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
        return _next(self._starts, now + HOUR)
