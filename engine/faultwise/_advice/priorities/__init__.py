"""How bad each goal's risk is, and what to restore and protect first.

Start at `results.py`. `outlook.py` holds the figures that all goals share. `exact_goals.py` and `bounded_goals.py` draw
one goal's advice from them, and `repair_order.py` one order of repairs for the whole plant, with
`repair_effects.py` and `coming_losses.py`.
"""
