"""Polls every device in a thread of its own, and tells of the changes."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

import faultwise
from faultwise_web import _clock
from faultwise_web._signals.link import DeviceLink, RawReading, SilentError, reason_of
from faultwise_web._signals.protocols import LinkFactory, require_libraries
from faultwise_web._signals.status import DeviceStatus, PointStatus, SignalsSnapshot
from faultwise_web._signals.tracker import PointTracker

_log = logging.getLogger("faultwise.signals")
_MOST_WAITING = 1000  # polls whose changes are not delivered yet; later ones are merged
_LONGEST_RETRY_SECONDS = 5.0
_STOP_SECONDS = 2.0
# How long after the next poll is due a device falls behind. Recording a change takes a while on a large plant.
_READING_SLACK_SECONDS, _RECORDING_SLACK_SECONDS = 1.0, 5.0
_SUPERVISING_SECONDS = 0.1


class _Trouble(NamedTuple):
    """Why a device is not being followed."""

    reason: str
    is_behind: bool = False


_SLOW_READING = _Trouble("reading it takes longer than its `every` allows", is_behind=True)
_SLOW_RECORDING = _Trouble("it is not read while its last changes are being recorded", is_behind=True)


class Watcher:
    """Calls `on_change(device, {name: state})` with the changes of each poll that has any.

    - The first good reading of a point after a start, a reconnect or bad quality comes too, changed or not.
    - If the call raises, it is repeated at each poll, and later changes wait behind it in order.
    - Calls come from the watcher's threads, one at a time, and none comes once `stop` has returned.
    - During a call `snapshot` has the points' new states already. A device turns good only after it.
    - A device whose poll is late counts as lost from that moment, not only once the poll has ended.

    An `InputError` says that a protocol's library is missing.
    """

    def __init__(self, signals: faultwise.Signals, on_change: Callable[[str, Mapping[str, str]], object]) -> None:
        require_libraries(signals)
        self._on_change = on_change
        self._stopping = threading.Event()
        self._calling = threading.RLock()  # It is held during `on_change`.
        self._publishing = threading.RLock()  # It is held while the snapshot is replaced.
        links = LinkFactory(signals)
        self._pollers = pollers = [_Poller(signals, links, name) for name in signals.devices]
        starting = DeviceStatus("lost", _clock.now(), "not yet read", is_starting=True)
        points = {name: tracker.status for poller in pollers for name, tracker in poller.trackers.items()}
        self._snapshot = SignalsSnapshot(0, dict.fromkeys(signals.devices, starting), points)
        self._threads = [
            threading.Thread(target=self._watch, args=(poller,), name=f"signals {poller.name}", daemon=True)
            for poller in pollers
        ]
        self._threads.append(threading.Thread(target=self._supervise, name="signals supervisor", daemon=True))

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

    def snapshot(self) -> SignalsSnapshot:
        """What is known of the devices and points now. It takes no lock and no time."""
        return self._snapshot

    def _watch(self, poller: "_Poller") -> None:
        """The thread of one device: it polls, publishes and delivers, until the watcher is stopped."""
        every = pause = poller.every_seconds
        try:
            while not self._stopping.is_set():
                started = time.monotonic()
                trouble = poller.poll()
                poller.deadline = time.monotonic() + every + _RECORDING_SLACK_SECONDS, _SLOW_RECORDING
                self._publish_points(poller, trouble)
                undelivered = self._deliver(poller)
                # A device that is down, or that refuses the password, is not hammered.
                pause = every if poller.is_connected else min(2 * pause, _LONGEST_RETRY_SECONDS)
                next_poll = max(started + pause, time.monotonic() + pause / 10)
                poller.deadline = next_poll + every + _READING_SLACK_SECONDS, _SLOW_READING
                self._publish_device(poller.name, trouble, undelivered)
                self._stopping.wait(next_poll - time.monotonic())
        finally:
            poller.disconnect()

    def _supervise(self) -> None:
        """Flags the polls that are overdue, since a thread that is held up cannot say so itself."""
        while not self._stopping.wait(_SUPERVISING_SECONDS):
            with self._publishing:
                for poller in self._pollers:
                    due, trouble = poller.deadline
                    device = self._snapshot.devices[poller.name]
                    if device.status == "good" and time.monotonic() > due:
                        self._publish_device(poller.name, trouble, device.undelivered)

    def _deliver(self, poller: "_Poller") -> str:
        """Calls back with the changes that wait. Returns what the callback raised, or else empty text."""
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

    def _publish_points(self, poller: "_Poller", trouble: _Trouble | None) -> None:
        """Publishes a poll. Trouble shows at once, but a device turns good only when its changes are delivered."""
        with self._publishing:
            old = self._snapshot.devices[poller.name]
            status = _status(old, trouble, old.undelivered) if trouble else old
            self._publish(poller.name, status, {name: tracker.status for name, tracker in poller.trackers.items()})

    def _publish_device(self, name: str, trouble: _Trouble | None, undelivered: str) -> None:
        with self._publishing:
            self._publish(name, _status(self._snapshot.devices[name], trouble, undelivered), {})

    def _publish(self, device: str, status: DeviceStatus, statuses: Mapping[str, PointStatus]) -> None:
        version, devices, points = self._snapshot
        if status != devices[device] or any(statuses[name] != points[name] for name in statuses):
            self._snapshot = SignalsSnapshot(version + 1, {**devices, device: status}, {**points, **statuses})
            _log_change(device, devices[device], status)


class _Poller:
    """One device's connection, its points, and the changes that are yet to be delivered."""

    def __init__(self, signals: faultwise.Signals, links: LinkFactory, name: str) -> None:
        self.name = name
        self.every_seconds = signals.devices[name].every_seconds
        self.trackers = {point.name: PointTracker(signals.devices[name]) for point in signals.points_of(name)}
        self.waiting: deque[dict[str, str]] = deque()
        self.deadline = math.inf, _SLOW_READING  # when what it is doing is overdue, and what to say then
        self.is_connected = False
        self._links = links
        self._link: DeviceLink | None = None

    def poll(self) -> _Trouble | None:
        """Reads every point, and adds the changes to `waiting`."""
        try:
            readings, seconds = self._read()
            trouble = self._trouble_with(readings, seconds)
        except Exception as error:  # Whatever it is, the watch must go on.
            self.disconnect()
            readings = dict.fromkeys(self.trackers, RawReading(fault=f"{self.name} is lost"))
            trouble = _Trouble(reason_of(error))
        now = time.monotonic()
        states = {name: tracker.take(readings[name], now) for name, tracker in self.trackers.items()}
        if changes := {name: state for name, state in states.items() if state}:
            if len(self.waiting) < _MOST_WAITING:
                self.waiting.append(changes)
            else:
                self.waiting[-1] |= changes
        return trouble

    def disconnect(self) -> None:
        self.is_connected = False
        if self._link:
            self._link.close()

    def _read(self) -> tuple[dict[str, RawReading], float]:
        """The readings, and the seconds that they took once it was connected."""
        self._link = link = self._link or self._links.link_to(self.name)
        if self.is_connected:
            try:
                return _timed_read(link)
            except SilentError:
                raise
            except Exception:  # Devices hang up on idle connections, which is no loss if a new one works.
                self.disconnect()
        link.connect()
        self.is_connected = True
        for tracker in self.trackers.values():
            tracker.reconnect()
        return _timed_read(link)

    def _trouble_with(self, readings: Mapping[str, RawReading], seconds: float) -> _Trouble | None:
        if all(reading.raw is None for reading in readings.values()):
            first = next(iter(self.trackers))
            return _Trouble(f"it gives no value for any point; for {first}, {readings[first].fault}")
        return _SLOW_READING if seconds > self.every_seconds + _READING_SLACK_SECONDS else None


def _timed_read(link: DeviceLink) -> tuple[dict[str, RawReading], float]:
    started = time.monotonic()
    return link.read(), time.monotonic() - started


def _status(old: DeviceStatus, trouble: _Trouble | None, undelivered: str) -> DeviceStatus:
    """The device's new status. Its `since` moves only when it turns from good to lost, or back."""
    status = "lost" if trouble else "good"
    since = old.since if status == old.status else _clock.now()
    if not trouble:
        return DeviceStatus("good", since, undelivered=undelivered)
    return DeviceStatus("lost", since, trouble.reason, undelivered=undelivered, is_behind=trouble.is_behind)


def _log_change(name: str, old: DeviceStatus, new: DeviceStatus) -> None:
    if new.reason and new.reason != old.reason:
        _log.warning("The device %s is %s: %s.", name, "behind" if new.is_behind else "lost", new.reason)
    elif old.reason and not new.reason and not old.is_starting:
        _log.warning("The device %s is read again.", name)
    if new.undelivered and new.undelivered != old.undelivered:
        _log.error("Changes from %s wait, since they cannot be recorded: %s", name, new.undelivered)
