"""Which of the switches on offer to buy within a budget, for the best reliability index.

Start with `choose`. `problem` defines a choice and its loss. `greedy` finds good choices soon, and `bound_search` finds
and proves the best, with `rated_losses` where capacities matter.
"""
