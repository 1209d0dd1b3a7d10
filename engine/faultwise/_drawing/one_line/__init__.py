"""The one-line diagram. A plant is laid out once, and painted for each situation. Start at `drawing.py`.

Once for a model, `sketch.py` lists the parts, `layout` places them, and `sheet.py` turns each into a `Figure` with its
wires, symbol and label. For each situation, `looks.py` says how each part stands, `figures.py` paints it so, and
`pins.py` tags what needs attention. The markup is written as strings, since painted figures are kept and joined.

Points, sizes and directions are complex numbers: `real` runs to the right, and `imag` down the page.
"""
