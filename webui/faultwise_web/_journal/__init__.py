"""Each plant's journal, which is its live state: all that people and devices have reported, only ever added to.

Start with `entries.py`, and then `recorder.py`. What follows from the entries is worked out by `faultwise.LiveState`.
"""
