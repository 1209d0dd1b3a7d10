"""Reads every point once, so that a signals file can be tested before the console relies on it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import faultwise
from faultwise_web._signals.link import reason_of
from faultwise_web._signals.protocols import LinkFactory, require_libraries

_MOST_DEVICES_AT_ONCE = 32


@dataclass(frozen=True)
class PointReading:
    """What one point read.

    Attributes:
        raw: The whole value, before a bit is taken from it. None if the device gave no number.
        state: What the value means, such as `open` or `failed`. None unless the quality is good.
        quality: `good`; `bad` if the device answered, but the value gives no state; `lost` if it could not be read.
        reason: Why the quality is not good. It is empty if it is.
    """

    raw: int | None
    state: str | None
    quality: Literal["good", "bad", "lost"]
    reason: str = ""


def read_points(signals: faultwise.Signals) -> dict[str, PointReading]:
    """Reads every point once, from all devices side by side. It writes to none.

    A device that cannot be read raises nothing: its points are `lost`.

    Args:
        signals: The devices and points, from `faultwise.read_signals`.

    Returns:
        The readings, by the name that each point feeds.

    Raises:
        InputError: The library of a protocol is not installed.
    """
    require_libraries(signals)
    links = LinkFactory(signals)
    with ThreadPoolExecutor(_MOST_DEVICES_AT_ONCE) as pool:
        by_device = {name: pool.submit(_read_device, signals, links, name) for name in signals.devices}
    return {name: by_device[point.device].result()[name] for name, point in signals.points.items()}


def _read_device(signals: faultwise.Signals, links: LinkFactory, device: str) -> dict[str, PointReading]:
    try:
        with closing(links.link_to(device)) as link:
            link.connect()
            readings = link.read()
    except Exception as error:
        return {point.name: PointReading(None, None, "lost", reason_of(error)) for point in signals.points_of(device)}
    return {
        name: PointReading(raw, state, "good" if state else "bad", fault)
        for name, (raw, state, fault) in readings.items()
    }
