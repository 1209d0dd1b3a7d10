"""Points read once from real servers, as `faultwise signals` does."""

import logging
import socket
import sys

import pytest
from cryptography.hazmat.primitives import serialization

import faultwise
from devices import NAMESPACE, PASSWORD, USER, make_certificate
from faultwise_web._signals import demo
from faultwise_web._signals.modbus.link import batches_of


@pytest.fixture
def signals_file(write):
    def signals_file(device, **places):
        points = [f"- {{device: d, name: {n}, {at}, if_set: closed, if_clear: open}}" for n, at in places.items()]
        return write("\n".join([f"devices:\n  d: {{{device}}}\npoints:", *points]), "signals.yaml")

    return signals_file


def states(run):
    return {name: point["state"] for name, point in run.json["points"].items()}


def test_every_kind_of_modbus_point(modbus, signals_file, cli):
    modbus.set({("coil", 17): 1, ("discrete_input", 0): 1, ("holding_register", 12): 0x8008, ("input_register", 3): 7})
    file = signals_file(
        f"modbus: '{modbus.address}'",
        a="coil: 17",
        b="coil: 0",
        c="discrete_input: 0",
        d="discrete_input: 17",
        e="holding_register: 12, bit: 3",
        f="holding_register: 12, bit: 2",
        g="holding_register: 0xC, bit: 15",
        h="input_register: 3",
        i="input_register: 4",
    )
    run = cli("signals", file, "--json")
    assert run.status == 0
    assert states(run) == dict.fromkeys("acegh", "closed") | dict.fromkeys("bdfi", "open")
    assert run.json["points"]["f"]["raw"] == 0x8008
    assert sorted(modbus.requests) == [(1, 0, 18), (2, 0, 18), (3, 12, 1), (4, 3, 2)]
    assert "f holding register 12, bit 2 32776 (0x8008) open good" in " ".join(cli("signals", file).out.split())


@pytest.mark.parametrize(("value", "state"), [(0, None), (1, "open"), (2, "closed"), (3, None)])
def test_two_bits_give_a_position_only_when_they_differ(modbus, signals_file, cli, value, state):
    modbus.set({("coil", 15): value & 1, ("coil", 16): value >> 1, ("input_register", 0): 0xFFCF | value << 4})
    places = {"a": "coil: 15, two_bit: true", "b": "input_register: 0, bit: 4, two_bit: true"}
    assert states(cli("signals", signals_file(f"modbus: '{modbus.address}'", **places), "--json")) == {
        "a": state,
        "b": state,
    }


def test_a_bad_address_spoils_only_its_own_point(modbus, signals_file, cli):
    places = {f"r{n}": f"holding_register: {n}" for n in (61, 62, 63, 64, 40013)}
    run = cli("signals", signals_file(f"modbus: '{modbus.address}'", c="coil: 60", far="coil: 90", **places), "--json")
    assert run.status == 1
    assert {name for name, state in states(run).items() if state} == {"c", "r61", "r62", "r63"}
    assert run.json["devices"]["d"]["status"] == "good"
    assert "a manual's 40013 is 12" in run.json["points"]["r40013"]["reason"]


def test_batches_keep_to_the_protocols_limits(signals_file):
    places = {f"r{n}": f"input_register: {n}" for n in (*range(130), 131)}
    places |= {f"c{n}": f"coil: {n}" for n in (*range(0, 2001, 20), 3000)}
    batches = batches_of(faultwise.read_signals(signals_file("modbus: localhost", **places)).points.values())
    spans = [(batch[0].address, batch[-1].address) for batch in batches]
    assert spans == [(0, 1980), (2000, 2000), (3000, 3000), (0, 124), (125, 129), (131, 131)]


def test_a_lost_device_says_why(modbus, signals_file, cli):
    def reason(device):
        run = cli("signals", signals_file(device, a="coil: 0"), "--json")
        assert (run.status, run.json["points"]["a"]["quality"]) == (1, "lost")
        return run.json["devices"]["d"]["reason"]

    assert "unit 9" in reason(f"modbus: '{modbus.address}', unit: 9")
    modbus.stop()
    assert reason(f"modbus: '{modbus.address}'") == "the connection was refused"
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "within 0.05 s" in reason(f"modbus: '127.0.0.1:{silent.getsockname()[1]}', timeout: 50 ms")


@pytest.mark.parametrize(
    ("library", "device", "place"),
    [("pymodbus", "modbus: localhost", "coil: 0"), ("asyncua", "opcua: 'opc.tcp://localhost'", "node: i=1")],
)
def test_a_missing_library_is_named(signals_file, cli, monkeypatch, library, device, place):
    monkeypatch.setitem(sys.modules, library, None)
    run = cli("signals", signals_file(device, a=place))
    assert run.status == 2
    assert f"need {library}; run: pip install 'faultwise[{device.split(':')[0]}]'" in run.err


