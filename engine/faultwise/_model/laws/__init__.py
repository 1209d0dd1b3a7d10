"""The laws that give an event its chance: a fixed probability, a rate with repairs or tests, a group of units.

Start at `law.py`, which lists all that the rest of the engine may ask of a law. The kinds of law are in `fixed.py`,
`rates.py`, `share.py`, `group.py` and `expressions.py`. The other files hold their arithmetic.
"""
