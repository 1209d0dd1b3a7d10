"""Reads a Modbus TCP device, with the four reading functions and no other."""

import socket
from collections.abc import Iterable, Sequence

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusIOException
from pymodbus.pdu import ModbusPDU

import faultwise
from faultwise_web._signals.link import LostError, Reading, SilentError, lost, reading_of

Batch = Sequence[faultwise.SignalPoint]  # of one kind, by address
BITS = ("coil", "discrete_input")
_MOST_BITS, _MOST_REGISTERS = 2000, 125  # in one request, by the protocol
_WIDEST_GAP = 32  # in bits
_NO_ADDRESS, _BAD_REQUEST, _FAILURE = 2, 3, 4
_REFUSALS = {
    1: "the device has no such kind of point",
    _NO_ADDRESS: "the device has no such address",
    _BAD_REQUEST: "the device refused the request",
    _FAILURE: "the device failed to read it",
    5: "the device is busy",
    6: "the device is busy",
}
_GATEWAY_FAULTS = (10, 11)
_FIRST_IN_MANUALS = {"discrete_input": 10001, "input_register": 30001, "holding_register": 40001}


def end_of(point: faultwise.SignalPoint) -> int:
    """The first address after it."""
    return point.address + (2 if point.two_bit and point.kind in BITS else 1)


def batches_of(points: Iterable[faultwise.SignalPoint]) -> list[Batch]:
    """Neighbours share a request. No register is read that is not named, since reading clears some."""
    batches: list[list[faultwise.SignalPoint]] = []
    for point in sorted(points, key=lambda point: (point.kind, point.address, end_of(point))):
        gap, most = (_WIDEST_GAP, _MOST_BITS) if point.kind in BITS else (0, _MOST_REGISTERS)
        last = batches[-1] if batches and batches[-1][0].kind == point.kind else None
        if last and point.address - end_of(last[-1]) <= gap and end_of(point) - last[0].address <= most:
            last.append(point)
        else:
            batches.append([point])
    return list(batches)


class ModbusLink:
    def __init__(self, device: faultwise.SignalDevice, points: Iterable[faultwise.SignalPoint]) -> None:
        self._device, self._batches = device, batches_of(points)
        self._client = ModbusTcpClient(device.host, port=device.port, timeout=device.timeout_seconds, retries=0)

    def read(self) -> dict[str, Reading]:
        device = self._device
        readings: dict[str, Reading] = {}
        try:
            if not self._client.socket:  # The client's own `connect` does not say why it failed.
                self._client.socket = socket.create_connection((device.host, device.port), device.timeout_seconds)
            self._batches = [part for batch in self._batches for part in self._read(batch, readings)]
        except OSError as error:
            raise lost(error, device) from None
        except ConnectionException:
            raise LostError("the connection was closed") from None
        return readings

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _read(self, batch: Batch, readings: dict[str, Reading]) -> list[Batch]:
        """A batch that is refused is halved until the bad address stands alone. Gives the batches for next time."""
        start, count = batch[0].address, end_of(batch[-1]) - batch[0].address
        answer = self._ask(batch[0], count)
        if not answer.isError():
            values = answer.bits if batch[0].kind in BITS else answer.registers
            if len(values) < count:
                raise LostError("it answered with fewer values than were asked for")
            for point in batch:
                own = values[point.address - start : end_of(point) - start]
                readings[point.name] = reading_of(point, sum(value << place for place, value in enumerate(own)))
            return [batch]
        if (code := answer.exception_code) in _GATEWAY_FAULTS:
            raise LostError(f"unit {self._device.unit} does not answer behind this address")
        addresses = sorted({point.address for point in batch})
        if code in (_NO_ADDRESS, _BAD_REQUEST, _FAILURE) and addresses[1:]:
            cut = sum(point.address < addresses[len(addresses) // 2] for point in batch)
            parts = self._read(batch[:cut], readings) + self._read(batch[cut:], readings)
            return [batch] if code == _FAILURE else parts  # A failure may pass.
        readings.update((point.name, Reading(fault=_refusal(code, point))) for point in batch)
        return [batch]

    def _ask(self, first: faultwise.SignalPoint, count: int) -> ModbusPDU:
        device = self._device
        ask = {
            "coil": self._client.read_coils,
            "discrete_input": self._client.read_discrete_inputs,
            "holding_register": self._client.read_holding_registers,
            "input_register": self._client.read_input_registers,
        }[first.kind]
        try:
            return ask(first.address, count=count, device_id=device.unit)
        except ModbusIOException:
            raise SilentError(
                f"no valid answer within {device.timeout_seconds:g} s from unit {device.unit}, for {first.place}"
            ) from None


def _refusal(code: int, point: faultwise.SignalPoint) -> str:
    text = _REFUSALS.get(code, f"the device refused it with exception {code}")
    if code == _NO_ADDRESS and (first := _FIRST_IN_MANUALS.get(point.kind)) and 0 <= point.address - first < 9999:
        return f"{text}; addresses count from 0, so a manual's {point.address} is {point.address - first}"
    return text
