"""Markov chains over sets of failed events, written out state by state, to judge forecasts by."""

import numpy as np
from scipy.linalg import expm


def first_passage(start, moves, is_goal, hours):
    """The chance of reaching a goal state in time. `moves(state)` yields each next state with its rate."""
    states, edges = [start], []
    for state in states:
        for following, rate in () if is_goal(state) else moves(state):
            if following not in states:
                states.append(following)
            edges.append((states.index(state), states.index(following), rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in edges:
        rates[source, target] += rate
        rates[source, source] -= rate
    return float(expm(rates * hours)[0] @ [is_goal(state) for state in states])


def repairs_in_turn(figures, crews=None, waits=lambda name, down: False):
    """A state lists the failed events in the order of their failures. `figures` are rates and mean repair times."""

    def moves(down):
        for name, (rate, mttr) in figures.items():
            if name not in down and not waits(name, down):
                yield (*down, name) if crews else tuple(sorted((*down, name))), rate
            elif name in down[:crews] and mttr:
                yield tuple(other for other in down if other != name), 1 / mttr

    return moves
