"""Runs a batch of histories as trees. At each step a branch divides into what may happen next, each with its chance.

A new branch is then kept, dropped at random or repeated, so that its weight times its worth is about one `unit`, and
its weight is right on average. So, whatever the worths, the weights that reach the goal add up to its chance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.clocks import Clocks
from faultwise._forecast.state_space import StateSpace
from faultwise._forecast.subdiagram import Integers

_LEAST_KEPT, _MOST_KEPT = 0.6, 1.6
_MOST_GROWTH = 6


class Branches(NamedTuple):
    history: Integers
    state: Integers
    now: Floats
    weight: Floats
    began: Floats


class Arrivals(NamedTuple):
    """The branches that reached the goal, with their weights in units."""

    history: Integers
    hour: Floats
    weight: Floats


class _Offspring(NamedTuple):
    parent: Integers
    move: Integers
    now: Floats
    weight: Floats


class BranchingBatch:
    def __init__(self, chain: StateSpace, states: Integers, weights: Floats, draw: np.random.Generator) -> None:
        self._chain, self._draw, self._clocks = chain, draw, Clocks(chain, len(states), draw)
        self._most = _MOST_GROWTH * len(states)
        self.unit = float(np.mean(weights * chain.worth[states]))
        self.steps = 0
        history, factors = self._thinned(weights * chain.worth[states] / (self.unit or 1.0))
        now = np.full(len(history), chain.dynamics.timeline.start_hour)
        began = np.full((len(history), len(chain.clocks)), math.inf)
        self._branches = Branches(history, states[history], now, factors / chain.worth[states[history]], began)

    def run(self, check: Callable[[], None]) -> Arrivals:
        """`check` is called at each step, and may raise."""
        arrivals = [Arrivals(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
        while len(self._branches.state):
            check()
            arrivals.append(self._step())
            self.steps += 1
        return Arrivals(*map(np.concatenate, zip(*arrivals, strict=True)))

    def _thinned(self, shares: Floats) -> tuple[Integers, Floats]:
        """For what deserves so many branches: the index of each branch, and the share that it stands for."""
        crowding = max(1.0, float(shares.sum()) / self._most)
        shares = shares / crowding
        is_kept = (shares > _LEAST_KEPT) & (shares < _MOST_KEPT)
        whole = shares.astype(np.intp)
        counts = np.where(is_kept, 1, whole + (self._draw.random(len(shares)) < shares - whole))
        chosen = np.repeat(np.arange(len(shares)), counts)
        return chosen, np.where(is_kept, shares, 1.0)[chosen] * crowding

    def _step(self) -> Arrivals:
        chain, hours = self._chain, self._chain.dynamics.hours
        history, state, now, weight, began = self._branches
        is_settled = chain.wanted[state] < 0
        own = np.flatnonzero(is_settled)
        began[own] = np.where(chain.runs[state[own]], np.minimum(began[own], now[own, None]), math.inf)
        until, moves, ratios = self._clocks.next_change(state[own], now[own], began[own], history[own])
        has_arrived = chain.is_goal[state[own]] & (until > now[own])  # Changes at one instant take effect together.
        arrived = own[has_arrived]
        arrivals = Arrivals(history[arrived], now[arrived], weight[arrived] * ratios[has_arrived])
        own, until, moves, ratios = own[~has_arrived], until[~has_arrived], moves[~has_arrived], ratios[~has_arrived]
        is_due = until <= hours
        offspring = (
            self._at_random(own, np.minimum(until, hours) - now[own], ratios),
            self._on_time(own[is_due], until[is_due], moves[is_due], ratios[is_due]),
            self._drawn(np.flatnonzero(~is_settled)),
        )
        parent, move, now, weight = _Offspring._make(map(np.concatenate, zip(*offspring, strict=True)))
        self._branches = Branches(history[parent], chain.after(state[parent], move), now, weight, began[parent])
        return arrivals

    def _at_random(self, own: Integers, spans: Floats, ratios: Floats) -> _Offspring:
        """A failure or a repair comes first."""
        chain, branches = self._chain, self._branches
        states = branches.state[own]
        rates = chain.total_rate[states]
        chances = -np.expm1(-rates * spans)
        exposure = ratios * chances / np.maximum(rates, 1e-300)
        chain.note_visits(states, exposure)
        chosen, shares = self._thinned(branches.weight[own] * exposure * chain.guided_rate[states])
        parents, states = own[chosen], states[chosen]
        met, positions = np.unique(states, return_inverse=True)
        sums = np.cumsum(chain.rates[met] * chain.guide[met], axis=1)
        moves = ((sums / sums[:, -1:])[positions] <= self._draw.random((len(chosen), 1))).sum(axis=1)
        places, weights = self._clocks.shares(len(chosen))
        start = branches.now[parents]
        now = start + np.minimum(spans[chosen], -np.log1p(-places * chances[chosen] * (1 - 1e-16)) / rates[chosen])
        weights *= shares / chain.guide[states, moves] * self._clocks.ageing(states, start, now, moves)
        return _Offspring(parents, moves, now, weights)

    def _on_time(self, own: Integers, until: Floats, moves: Integers, ratios: Floats) -> _Offspring:
        """Nothing happens before the next change that has its hour."""
        states, now = self._branches.state[own], self._branches.now[own]
        chances = np.exp(-self._chain.total_rate[states] * (until - now)) * self._clocks.ageing(states, now, until)
        return self._taking(own, moves, until, ratios * chances)

    def _drawn(self, own: Integers) -> _Offspring:
        """An event with only a probability is drawn when it first matters."""
        chain, d, states = self._chain, self._chain.dynamics, self._branches.state[own]
        chain.note_visits(states, np.zeros(len(own)))
        wanted, both = chain.wanted[states], np.tile(own, 2)
        moves = np.append(wanted, np.full(len(own), d.drawn_false))
        return self._taking(both, moves, self._branches.now[both], np.append(d.initial[wanted], 1 - d.initial[wanted]))

    def _taking(self, own: Integers, moves: Integers, now: Floats, chances: Floats) -> _Offspring:
        states = self._branches.state[own]
        self._chain.note_moves(states, moves, chances)
        worths = self._chain.guide[states, moves]
        chosen, shares = self._thinned(self._branches.weight[own] * chances * worths)
        return _Offspring(own[chosen], moves[chosen], now[chosen], shares / worths[chosen])
