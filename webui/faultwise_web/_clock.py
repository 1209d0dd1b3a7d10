"""The time of day. All of the console asks here, so a test can set it by replacing `now`."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)


def timestamp(moment: datetime | None = None) -> str:
    """A moment, or else the present, as the database and the API spell it."""
    return (moment or now()).isoformat(timespec="milliseconds")
