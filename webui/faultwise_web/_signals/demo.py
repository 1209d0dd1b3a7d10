"""Serves the Modbus points of a signals file on loopback, in their usual states, and then plays an incident."""

import argparse
import contextlib
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import faultwise
from faultwise_web._signals.link import require_libraries

if TYPE_CHECKING:
    from faultwise_web._signals.simulator import SimulatedDevice

Incident = Sequence[tuple[float, str, str]]  # the second, the name and its state
TOWN_INCIDENT = [(15.0, "CBM", "open")]


@contextlib.contextmanager
def simulating(signals: faultwise.Signals, model: faultwise.Model) -> Iterator[dict[str, "SimulatedDevice"]]:
    require_libraries(signals)
    from faultwise_web._signals.simulator import HOST, SimulatedDevice

    devices = {}
    with contextlib.ExitStack() as stack:
        for name, device in signals.devices.items():
            if device.protocol != "modbus" or device.host not in (HOST, "localhost"):
                raise faultwise.InputError(f"{name} cannot be simulated: it is not a Modbus device on {HOST}")
            points = signals.points_of(name)
            devices[name] = SimulatedDevice.serving(points, port=device.port, unit=device.unit)
            devices[name].show({point: _usual(point, model) for point in points})
            devices[name].start()
            stack.callback(devices[name].stop)
        yield devices


def _usual(point: faultwise.SignalPoint, model: faultwise.Model) -> str:
    if point.name in model.switches:
        state = "open" if model.switches[point.name].is_open else "closed"
    else:
        state = "failed" if point.name in model.events and model.events[point.name].is_on else "in_service"
    return state if state == point.if_set else point.if_clear


def play(incident: Incident, signals: faultwise.Signals, devices: Mapping[str, "SimulatedDevice"]) -> None:
    started = time.monotonic()
    for second, name, state in sorted(incident, key=lambda step: step[0]):
        time.sleep(max(0, started + second - time.monotonic()))
        devices[signals.points[name].device].show({signals.points[name]: state})
        print(f"After {second:g} s: {name} is {state}.", flush=True)


def _incident(steps: Sequence[Sequence[str]], signals: faultwise.Signals) -> Incident:
    for _, name, state in steps:
        if not (point := signals.points.get(name)) or state not in (point.if_set, point.if_clear):
            raise faultwise.InputError(f"no point can show {name} as {state}")
    return [(faultwise.parse_number(second), name, state) for second, name, state in steps]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m faultwise_web._signals.demo", description=__doc__)
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: the town's, where a breaker opens after 15 s")
    parser.add_argument("model", nargs="*", metavar="MODEL", help="default: the example that the file names")
    parser.add_argument("--at", nargs=3, action="append", default=[], metavar=("SECOND", "NAME", "STATE"))
    arguments = parser.parse_args(argv)
    try:
        file = arguments.file or "town"
        model = faultwise.load(*arguments.model or [faultwise.read_signals(file).plant or parser.error("name a MODEL")])
        signals = faultwise.read_signals(file, model)
        incident = _incident(arguments.at, signals) or ([] if arguments.file else TOWN_INCIDENT)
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
