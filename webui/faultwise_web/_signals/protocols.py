"""Makes the link for each device, by its protocol.

Each protocol's library is an extra that may be missing and takes a second to load, so it is imported only when needed.
"""

import importlib.util
import logging
from typing import TYPE_CHECKING

import faultwise
from faultwise_web._signals.link import DeviceLink, LostError

if TYPE_CHECKING:
    from faultwise_web._signals.modbus.gateway import Gateway

_LIBRARIES = {"modbus": "pymodbus", "opcua": "asyncua"}


def require_libraries(signals: faultwise.Signals) -> None:
    """Raises `InputError` if the library of a protocol that these signals use is missing. It imports none."""
    protocols = {device.protocol for device in signals.devices.values()}
    missing = sorted(protocol for protocol in protocols if not importlib.util.find_spec(_LIBRARIES[protocol]))
    if missing:
        libraries = " and ".join(_LIBRARIES[protocol] for protocol in missing)
        raise faultwise.InputError(f"these signals need {libraries}; run: pip install 'faultwise[{','.join(missing)}]'")


class LinkFactory:
    """Makes the links of one signals file. Modbus units at one host and port share a connection."""

    def __init__(self, signals: faultwise.Signals) -> None:
        self._signals = signals
        self._gateways: dict[tuple[str, int], Gateway] = {}

    def link_to(self, name: str) -> DeviceLink:
        """A new link to this device, not yet connected. The first loads its protocol's library."""
        device, points = self._signals.devices[name], self._signals.points_of(name)
        # The libraries would log every failed attempt, and at their finest level all that is sent, passwords too.
        logging.getLogger(_LIBRARIES[device.protocol]).setLevel(logging.CRITICAL)
        try:
            if device.protocol == "modbus":
                from faultwise_web._signals.modbus.gateway import Gateway
                from faultwise_web._signals.modbus.link import ModbusLink

                address = device.host, device.port
                return ModbusLink(device, points, self._gateways.setdefault(address, Gateway(*address)))
            from faultwise_web._signals.opcua.link import OpcUaLink

            return OpcUaLink(device, points)
        except ImportError as error:
            raise LostError(f"{_LIBRARIES[device.protocol]} cannot be loaded: {error}") from None
