"""A session with an OPC UA server, and the limits that the server sets on its requests."""

import asyncio
import contextlib
from collections.abc import Sequence
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.client.ua_client import UaClientState
from asyncua.ua.ua_binary import nodeid_to_binary

import faultwise
from faultwise_web._signals.event_loop import EventLoop
from faultwise_web._signals.opcua.security import set_credentials

_KEEP_ALIVE_SECONDS = 20
_MOST_NODES = 500  # in one request; fewer if the server says so
_MOST_NODES_STATED = ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)
# What a message takes for its headers and signature; a request for each node, beside its id; and an answer for each.
_HEADER_BYTES, _NODE_BYTES, _VALUE_BYTES = 512, 14, 36


class _Client(Client):  # type: ignore[misc]
    """Notes the sizes that the server states. asyncua would send larger requests, at which servers hang up."""

    most_bytes = 65535

    async def send_hello(self) -> None:
        stated = await self.uaclient.send_hello(self.server_url.geturl(), self.max_messagesize, self.max_chunkcount)
        # A message that fits one buffer is one chunk, so no limit on chunks can matter.
        self._keep_within(stated.ReceiveBufferSize, stated.SendBufferSize, stated.MaxMessageSize)

    async def create_session(self) -> ua.CreateSessionResult:
        session = await super().create_session()
        self._keep_within(session.MaxRequestMessageSize)
        return session

    def _keep_within(self, *sizes: int) -> None:
        self.most_bytes = min(size for size in (self.most_bytes, *sizes) if size)  # 0 means no limit.


class OpcUaSession:
    """A session that is opened once, and must be closed even if that fails. It raises what asyncua raises."""

    def __init__(self, device: faultwise.SignalDevice) -> None:
        self.most_nodes = _MOST_NODES
        self._device = device
        self._client = client = _Client(_url(device), device.timeout_seconds, watchdog_intervall=_KEEP_ALIVE_SECONDS)
        client.name = client.description = "Faultwise"
        # Servers allow few sessions, and one that a broken connection leaves behind counts until it times out.
        client.session_timeout = 3 * _KEEP_ALIVE_SECONDS * 1000
        self._loop = EventLoop()

    def open(self) -> None:
        self._loop.run(set_credentials(self._client, self._device))
        self._loop.run(self._client.connect())
        stated = self.read([_MOST_NODES_STATED])[0].Value
        if stated and isinstance(stated.Value, int) and stated.Value > 0:
            self.most_nodes = min(stated.Value, _MOST_NODES)

    def is_open(self) -> bool:
        self._loop.run(asyncio.sleep(0))  # The loop first takes note of a connection that has just ended.
        return self._client.state is UaClientState.CONNECTED

    def read(self, nodes: Sequence[ua.NodeId]) -> list[ua.DataValue]:
        """The nodes' values, from one request. It asks for them fresh from their source, not from a cache."""
        values: list[ua.DataValue] = self._loop.run(
            self._client.uaclient.read_attributes(list(nodes), ua.AttributeIds.Value)
        )
        return values

    def within_limits(self, nodes: Sequence[ua.NodeId]) -> list[slice]:
        """Parts the nodes into requests that the server takes."""
        requests = []
        start, size = 0, _HEADER_BYTES
        for index, node in enumerate(nodes):
            more = max(len(nodeid_to_binary(node)) + _NODE_BYTES, _VALUE_BYTES)
            is_full = index - start == self.most_nodes or size + more > self._client.most_bytes
            if is_full and index > start:
                requests.append(slice(start, index))
                start, size = index, _HEADER_BYTES
            size += more
        if nodes:
            requests.append(slice(start, len(nodes)))
        return requests

    def close(self) -> None:
        self._loop.run(self._disconnect())
        self._loop.close()

    async def _disconnect(self) -> None:
        with contextlib.suppress(Exception):  # It may be gone already.
            await asyncio.wait_for(self._client.disconnect(), 1)
        self._client.disconnect_socket()


def _url(device: faultwise.SignalDevice) -> str:
    """The device's address with its port, for which asyncua has no default."""
    parts = urlsplit(device.address)
    if parts.port:
        return device.address
    return parts._replace(netloc=f"{parts.netloc.removesuffix(':')}:{device.port}").geturl()
