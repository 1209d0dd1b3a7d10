"""The signals file, and its table of points."""

import openpyxl
import pytest

import faultwise
from faultwise import SignalPoint, read_signals

DEVICES = """faultwise: 1
plant: town
devices:
  rtu:   {modbus: "127.0.0.1:5020", unit: 7, every: 250 ms}
  scada: {opcua: "opc.tcp://127.0.0.1:4840"}
"""
LISTED = """points:
  - {device: rtu, discrete_input: 0, name: CBM, if_set: closed, if_clear: open}
  - {device: rtu, holding_register: 12, bit: 3, name: M2, if_set: failed, if_clear: in_service}
  - {device: scada, node: "ns=2;s=T.closed", name: TN, if_set: closed, if_clear: open}
"""
POINTS = [
    SignalPoint(name="CBM", device="rtu", kind="discrete_input", address=0, if_set="closed", if_clear="open"),
    SignalPoint(
        name="M2", device="rtu", kind="holding_register", address=12, bit=3, if_set="failed", if_clear="in_service"
    ),
    SignalPoint(name="TN", device="scada", kind="node", node="ns=2;s=T.closed", if_set="closed", if_clear="open"),
]
ROWS = [
    ["Device", "Name", "Discrete input", "Holding register", "Bit", "Node ID", "If set", "If clear", "Description"],
    ["rtu", "CBM", 0, "", "", "", "Closed", "Open", "Market breaker"],
    ["rtu", "M2", "", 12, 3, "", "failed", "in service", ""],
    ["scada", "TN", "", "", "", "ns=2;s=T.closed", "closed", "open", ""],
]


@pytest.fixture(scope="module")
def town():
    return faultwise.load("town")


def problems(path, model=None):
    with pytest.raises(faultwise.ModelError) as raised:
        read_signals(path, model)
    return raised.value.problems


def test_devices_and_points(write, town):
    signals = read_signals(write(DEVICES + LISTED), town)
    assert (signals.plant, list(signals.points.values()), signals.warnings) == ("town", POINTS, ())
    assert [
        (device.protocol, device.port, device.unit, device.every_seconds) for device in signals.devices.values()
    ] == [
        ("modbus", 5020, 7, 0.25),
        ("opcua", 4840, 1, 1),
    ]


@pytest.mark.parametrize("name", ["points.csv", "points.xlsx"])
def test_a_table_gives_the_same_points(write, town, tmp_path, name):
    write("\n".join(",".join(map(str, row)) for row in ROWS), "points.csv")
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(tmp_path / "points.xlsx")
    signals = read_signals(write(f"{DEVICES}points: {name}"), town)
    assert (list(signals.points.values()), signals.warnings) == (POINTS, ())


def test_a_tables_layout_can_be_stated_and_its_errors_name_their_cells(write, town):
    write("Gerät;Schalter;Adresse;Ein;Aus\nrtu;CBH;70000;closed;open\nrtu;CBM;2;closed;open\n", "punkte.csv")
    columns = "{device: Gerät, name: Schalter, coil: Adresse, if_set: Ein, if_clear: Aus}"
    first, second = problems(write(f"{DEVICES}{LISTED}  - {{file: punkte.csv, columns: {columns}}}"), town)
    assert "punkte.csv:2: cell C2 (coil): 70000 is not a whole number" in str(first)
    assert "punkte.csv:3: CBM is fed by two points (first at" in str(second)


def test_a_row_with_a_bad_cell_is_never_passed_over(write):
    write("device,name,coil,bit,two_bit,if_set,if_clear\nrtu,A,x,,,closed,open\nrtu,B,1,,maybe,closed,open\n", "p.csv")
    assert [problem.line for problem in problems(write(f"{DEVICES}points: p.csv")) if problem.severity == "error"] == [
        2,
        3,
    ]


