"""Reads an OPC UA server, with its Read service and no other."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from asyncua import ua

import faultwise
from faultwise_web._signals.batch import Batch, BatchAnswer, Points
from faultwise_web._signals.link import LostError, RawReading, lost_by, reading_of
from faultwise_web._signals.opcua.nodes import NodeIds
from faultwise_web._signals.opcua.session import OpcUaSession

_ATTEMPTS = 3  # at a poll during which the namespaces stay as they are
_TOO_LARGE = (
    ua.StatusCodes.BadTooManyOperations,
    ua.StatusCodes.BadRequestTooLarge,
    ua.StatusCodes.BadResponseTooLarge,
    ua.StatusCodes.BadEncodingLimitsExceeded,
    ua.StatusCodes.BadTcpMessageTooLarge,
)
_CONDITION = (
    ua.NodeId(ua.ObjectIds.Server_ServerStatus_State),
    ua.NodeId(ua.ObjectIds.Server_ServiceLevel),
    ua.NodeId(ua.ObjectIds.Server_NamespaceArray),
)
_STATES = {state.value: state.name for state in ua.ServerState}
_SERVICE_LEVELS = {0: "the server is under maintenance", 1: "the server has no data"}
_SIGN_IN = "the server refused the sign-in; check the user and the password"
_CERTIFICATE = "the server refused the connection; check that it trusts the certificate"
_WORDS = {
    "BadNodeIdUnknown": "the server has no such node",
    "BadAttributeIdInvalid": "the node is not a variable",
    "BadUserAccessDenied": "the server denies access; check the user and the password",
    "BadIdentityTokenRejected": _SIGN_IN,
    "BadIdentityTokenInvalid": _SIGN_IN,
    "BadSecurityChecksFailed": _CERTIFICATE,
    "BadCertificateUntrusted": _CERTIFICATE,
    "BadSecurityPolicyRejected": "the server asks for another `security`",
}


class _TooLargeError(Exception):
    """The server refused a request for its size, or for that of its answer."""


class OpcUaLink:
    """The `DeviceLink` to one OPC UA server."""

    def __init__(self, device: faultwise.SignalDevice, points: Points) -> None:
        self._device = device
        self._points = points
        self._nodes = NodeIds(points)
        self._session: OpcUaSession | None = None
        self._batches: list[Batch] = []

    def connect(self) -> None:
        if self._session:
            return
        self._session = OpcUaSession(self._device)
        # A server that cannot decrypt the greeting just hangs up, or says nothing.
        hint = "; check the policy, the mode and both certificates" if self._device.security else ""
        with self._explaining(hint):
            self._session.open()

    def read(self) -> dict[str, RawReading]:
        """Reads every point. The values count only if the server ran with the same namespaces before and after."""
        with self._explaining():
            namespaces = self._check_server()
            for _ in range(_ATTEMPTS):
                readings = self._read_points(namespaces)
                before, namespaces = namespaces, self._check_server()
                if namespaces == before:
                    self._nodes.pin(name for name, reading in readings.items() if reading.state)
                    return readings
        raise LostError("the server's namespaces keep changing")

    def close(self) -> None:
        session, self._session = self._session, None
        if session:
            session.close()

    def _connected(self) -> OpcUaSession:
        self.connect()
        assert self._session
        return self._session

    def _check_server(self) -> list[str]:
        """Gives the server's namespaces. Raises if it says that it does not follow the plant."""
        state, level, namespaces = map(_good_value, self._read_condition())
        if isinstance(state, int) and state != ua.ServerState.Running:
            raise LostError(f"the server is not running: its state is {_STATES.get(state, state)}")
        if isinstance(level, int) and level in _SERVICE_LEVELS:
            raise LostError(f"{_SERVICE_LEVELS[level]}: its service level is {level}")
        return namespaces if isinstance(namespaces, list) else []

    def _read_condition(self) -> list[ua.DataValue]:
        """Reads the server's state, service level and namespaces, in one request if it takes that."""
        if self._connected().most_nodes >= len(_CONDITION):
            with contextlib.suppress(_TooLargeError):
                return self._request(_CONDITION)
        return [self._connected().read([node])[0] for node in _CONDITION]

    def _read_points(self, namespaces: list[str]) -> dict[str, RawReading]:
        self._nodes.resolve(namespaces)
        readings = {name: RawReading(fault=fault) for name, fault in self._nodes.faults.items()}
        readable = [point for point in self._points if point.name in self._nodes.ids]
        shares = self._connected().within_limits([self._nodes.ids[point.name] for point in readable])
        groups = [readable[share] for share in shares]
        if groups != [batch.points for batch in self._batches]:
            self._batches = [Batch(group) for group in groups]
        for batch in self._batches:
            readings |= batch.read(self._ask)
        return readings

    def _ask(self, points: Points) -> BatchAnswer:
        try:
            values = self._request([self._nodes.ids[point.name] for point in points])
        except _TooLargeError as refusal:  # Not every server keeps to the limits that it states.
            return BatchAnswer({point.name: RawReading(fault=str(refusal)) for point in points}, is_refused=True)
        return BatchAnswer({point.name: _reading(point, value) for point, value in zip(points, values, strict=True)})

    def _request(self, nodes: Sequence[ua.NodeId]) -> list[ua.DataValue]:
        session = self._connected()
        try:
            return session.read(nodes)
        except ua.UaStatusCodeError as error:
            if error.code not in _TOO_LARGE:
                raise
            if not session.is_open():  # A server may hang up after such a refusal.
                self.close()
            raise _TooLargeError(_words(_status_of(error), "the server refused to read it")) from None

    @contextlib.contextmanager
    def _explaining(self, hint: str = "") -> Iterator[None]:
        """Turns the library's errors into a `LostError`. `hint` is added to those that give no cause."""
        try:
            yield
        except ua.UaStatusCodeError as error:
            raise LostError(_words(_status_of(error), "the server refused")) from None
        except OSError as error:
            failure = lost_by(error, self._device)
            raise (failure if error.errno else type(failure)(f"{failure}{hint}")) from None
        except ua.UaError as error:
            if isinstance(error.__cause__, OSError):
                raise lost_by(error.__cause__, self._device) from None
            if "No matching endpoints" in str(error):  # asyncua has no class or code for this.
                raise LostError("the server asks for another `security`") from None
            raise LostError(f"the server broke off the connection{hint}") from None


def _status_of(error: ua.UaStatusCodeError) -> ua.StatusCode:
    return ua.StatusCode(ua.UInt32(error.code))


def _is_good(data: ua.DataValue) -> bool:
    return not (data.StatusCode and data.StatusCode.value >> 30)  # The top two bits: uncertain, or bad.


def _good_value(data: ua.DataValue) -> Any:
    return data.Value.Value if data.Value and _is_good(data) else None


def _reading(point: faultwise.SignalPoint, data: ua.DataValue) -> RawReading:
    value = data.Value.Value if data.Value else None
    raw = int(value) if isinstance(value, int) else None
    if not _is_good(data):
        return RawReading(raw, fault=_words(data.StatusCode, "the value is of bad quality"))
    if raw is None:
        content = "nothing" if value is None else f"a {type(value).__name__}"
        return RawReading(fault=f"the node holds {content}, not a Boolean or an integer")
    if isinstance(value, bool) and (point.bit or point.two_bit):
        return RawReading(raw, fault="the node holds a Boolean, which has only one bit")
    return reading_of(point, raw)


def _words(status: ua.StatusCode, usual: str) -> str:
    """A status in a dispatcher's words, or else in the `usual` ones, with its name."""
    return f"{_WORDS.get(status.name, usual)} ({status.name})"
