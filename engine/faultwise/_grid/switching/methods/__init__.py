"""The methods that propose switch positions. `switching.search` tries them, cheapest first.

All but `every_order` work on the smaller graph that `reduction` makes, so read that first.

- `greedy` gives each dead island to its best tie.
- `knapsack` is exact for a grid with few loops. It uses `chains` and `tables`.
- `programme_search` solves integer programmes: `path_programme` and its `relaxation`, through `highs`.
- `every_order` tries every order of operations, on a very small grid.
"""
