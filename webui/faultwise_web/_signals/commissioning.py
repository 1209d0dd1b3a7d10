"""Reads every point once."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import faultwise
from faultwise_web._signals.link import Links, reason_of, require_libraries


@dataclass(frozen=True)
class PointReading:
    """`raw` is the whole value, before a bit is taken from it. Unless the quality is good, `reason` says why not."""

    raw: int | None
    state: str | None
    quality: Literal["good", "bad", "lost"]
    reason: str = ""


def read_points(signals: faultwise.Signals) -> dict[str, PointReading]:
    """Read every point once, from all devices side by side. They go by the name that each feeds."""
    require_libraries(signals)
    links = Links(signals)
    with ThreadPoolExecutor(32) as pool:
        by_device = {name: pool.submit(_read_device, signals, links, name) for name in signals.devices}
    return {name: by_device[point.device].result()[name] for name, point in signals.points.items()}


def _read_device(signals: faultwise.Signals, links: Links, device: str) -> dict[str, PointReading]:
    try:
        with closing(links.to(device)) as link:
            link.connect()
            readings = link.read()
    except Exception as error:
        return {point.name: PointReading(None, None, "lost", reason_of(error)) for point in signals.points_of(device)}
    return {
        name: PointReading(raw, state, "good" if state else "bad", fault)
        for name, (raw, state, fault) in readings.items()
    }
