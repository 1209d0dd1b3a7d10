"""Where things go in the one-line diagram. Each of three layouts turns a `Sketch` into a `Placement`.

- `mapped.py` is for a grid with coordinates.
- `tiers.py` is for a small network.
- `arranging.py` is for all else. It tries several ways to hang the `forest.py` of feeders, each drawn by `feeders.py`.

The last two draw a `Block` on a lattice. `lattice.py` finishes that, with `routing.py` for the ties.
"""
