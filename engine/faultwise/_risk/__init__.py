"""How likely a goal is in a resolved situation: as it stands, and after an action.

Start with `assessment.py`, which reads probabilities from a diagram, and then `what_if.py`, which judges an action at
its worst moment. `exact_or_bounds/` decides what is done when a diagram does not fit the budget, and `verdicts/`
whether a limit may be called met.

A *pair* is the probability that something holds and the probability that it does not. Both are carried, because
`1 - p` loses small values.
"""
