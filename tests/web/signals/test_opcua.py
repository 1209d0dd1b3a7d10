"""An OPC UA server that loads late, changes, stops following the plant, or sets limits."""

import socket
from contextlib import closing

import pytest
from asyncua import ua

from devices import NAMESPACE, until
from faultwise_web import read_points
from faultwise_web._signals.protocols import LinkFactory

STANDARD = ["http://opcfoundation.org/UA/", "urn:test:server"]


def device(opcua, **nodes):
    return f"opcua: '{opcua.address}', every: 20 ms", {name: f"node: '{node}'" for name, node in nodes.items()}


def states(signals):
    return {name: reading.state for name, reading in read_points(signals).items()}


def point_reads(opcua):
    """The requests that were not for the Server object."""
    return [names for names in opcua.reads if isinstance(names[0], str)]


def test_a_namespace_that_loads_late_is_followed(opcua, follow):
    watched = follow(d=device(opcua, a="nsu=urn:test:late;s=a"))
    assert "no such namespace" in watched.until("lost").reason
    opcua.set("a", True, namespace=3)
    opcua.state(NamespaceArray=[*STANDARD, NAMESPACE, "urn:test:late"])
    watched.until("good")
    opcua.set("a", False, namespace=3)
    until(lambda: watched.states["a"] == ["closed", "open"])


@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_point_is_never_read_from_another_namespace(opcua, follow, is_restarted):
    opcua.set("a", True)
    watched = follow(d=device(opcua, by_uri=f"nsu={NAMESPACE};s=a", by_number="ns=2;s=a"))
    watched.until("good")
    if is_restarted:
        opcua.stop()
    opcua.set("a", True, namespace=3)
    opcua.state(NamespaceArray=[*STANDARD, "urn:test:other", NAMESPACE])
    opcua.set("a", False)
    opcua.start()
    until(lambda: f"namespace 2 was {NAMESPACE}" in watched.point("by_number").reason)
    assert (watched.point("by_uri").is_stale, watched.point("by_number").is_stale) == (False, True)
    assert {*watched.states["by_uri"], *watched.states["by_number"]} == {"closed"}


def test_namespaces_that_change_during_a_poll_are_read_again(opcua, signals_of):
    opcua.set("a", False)
    opcua.set("a", True, namespace=3)

    async def move(names):
        if "a" in names:
            await opcua.restate(NamespaceArray=[*STANDARD, "urn:test:other", NAMESPACE])

    opcua.on_read = move
    assert states(signals_of(d=device(opcua, a=f"nsu={NAMESPACE};s=a"))) == {"a": "closed"}


@pytest.mark.parametrize(
    ("uri", "written"),
    [
        ("urn:a;b", "urn:a%3Bb"),
        ("urn:a;b", "urn:a%3bb"),
        ("urn:a%20b", "urn:a%2520b"),
        ("urn:a%20b", "urn:a%20b"),
        ("urn:a%20b;c", "urn:a%20b%3Bc"),
    ],
)
def test_a_uri_is_found_however_it_is_encoded(opcua, signals_of, uri, written):
    opcua.set("50%3B", True)
    opcua.state(NamespaceArray=[*STANDARD, uri])
    assert states(signals_of(d=device(opcua, a=f"nsu={written};s=50%3B"))) == {"a": "closed"}


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        *(({"ServerStatus_State": state}, state.name) for state in ua.ServerState if state.name != "Running"),
        ({"ServiceLevel": 0}, "maintenance"),
        ({"ServiceLevel": 1}, "no data"),
    ],
)
def test_a_server_that_does_not_follow_the_plant_is_lost(opcua, signals_of, condition, words):
    opcua.set("a", True)
    opcua.state(**condition)
    reading = read_points(signals_of(d=device(opcua, a="ns=2;s=a")))["a"]
    assert (reading.quality, reading.state, words in reading.reason) == ("lost", None, True)


def test_a_degraded_server_is_still_read(opcua, signals_of):
    opcua.set("a", True)
    opcua.state(ServiceLevel=2)
    assert states(signals_of(d=device(opcua, a="ns=2;s=a"))) == {"a": "closed"}


