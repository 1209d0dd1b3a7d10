"""`faultwise signals`: every point read once, for commissioning."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from faultwise._authoring.signals import read_signals
from faultwise._cli.streams import print_aside, print_json
from faultwise._cli.terminal import Terminal
from faultwise._formats.signals.elements import SignalPoint, Signals
from faultwise._loaded_model.model import load
from faultwise._wording import counted
from faultwise_web import PointReading, read_points


def run(arguments: Namespace) -> int:
    model = load(*arguments.model) if arguments.model else None
    signals = read_signals(arguments.file, model)
    print_aside(*(model.warnings if model else ()), *signals.warnings)
    readings = read_points(signals)
    good = sum(reading.quality == "good" for reading in readings.values())
    if arguments.json:
        print_json(_as_document(signals, readings))
    else:
        terminal = Terminal()
        terminal.line(f"Read {good:,} of {counted(len(readings), 'point')}", "bold underline")
        if not model:
            terminal.line("The names are not checked; for that, name the model after the file.")
        _show_devices(terminal, signals, readings)
    return 0 if good == len(readings) else 1


def _lost_devices(signals: Signals, readings: Mapping[str, PointReading]) -> dict[str, str]:
    """The devices that did not answer, each with the reason."""
    return {
        signals.points[name].device: reading.reason for name, reading in readings.items() if reading.quality == "lost"
    }


def _as_document(signals: Signals, readings: Mapping[str, PointReading]) -> dict[str, Any]:
    lost = _lost_devices(signals, readings)
    devices = {
        name: {"status": "lost" if name in lost else "good", "reason": lost.get(name, "")} for name in signals.devices
    }
    points = {
        name: {"device": point.device, "place": point.place, **asdict(readings[name])}
        for name, point in signals.points.items()
    }
    return {"devices": devices, "points": points}


def _show_devices(terminal: Terminal, signals: Signals, readings: Mapping[str, PointReading]) -> None:
    lost = _lost_devices(signals, readings)
    for name, device in signals.devices.items():
        status = f"lost, {lost[name]}" if name in lost else "good"
        terminal.heading(f"{name} at {device.address}: {status}")
        rows = [_point_row(point, readings[point.name]) for point in signals.points_of(name)]
        terminal.table(["Name", "Point", "Raw", "State", "Quality"], rows)


def _point_row(point: SignalPoint, reading: PointReading) -> list[str]:
    if reading.raw is None:
        raw = "-"
    elif point.bit is None:
        raw = str(reading.raw)
    else:  # In hexadecimal, the bits of a register can be read off.
        raw = f"{reading.raw} ({reading.raw:#06x})"
    quality = f"bad: {reading.reason}" if reading.quality == "bad" else reading.quality
    return [point.name, point.place, raw, reading.state or "-", quality]
