"""A distribution grid: what is built, how it is wired, and what a fault does to it.

Read `equipment` (what the file states), then `wiring` (the same as a graph). `rules` defines what a fault does, as
production rules. `protection` gives the same answers by graph search, for the code that must try many states.
"""
