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


def long_run(start, moves):
    """By state, its share of the time."""
    states, edges = {start: 0}, []
    waiting = [start]
    for state in waiting:
        for following, rate in moves(state):
            if following not in states:
                states[following] = len(states)
                waiting.append(following)
            edges.append((states[state], states[following], rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in edges:
        rates[source, target] += rate
        rates[source, source] -= rate
    # The first state's balance follows from the others', and fixes the scale in its place.
    shares = np.append(1.0, np.linalg.solve(rates[1:, 1:].T, -rates[0, 1:]))
    return dict(zip(states, shares / shares.sum(), strict=True))
