"""`faultwise signals`: every point read once, for commissioning."""

from argparse import Namespace
from dataclasses import asdict

import faultwise_web
from faultwise._authoring.signals import read_signals
from faultwise._cli.common import print_json
from faultwise._cli.streams import print_aside
from faultwise._cli.terminal import Terminal
from faultwise._formats.signals.elements import Signals
from faultwise._loading import load
from faultwise._wording import counted


def run(arguments: Namespace) -> int:
    model = load(*arguments.model) if arguments.model else None
    signals = read_signals(arguments.file, model)
    print_aside(*(model.warnings if model else ()), *signals.warnings)
    readings = faultwise_web.read_points(signals)
    lost = {signals.points[name].device: own.reason for name, own in readings.items() if own.quality == "lost"}
    good = sum(reading.quality == "good" for reading in readings.values())
    if arguments.json:
        devices = {
            name: {"status": "lost" if name in lost else "good", "reason": lost.get(name, "")}
            for name in signals.devices
        }
        points = {
            name: {"device": point.device, "place": point.place, **asdict(readings[name])}
            for name, point in signals.points.items()
        }
        print_json({"devices": devices, "points": points})
    else:
        terminal = Terminal()
        terminal.line(f"Read {good:,} of {counted(len(readings), 'point')}", "bold underline")
        if not model:
            terminal.line("The names are not checked; for that, name the model after the file.")
        for name, device in signals.devices.items():
            terminal.heading(f"{name} at {device.address}: {f'lost, {lost[name]}' if name in lost else 'good'}")
            terminal.table(("Name", "Point", "Raw", "State", "Quality"), _rows(signals, name, readings))
    return 0 if good == len(readings) else 1


def _rows(signals: Signals, device: str, readings: dict[str, faultwise_web.PointReading]) -> list[list[str]]:
    rows = []
    for point in signals.points_of(device):
        own = readings[point.name]
        raw = "-" if own.raw is None else str(own.raw) if point.bit is None else f"{own.raw} ({own.raw:#06x})"
        quality = f"bad: {own.reason}" if own.quality == "bad" else own.quality
        rows.append([point.name, point.place, raw, own.state or "-", quality])
    return rows
