"""Reading and writing models: rule bases, tables, Open-PSA, pandapower and the signals file, each in a folder.

Start at `loader.py`, which turns file names into a checked plant. The files beside it serve every format: `text.py`
decodes bytes, `entry.py` holds a value with its place, and `quantities.py` reads numbers with their units.
"""
