"""Open-PSA's event trees, which become rules like any other.

Start with `reader.py`. The definitions are checked first (`definitions.py`), and then every path is followed
(`walk.py`).
"""
