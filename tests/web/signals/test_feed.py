"""The console, fed by a real Modbus server."""

import os
import re
import subprocess
import sys
import threading
import urllib.request
from json import dumps, load

import pytest

import faultwise
from devices import until, while_set

INPUTS = {"CBN": 0, "D3": 1, "N2": 2, "CBS": 3}


@pytest.fixture
def signals(write, modbus):
    modbus.set({("discrete_input", address): name != "N2" for name, address in INPUTS.items()})
    return write(
        f"""
        plant: village
        devices:
          rtu: {{modbus: "{modbus.address}", every: 50 ms, chatter: {{changes: 4, within: 60 s, quiet: 60 s}}}}
        points:
          - {{device: rtu, discrete_input: 0, name: CBN, if_set: closed, if_clear: open}}
          - {{device: rtu, discrete_input: 1, name: D3, if_set: closed, if_clear: open}}
          - {{device: rtu, discrete_input: 2, name: N2, if_set: failed, if_clear: in_service}}
          - {{device: rtu, discrete_input: 3, name: CBS, if_set: closed, if_clear: open}}
        """,
        "signals.yaml",
    )


@pytest.fixture
def fed(open_grid, signals):
    grid = open_grid(signals=signals)
    until(lambda: grid.situation()["signals"] == {"rtu": "good"})
    return grid


@pytest.fixture
def show(modbus):
    def show(**values):
        """Returns once a whole poll has followed the one that read the values."""
        modbus.set({("discrete_input", INPUTS[name]): value for name, value in values.items()})
        modbus.requests.clear()
        until(lambda: len(modbus.requests) >= 2)

    return show


def restart(modbus, grid):
    modbus.stop()
    until(lambda: grid.situation()["signals"] == {"rtu": "lost"})
    assert ("Check the device rtu" in grid.page(), grid.situation()["points"]["CBN"]["is_stale"]) == (True, True)
    assert "Stale: North breaker and 3 more" in grid.page()
    assert 'faultwise_device_up{device="rtu",plant="village"} 0' in grid.get("/metrics").text
    modbus.start()
    until(lambda: grid.situation()["signals"] == {"rtu": "good"})


def test_an_unasked_opening_is_a_trip_and_is_journalled_once(fed, show, modbus):
    show(CBN=0)
    restart(modbus, fed)
    assert fed.journal("user", "event", "state", "cause") == [("rtu", "CBN", "open", "unlocated_trip")]
    assert fed.steps() == []
    show(CBN=1)  # It has reclosed.
    assert (fed.situation()["unlocated_trips"], fed.situation()["customers_off"]) == ({}, 0)


def test_a_fault_read_with_the_opening_explains_it_and_the_device_ticks_steps(fed, show):
    show(CBN=0, N2=1)
    show(D3=0)
    assert fed.journal() == [(1, "N2", "failed", ""), (1, "CBN", "open", "trip"), (2, "D3", "open", "step")]


def test_a_step_is_no_override_and_a_device_that_disagrees_is_shown(fed, show):
    fed.report("N3")
    show(CBN=0)
    point = fed.tick("open", "D3").json["points"]["D3"]
    assert (point["differs"], point["is_overridden"]) == (True, False)
    assert "D3 is not as its signal says" in fed.page()
    show(D3=0)
    assert (len(fed.journal()), "as its signal says" in fed.page()) == (3, False)


def test_a_breaker_that_reads_closed_against_a_reported_fault_is_not_journalled_again(fed, modbus):
    fed.report("N3")
    restart(modbus, fed)
    assert (len(fed.journal()), fed.situation()["points"]["CBN"]["differs"]) == (2, True)


def test_an_override_holds_until_it_is_released(fed, show, modbus):
    assert fed.report("D3", "open", note="Its contact is bent").json["points"]["D3"]["is_overridden"]
    fed.mark("CBS", "overridden")
    show(CBS=0)
    restart(modbus, fed)
    assert "D3 is overridden.The board has it as open; rtu reads it as closed" in fed.page()
    assert fed.mark("D3", "released").json["states"]["D3"] == "closed"
    assert list(fed.mark("CBS", "released").json["unlocated_trips"]) == ["CBS"]
    assert [user for (user,) in fed.journal("user")] == ["local", "local", "local", "rtu", "local", "rtu"]


def test_a_chattering_point_is_held_and_flagged(fed, show):
    for value in (0, 1) * 4:
        show(D3=value)
    assert (len(fed.journal()), "Check the contact of D3" in fed.page()) == (4, True)


def test_a_name_that_an_edit_removes_is_left_out_until_it_returns(fed, show, village, open_grid, signals):
    whole = village.read_text()
    village.write_text(whole.replace("D3: {", "E3: {"))
    show(D3=0, CBS=0)
    assert (fed.journal("event"), "Tell the engineer of D3" in fed.page()) == ([("CBS",)], True)
    feed = open_grid(signals=signals).app.extensions["faultwise"].feed
    feed.stop()
    assert "D3" in str(feed.warnings[0])
    village.write_text(whole)
    until(lambda: fed.situation()["states"]["D3"] == "open")


