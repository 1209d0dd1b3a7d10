"""The chance of each goal within the next hours, by rare-event sampling. docs/forecast.md gives the method.

Start at `forecast.py`. An `Estimate` first asks `certainty.py` what logic alone settles. It then runs batches of
`branching.py` over a `StateSpace`, which learns which states lead to the goal. `dynamics.py` says how a state changes,
`clocks.py` when the changes come that have no even rate, and `subdiagram.py` reads the diagram in many states at once.
"""
