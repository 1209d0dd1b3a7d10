"""Drawings and charts, written as SVG that takes its colours from the page. `faultwise.charts` lists the public ones.

`svg.py` makes the elements, and `plot.py` a plot with two axes. Each other module draws one kind of picture.
"""
