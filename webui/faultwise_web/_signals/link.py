"""A connection to one device, whatever its protocol."""

import errno
import importlib.util
import logging
import socket
from typing import TYPE_CHECKING, NamedTuple, Protocol

import faultwise

if TYPE_CHECKING:
    from faultwise_web._signals.gateway import Gateway

_LIBRARIES = {"modbus": "pymodbus", "opcua": "asyncua"}


class LostError(Exception):
    """The device cannot be read at all. The message is for the dispatcher, and holds no secret."""


class SilentError(LostError):
    """It did not answer in time."""


class Reading(NamedTuple):
    """Either a state, or the fault that keeps the value from giving one."""

    raw: int | None = None
    state: str | None = None
    fault: str = ""


class Link(Protocol):
    """After a `LostError`, close it. It can then connect again, and keeps what it has learnt of its device."""

    def connect(self) -> None:
        """Does nothing if it is connected."""

    def read(self) -> dict[str, Reading]:
        """Every point, by name."""

    def close(self) -> None: ...


def reading_of(point: faultwise.SignalPoint, raw: int) -> Reading:
    if state := point.state(raw):
        return Reading(raw, state)
    if point.bit is None and not 0 <= raw <= 3:
        return Reading(raw, fault="its value has more than two bits; say with `bit` which two count")
    return Reading(raw, fault="its two bits show no position: it is on its way, or a contact is bad")


def lost(error: OSError, device: faultwise.SignalDevice) -> LostError:
    if isinstance(error, TimeoutError):
        return SilentError(f"no answer within {device.timeout_seconds:g} s")
    if isinstance(error, socket.gaierror):
        return LostError(f"the name {device.host} cannot be resolved")
    if error.errno == errno.ECONNREFUSED:
        return LostError("the connection was refused")
    return LostError(
        "the connection was closed" if isinstance(error, ConnectionError) else error.strerror or str(error)
    )


def reason_of(error: Exception) -> str:
    """A library may raise anything at a garbled answer, and its words may repeat what was sent."""
    return str(error) if isinstance(error, LostError) else f"its answer is not understood ({type(error).__name__})"


def require_libraries(signals: faultwise.Signals) -> None:
    """Without importing them, which takes a second."""
    protocols = {device.protocol for device in signals.devices.values()}
    if missing := sorted(own for own in protocols if not importlib.util.find_spec(_LIBRARIES[own])):
        raise faultwise.InputError(
            f"these signals need {' and '.join(_LIBRARIES[own] for own in missing)};"
            f" run: pip install 'faultwise[{','.join(missing)}]'"
        )


class Links:
    """Makes the links of one signals file. Modbus units at one host and port share a connection."""

    def __init__(self, signals: faultwise.Signals) -> None:
        self._signals = signals
        self._gateways: dict[tuple[str, int], Gateway] = {}

    def to(self, name: str) -> Link:
        """A new link to this device, not yet connected. The first loads its protocol's library."""
        device, points = self._signals.devices[name], self._signals.points_of(name)
        # The libraries would log every failed attempt, and at their finest level all that is sent, passwords too.
        logging.getLogger(_LIBRARIES[device.protocol]).setLevel(logging.CRITICAL)
        try:
            if device.protocol == "modbus":
                from faultwise_web._signals.gateway import Gateway
                from faultwise_web._signals.modbus import ModbusLink

                address = device.host, device.port
                return ModbusLink(device, points, self._gateways.setdefault(address, Gateway(*address)))
            from faultwise_web._signals.opcua import OpcUaLink

            return OpcUaLink(device, points)
        except ImportError as error:
            raise LostError(f"{_LIBRARIES[device.protocol]} cannot be loaded: {error}") from None
