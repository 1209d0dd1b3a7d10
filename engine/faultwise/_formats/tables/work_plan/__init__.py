"""Plans of works: which equipment is to be out, and when.

Start with `reader.py`. `times.py` reads a row's start and end, `recurrence.py` whether it repeats, and `daily.py`
spreads it over its days if it does. `columns.py` has the known titles, and `words.py` the known words in cells.
"""