def test_nothing_that_is_simulated_in_a_test_is_delivered(opcua, follow):
    opcua.set("a", True)
    watched = follow(d=device(opcua, a="ns=2;s=a"))
    watched.until("good")
    opcua.state(ServerStatus_State=ua.ServerState.Test)
    opcua.set("a", False)
    until(lambda: "Test" in watched.device().reason)
    assert (watched.point("a").state, watched.point("a").is_stale) == ("closed", True)
    opcua.set("a", True)
    opcua.state(ServerStatus_State=ua.ServerState.Running)
    watched.until("good")
    assert set(watched.states["a"]) == {"closed"}


def test_a_test_that_begins_during_a_poll_spoils_it(opcua, signals_of):
    opcua.set("a", True)

    async def begin(names):
        if "a" in names:
            await opcua.restate(ServerStatus_State=ua.ServerState.Test)

    opcua.on_read = begin
    assert read_points(signals_of(d=device(opcua, a="ns=2;s=a")))["a"].quality == "lost"


@pytest.fixture
def many(opcua, signals_of):
    """Makes points with long names. Gives their signals, and their states."""

    def many(count):
        names = {f"p{number}": f"Substation.{'Bay.' * 45}{number}" for number in range(count)}
        for number, name in enumerate(names.values()):
            opcua.set(name, number % 3 == 0)
        signals = signals_of(d=device(opcua, **{point: f"ns=2;s={name}" for point, name in names.items()}))
        return signals, {f"p{number}": "open" if number % 3 else "closed" for number in range(count)}

    return many


@pytest.mark.parametrize(
    "limits",
    [
        {"max_message_size": 32768},
        {"max_chunk_count": 1, "max_recv_buffer": 24576, "max_send_buffer": 24576},
    ],
)
def test_long_names_keep_to_the_size_of_a_message(opcua, many, limits):
    signals, expected = many(500)
    opcua.limit(**limits)
    assert states(signals) == expected
    # Each connection asks for the limit on nodes, so the server never had cause to hang up.
    assert opcua.reads.count([ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead]) == 1
    assert len(point_reads(opcua)) < 20


@pytest.mark.parametrize("most", [1, 7])
def test_the_stated_number_of_nodes_is_kept_to(opcua, many, most):
    signals, expected = many(20)
    opcua.state(ServerCapabilities_OperationLimits_MaxNodesPerRead=most)
    assert states(signals) == expected
    assert max(map(len, opcua.reads)) == most


@pytest.mark.parametrize("refusal", ["BadTooManyOperations", "BadResponseTooLarge", "BadEncodingLimitsExceeded"])
def test_a_limit_that_is_not_stated_is_found_and_does_not_outlast_its_cause(opcua, many, refusal):
    signals, expected = many(20)

    async def refuse(names):
        return refusal if len(names) > 2 else None

    opcua.on_read = refuse
    with closing(LinkFactory(signals).link_to("d")) as link:
        link.connect()
        assert {name: reading.state for name, reading in link.read().items()} == expected
        opcua.on_read, opcua.reads = None, []
        link.read()
    assert len(point_reads(opcua)) == 1


def test_a_name_too_long_for_any_message_spoils_only_its_own_point(opcua, signals_of):
    opcua.set("a", True)
    opcua.set("b", False)
    opcua.limit(max_message_size=32768)
    readings = read_points(signals_of(d=device(opcua, a="ns=2;s=a", long=f"ns=2;s={'x' * 40000}", b="ns=2;s=b")))
    assert [(reading.state, reading.quality) for reading in readings.values()] == [
        ("closed", "good"),
        (None, "bad"),
        ("open", "good"),
    ]


@pytest.mark.parametrize("url", ["opc.tcp://127.0.0.1", "opc.tcp://127.0.0.1/UA/Plant", "opc.tcp://127.0.0.1:/"])
def test_a_url_with_no_port_means_4840(opcua, signals_of, url):
    try:
        socket.create_server(("127.0.0.1", 4840)).close()
    except OSError:
        pytest.skip("port 4840 is in use")
    opcua.set("a", True)
    opcua.stop()
    usual, opcua.port = opcua.port, 4840
    try:
        opcua.start()
        assert states(signals_of(d=(f"opcua: '{url}'", {"a": "node: 'ns=2;s=a'"}))) == {"a": "closed"}
    finally:
        opcua.stop()
        opcua.port = usual
