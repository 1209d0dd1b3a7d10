"""Runs a batch of histories as trees. At each step a branch divides into what may happen next, each with its chance.

A new branch is then kept, dropped at random or repeated, so that its weight times its worth is about one `unit`, and
its weight is right on average. This is splitting with Russian roulette, in a weight window. So, whatever the worths,
the weights that reach the goal add up to its chance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.clocks import TINY, Clocks, TimedChanges
from faultwise._forecast.state_space import StateSpace
from faultwise._forecast.subdiagram import Integers

# The weight window, in units. A branch inside it is kept as it is.
_LEAST_KEPT, _MOST_KEPT = 0.6, 1.6
_MOST_BRANCHES_PER_HISTORY = 6


class Arrivals(NamedTuple):
    """The branches that reached the goal, with their weights in units."""

    history: Integers
    hour: Floats
    weight: Floats


class _Branches(NamedTuple):
    """The live branches. `began` is by branch and clock: when it started, or infinity if it does not run."""

    history: Integers
    state: Integers
    now: Floats
    weight: Floats
    began: Floats


class _Offspring(NamedTuple):
    """New branches, each with the index of its parent, and the move that it makes."""

    parent: Integers
    move: Integers
    now: Floats
    weight: Floats


class BranchingBatch:
    """Histories that start from `states`, with `weights`.

    Attributes:
        unit: The mean of weight times worth at the start. The branches' weights are multiples of it.
        steps: How many steps the batch has made.
    """

    def __init__(self, space: StateSpace, states: Integers, weights: Floats, rng: np.random.Generator) -> None:
        self._space = space
        self._rng = rng
        self._clocks = Clocks(space, len(states), rng)
        self._most_branches = _MOST_BRANCHES_PER_HISTORY * len(states)
        self.unit = float(np.mean(weights * space.worth[states]))
        self.steps = 0
        histories, units = self._split_or_drop(weights * space.worth[states] / (self.unit or 1.0))
        self._branches = _Branches(
            history=histories,
            state=states[histories],
            now=np.full(len(histories), space.dynamics.timeline.start_hour),
            weight=units / space.worth[states[histories]],
            began=np.full((len(histories), len(space.clocks)), math.inf),
        )

    def run(self, check_limits: Callable[[], None]) -> Arrivals:
        """Steps until no branch is left. `check_limits` is called at each step, and may raise."""
        arrivals = [Arrivals(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
        while len(self._branches.state):
            check_limits()
            arrivals.append(self._step())
            self.steps += 1
        return Arrivals(*map(np.concatenate, zip(*arrivals, strict=True)))

    def _step(self) -> Arrivals:
        """Replaces every branch by its offspring, and gives those that have reached the goal instead."""
        space, end = self._space, self._space.dynamics.hours
        history, state, now, weight, began = self._branches
        is_settled = space.to_draw[state] < 0
        settled = np.flatnonzero(is_settled)
        clock_runs = space.clock_runs[state[settled]]
        began[settled] = np.where(clock_runs, np.minimum(began[settled], now[settled, None]), math.inf)
        changes = self._clocks.next_changes(state[settled], now[settled], began[settled], history[settled])

        # Changes at one instant take effect together, so the goal counts only once none is left.
        has_arrived = space.is_goal[state[settled]] & (changes.hours > now[settled])
        arrived = settled[has_arrived]
        arrivals = Arrivals(history[arrived], now[arrived], weight[arrived] * changes.weights[has_arrived])

        going_on = settled[~has_arrived]
        changes = TimedChanges._make(array[~has_arrived] for array in changes)
        is_due = changes.hours <= end
        offspring = (
            self._random_moves(going_on, np.minimum(changes.hours, end) - now[going_on], changes.weights),
            self._timed_moves(going_on[is_due], TimedChanges._make(array[is_due] for array in changes)),
            self._draws(np.flatnonzero(~is_settled)),
        )
        parent, move, now, weight = _Offspring._make(map(np.concatenate, zip(*offspring, strict=True)))
        self._branches = _Branches(history[parent], space.after(state[parent], move), now, weight, began[parent])
        return arrivals

    def _random_moves(self, parents: Integers, spans: Floats, span_weights: Floats) -> _Offspring:
        """The offspring in which a failure or a repair comes within the `spans`, before the next timed change."""
        space, branches = self._space, self._branches
        states = branches.state[parents]
        rates = space.total_rate[states]
        chances = -np.expm1(-rates * spans)
        exposure_hours = span_weights * chances / np.maximum(rates, TINY)
        space.note_visits(states, exposure_hours)
        kept, units = self._split_or_drop(branches.weight[parents] * exposure_hours * space.worth_rate[states])

        parents, states = parents[kept], states[kept]
        moves = self._choose_moves(states)
        # The wait is exponential, given that it ends within the span.
        quantiles, weights = self._clocks.draw_quantiles(len(kept))
        waits = -np.log1p(-quantiles * chances[kept] * (1 - 1e-16)) / rates[kept]
        start = branches.now[parents]
        now = start + np.minimum(spans[kept], waits)
        weights *= units / space.move_worth[states, moves] * self._clocks.ageing_weights(states, start, now, moves)
        return _Offspring(parents, moves, now, weights)

    def _choose_moves(self, states: Integers) -> Integers:
        """A random move from each state, in proportion to rate times worth."""
        distinct, places = np.unique(states, return_inverse=True)
        cumulative = np.cumsum(self._space.rates[distinct] * self._space.move_worth[distinct], axis=1)
        is_passed = (cumulative / cumulative[:, -1:])[places] <= self._rng.random((len(states), 1))
        return np.asarray(is_passed.sum(axis=1))

    def _timed_moves(self, parents: Integers, changes: TimedChanges) -> _Offspring:
        """The offspring in which nothing happens before the next timed change."""
        states, now = self._branches.state[parents], self._branches.now[parents]
        chances = np.exp(-self._space.total_rate[states] * (changes.hours - now))
        chances *= self._clocks.ageing_weights(states, now, changes.hours)
        return self._offspring(parents, changes.moves, changes.hours, changes.weights * chances)

    def _draws(self, parents: Integers) -> _Offspring:
        """Both outcomes of an event that has only a probability. It is drawn when it first matters."""
        space, dynamics = self._space, self._space.dynamics
        states = self._branches.state[parents]
        space.note_visits(states, np.zeros(len(parents)))
        variables = space.to_draw[states]
        twice = np.tile(parents, 2)
        moves = np.append(variables, np.full(len(parents), dynamics.drawn_false))
        chances = np.append(dynamics.initial[variables], 1 - dynamics.initial[variables])
        return self._offspring(twice, moves, self._branches.now[twice], chances)

    def _offspring(self, parents: Integers, moves: Integers, now: Floats, chances: Floats) -> _Offspring:
        """What is left, after the weight window, of the branches that make these moves with these chances."""
        states = self._branches.state[parents]
        self._space.note_moves(states, moves, chances)
        worths = self._space.move_worth[states, moves]
        kept, units = self._split_or_drop(self._branches.weight[parents] * chances * worths)
        return _Offspring(parents[kept], moves[kept], now[kept], units / worths[kept])

    def _split_or_drop(self, units: Floats) -> tuple[Integers, Floats]:
        """Applies the weight window to candidates that are worth so many units.

        One outside the window becomes a whole number of branches of one unit each, rounded at random. If there would be
        too many in all, each stands for more.

        Returns:
            For each branch, the index of its candidate, and the units that it stands for.
        """
        crowding = max(1.0, float(units.sum()) / self._most_branches)
        units = units / crowding
        is_in_window = (units > _LEAST_KEPT) & (units < _MOST_KEPT)
        copies = units.astype(np.intp)
        copies += np.where(self._rng.random(len(units)) < units - copies, 1, 0)
        kept = np.repeat(np.arange(len(units)), np.where(is_in_window, 1, copies))
        return kept, np.where(is_in_window, units, 1.0)[kept] * crowding
