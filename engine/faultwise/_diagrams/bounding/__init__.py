"""Proven bounds on a probability whose exact diagram does not fit the budget. Start with `bounds.py`.

There are two methods. `narrowing` solves simpler circuits exactly, which `relaxation` makes as the `heuristics`
advise. `truncation` fires the true circuit but drops what is unlikely, with `pruned_bdds` or `likeliest_cases`.
"""
