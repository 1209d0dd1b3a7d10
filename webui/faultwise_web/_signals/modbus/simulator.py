"""A Modbus device on loopback, for tests and for the demo."""

from collections import deque
from collections.abc import Iterable, Mapping

from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import faultwise
from faultwise_web._signals.event_loop import EventLoop
from faultwise_web._signals.modbus.link import BIT_KINDS, end_of

HOST = "127.0.0.1"
Memory = Mapping[tuple[str, int], int]  # by kind and address
_FUNCTIONS = {"coil": 1, "discrete_input": 2, "holding_register": 3, "input_register": 4}


class SimulatedDevice:
    """A Modbus server with the addresses in `memory`. It keeps its values and its port over a stop and a start."""

    def __init__(self, memory: Memory, *, port: int = 0, unit: int = 1) -> None:
        self.port = port
        self._unit = unit
        self._memory = dict(memory)
        self.requests: deque[tuple[int, int, int]] = deque(maxlen=1000)  # the latest: function, address and count
        self._running: tuple[EventLoop, ModbusTcpServer] | None = None

    @classmethod
    def serving(cls, points: Iterable[faultwise.SignalPoint], *, port: int = 0, unit: int = 1) -> "SimulatedDevice":
        """A device that has just the addresses of these points."""
        places = [(point.kind, address) for point in points for address in range(point.address, end_of(point))]
        return cls(dict.fromkeys(places, 0), port=port, unit=unit)

    @property
    def address(self) -> str:
        return f"{HOST}:{self.port}"

    def start(self) -> None:
        loop = EventLoop()
        try:
            self._running = loop, loop.run(self._listen())
        except RuntimeError:
            loop.close()
            raise faultwise.InputError(f"cannot listen on {self.address}; is the port in use?") from None

    def stop(self) -> None:
        if self._running:
            loop, server = self._running
            self._running = None
            loop.run(server.shutdown())  # type: ignore[no-untyped-call]
            loop.close()

    def set(self, values: Memory) -> None:
        """Stores the values all at once, so that no request sees only some."""
        self._memory.update(values)
        if self._running:
            loop, server = self._running
            loop.run(self._store(server, values))

    def show(self, states: Mapping[faultwise.SignalPoint, str]) -> None:
        """Sets the values that mean these states."""
        values: dict[tuple[str, int], int] = {}
        for point, state in states.items():
            if state not in (point.if_set, point.if_clear):
                raise faultwise.InputError(f"{point.name} can be {point.if_set} or {point.if_clear}, but not {state}")
            place, raw = (point.kind, point.address), _raw_value(point, state)
            width = 2 if point.two_bit else 1
            if point.kind in BIT_KINDS:
                values |= {(point.kind, point.address + bit): (raw >> bit) & 1 for bit in range(width)}
            elif point.bit is None:
                values[place] = raw
            else:
                mask = (2**width - 1) << point.bit
                other_bits = values.get(place, self._memory[place]) & ~mask
                values[place] = other_bits | (raw << point.bit)
        self.set(values)

    async def _listen(self) -> ModbusTcpServer:
        coils, inputs, holding, registers = map(self._block, _FUNCTIONS)
        device = SimDevice(self._unit, (coils, inputs, holding, registers))
        server = ModbusTcpServer(device, address=(HOST, self.port), trace_pdu=self._note)
        await self._store(server, self._memory)
        await server.serve_forever(background=True)
        self.port = server.transport.sockets[0].getsockname()[1]  # type: ignore[attr-defined]
        return server

    def _block(self, kind: str) -> list[SimData]:
        """The addresses of one kind for pymodbus, which wants one of every kind, and keeps bits in whole words."""
        addresses = sorted(address for its_kind, address in self._memory if its_kind == kind) or [0]
        if kind in BIT_KINDS:
            return [SimData(0, values=[False] * (addresses[-1] // 16 + 1) * 16, datatype=DataType.BITS)]
        return [SimData(address, datatype=DataType.REGISTERS) for address in addresses]

    async def _store(self, server: ModbusTcpServer, values: Memory) -> None:
        for (kind, address), value in values.items():
            await server.async_setValues(
                self._unit, _FUNCTIONS[kind], address, [bool(value) if kind in BIT_KINDS else value]
            )

    def _note(self, is_sending: bool, message: ModbusPDU) -> ModbusPDU:
        if not is_sending:
            self.requests.append((message.function_code, message.address, message.count))
        return message


def _raw_value(point: faultwise.SignalPoint, state: str) -> int:
    if point.two_bit:
        return 0b10 if state == point.if_set else 0b01
    return 1 if state == point.if_set else 0
