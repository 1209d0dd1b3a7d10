"""Equipment tables, with one basic event in each row. Start with `reader.py`; `columns.py` has the known titles."""

# MOVED faultwise._formats.tables.equipment.reader
