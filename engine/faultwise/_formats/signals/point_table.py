"""Reads a table with one point in each row."""

from faultwise._errors import Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.points import POINT_KINDS
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.records import read_records

_ADDRESS = "address|addr|modbus|адреса|адрес"
_POINTS = TableKind(
    (
        Role("name", titles="назва|ім'я|позначення|название|имя|обозначение", loose="item|equipment|switch|event"),
        Role("device", titles="пристрій|устройство", loose="rtu|plc|server", filler="name"),
        Role("coil", "number", titles="coils", filler=_ADDRESS),
        Role("discrete_input", "number", titles="дискретний вхід|дискретный вход", filler=_ADDRESS),
        Role("holding_register", "number", titles="регістр зберігання|регистр хранения", filler=_ADDRESS),
        Role("input_register", "number", titles="вхідний регістр|входной регистр", filler=_ADDRESS),
        Role("node", titles="node id|nodeid|вузол|узел", filler="opc|ua|opcua"),
        Role("bit", "number", titles="біт|бит", filler="no|number", never="two"),
        # As text, so that a cell which says neither yes nor no is refused, and not passed over.
        Role("two_bit", titles="two bits|double point"),
        Role("if_set", titles="when set|якщо 1|если 1"),
        Role("if_clear", titles="when clear|якщо 0|если 0"),
    ),
    needs=(("name",), ("device",), POINT_KINDS, ("if_set",), ("if_clear",)),
)


def read_point_table(content: bytes, file: str, problems: Problems, layout: TableLayout) -> list[Entry]:
    """The rows, in the shape of a `points` list."""
    records = read_records(content, file, _POINTS, problems, layout)
    return [Entry(dict(record.fields), record.source) for record in records]