def test_opcua_values_and_qualities(opcua, signals_file, cli):
    for name, value in {"on": True, "off; really": False, "word": 4, "text": "false", "level": 0.5}.items():
        opcua.set(name, value)
    opcua.set("broken", True, "BadSensorFailure")
    opcua.set("doubtful", True, "UncertainLastUsableValue")
    opcua.set("forced", True, "GoodLocalOverride")
    places = {
        name: f"node: 'ns=2;s={name}'" for name in ("on", "word", "forced", "text", "level", "broken", "doubtful")
    }
    file = signals_file(
        f"opcua: '{opcua.address}'",
        off="node: 'ns=2;s=off; really'",
        bit="node: 'ns=2;s=word', bit: 1",
        by_uri=f"node: 'nsu={NAMESPACE};s=on'",
        no_uri="node: 'nsu=urn:other;s=on'",
        absent="node: 'ns=2;s=absent'",
        huge="node: 'ns=2;i=9999999999'",
        no_bit="node: 'ns=2;s=on', bit: 3",
        **places,
    )
    run = cli("signals", file, "--json")
    read = {name: state for name, state in states(run).items() if state}
    assert read == dict.fromkeys(("on", "word", "forced", "by_uri"), "closed") | {"off": "open", "bit": "open"}
    assert run.status == 1
    assert "BadSensorFailure" in run.json["points"]["broken"]["reason"]
    assert "no such node" in run.json["points"]["absent"]["reason"]


@pytest.fixture
def sign_in(opcua, signals_file, cli, monkeypatch):
    opcua.needs_sign_in = True
    opcua.set("on", True)

    def sign_in(password=PASSWORD, timeout="3 s", **security):
        monkeypatch.setenv("SCADA_PASSWORD", password)
        files = {"certificate": "client.der", "key": "client.pem", "server_certificate": "server.der"}
        keys = {key: opcua.certificates / name for key, name in files.items()} | security
        text = ", ".join(f"{key}: '{value}'" for key, value in keys.items() if value)
        device = f"opcua: '{opcua.address}', timeout: {timeout}, user: {USER}, password_env: SCADA_PASSWORD"
        return cli("signals", signals_file(f"{device}, security: {{{text}}}", a="node: 'ns=2;s=on'"), "--json")

    return sign_in


@pytest.mark.parametrize("policy", ["Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"])
def test_sign_in_with_encryption(sign_in, policy, caplog):
    caplog.set_level(logging.DEBUG)
    run = sign_in(policy=policy)
    assert (states(run), run.err) == ({"a": "closed"}, "")
    assert "horse" not in run.out + caplog.text


def test_weaker_protection_works_with_a_warning(sign_in):
    signed, unpinned = sign_in(mode="Sign"), sign_in(server_certificate="")
    assert states(signed) == states(unpinned) == {"a": "closed"}
    assert "without encryption" in signed.err
    assert "any server at this address is trusted" in unpinned.err


def test_a_wrong_password_or_none_is_refused(sign_in, opcua, signals_file, cli):
    for run in (sign_in("hunter2"), cli("signals", signals_file(f"opcua: '{opcua.address}'", a="node: i=1"), "--json")):
        assert "check the user and the password" in run.json["devices"]["d"]["reason"]
        assert "hunter2" not in run.out + run.err


def test_only_the_pinned_server_is_trusted_and_only_the_right_key_is_used(sign_in, tmp_path):
    make_certificate(tmp_path, "other")
    assert (
        "both certificates" in sign_in(server_certificate="other.der", timeout="0.5 s").json["devices"]["d"]["reason"]
    )
    assert "does not belong" in sign_in(key="other.pem").json["devices"]["d"]["reason"]
    assert "cannot be read as a certificate" in sign_in(certificate="other.pem").json["devices"]["d"]["reason"]


def test_a_key_with_a_password(sign_in, opcua, write):
    key = serialization.load_pem_private_key((opcua.certificates / "client.pem").read_bytes(), None)
    locked = serialization.BestAvailableEncryption(b"sesame")
    write(key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked), "locked.key")
    write(b"sesame\r\n", "secret.txt")
    assert states(sign_in(key="locked.key", key_password_file="secret.txt")) == {"a": "closed"}
    assert "check its password" in sign_in(key="locked.key").json["devices"]["d"]["reason"]


def test_the_demo_is_calm_until_a_feeder_breaker_opens(modbus, write, cli, capsys):
    modbus.stop()  # Its port is free now.
    bundled = faultwise.examples()["town"].parents[1] / "signals" / "town.yaml"
    file = write(bundled.read_text().replace("127.0.0.1:5020", modbus.address), "signals.yaml")
    town = faultwise.load("town")
    signals = faultwise.read_signals(file, town)
    assert signals.points == faultwise.read_signals("town").points
    with demo.simulating(signals, town) as devices:
        calm = states(cli("signals", file, "town", "--json"))
        assert calm == {name: "closed" for name, switch in town.switches.items() if switch.kind == "breaker"}
        demo.play([demo.TOWN_TRIP._replace(second=0)], signals, devices)
        assert "CBM is open" in capsys.readouterr().out
        assert states(cli("signals", file, "town", "--json")) == calm | {"CBM": "open"}
        assert demo.main([str(file)]) == 2
        assert "is the port in use?" in capsys.readouterr().err
