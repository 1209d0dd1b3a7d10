"""Reads an OPC UA server, with its Read service and no other."""

import asyncio
import contextlib
import re
from collections.abc import Sequence

from asyncua import Client, ua

import faultwise
from faultwise_web._signals.event_loop import EventLoop
from faultwise_web._signals.link import LostError, Reading, lost, reading_of
from faultwise_web._signals.opcua_access import prepare

_MOST_NODES = 500  # in one request; fewer if the server says so
_KEEP_ALIVE_SECONDS = 20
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


class OpcUaLink:
    def __init__(self, device: faultwise.SignalDevice, points: Sequence[faultwise.SignalPoint]) -> None:
        self._device, self._points, self._most = device, points, _MOST_NODES
        self._loop = EventLoop()
        self._client: Client | None = None
        self._nodes: dict[faultwise.SignalPoint, ua.NodeId] = {}
        self._unknown: dict[str, Reading] = {}

    def read(self) -> dict[str, Reading]:
        try:
            return self._loop.run(self._read())
        except ua.UaStatusCodeError as error:
            raise LostError(_words(ua.StatusCode(ua.UInt32(error.code)), "the server refused")) from None
        except OSError as error:
            raise self._explained(lost(error, self._device), error) from None
        except ua.UaError as error:
            if isinstance(cause := error.__cause__, OSError):
                raise lost(cause, self._device) from None
            if "No matching endpoints" in str(error):
                raise LostError("the server asks for another `security`") from None
            raise self._explained(LostError("the server broke off the connection"), error) from None

    def close(self) -> None:
        self._loop.run(self._disconnect())
        self._loop.close()

    def _explained(self, failure: LostError, error: Exception) -> LostError:
        """A server that cannot decrypt the greeting just hangs up, or says nothing."""
        if self._device.security and not self._nodes and not getattr(error, "errno", None):
            return type(failure)(f"{failure}; check the policy, the mode and both certificates")
        return failure

    async def _connect(self) -> Client:
        device = self._device
        self._client = client = Client(device.address, device.timeout_seconds, watchdog_intervall=_KEEP_ALIVE_SECONDS)
        client.name = client.description = "Faultwise"
        # Servers allow few sessions, and one that a broken connection leaves behind counts until it times out.
        client.session_timeout = 3 * _KEEP_ALIVE_SECONDS * 1000
        await prepare(client, device)
        await client.connect()
        by_uri = any(point.node.startswith("nsu=") for point in self._points)
        namespaces = await client.get_namespace_array() if by_uri else []
        for point in self._points:
            try:
                self._nodes[point] = _node_id(point.node, namespaces)
            except LookupError:
                self._unknown[point.name] = Reading(fault="the server has no such namespace")
            except (ua.UaError, ValueError):
                self._unknown[point.name] = Reading(fault="the node's id is not valid")
        return client

    async def _read(self) -> dict[str, Reading]:
        client = self._client or await self._connect()
        readings, waiting = dict(self._unknown), list(self._nodes)
        while batch := waiting[: self._most]:
            try:
                values = await client.read_attributes([client.get_node(self._nodes[point]) for point in batch])
            except ua.UaStatusCodeError as error:
                if error.code != ua.StatusCodes.BadTooManyOperations or len(batch) == 1:
                    raise
                self._most = len(batch) // 2
                continue
            readings.update((point.name, _reading(point, value)) for point, value in zip(batch, values, strict=True))
            del waiting[: len(batch)]
        return readings

    async def _disconnect(self) -> None:
        if self._client:
            with contextlib.suppress(Exception):  # It may be gone already.
                await asyncio.wait_for(self._client.disconnect(), 1)
            self._client.disconnect_socket()


def _node_id(text: str, namespaces: Sequence[str]) -> ua.NodeId:
    """asyncua's parser cuts a name at its semicolons, and leaves a namespace's URI unresolved."""
    index, uri, own = re.split(r"^(?:ns=(\d+);|nsu=([^;]+);)?", text, maxsplit=1)[1:]
    space = {name: place for place, name in enumerate(namespaces)}[uri] if uri else int(index or 0)
    if space > 0xFFFF or (own.startswith("i=") and int(own[2:]) > 0xFFFFFFFF):
        raise ValueError(text)  # It could not be sent, which would spoil the whole request.
    if own.startswith("s="):
        return ua.NodeId(ua.String(own[2:]), ua.Int16(space))
    return ua.NodeId.from_string(f"ns={space};{own}")


def _reading(point: faultwise.SignalPoint, data: ua.DataValue) -> Reading:
    value = data.Value.Value if data.Value else None
    raw = int(value) if isinstance(value, int) else None
    if data.StatusCode and data.StatusCode.value >> 30:  # The top two bits: uncertain, or bad.
        return Reading(raw, fault=_words(data.StatusCode, "the value is of bad quality"))
    if raw is None:
        found = "nothing" if value is None else f"a {type(value).__name__}"
        return Reading(fault=f"the node holds {found}, not a Boolean or an integer")
    if isinstance(value, bool) and (point.bit or point.two_bit):
        return Reading(raw, fault="the node holds a Boolean, which has only one bit")
    return reading_of(point, raw)


def _words(status: ua.StatusCode, usual: str) -> str:
    return f"{_WORDS.get(status.name, usual)} ({status.name})"
