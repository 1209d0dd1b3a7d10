"""The time of day. All of the console asks here, so a test can set it by replacing `now`."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)
