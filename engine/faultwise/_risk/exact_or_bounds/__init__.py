"""Gives a formula its exact risk if its diagram fits the budget, and else proven bounds.

The callers differ in how they can spend their time, so there are three ways in:

- `each_formula.py` is for `analyze`, which asks once. Every goal gets a fair share of the budget.
- `shared_diagram.py` is for advice and what-ifs, which ask again and again. All that fits goes into one diagram, and
  the model remembers what did not. `estimates.py` answers for those formulas.
- `many_formulas.py` is for the trace, which asks about every conclusion and can give each only a glance.

`bounds.py` has the search for bounds that they fall back on.
"""
