"""Reads a Modbus TCP device, with the four reading functions and no other."""

from collections.abc import Iterable

from pymodbus.pdu import ModbusPDU, bit_message, register_message

import faultwise
from faultwise_web._signals.batch import Batch, BatchAnswer, Points
from faultwise_web._signals.link import LostError, RawReading, SilentError, lost_by, reading_of
from faultwise_web._signals.modbus.gateway import BUSY, UNIT_UNREACHABLE, Gateway

BIT_KINDS = ("coil", "discrete_input")
_MOST_BITS, _MOST_REGISTERS = 2000, 125  # in one request, by the protocol
_WIDEST_GAP = 32  # in bits
_NO_ADDRESS, _BAD_REQUEST, _FAILURE = 2, 3, 4  # exception codes
_REFUSALS = {
    1: "the device has no such kind of point",
    _NO_ADDRESS: "the device has no such address",
    _BAD_REQUEST: "the device refused the request",
    _FAILURE: "the device failed to read it",
    5: "the device is busy",
    BUSY: "the device is busy",
}
_REQUESTS: dict[str, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete_input": bit_message.ReadDiscreteInputsRequest,
    "holding_register": register_message.ReadHoldingRegistersRequest,
    "input_register": register_message.ReadInputRegistersRequest,
}
# Manuals number each kind of point from these.
_FIRST_IN_MANUALS = {"discrete_input": 10001, "input_register": 30001, "holding_register": 40001}
_NUMBERS_OF_A_KIND = 9999


def end_of(point: faultwise.SignalPoint) -> int:
    """The first address after a point."""
    return point.address + (2 if point.two_bit and point.kind in BIT_KINDS else 1)


def batches_of(points: Iterable[faultwise.SignalPoint]) -> list[Points]:
    """Groups neighbouring points into requests. No register is read that is not named, since reading clears some."""
    batches: list[list[faultwise.SignalPoint]] = []
    for point in sorted(points, key=lambda point: (point.kind, point.address, end_of(point))):
        if batches and _fits(point, batches[-1]):
            batches[-1].append(point)
        else:
            batches.append([point])
    return list(batches)


def _fits(point: faultwise.SignalPoint, batch: Points) -> bool:
    """Whether a point can join a request whose points all lie before it."""
    first, last = batch[0], batch[-1]
    widest_gap, longest = (_WIDEST_GAP, _MOST_BITS) if point.kind in BIT_KINDS else (0, _MOST_REGISTERS)
    is_near = point.address - end_of(last) <= widest_gap
    return point.kind == first.kind and is_near and end_of(point) - first.address <= longest


class ModbusLink:
    """The `DeviceLink` to one Modbus unit, through a gateway that it may share with others."""

    def __init__(self, device: faultwise.SignalDevice, points: Points, gateway: Gateway) -> None:
        self._device = device
        self._gateway = gateway
        self._batches = [Batch(neighbours) for neighbours in batches_of(points)]

    def connect(self) -> None:
        try:
            self._gateway.join(self, self._device.timeout_seconds)
        except OSError as error:
            raise lost_by(error, self._device) from None

    def read(self) -> dict[str, RawReading]:
        readings: dict[str, RawReading] = {}
        for batch in self._batches:
            readings |= batch.read(self._ask)
        return readings

    def close(self) -> None:
        self._gateway.leave(self)

    def _ask(self, points: Points) -> BatchAnswer:
        """Reads neighbours of one kind, which are in the order of their addresses."""
        start = points[0].address
        count = end_of(points[-1]) - start
        answer = self._request(points[0], count)
        if answer.isError():
            code = answer.exception_code
            refusals = {point.name: RawReading(fault=_refusal(code, point)) for point in points}
            return BatchAnswer(refusals, is_refused=code in (_NO_ADDRESS, _BAD_REQUEST, _FAILURE))
        values = answer.bits if points[0].kind in BIT_KINDS else answer.registers
        if len(values) < count:
            raise LostError("it answered with fewer values than were asked for")
        readings = {}
        for point in points:
            lowest_first = values[point.address - start : end_of(point) - start]
            readings[point.name] = reading_of(point, sum(value << place for place, value in enumerate(lowest_first)))
        return BatchAnswer(readings)

    def _request(self, first: faultwise.SignalPoint, count: int) -> ModbusPDU:
        device = self._device
        request = _REQUESTS[first.kind](address=first.address, count=count, dev_id=device.unit)
        try:
            answer = self._gateway.ask(request, device.timeout_seconds)
        except OSError as error:
            raise lost_by(error, device) from None
        if not answer:
            raise SilentError(
                f"no valid answer within {device.timeout_seconds:g} s from unit {device.unit}, for {first.place}"
            )
        if answer.exception_code in UNIT_UNREACHABLE:
            raise SilentError(f"unit {device.unit} does not answer behind this address")
        if not answer.isError() and answer.function_code != request.function_code:
            raise LostError("it answered with another kind of point than was asked for")
        return answer


def _refusal(code: int, point: faultwise.SignalPoint) -> str:
    """An exception code in words, with a hint if the address seems copied from a manual."""
    text = _REFUSALS.get(code, f"the device refused it with exception {code}")
    first = _FIRST_IN_MANUALS.get(point.kind)
    if code == _NO_ADDRESS and first and 0 <= point.address - first < _NUMBERS_OF_A_KIND:
        return f"{text}; addresses count from 0, so a manual's {point.address} is {point.address - first}"
    return text
