"""Modbus devices that refuse, fall behind or share a gateway."""

import asyncio
import threading
from contextlib import closing

import pytest

from devices import until, while_set
from faultwise_web import read_points
from faultwise_web._signals import watcher
from faultwise_web._signals.protocols import LinkFactory
from faultwise_web._signals.watcher import Watcher

NO_ADDRESS, BAD_REQUEST, FAILURE, BUSY, UNREACHABLE = 2, 3, 4, 6, 11


def units(gateway, numbers, keys="every: 20 ms"):
    """The device `uN` has the one point `pN`."""
    return {
        f"u{number}": (f"modbus: '{gateway.address}', unit: {number}, {keys}", {f"p{number}": "holding_register: 0"})
        for number in numbers
    }


@pytest.fixture
def poll(gateway, signals_of):
    """Polls 100 registers once. Gives the number of requests, and the addresses that were not read."""
    places = {f"r{address}": f"holding_register: {address}" for address in range(100)}
    gateway.values.update({(1, address): 1 for address in range(0, 100, 3)})

    def poll():
        gateway.requests.clear()
        states = [reading.state for _, reading in sorted(link.read().items(), key=lambda item: int(item[0][1:]))]
        assert len(states) == 100
        assert all(state in (None, "open" if address % 3 else "closed") for address, state in enumerate(states))
        return len(gateway.requests), [address for address, state in enumerate(states) if not state]

    with closing(LinkFactory(signals_of(d=(f"modbus: '{gateway.address}'", places))).link_to("d")) as link:
        link.connect()
        yield poll


def refusing(addresses, code=NO_ADDRESS):
    async def refuse(_unit, start, count):
        return code if any(start <= address < start + count for address in addresses) else None

    return refuse


@pytest.mark.parametrize("code", [NO_ADDRESS, BAD_REQUEST, FAILURE, BUSY])
@pytest.mark.parametrize("polls", [1, 5])
def test_a_refusal_that_passes_leaves_one_request_a_poll(gateway, poll, code, polls):
    gateway.on_request = refusing(range(100), code)
    for _ in range(polls):
        assert poll()[1] == list(range(100))
    gateway.on_request = None
    assert poll()[1] == []
    assert poll() == (1, [])


def test_a_device_that_goes_on_refusing_everything_is_not_asked_point_by_point(gateway, poll):
    gateway.on_request = refusing(range(100))
    assert [poll()[0] for _ in range(5)][2:] == [2, 2, 2]


def test_a_passing_refusal_beside_a_lasting_one(gateway, poll):
    gateway.on_request = refusing([0])
    usual = [poll() for _ in range(3)][-1]
    assert (usual[0] <= 8, usual[1]) == (True, [0])
    gateway.on_request = refusing(range(100))
    for _ in range(5):
        poll()
    gateway.on_request = refusing([0])
    assert [poll() for _ in range(4)][-1] == usual
    gateway.on_request = None
    assert poll()[1] == []
    assert poll() == (1, [])


def test_a_limit_on_the_size_of_requests_is_kept_to_and_tried_again(gateway, poll):
    async def refuse(_unit, _start, count):
        return BAD_REQUEST if count > 32 else None

    gateway.on_request = refuse
    assert [poll() for _ in range(3)][-1] == (4, [])
    gateway.on_request = None
    assert [poll() for _ in range(40)][-1] == (1, [])


def test_a_device_that_gives_no_value_is_not_good(gateway, follow):
    watched = follow(**units(gateway, [1]))
    watched.until("good", "u1")
    gateway.on_request = refusing([0], BUSY)
    assert "the device is busy" in watched.until("lost", "u1").reason
    gateway.on_request = None
    watched.until("good", "u1")


def test_a_poll_that_is_held_up_is_flagged_before_it_ends(gateway, follow):
    held = threading.Event()
    gateway.on_request = lambda *_: while_set(held)
    watched = follow(**units(gateway, [1], "every: 20 ms, timeout: 1 min"))
    watched.until("good", "u1")
    held.set()
    assert watched.until("lost", "u1").is_behind
    held.clear()
    watched.until("good", "u1")
    assert watched.states["p1"] == ["open"]


@pytest.mark.sweep
def test_a_slow_device_is_never_good_but_its_changes_come(gateway, follow):
    gateway.on_request = lambda *_: asyncio.sleep(0.06)
    places = {f"r{address}": f"holding_register: {address}" for address in range(0, 40, 2)}
    watched = follow(d=(f"modbus: '{gateway.address}', every: 20 ms", places))
    behind = watched.until("lost")
    gateway.values[1, 38] = 1
    until(lambda: watched.states["r38"] == ["open", "closed"])
    assert (behind.is_behind, watched.device()) == (True, behind)


def test_a_device_is_behind_while_its_changes_cannot_be_recorded(gateway, signals_of, monkeypatch):
    monkeypatch.setattr(watcher, "_RECORDING_SLACK_SECONDS", 0.1)
    journal = threading.Lock()

    def record(*_):
        with journal:
            pass

    watching = Watcher(signals_of(**units(gateway, [1])), record)
    watching.start()
    try:
        until(lambda: watching.snapshot().devices["u1"].status == "good")
        with journal:
            gateway.values[1, 0] = 1
            until(lambda: "being recorded" in watching.snapshot().devices["u1"].reason)
        until(lambda: watching.snapshot().devices["u1"].status == "good")
    finally:
        watching.stop()


