"""Equipment tables, with one basic event in each row. Start with `reader.py`; `columns.py` has the known titles."""

# MOVED faultwise._formats.tables.equipment.reader
from faultwise._formats.tables.equipment.reader import read_equipment as read_equipment  # noqa: E402, E501, F401, I001, RUF100  FORWARD
