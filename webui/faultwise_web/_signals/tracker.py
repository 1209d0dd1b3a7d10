"""Decides which readings of one point are believed."""

from collections import deque

import faultwise
from faultwise_web._signals.link import RawReading
from faultwise_web._signals.status import PointStatus


class PointTracker:
    """Follows one point. It holds the last good state while the value is bad, or while the point chatters."""

    def __init__(self, device: faultwise.SignalDevice) -> None:
        self.status = PointStatus(device.name, reason="not yet read")
        self._chatter = device.chatter
        self._last_read: str | None = None
        self._change_times: deque[float] = deque(maxlen=device.chatter.changes + 1)
        self._steady_since = 0.0
        self._is_after_gap = True  # The next good reading is delivered, changed or not.

    def reconnect(self) -> None:
        self._is_after_gap = True

    def take(self, reading: RawReading, now: float) -> str | None:
        """Takes a reading at `now`, in seconds. Returns any state to deliver: a change, or the first after a gap."""
        old = self.status
        if reading.state is None:
            self.status = old._replace(is_stale=True, reason=reading.fault)
            self._is_after_gap = True
            return None
        if self._is_chattering_after(reading.state, now):
            self.status = PointStatus(old.device, old.state, is_stale=False, is_chattering=True)
            return None
        self.status = PointStatus(old.device, reading.state, is_stale=False)
        if reading.state == old.state and not self._is_after_gap:
            return None
        self._is_after_gap = False
        return reading.state

    def _is_chattering_after(self, state: str, now: float) -> bool:
        """Counts this reading. Chatter begins with too many changes within a time, and ends with a quiet spell."""
        is_change = self._last_read not in (None, state)
        self._last_read = state
        if is_change:
            self._change_times.append(now)
        if is_change or self.status.is_stale:  # A point that could not be seen was not seen to be quiet.
            self._steady_since = now
        if not self.status.is_chattering:
            has_too_many = is_change and len(self._change_times) > self._chatter.changes
            return has_too_many and now - self._change_times[0] <= self._chatter.within_seconds
        if now - self._steady_since < self._chatter.quiet_seconds:
            return True
        self._change_times.clear()
        return False
