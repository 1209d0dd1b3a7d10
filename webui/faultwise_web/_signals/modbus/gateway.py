"""The one Modbus TCP connection to a host and port, shared by all the units behind it.

Requests take turns, since many gateways can handle only one at a time. But an answer that is slow to come is not
waited for: the next request goes out, and answers are told apart by their transaction numbers. pymodbus's clients
cannot do that, so with them one silent unit would hold up all the others.
"""

import contextlib
import socket
import threading
import time
from dataclasses import dataclass

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from faultwise_web._signals.link import LostError

# Exception codes of Modbus
BUSY = 6
UNIT_UNREACHABLE = (10, 11)
_TURN_SECONDS = 0.25  # how long a request has the connection to itself
_FRAMER = FramerSocket(DecodePDU(is_server=False))


@dataclass(eq=False)
class _Exchange:
    """A request, and what came of it."""

    request: ModbusPDU
    is_probe: bool  # Its unit did not answer last time.
    patient_until: float = 0.0  # Till then it is not sent while any other is unanswered.
    is_overlapping: bool = False  # It was sent while another was unanswered.
    sent_at: float = 0.0
    answer: ModbusPDU | None = None
    failure: Exception | None = None


class Gateway:
    """A connection that stays open while it has users. Each of them calls it from a thread of its own."""

    def __init__(self, host: str, port: int) -> None:
        self._address = host, port
        self._changed = threading.Condition()  # It guards all that follows.
        self._failed_attempt: tuple[float, OSError] | None = None  # when it ended, and why
        self._socket: socket.socket | None = None
        self._users: set[object] = set()
        self._queue: list[_Exchange] = []
        self._unanswered: dict[int, _Exchange] = {}  # by transaction number
        self._transaction = 0
        self._heard_at = 0.0
        self._silent_units: set[int] = set()
        self._units_given_up: set[int] = set()  # A late answer from them may yet come on this connection.

    def join(self, user: object, timeout_seconds: float) -> None:
        """Connects, unless it is connected. Raises `OSError`."""
        asked_at = time.monotonic()
        with self._changed:
            self._users.add(user)
            self._connect(asked_at, timeout_seconds)

    def leave(self, user: object) -> None:
        with self._changed:
            self._users.discard(user)
            if not self._users:
                self._hang_up(ConnectionError())

    def ask(self, request: ModbusPDU, timeout_seconds: float) -> ModbusPDU | None:
        """The answer, or None if none comes in time. Raises `OSError` or `LostError` if the connection breaks."""
        with self._changed:
            exchange = _Exchange(request, is_probe=request.dev_id in self._silent_units)
            answer = self._carry_out(exchange, timeout_seconds)
            is_turned_down = not answer or answer.exception_code == BUSY
            if is_turned_down and exchange.is_overlapping and not exchange.is_probe:
                # The gateway may have turned it down only because it was waiting for another unit.
                again = _Exchange(request, is_probe=False, patient_until=time.monotonic() + timeout_seconds)
                answer = self._carry_out(again, timeout_seconds)
            if not answer or answer.exception_code in UNIT_UNREACHABLE:
                self._silent_units.add(request.dev_id)
            else:
                self._silent_units.discard(request.dev_id)
            if not answer and not self._unanswered and self._heard_at < exchange.sent_at:
                self._hang_up(ConnectionError())  # Nobody answers, so it may be the connection that is dead.
            return answer

    def _connect(self, asked_at: float, timeout_seconds: float) -> socket.socket:
        if self._socket:
            return self._socket
        # Those who waited for an attempt share its failure, or the last of many would wait for minutes.
        if self._failed_attempt:
            failed_at, failure = self._failed_attempt
            if failed_at > asked_at:
                raise failure
        try:
            self._socket = socket.create_connection(self._address, timeout_seconds)
        except OSError as error:
            self._failed_attempt = time.monotonic(), error
            raise
        threading.Thread(target=self._listen, args=(self._socket,), name="signals gateway", daemon=True).start()
        return self._socket

    def _carry_out(self, exchange: _Exchange, timeout_seconds: float) -> ModbusPDU | None:
        """Sends a request in its turn, and waits for the answer. It returns None if none comes in time."""
        asked_at = time.monotonic()
        self._await_turn(exchange)
        connection = self._connect(asked_at, timeout_seconds)
        self._transaction = transaction = _FRAMER.next_transaction_id(self._transaction)
        exchange.request.transaction_id = transaction
        exchange.is_overlapping = bool(self._unanswered)
        exchange.sent_at = time.monotonic()
        self._unanswered[transaction] = exchange
        try:
            connection.sendall(_FRAMER.buildFrame(exchange.request))
        except OSError as error:
            self._hang_up(error)
        if not self._changed.wait_for(lambda: exchange.answer or exchange.failure, timeout_seconds):
            del self._unanswered[transaction]
            self._units_given_up.add(exchange.request.dev_id)
            self._changed.notify_all()
        if exchange.failure:
            raise exchange.failure
        return exchange.answer

    def _await_turn(self, exchange: _Exchange) -> None:
        """Waits until the last request that was sent is answered or has had its turn, and this is next in line."""
        self._queue.append(exchange)
        while True:
            latest = max((sent.sent_at for sent in self._unanswered.values()), default=None)
            turn_left = 0.0 if latest is None else latest + _TURN_SECONDS - time.monotonic()
            if turn_left <= 0 and exchange is next(filter(self._may_go, self._queue), None):
                break
            self._changed.wait(turn_left if turn_left > 0 else _TURN_SECONDS)
        self._queue.remove(exchange)
        self._changed.notify_all()

    def _may_go(self, exchange: _Exchange) -> bool:
        """Silent units are tried one at a time, so that they cannot fill the gateway's own queue."""
        unanswered = self._unanswered.values()
        if exchange.is_probe and any(sent.is_probe for sent in unanswered):
            return False
        return not unanswered or time.monotonic() >= exchange.patient_until

    def _listen(self, connection: socket.socket) -> None:
        """Hands out the answers until the connection ends."""
        with connection:
            try:
                self._receive(connection)
            except Exception as error:  # Whatever it is, those who wait must hear of it.
                with self._changed:
                    if self._socket is connection:
                        self._hang_up(error)

    def _receive(self, connection: socket.socket) -> None:
        received = b""
        while True:
            try:
                more = connection.recv(4096)
            except TimeoutError:
                continue
            with self._changed:
                if not more or self._socket is not connection:
                    raise ConnectionError
                received = self._hand_out(received + more)
                self._changed.notify_all()

    def _hand_out(self, received: bytes) -> bytes:
        """Gives each whole answer to its request, and returns the bytes that are left."""
        while True:
            length, unit, transaction, body = _FRAMER.decode(received)
            if not length:
                return received
            if not body:
                raise LostError("its answer is not Modbus TCP")
            received = received[length:]
            self._heard_at = time.monotonic()
            transaction = transaction or self._only_transaction_of(unit)
            exchange = self._unanswered.get(transaction)
            if exchange and exchange.request.dev_id in (0, unit):  # Asked as unit 0, a device may give its number.
                exchange.answer = _FRAMER.decoder.decode(body)
                del self._unanswered[transaction]

    def _only_transaction_of(self, unit: int) -> int:
        """Some devices number every answer 0. Such an answer is believed only where it can belong to one request."""
        candidates = [number for number, sent in self._unanswered.items() if sent.request.dev_id in (0, unit)]
        if len(candidates) != 1 or self._units_given_up & {0, unit}:
            raise LostError("its answer does not say which request it is for")
        return candidates[0]

    def _hang_up(self, failure: Exception) -> None:
        """Closes the connection, and makes every request that is unanswered raise the `failure`."""
        if self._socket:
            with contextlib.suppress(OSError):  # The other end may have closed it first.
                self._socket.shutdown(socket.SHUT_RDWR)  # This wakes the listener, which closes it.
        self._socket = None
        for exchange in self._unanswered.values():
            exchange.failure = failure
        self._unanswered.clear()
        self._units_given_up.clear()
        self._changed.notify_all()
