"""Real Modbus and OPC UA servers on loopback. A conftest or a test imports the fixtures that it needs.

`modbus` and `opcua` have `address`, `set`, `stop` and `start`, and keep their port and their values over a restart.
"""

import asyncio
import dataclasses
import time
from collections import Counter

import pytest
from asyncua import Server, ua
from asyncua.common.callback import CallbackType
from asyncua.common.utils import ServiceError
from asyncua.crypto import cert_gen
from asyncua.crypto.permission_rules import User, UserRole
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID
from pymodbus.constants import ExcCodes
from pymodbus.exceptions import NoSuchIdException
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import faultwise
from faultwise_web._signals.event_loop import EventLoop
from faultwise_web._signals.modbus.simulator import SimulatedDevice
from faultwise_web._signals.watcher import Watcher

NAMESPACE = "urn:test:plant"  # It is number 2.
USER, PASSWORD = "reader", "correct horse, бattery"


def until(condition, seconds=20):
    """Waits for a condition, and returns its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.005)
    return value


def until_device_is(watcher, status, name="d"):
    """Waits until a poll has left a device with this status, and returns that `DeviceStatus`."""

    def reached():
        device = watcher.snapshot().devices[name]
        return device if device.status == status and not device.is_starting else None

    return until(reached)


def make_certificate(folder, name):
    """Writes NAME.der and NAME.pem, its key."""
    key = cert_gen.generate_private_key()
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    names = [x509.UniformResourceIdentifier(f"urn:test:{name}"), x509.DNSName("localhost")]
    certificate = cert_gen.generate_self_signed_app_certificate(key, name, {}, names, uses)
    (folder / f"{name}.der").write_bytes(certificate.public_bytes(Encoding.DER))
    (folder / f"{name}.pem").write_bytes(cert_gen.dump_private_key_as_pem(key))


class OpcUaDevice:
    """`certificates` is the folder of server.der, and of client.der with its key client.pem.

    `reads` has the nodes' identifiers of each Read. `on_read` gets them first, and may name a status to refuse with.
    """

    def __init__(self, certificates):
        self.certificates, self.port, self.needs_sign_in = certificates, 0, False
        self._loop, self._nodes, self._is_running = EventLoop(), {}, False
        self._server = self._loop.run(self._build())
        self.reads, self.on_read = [], None
        self._usual_limits = dataclasses.asdict(self._server.limits)
        self._usual_values = {}

    @property
    def address(self):
        return f"opc.tcp://127.0.0.1:{self.port}"

    def set(self, name, value, status="Good", namespace=2):
        """Makes or changes the node ns=2;s=NAME."""
        self._loop.run(self._set(ua.NodeId(name, namespace), value, status))

    def state(self, **values):
        """Sets variables of the Server object, such as `ServiceLevel=0`."""
        self._loop.run(self.restate(**values))

    async def restate(self, **values):
        for name, value in values.items():
            node = self._server.get_node(getattr(ua.ObjectIds, f"Server_{name}"))
            usual = self._usual_values.setdefault(name, (await node.read_data_value()).Value)
            await self._server.write_attribute_value(node.nodeid, ua.DataValue(ua.Variant(value, usual.VariantType)))

    def limit(self, **limits):
        """Sets the sizes of messages for new connections. The server hangs up at a larger one."""
        vars(self._server.limits).update(limits)

    def start(self):
        if not self._is_running:
            self._server.set_endpoint(self.address)
            self._loop.run(self._server.start())
            self.port, self._is_running = self._server.bserver.port, True

    def stop(self):
        if self._is_running:
            self._loop.run(self._server.bserver.stop())  # The rest of `Server.stop` waits a second for its clock.
            self._is_running = False

    def reset(self):
        # Their references are left: asyncua would search the whole server for those of each node.
        items = [ua.DeleteNodesItem(node, DeleteTargetReferences=False) for node in self._nodes]
        self._loop.run(self._server.iserver.isession.delete_nodes(ua.DeleteNodesParameters(items)))
        self._nodes, self.needs_sign_in, self.reads, self.on_read = {}, False, [], None
        self.state(**{name: usual.Value for name, usual in self._usual_values.items()})
        self.limit(**self._usual_limits)

    def close(self):
        self.stop()
        self._loop.close()

    def get_user(self, _server, username=None, password=None, certificate=None):
        is_let_in = (username, password) == (USER, PASSWORD) or not (username or self.needs_sign_in)
        return User(role=UserRole.User) if is_let_in else None

    async def _build(self):
        server = Server(user_manager=self)
        await server.init()
        server.disable_clock()
        await server.set_application_uri("urn:test:server")
        await server.register_namespace(NAMESPACE)
        await server.load_certificate(self.certificates / "server.der")
        await server.load_private_key(self.certificates / "server.pem")
        server.subscribe_server_callback(CallbackType.PreRead, self._before_read)
        return server

    async def _before_read(self, event, _dispatcher):
        if event.is_external:
            self.reads.append(names := [item.NodeId.Identifier for item in event.request_params.NodesToRead])
            if self.on_read and (refusal := await self.on_read(names)):
                raise ServiceError(getattr(ua.StatusCodes, refusal))

    async def _set(self, node, value, status):
        if node not in self._nodes:
            self._nodes[node] = await self._server.nodes.objects.add_variable(node, "2:point", value)
        data = ua.DataValue(ua.Variant(value), ua.StatusCode(getattr(ua.StatusCodes, status)))
        await self._server.write_attribute_value(node, data)


class ModbusGateway:
    """A pymodbus server with any number of units, whose values are 0 until set: `values[unit, address] = 1`.

    `on_request(unit, address, count)` is awaited before each answer, and may give an exception code to refuse with.
    The units in `silent` never answer.
    """

    def __init__(self):
        self.values, self.silent, self.on_request, self.requests = Counter(), set(), None, []
        self.connections = 0  # so far
        self.rewrite = lambda answer: answer
        self._loop = EventLoop()
        self._server = self._loop.run(self._listen())
        self.address = f"127.0.0.1:{self._server.transport.sockets[0].getsockname()[1]}"

    def close(self):
        self._loop.run(self._server.shutdown())
        self._loop.close()

    async def _listen(self):
        server = ModbusTcpServer(
            SimDevice(0, SimData(0, datatype=DataType.REGISTERS)),
            address=("127.0.0.1", 0),
            ignore_missing_devices=True,
            trace_connect=self._count,
            trace_packet=lambda is_sending, packet: self.rewrite(packet) if is_sending else packet,
        )
        server.context.async_getValues = self._answer
        await server.serve_forever(background=True)
        return server

    def _count(self, is_connected):
        if is_connected:
            self.connections += 1

    async def _answer(self, unit, _function, address, count):
        self.requests.append((unit, address, count))
        if self.on_request and (code := await self.on_request(unit, address, count)):
            return ExcCodes(code)
        if unit in self.silent:
            raise NoSuchIdException(str(unit))
        return [self.values[unit, address + offset] for offset in range(count)]


async def while_set(event):
    """Holds an answer back for as long as a `threading.Event` is set."""
    while event.is_set():
        await asyncio.sleep(0.005)


@pytest.fixture
def gateway():
    gateway = ModbusGateway()
    yield gateway
    gateway.close()


class Watched:
    """A running watcher, and the `states` that it has delivered, in order, by name."""

    def __init__(self, signals):
        self.states = {name: [] for name in signals.points}
        self.watcher = Watcher(signals, self._take)
        self.watcher.start()

    def device(self, name="d"):
        return self.watcher.snapshot().devices[name]

    def point(self, name):
        return self.watcher.snapshot().points[name]

    def until(self, status, name="d"):
        return until_device_is(self.watcher, status, name)

    def _take(self, _device, changes):
        for name, state in changes.items():
            self.states[name].append(state)


@pytest.fixture
def signals_of(write):
    """`signals_of(d=("modbus: ...", {"a": "coil: 0"}))` reads a file of devices, each with its keys and its points."""

    def signals_of(**devices):
        lines = ["devices:", *(f"  {device}: {{{keys}}}" for device, (keys, _) in devices.items()), "points:"]
        for device, (_, places) in devices.items():
            for name, place in places.items():
                lines.append(f"- {{device: {device}, name: {name}, {place}, if_set: closed, if_clear: open}}")
        return faultwise.read_signals(write("\n".join(lines), "signals.yaml"))

    return signals_of


@pytest.fixture
def follow(signals_of):
    """Watches the devices given as for `signals_of`. Import that beside it."""
    started = []

    def follow(**devices):
        started.append(Watched(signals_of(**devices)))
        return started[-1]

    yield follow
    for watched in started:
        watched.watcher.stop()


@pytest.fixture
def modbus():
    """It has the addresses 0 to 63 of each kind, all 0: `modbus.set({("coil", 3): 1})`."""
    kinds = ("coil", "discrete_input", "holding_register", "input_register")
    device = SimulatedDevice({(kind, address): 0 for kind in kinds for address in range(64)})
    device.start()
    yield device
    device.stop()


@pytest.fixture(scope="session")
def opcua_server(tmp_path_factory):
    """Building one takes a second or two, so the tests share it. Import it beside `opcua`."""
    folder = tmp_path_factory.mktemp("certificates")
    for name in ("server", "client"):
        make_certificate(folder, name)
    device = OpcUaDevice(folder)
    yield device
    device.close()


@pytest.fixture
def opcua(opcua_server):
    """It has no nodes until they are set: `opcua.set("T.closed", True)`."""
    opcua_server.start()
    yield opcua_server
    opcua_server.reset()
