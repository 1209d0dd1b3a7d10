"""Decides which readings of one point are believed."""

from collections import deque

import faultwise
from faultwise_web._signals.link import Reading
from faultwise_web._signals.status import PointStatus


class Tracker:
    def __init__(self, device: faultwise.SignalDevice) -> None:
        self.status = PointStatus(device.name, reason="not yet read")
        self._chatter = device.chatter
        self._seen: str | None = None
        self._changes: deque[float] = deque(maxlen=device.chatter.changes + 1)
        self._steady_since = 0.0
        self._is_owed = True

    def reconnect(self) -> None:
        self._is_owed = True

    def take(self, reading: Reading, now: float) -> str | None:
        """The state to deliver, if any: a change, or the first after a gap. `now` is in seconds."""
        old, chatter = self.status, self._chatter
        if reading.state is None:
            self.status, self._is_owed = old._replace(is_stale=True, reason=reading.fault), True
            return None
        is_change, self._seen = self._seen not in (None, reading.state), reading.state
        if is_change:
            self._changes.append(now)
        if is_change or old.is_stale:  # A point that could not be seen was not seen to be quiet.
            self._steady_since = now
        if old.is_chattering:
            if not (is_held := now - self._steady_since < chatter.quiet_seconds):
                self._changes.clear()
        else:
            is_held = (
                is_change and len(self._changes) > chatter.changes and now - self._changes[0] <= chatter.within_seconds
            )
        self.status = PointStatus(old.device, old.state if is_held else reading.state, False, "", is_held)
        if is_held or (reading.state == old.state and not self._is_owed):
            return None
        self._is_owed = False
        return reading.state
