"""Turning a pandapower network into a rule base.

`reader.py` reads the network's tables into `NetContents`. From those, `network_writer.py` writes a model of
connectivity alone, and `grid_layout.py` with `grid_writer.py` write a grid with switches and capacities.
"""
