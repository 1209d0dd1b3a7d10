"""Serves the Modbus points of a signals file on loopback, in their usual states, and then plays an incident."""

import argparse
import contextlib
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import faultwise
from faultwise_web._plants.equipment import IN_SERVICE, usual_states
from faultwise_web._signals.protocols import require_libraries

if TYPE_CHECKING:
    from faultwise_web._signals.modbus.simulator import SimulatedDevice


class Happening(NamedTuple):
    """One step of an incident: at this second, a point takes this state."""

    second: float
    name: str
    state: str


TOWN_TRIP = Happening(15.0, "CBM", "open")


@contextlib.contextmanager
def simulating(signals: faultwise.Signals, model: faultwise.Model) -> Iterator[dict[str, "SimulatedDevice"]]:
    """Runs a simulated device for each one of the signals, and gives them by name."""
    require_libraries(signals)  # The simulator's import needs pymodbus.
    from faultwise_web._signals.modbus.simulator import HOST, SimulatedDevice

    devices = {}
    usual = usual_states(model)
    with contextlib.ExitStack() as stack:
        for name, device in signals.devices.items():
            if device.protocol != "modbus" or device.host not in (HOST, "localhost"):
                raise faultwise.InputError(f"{name} cannot be simulated: it is not a Modbus device on {HOST}")
            points = signals.points_of(name)
            devices[name] = SimulatedDevice.serving(points, port=device.port, unit=device.unit)
            devices[name].show({point: _shown_as(point, usual.get(point.name, IN_SERVICE)) for point in points})
            devices[name].start()
            stack.callback(devices[name].stop)
        yield devices


def _shown_as(point: faultwise.SignalPoint, state: str) -> str:
    """The state itself, or the point's clear one if it cannot show that."""
    return state if state == point.if_set else point.if_clear


def play(incident: Sequence[Happening], signals: faultwise.Signals, devices: Mapping[str, "SimulatedDevice"]) -> None:
    """Makes the devices show each happening at its second, counted from now."""
    started = time.monotonic()
    for second, name, state in sorted(incident, key=lambda happening: happening.second):
        time.sleep(max(0, started + second - time.monotonic()))
        devices[signals.points[name].device].show({signals.points[name]: state})
        print(f"After {second:g} s: {name} is {state}.", flush=True)


def _parse_incident(steps: Sequence[Sequence[str]], signals: faultwise.Signals) -> list[Happening]:
    for _, name, state in steps:
        point = signals.points.get(name)
        if point is None or state not in (point.if_set, point.if_clear):
            raise faultwise.InputError(f"no point can show {name} as {state}")
    return [Happening(faultwise.parse_number(second), name, state) for second, name, state in steps]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m faultwise_web._signals.demo", description=__doc__)
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: the town's, where a breaker opens after 15 s")
    parser.add_argument("model", nargs="*", metavar="MODEL", help="default: the example that the file names")
    parser.add_argument("--at", nargs=3, action="append", default=[], metavar=("SECOND", "NAME", "STATE"))
    arguments = parser.parse_args(argv)
    try:
        file = arguments.file or "town"
        model_files = arguments.model or [faultwise.read_signals(file).plant or parser.error("name a MODEL")]
        model = faultwise.load(*model_files)
        signals = faultwise.read_signals(file, model)
        incident = _parse_incident(arguments.at, signals)
        if not incident and not arguments.file:
            incident = [TOWN_TRIP]
        with simulating(signals, model) as devices:
            for name, device in devices.items():
                print(f"Simulating {name} on {device.address}.", flush=True)
            play(incident, signals, devices)
            threading.Event().wait()
    except faultwise.FaultwiseError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main())
