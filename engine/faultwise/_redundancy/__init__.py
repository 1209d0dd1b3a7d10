"""Finds the best redundancy for a plant, and proves that it is the best. Start with `plan.py`.

A place is an event that may get further units, and an option is one way to fill it (`options`). The `search` first
drops the options that others beat (`fronts`) and solves small modules outright (`reduction`). What is left is a
`problem` for the `knapsack` if the places are in series or in parallel, and else for `branch_and_bound`. Places under
a delay have a search of their own (`delayed`).

`voting` and `multiplicity` answer two smaller questions by formula, and need no model.
"""
