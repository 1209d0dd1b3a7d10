"""The watcher, against real servers; and the rule for chatter, against a clock of the test's own."""

import socket
import threading

import pytest

import faultwise
from devices import until, until_device_is
from faultwise_web._signals.link import RawReading
from faultwise_web._signals.tracker import PointTracker
from faultwise_web._signals.watcher import Watcher


@pytest.fixture
def signals(write):
    def signals(device, places=("coil: 0", "coil: 1")):
        points = [
            f"- {{device: d, name: {name}, {place}, if_set: closed, if_clear: open}}"
            for name, place in zip("ab", places, strict=True)
        ]
        return faultwise.read_signals(write("\n".join([f"devices:\n  d: {{{device}}}\npoints:", *points])))

    return signals


@pytest.fixture
def watch(signals):
    watchers = []

    def watch(device, *places, before=lambda: None):
        calls = []

        def on_change(name, states):
            before()
            calls.append((name, states))

        watchers.append(Watcher(signals(f"{device}, every: 10 ms", *places), on_change))
        watchers[-1].start()
        return watchers[-1], calls

    yield watch
    for watcher in watchers:
        watcher.stop()


def polls(modbus, count=3):
    modbus.requests.clear()
    until(lambda: len(modbus.requests) > count)


def test_the_changes_of_a_poll_come_together_and_once(modbus, watch):
    watcher, calls = watch(f"modbus: '{modbus.address}'")
    until_device_is(watcher, "good")
    calm = watcher.snapshot()
    polls(modbus)
    assert watcher.snapshot() is calm
    modbus.set({("coil", 0): 1, ("coil", 1): 1})
    polls(modbus)
    modbus.set({("coil", 1): 0})
    polls(modbus)
    assert calls == [("d", {"a": "open", "b": "open"}), ("d", {"a": "closed", "b": "closed"}), ("d", {"b": "open"})]
    assert watcher.snapshot().version == calm.version + 2
    assert calm.points["a"].state == "open"


def test_changes_wait_in_order_while_the_callback_raises(modbus, watch):
    full = threading.Event()

    def journal():
        if full.is_set():
            raise OSError("the disk is full")

    watcher, calls = watch(f"modbus: '{modbus.address}'", before=journal)
    until_device_is(watcher, "good")
    full.set()
    for value in (1, 0):
        modbus.set({("coil", 0): value})
        polls(modbus)
    modbus.stop()
    assert until_device_is(watcher, "lost").undelivered == "the disk is full"
    full.clear()
    until(lambda: not watcher.snapshot().devices["d"].undelivered)
    assert calls[1:] == [("d", {"a": "closed"}), ("d", {"a": "open"})]


@pytest.mark.parametrize("protocol", ["modbus", "opcua"])
def test_a_lost_device_keeps_its_states_and_comes_back(protocol, request, watch):
    device = request.getfixturevalue(protocol)
    if protocol == "modbus":
        places, put = ("coil: 0", "coil: 1"), lambda point, value: device.set({("coil", point): value})
    else:
        places, put = ("node: ns=2;s=0", "node: ns=2;s=1"), lambda point, value: device.set(str(point), value)
    put(0, True)
    put(1, True)
    watcher, calls = watch(f"{protocol}: '{device.address}'", places)
    good = until_device_is(watcher, "good")
    device.stop()
    lost = until_device_is(watcher, "lost")
    until(lambda: watcher.snapshot().devices["d"].reason == "the connection was refused")
    assert good.since < lost.since == watcher.snapshot().devices["d"].since
    assert {(point.state, point.is_stale) for point in watcher.snapshot().points.values()} == {("closed", True)}
    put(1, False)
    device.start()
    until_device_is(watcher, "good")
    assert [states for _, states in calls] == [{"a": "closed", "b": "closed"}, {"a": "closed", "b": "open"}]
    assert not any(point.is_stale for point in watcher.snapshot().points.values())
    watcher.stop()
    assert "signals d" not in [thread.name for thread in threading.enumerate()]


def test_bad_quality_keeps_the_last_state(opcua, watch):
    opcua.set("a", True)
    watcher, calls = watch(f"opcua: '{opcua.address}'", ("node: ns=2;s=a", "node: ns=2;s=absent"))
    until_device_is(watcher, "good")
    opcua.set("a", False, "UncertainSensorNotAccurate")
    until(lambda: watcher.snapshot().points["a"].is_stale)
    assert [point.state for point in watcher.snapshot().points.values()] == ["closed", None]
    assert watcher.snapshot().devices["d"].status == "good"
    opcua.set("a", False)
    until(lambda: calls[1:])
    assert calls == [("d", {"a": "closed"}), ("d", {"a": "open"})]


def test_a_silent_device_holds_nothing_up(watch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        watcher, calls = watch(f"modbus: '127.0.0.1:{silent.getsockname()[1]}', timeout: 1 min")
        with silent.accept()[0]:
            assert watcher.snapshot().devices["d"].is_starting
    until_device_is(watcher, "lost")
    assert calls == []


def test_a_chattering_point_is_held_and_the_others_are_not(modbus, watch):
    watcher, calls = watch(f"modbus: '{modbus.address}', chatter: {{changes: 2, quiet: 1 min}}")
    until_device_is(watcher, "good")
    for values in ((1, 0), (0, 0), (1, 0), (0, 0), (1, 1)):
        modbus.set({("coil", 0): values[0], ("coil", 1): values[1]})
        polls(modbus, 2)
    assert [states for _, states in calls[1:]] == [{"a": "closed"}, {"a": "open"}, {"b": "closed"}]
    assert [point.is_chattering for point in watcher.snapshot().points.values()] == [True, False]


def delivered(signals, trace):
    """One letter a second: closed, open, or ? for no reading. A dot where nothing is delivered."""
    tracker = PointTracker(signals("modbus: localhost").devices["d"])
    readings = {"c": RawReading(1, "closed"), "o": RawReading(0, "open"), "?": RawReading(fault="bad")}
    return "".join((tracker.take(readings[letter], now) or ".")[0] for now, letter in enumerate(trace))


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        pytest.param("cocococooo", "cocococo..", id="a recloser's four trips"),
        pytest.param("ccccoooo" * 9, "c...o..." * 9, id="slow changes"),
        pytest.param("co" * 8 + "o" * 10 + "co", "cococococ" + "." * 16 + "oco", id="held, then quiet for 10 s"),
        pytest.param("co" * 5 + "?" * 20 + "o" * 11, "cococococ" + "." * 31 + "o", id="unseen is not quiet"),
        pytest.param("cc??cc", "c...c.", id="the first reading after a gap"),
    ],
)
def test_what_is_chatter(signals, trace, expected):
    assert delivered(signals, trace) == expected
