"""Polls every device in a thread of its own, and tells of the changes."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping

import faultwise
from faultwise_web import _clock
from faultwise_web._signals.link import Link, Reading, SilentError, link_to, reason_of, require_libraries
from faultwise_web._signals.status import DeviceStatus, Snapshot
from faultwise_web._signals.tracker import Tracker

_log = logging.getLogger("faultwise.signals")
_MOST_WAITING = 1000
_LONGEST_RETRY_SECONDS = 5.0
_STOP_SECONDS = 2.0


class Watcher:
    """Calls `on_change(device, {name: state})` with the changes of each poll that has any.

    - The first good reading of a point after a start, a reconnect or bad quality comes too, changed or not.
    - If the call raises, it is repeated at each poll, and later changes wait behind it in order.
    - Calls come from the watcher's threads, one at a time, and none comes once `stop` has returned.
    - During a call `snapshot` has the points' new states already. A device turns good only after it.

    An `InputError` says that a protocol's library is missing.
    """

    def __init__(self, signals: faultwise.Signals, on_change: Callable[[str, Mapping[str, str]], object]) -> None:
        require_libraries(signals)
        self._on_change = on_change
        self._stopping, self._calling, self._publishing = threading.Event(), threading.RLock(), threading.Lock()
        pollers = [_Poller(signals, name) for name in signals.devices]
        starting = DeviceStatus("lost", _clock.now(), "not yet read", is_starting=True)
        points = {name: tracker.status for poller in pollers for name, tracker in poller.trackers.items()}
        self._snapshot = Snapshot(0, dict.fromkeys(signals.devices, starting), points)
        self._threads = [
            threading.Thread(target=self._watch, args=(poller,), name=f"signals {poller.name}", daemon=True)
            for poller in pollers
        ]

    def start(self) -> None:
        """Returns at once. A watcher is started only once."""
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Waits for a call that is under way. A thread that waits for a silent device is left to end by itself."""
        with self._calling:
            self._stopping.set()
        deadline = time.monotonic() + _STOP_SECONDS
        for thread in self._threads:
            if thread.is_alive() and thread is not threading.current_thread():
                thread.join(max(0, deadline - time.monotonic()))

    def snapshot(self) -> Snapshot:
        """It takes no lock and no time."""
        return self._snapshot

    def _watch(self, poller: "_Poller") -> None:
        every = pause = poller.every_seconds
        try:
            while not self._stopping.is_set():
                started, old = time.monotonic(), self._snapshot.devices[poller.name]
                reason = poller.poll()
                self._publish(poller, _status(old, reason, old.undelivered) if reason else old)
                new = _status(old, reason, self._deliver(poller))
                self._publish(poller, new)
                _log_change(poller.name, old, new)
                # A device that is down, or that refuses the password, is not hammered.
                pause = min(2 * pause, _LONGEST_RETRY_SECONDS) if reason else every
                self._stopping.wait(max(started + pause - time.monotonic(), pause / 10))
        finally:
            poller.disconnect()

    def _deliver(self, poller: "_Poller") -> str:
        """What the callback raised, if anything."""
        while poller.waiting:
            with self._calling:
                if self._stopping.is_set():
                    break
                try:
                    self._on_change(poller.name, dict(poller.waiting[0]))
                except Exception as error:
                    return str(error) or type(error).__name__
            poller.waiting.popleft()
        return ""

    def _publish(self, poller: "_Poller", status: DeviceStatus) -> None:
        with self._publishing:
            version, devices, points = self._snapshot
            changed = {name: own.status for name, own in poller.trackers.items() if own.status != points[name]}
            if changed or status != devices[poller.name]:
                self._snapshot = Snapshot(version + 1, {**devices, poller.name: status}, {**points, **changed})


class _Poller:
    """One device's connection, its points, and the changes that are yet to be delivered."""

    def __init__(self, signals: faultwise.Signals, name: str) -> None:
        self.name, self.every_seconds = name, signals.devices[name].every_seconds
        self.trackers = {point.name: Tracker(signals.devices[name]) for point in signals.points_of(name)}
        self.waiting: deque[dict[str, str]] = deque()
        self._signals = signals
        self._link: Link | None = None

    def poll(self) -> str:
        """Why the device is lost, if it is."""
        try:
            readings, reason = self._read(), ""
        except Exception as error:  # Whatever it is, the watch must go on.
            self.disconnect()
            readings, reason = dict.fromkeys(self.trackers, Reading(fault=f"{self.name} is lost")), reason_of(error)
        now = time.monotonic()
        if changes := {name: state for name, own in self.trackers.items() if (state := own.take(readings[name], now))}:
            if len(self.waiting) < _MOST_WAITING:
                self.waiting.append(changes)
            else:
                self.waiting[-1] |= changes
        return reason

    def disconnect(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def _read(self) -> dict[str, Reading]:
        if self._link:
            try:
                return self._link.read()
            except SilentError:
                raise
            except Exception:  # Devices hang up on idle connections, which is no loss if a new one works.
                self.disconnect()
        self._link = link_to(self._signals, self.name)
        for tracker in self.trackers.values():
            tracker.reconnect()
        return self._link.read()


def _status(old: DeviceStatus, reason: str, undelivered: str) -> DeviceStatus:
    since = old.since if bool(reason) == (old.status == "lost") else _clock.now()
    return DeviceStatus("lost" if reason else "good", since, reason, undelivered=undelivered)


def _log_change(name: str, old: DeviceStatus, new: DeviceStatus) -> None:
    if new.reason and new.reason != old.reason:
        _log.warning("The device %s is lost: %s.", name, new.reason)
    elif old.reason and not new.reason and not old.is_starting:
        _log.warning("The device %s is read again.", name)
    if new.undelivered and new.undelivered != old.undelivered:
        _log.error("Changes from %s wait, since they cannot be recorded: %s", name, new.undelivered)
