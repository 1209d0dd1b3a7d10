"""A grid's tables of sections, switches, loads and nodes. Start with `reader.py`; `columns.py` has the known titles."""