def test_all_errors_come_at_once(write, town):
    switch, event = "if_set: closed, if_clear: open", "if_set: failed, if_clear: in_service"
    cases = {
        f"device: rut, coil: 0, name: CBM, {switch}": "unknown device rut; did you mean rtu?",
        f"device: rtu, coil: 1, name: cbh, {switch}": "no event or switch cbh; did you mean CBH?",
        f"device: rtu, coil: 2, name: CBR, {event}": "CBR is a switch of the grid, so it is open or closed",
        f"device: rtu, coil: 3, name: M1, {switch}": "M1 is an event, so it is in_service, failed or maintenance",
        f"device: rtu, coil: 4, name: CBM, {switch}": "CBM is fed by two points",
        f"device: rtu, coil: -1, name: F1, {switch}": "-1 is negative",
        f"device: rtu, coil: 1.5, name: F2, {switch}": "not a whole number",
        f"device: rtu, holding_register: 400001, name: F3, {switch}": "addresses count from 0",
        f"device: rtu, holding_register: 1, bit: 16, name: F4, {switch}": "from 0 to 15",
        f"device: rtu, coil: 5, bit: 1, name: F5, {switch}": "leave `bit` out",
        f"device: rtu, name: F6, {switch}": "no address",
        f"device: rtu, coil: 6, discrete_input: 6, name: F7, {switch}": "both coil and discrete_input",
        f"device: rtu, node: i=5, name: F8, {switch}": "rtu is a Modbus device",
        f"device: scada, coil: 7, name: TN, {switch}": "scada is an OPC UA device",
        f"device: scada, node: T.closed, name: TS, {switch}": "not a node's id",
        f"device: rtu, coil: 8, name: recloser, {switch}": "not yet built",
        f"device: rtu, coil: 9, name: clinic_off, {event}": "follows from others",
        "device: rtu, coil: 10, name: TL, if_set: open, if_clear: open": "whether the point is set or clear",
        "device: rtu, coil: 11, name: DL, if_set: close, if_clear: open": "did you mean closed?",
        "device: rtu, coil: 12, name: DH2, if_set: open": "`if_clear` is missing",
    }
    reported = problems(write(DEVICES + "points:\n" + "".join(f"  - {{{case}}}\n" for case in cases)), town)
    for line, message in enumerate(cases.values(), 7):
        assert any(problem.line == line and message in problem.message for problem in reported), message
    assert len(reported) == len(cases) + 2  # Two points have both states wrong.


@pytest.mark.parametrize(
    ("device", "message"),
    [
        ("unit: 1", "either `modbus` or `opcua`"),
        ("modbus: 'plc:99999'", "like plc1:502"),
        ("modbus: 'tcp://plc:502'", "like plc1:502"),
        ("opcua: 'http://scada'", "like opc.tcp://"),
        ("modbus: plc, unit: 256", "from 0 to 255"),
        ("modbus: plc, every: 1", "has no unit"),
        ("modbus: plc, every: 0 s", "between 10 ms and 1 h"),
        ("modbus: plc, user: me", "only a device with `opcua`"),
        ("opcua: 'opc.tcp://me:hunter2@scada'", "no user or password"),
        ("opcua: 'opc.tcp://scada', user: me, password: my,hunter2", "must not stand in this file"),
        ("opcua: 'opc.tcp://scada', security: {key_password: hunter2}", "`key_password_env`"),
        ("opcua: 'opc.tcp://scada', user: me, password_env: hunter2", "is not set"),
        ("opcua: 'opc.tcp://scada', user: me, password_file: hunter2", "is missing"),
        ("opcua: 'opc.tcp://scada', user: me", "the password is missing"),
        ("opcua: 'opc.tcp://scada', security: {certificate: a.der, key: hunter2}", "key: no such file"),
    ],
)
def test_a_bad_device_is_refused_and_no_secret_is_repeated(write, device, message):
    place = "node: i=1" if "opcua" in device else "coil: 0"
    text = f"devices:\n  d: {{{device}}}\npoints: {{device: d, {place}, name: A, if_set: open, if_clear: closed}}"
    reported = problems(write(text))
    assert {problem.line for problem in reported} == {3}
    assert any(message in problem.message for problem in reported)
    assert "hunter2" not in str(reported)


def test_doubts_are_warnings(write, town, monkeypatch):
    monkeypatch.setenv("SCADA", "hunter2")
    text = DEVICES.replace("town", "village").replace('4840"', '4840", user: me, password_env: SCADA')
    text += "  spare: {modbus: plc}\n" + LISTED + LISTED.splitlines()[1].replace("CBM", "CBH")
    signals = read_signals(write(text), town)
    expected = ("for village, but the model is town", "without encryption", "device spare", "CBH and CBM both read")
    assert all(words in problem.message for words, problem in zip(expected, signals.warnings, strict=True))
    assert list(signals.devices) == ["rtu", "scada"]
    assert "hunter2" not in repr(signals)


def test_a_rule_base_is_not_a_signals_file():
    assert "not a signals file" in problems(faultwise.examples()["town"])[0].message
