"""Tables whose rows have a start and an end: outage logs, and the part of that work which work plans share.

Start with `outage_log.py`, then `reader.py`. `dates.py` parses one cell, and `time_format.py` settles what holds for a
whole sheet.
"""
