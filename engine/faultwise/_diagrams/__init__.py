"""From rules to binary decision diagrams (BDDs), and everything that is read off them.

Start with `diagram.py`, which says what a diagram is, and `solver.py`, which hands diagrams out. Then, in the order in
which the work is done:

- `circuits`: the rules as a network of gates, simplified and cut into independent modules.
- `meshes`: loops among the rules, as in a meshed grid, turned into gates without a loop.
- `building`: experta fires the gates on Boolean functions, in several variable orders that race.
- `passes`: probabilities, importance and frequencies, each in a pass or two over a finished diagram.
- `minimal_sets`: minimal cut sets and path sets.
- `bounding`: proven bounds, where the exact diagram does not fit the budget.
"""
