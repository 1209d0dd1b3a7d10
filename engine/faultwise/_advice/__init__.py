"""What to do about a situation: `advise`, `permit` and `schedule`.

Start at `advise.py`, which puts one answer together from these parts:

- `priorities/`: how bad each goal's risk is, what to restore and protect, and the order of repairs
- `countdowns.py`: what follows by itself as the delays run out
- `grid/`: what is off on a grid, and what switching can do
- `rules/`: the facts that are drawn from all that, and the advice rules that experta fires on them

`permit/` judges one outage, and `works/` a plan of them.
"""
