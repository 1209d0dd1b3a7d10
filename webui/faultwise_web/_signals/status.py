"""What the watcher knows at one moment."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple


class DeviceStatus(NamedTuple):
    """A device is good only while it is being followed: it answers, in time, and with a value for some point."""

    status: Literal["good", "lost"]
    since: datetime  # in UTC
    reason: str = ""  # why it is lost
    is_starting: bool = False  # It counts as lost, but only because the first poll has not ended.
    undelivered: str = ""  # what the callback raised, for as long as changes wait
    is_behind: bool = False  # It counts as lost because its polls are late. What they read is still delivered.


class PointStatus(NamedTuple):
    """What is believed of one point."""

    device: str
    state: str | None = None  # the last that was believed; None until there is one
    is_stale: bool = True  # Its device is lost, or its value is of bad quality.
    reason: str = ""  # why it is stale
    is_chattering: bool = False  # `state` is held.


class SignalsSnapshot(NamedTuple):
    """All devices and points. It never changes. `version` grows whenever the rest would differ, and only then."""

    version: int
    devices: Mapping[str, DeviceStatus]
    points: Mapping[str, PointStatus]  # by the name that each feeds
