"""A real Modbus server and a real OPC UA server on loopback. A test module imports the fixtures that it needs.

Both have `address`, `set`, `stop` and `start`, and keep their port and their values over a restart.
"""

import time

import pytest
from asyncua import Server, ua
from asyncua.crypto import cert_gen
from asyncua.crypto.permission_rules import User, UserRole
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from faultwise_web._signals.event_loop import EventLoop
from faultwise_web._signals.simulator import SimulatedDevice

NAMESPACE = "urn:test:plant"  # It is number 2.
USER, PASSWORD = "reader", "correct horse, бattery"


def until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.005)
    return found


def make_certificate(folder, name):
    """Writes NAME.der and NAME.pem, its key."""
    key = cert_gen.generate_private_key()
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    names = [x509.UniformResourceIdentifier(f"urn:test:{name}"), x509.DNSName("localhost")]
    certificate = cert_gen.generate_self_signed_app_certificate(key, name, {}, names, uses)
    (folder / f"{name}.der").write_bytes(certificate.public_bytes(Encoding.DER))
    (folder / f"{name}.pem").write_bytes(cert_gen.dump_private_key_as_pem(key))


class OpcUaDevice:
    """`certificates` is the folder of server.der, and of client.der with its key client.pem."""

    def __init__(self, certificates):
        self.certificates, self.port, self.needs_sign_in = certificates, 0, False
        self._loop, self._nodes, self._is_running = EventLoop(), {}, False
        self._server = self._loop.run(self._build())

    @property
    def address(self):
        return f"opc.tcp://127.0.0.1:{self.port}"

    def set(self, name, value, status="Good"):
        """Makes or changes the node ns=2;s=NAME."""
        self._loop.run(self._set(name, value, status))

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
        self._loop.run(self._server.delete_nodes(list(self._nodes.values())))
        self._nodes, self.needs_sign_in = {}, False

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
        return server

    async def _set(self, name, value, status):
        if name not in self._nodes:
            self._nodes[name] = await self._server.nodes.objects.add_variable(ua.NodeId(name, 2), "2:point", value)
        data = ua.DataValue(ua.Variant(value), ua.StatusCode(getattr(ua.StatusCodes, status)))
        await self._server.write_attribute_value(self._nodes[name].nodeid, data)


@pytest.fixture
def modbus():
    """It has the addresses 0 to 63 of each kind, all 0: `modbus.set({("coil", 3): 1})`."""
    kinds = ("coil", "discrete_input", "holding_register", "input_register")
    device = SimulatedDevice({(kind, address): 0 for kind in kinds for address in range(64)})
    device.start()
    yield device
    device.stop()


@pytest.fixture(scope="module")
def opcua_server(tmp_path_factory):
    """Building one takes a second or two, so a module's tests share it. Import it beside `opcua`."""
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