def test_units_share_one_connection_and_get_their_own_answers(gateway, follow):
    gateway.values.update({(unit, 0): 1 for unit in range(1, 13, 2)})
    watched = follow(**units(gateway, range(1, 13)))
    until(lambda: len(gateway.requests) > 100 and all(watched.states.values()))
    assert watched.states == {f"p{unit}": ["closed" if unit % 2 else "open"] for unit in range(1, 13)}
    assert gateway.connections == 1


@pytest.mark.sweep
def test_commissioning_tells_the_silent_units_from_the_others(gateway, signals_of):
    gateway.silent = {1, 3}
    readings = read_points(signals_of(**units(gateway, range(1, 6), "timeout: 1 s")))
    assert {name for name, reading in readings.items() if reading.quality != "good"} == {"p1", "p3"}
    assert all("no valid answer" in readings[name].reason for name in ("p1", "p3"))


def test_a_silent_unit_holds_up_no_other(monkeypatch, gateway, follow):
    monkeypatch.setattr(watcher, "_STOP_SECONDS", 0.1)  # The silent unit's thread is not waited for.
    gateway.silent = {1}
    watched = follow(**units(gateway, [1, 2], "every: 20 ms, timeout: 1 min"))
    until(lambda: (1, 0, 1) in gateway.requests and watched.states["p2"])
    gateway.values[2, 0] = 1
    until(lambda: watched.states["p2"] == ["open", "closed"])
    assert (watched.device("u1").is_starting, gateway.connections) == (True, 1)


@pytest.mark.parametrize("is_told", [False, True])
def test_a_unit_is_lost_and_comes_back_alone(gateway, follow, is_told):
    async def tell(unit, *_):
        return UNREACHABLE if is_told and unit in gateway.silent else None

    gateway.on_request = tell
    watched = follow(**units(gateway, [1, 2], "every: 20 ms, timeout: 1 s"))
    watched.until("good", "u1")
    gateway.silent = {1}
    until(lambda: "unit 1" in watched.device("u1").reason)
    gateway.silent = set()
    watched.until("good", "u1")
    assert (watched.states["p2"], gateway.connections) == (["open"], 1)


@pytest.mark.sweep
def test_a_unit_comes_back_though_all_the_others_stay_silent(gateway, follow):
    gateway.silent = {1, 2, 3}
    watched = follow(**units(gateway, [1, 2, 3], "every: 20 ms, timeout: 300 ms"))
    until(lambda: all("no valid answer" in watched.device(f"u{unit}").reason for unit in (1, 2, 3)))
    gateway.silent = {1, 2}
    watched.until("good", "u3")
    assert gateway.connections > 1  # With no answer at all, the connection itself is suspect.


def test_a_late_answer_is_not_taken_for_the_next(gateway, follow):
    """Register 0 is set, and its first answer comes just when register 9 is awaited."""
    gateway.values[1, 0] = 1
    held = threading.Event()
    held.set()

    async def delay(unit, address, _count):
        if (unit, address) == (1, 0) and gateway.requests.count((1, 0, 1)) == 1:
            await while_set(held)
        elif address == 9 and held.is_set():
            held.clear()
            await asyncio.sleep(0.1)

    gateway.on_request = delay
    places = {"first": "holding_register: 0", "second": "holding_register: 9"}
    watched = follow(d=(f"modbus: '{gateway.address}', every: 20 ms, timeout: 1 s", places), **units(gateway, [2]))
    watched.until("good")
    assert (watched.states["first"], watched.states["second"], gateway.connections) == (["closed"], ["open"], 1)


@pytest.mark.sweep
def test_a_gateway_that_takes_one_request_at_a_time(gateway, signals_of):
    line = asyncio.Lock()

    async def carry(*_):
        if line.locked():
            return BUSY
        async with line:
            return await asyncio.sleep(0.4)

    gateway.on_request = carry
    readings = read_points(signals_of(**units(gateway, range(1, 5))))
    assert {reading.state for reading in readings.values()} == {"open"}


@pytest.mark.parametrize(
    ("rewrite", "state"),
    [
        pytest.param(lambda answer: b"\0\0" + answer[2:], "open", id="every transaction is 0"),
        pytest.param(lambda answer: answer[:6] + b"\x02" + answer[7:], None, id="another unit"),
        pytest.param(lambda answer: answer[:7] + b"\x04" + answer[8:], None, id="another function"),
        pytest.param(lambda answer: b"HTTP/1.1 400 Bad Request\r\n", None, id="another protocol"),
    ],
)
def test_an_answer_must_be_to_its_request(gateway, signals_of, rewrite, state):
    gateway.rewrite = rewrite
    assert read_points(signals_of(**units(gateway, [1], "timeout: 1 s")))["p1"].state == state


@pytest.mark.parametrize(
    ("value", "whole", "lowest"), [(0, None, None), (1, "open", "open"), (2, "closed", "closed"), (6, None, "closed")]
)
def test_two_bit_on_a_register_never_reads_the_next_and_says_so(gateway, signals_of, value, whole, lowest):
    gateway.values.update({(1, 4): value, (1, 5): 1})
    places = {"whole": "input_register: 4, two_bit: true", "lowest": "input_register: 4, bit: 0, two_bit: true"}
    signals = signals_of(d=(f"modbus: '{gateway.address}'", places))
    assert [reading.state for reading in read_points(signals).values()] == [whole, lowest]
    assert gateway.requests == [(1, 4, 1)]
    (warning,) = signals.warnings
    assert "whole has `two_bit` and no `bit`" in warning.message
