"""Equipment tables, with one basic event in each row. Start with `reader.py`; `columns.py` has the known titles."""