@pytest.mark.parametrize(("old", "new", "words"), [("village", "town", "not served"), ("D3", "D9", "D9")])
def test_a_file_that_does_not_fit_is_refused(open_grid, signals, old, new, words):
    signals.write_text(signals.read_text().replace(old, new))
    with pytest.raises(faultwise.FaultwiseError, match=words):
        open_grid(signals=signals)


@pytest.mark.sweep
def test_the_demo_can_be_worked_to_its_end(write, modbus):
    modbus.stop()  # The demo's own device takes its port.
    point = "{device: rtu, coil: 0, name: CBM, if_set: closed, if_clear: open}"
    file = write(f"plant: town\ndevices: {{rtu: {{modbus: '{modbus.address}', every: 50 ms}}}}\npoints: [{point}]")
    command = [sys.executable, "-m", "faultwise_web._demo", "--port", "0", "--after", "0", "--signals", file]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | {"TMPDIR": str(file.parent)}
    ) as demo:
        try:
            url = next(match[0] for line in demo.stdout if (match := re.search(r"http://\S+", line)))

            def call(path, method="GET", **body):
                request = urllib.request.Request(f"{url}api/v1/models/town/{path}", dumps(body).encode(), method=method)
                with urllib.request.urlopen(request, timeout=60) as response:
                    return load(response)

            until(lambda: call("situation")["unlocated_trips"])
            for name in ("DM2a", "DM2b"):
                answer = call(f"marks/{name}", "PUT", state="passed" if name == "DM2a" else "not_passed")
            assert answer["location"]["candidates"] == {"M2": 1}
            answer = call("equipment/M2", "PUT", state="failed")
            while steps := answer["restoration"]["steps"]:
                step = {key: steps[0][key] for key in ("action", "switch")}
                answer = call("steps", "POST", outcome="done", revision=answer["revision"], **step)
            until(lambda: call("situation")["points"]["CBM"]["reads"] == "closed")
            assert (call("situation")["revision"], answer["customers_off"]) == (answer["revision"], 0)
        finally:
            demo.kill()


@pytest.mark.parametrize("is_its_turn", [False, True])
def test_a_breaker_under_load_that_opens_before_its_turn_has_tripped(village, open_grid, signals, show, is_its_turn):
    """West can take `big` only once `shop` has moved to east."""
    village.write_text("""
        faultwise: 1
        grid:
          sources: {west: {capacity: 100 kW}, east: {capacity: 100 kW}, north: {}}
          sections:
            N2: {from: north, to: h, failure_rate: 0.1 /year, mttr: 4 h}
            X: {from: west, to: shop, failure_rate: 0.1 /year, mttr: 4 h}
          switches:
            CBN: {kind: breaker, section: N2, at: north}
            D3: {kind: disconnector, between: [h, big]}
            CBS: {kind: breaker, section: X, at: west}
            TB: {kind: disconnector, between: [big, west], open: true}
            TX: {kind: disconnector, between: [shop, east], open: true}
          loads: {big: {at: big, power: 100 kW}, shop: {at: shop, power: 100 kW}}
    """)
    grid = open_grid(signals=signals)
    until(lambda: grid.situation()["signals"] == {"rtu": "good"})
    show(N2=True, CBN=False)
    assert grid.steps()[:2] == ["open D3", "open CBS"]
    show(D3=not is_its_turn)
    show(CBS=False)
    assert list(grid.situation()["unlocated_trips"]) == ([] if is_its_turn else ["CBS"])
    assert ("close TX" in grid.steps()) == is_its_turn


def test_a_device_that_is_behind_is_not_shown_as_good(open_grid, write, gateway):
    held = threading.Event()
    gateway.values[1, 0], gateway.on_request = 1, lambda *_: while_set(held)
    device = f"{{modbus: '{gateway.address}', every: 50 ms, timeout: 1 min}}"
    point = "{device: rtu, holding_register: 0, name: CBN, if_set: closed, if_clear: open}"
    grid = open_grid(signals=write(f"plant: village\ndevices: {{rtu: {device}}}\npoints: [{point}]", "signals.yaml"))
    until(lambda: grid.situation()["signals"] == {"rtu": "good"})
    held.set()
    until(lambda: grid.situation()["signals"] == {"rtu": "lost"})
    point = grid.situation()["points"]["CBN"]
    assert (point["is_stale"], point["is_bad"], point["reason"]) == (True, False, "rtu is behind")
    assert "Check the device rtu: behind since" in grid.page()
    assert "Signals rtu: behind" in grid.page()
    gateway.values[1, 0] = 0
    held.clear()
    until(lambda: grid.situation()["signals"] == {"rtu": "good"} and grid.situation()["unlocated_trips"])


def test_readings_are_recorded_though_the_clock_was_set_back(open_grid, signals, modbus, clock):
    modbus.set({("discrete_input", INPUTS["CBN"]): False})
    first = open_grid(signals=signals)
    until(first.journal)
    first.app.extensions["faultwise"].feed.stop()
    clock.minutes -= 60
    modbus.set({("discrete_input", INPUTS["CBN"]): True, ("discrete_input", INPUTS["CBS"]): False})
    restarted = open_grid(signals=signals)
    until(lambda: list(restarted.situation()["unlocated_trips"]) == ["CBS"])
