"""The plant as it was read: its events, laws and rules, and the checks of them. Nothing here reads a file or solves.

Start at `plant.py`, which holds everything, and at `elements.py`, which has the things that it holds. `formula.py` has
the conditions of rules. `laws/` gives events their chances, `grid/` has a grid's wiring, and `checks/` finds mistakes.
"""
