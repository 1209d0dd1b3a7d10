"""What a connection to a device does and raises, whatever its protocol."""

import errno
import socket
from typing import NamedTuple, Protocol

import faultwise


class LostError(Exception):
    """The device cannot be read at all. The message is for the dispatcher, and holds no secret."""


class SilentError(LostError):
    """The device did not answer in time."""


class RawReading(NamedTuple):
    """One point's `raw` value, with either the `state` that it means or the `fault` that keeps it from giving one."""

    raw: int | None = None
    state: str | None = None
    fault: str = ""


class DeviceLink(Protocol):
    """A connection to one device.

    After a `LostError`, close it. It can then connect again, and keeps what it has learnt of its device.
    """

    def connect(self) -> None:
        """Does nothing if it is connected."""

    def read(self) -> dict[str, RawReading]:
        """Reads every point, and returns the readings by name."""

    def close(self) -> None: ...


def reading_of(point: faultwise.SignalPoint, raw: int) -> RawReading:
    """What a raw value means for this point."""
    if state := point.state(raw):
        return RawReading(raw, state)
    if point.bit is None and not 0 <= raw <= 0b11:
        return RawReading(raw, fault="its value has more than two bits; say with `bit` which two count")
    return RawReading(raw, fault="its two bits show no position: it is on its way, or a contact is bad")


def lost_by(error: OSError, device: faultwise.SignalDevice) -> LostError:
    """An error of the network in a dispatcher's words."""
    if isinstance(error, TimeoutError):
        return SilentError(f"no answer within {device.timeout_seconds:g} s")
    if isinstance(error, socket.gaierror):
        return LostError(f"the name {device.host} cannot be resolved")
    if error.errno == errno.ECONNREFUSED:
        return LostError("the connection was refused")
    if isinstance(error, ConnectionError):
        return LostError("the connection was closed")
    return LostError(error.strerror or str(error))


def reason_of(error: Exception) -> str:
    """Why a device is lost. A library's own words are not shown, since they may repeat a password that was sent."""
    return str(error) if isinstance(error, LostError) else f"its answer is not understood ({type(error).__name__})"
