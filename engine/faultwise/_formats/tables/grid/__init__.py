"""A grid's tables of sections, switches, loads and nodes. Start with `reader.py`; `columns.py` has the known titles."""

# MOVED faultwise._formats.tables.grid.reader
from faultwise._formats.tables.grid.reader import read_grid_table as read_grid_table  # noqa: E402, E501, F401, I001, RUF100  FORWARD
