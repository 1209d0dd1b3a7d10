"""The changes that do not come at an even rate: delays, tests, fixed and lognormal repairs, and ageing."""

import math
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.dynamics import MOMENTS_PAST
from faultwise._forecast.state_space import StateSpace
from faultwise._forecast.subdiagram import Integers
from faultwise._simulation.histories.timeline import JUST_IN_TIME, UP

TINY = 1e-300  # stands for 0 in a divisor or a logarithm
# A lognormal repair is made to outlast a running delay in at least this share of the branches, which are weighted.
_LEAST_LASTING = 0.3


class TimedChanges(NamedTuple):
    """Each branch's next change at a set time: its hour, its move, and the weight of having drawn it so."""

    hours: Floats
    moves: Integers
    weights: Floats


class Clocks:
    """The timed changes of one batch of histories. Each history has its own schedule of tests."""

    def __init__(self, space: StateSpace, histories: int, rng: np.random.Generator) -> None:
        self._space = space
        self._dynamics = dynamics = space.dynamics
        self._rng = rng
        fixed_repairs = np.where(dynamics.has_fixed_repair, dynamics.repair_hours - JUST_IN_TIME, math.inf)
        self._lengths = np.where(dynamics.is_timer, dynamics.after_hours, fixed_repairs)[space.clocks]
        self._lognormal_clocks = np.flatnonzero(dynamics.is_lognormal[space.clocks])
        self._tested_clocks = np.flatnonzero(dynamics.is_tested[space.clocks])
        self._draw_tests(space.clocks[self._tested_clocks], histories)
        self._ageing = np.flatnonzero(dynamics.is_ageing)
        self._least_shape = min(1.0, dynamics.shape[self._ageing].min(initial=1.0))

    def _draw_tests(self, tested: Integers, histories: int) -> None:
        """Draws the hours of the first test after hour 0 and of the last before it, by history and tested variable."""
        self._intervals = intervals = self._dynamics.repair_hours[tested]
        stated = self._dynamics.first_test[tested]
        is_stated = stated >= 0
        size = (histories, len(tested))
        self._first_tests = np.where(is_stated, stated, intervals * self._rng.random(size))
        self._last_tests = self._first_tests - intervals
        if is_stated.any():  # Nobody knows how long ago the last test was, even where the next has its hour.
            self._last_tests = np.where(is_stated, -intervals * self._rng.random(size), self._last_tests)
        column = {variable: index for index, variable in enumerate(tested.tolist())}
        for share, rest in self._dynamics.rival_causes:
            if share in column:  # One test finds either cause.
                self._first_tests[:, column[rest]] = self._first_tests[:, column[share]]
                self._last_tests[:, column[rest]] = self._last_tests[:, column[share]]

    def next_changes(self, states: Integers, now: Floats, began: Floats, histories: Integers) -> TimedChanges:
        """The script's next moment, or the end of a clock if that is sooner.

        `began` is by branch and clock, and is infinite where the clock does not run.
        """
        space, dynamics = self._space, self._dynamics
        hours = dynamics.moments[space.rows[states, MOMENTS_PAST]]
        moves = np.full(len(states), dynamics.next_moment)
        changes = TimedChanges(hours, moves, np.ones(len(states)))
        if not len(space.clocks):
            return changes
        due = began + self._lengths
        due[:, self._tested_clocks] = self._next_tests(began[:, self._tested_clocks], histories)
        first_clock = due.argmin(axis=1)
        soonest = np.maximum(now, due[np.arange(len(due)), first_clock])
        moves[:] = np.where(soonest < hours, space.clocks[first_clock], moves)
        hours[:] = np.minimum(soonest, hours)
        if len(self._lognormal_clocks):
            self._draw_lognormal_repairs(changes, now, began)
        return changes

    def _next_tests(self, failed_at: Floats, histories: Integers) -> Floats:
        """The hour of the test that finds each failure."""
        first_tests, last_tests = self._first_tests[histories], self._last_tests[histories]
        intervals_later = np.maximum(0.0, np.ceil((failed_at - first_tests) / self._intervals))
        next_tests = first_tests + self._intervals * intervals_later - JUST_IN_TIME
        return np.asarray(np.where(failed_at < last_tests, last_tests, next_tests))

    def _draw_lognormal_repairs(self, changes: TimedChanges, now: Floats, began: Floats) -> None:
        """Draws whether each running lognormal repair ends before the change, and if so puts it in its place."""
        dynamics = self._dynamics
        hours, moves, weights = changes
        awaits_delay = np.isin(moves, np.flatnonzero(dynamics.is_timer)) & (hours <= dynamics.hours)
        for clock in self._lognormal_clocks:
            running = np.flatnonzero(began[:, clock] < math.inf)
            if not len(running):
                continue
            variable = self._space.clocks[clock]
            start = began[running, clock]
            lengths, repair_weights = self._draw_repair_lengths(
                variable,
                age=now[running] - start,
                last_age=np.minimum(hours[running], dynamics.hours) - start,
                least_lasting=np.where(awaits_delay[running], _LEAST_LASTING, 0.0),
            )
            weights[running] *= repair_weights
            ends = lengths < math.inf
            ending = running[ends]
            hours[ending] = np.maximum(now[ending], start[ends] + lengths[ends])
            moves[ending] = variable
            awaits_delay[ending] = False

    def _draw_repair_lengths(
        self, variable: int, age: Floats, last_age: Floats, least_lasting: Floats
    ) -> tuple[Floats, Floats]:
        """The lengths of lognormal repairs that have reached `age`, and their weights.

        A length is infinite if the repair outlasts `last_age`, which it is made to do with at least `least_lasting`.
        """
        from scipy.special import ndtr, ndtri

        mean, sigma = self._dynamics.repair_hours[variable], self._dynamics.sigma[variable]
        survival = ndtr(-np.log(np.maximum(age, TINY) / mean) / sigma - sigma / 2)
        last_survival = ndtr(-np.log(np.maximum(last_age, TINY) / mean) / sigma - sigma / 2)
        usual = last_survival / np.maximum(survival, TINY)
        raised = np.where(usual > 0, np.maximum(usual, least_lasting), usual)
        lasts = self._rng.random(len(age)) < raised
        weights = np.where(lasts, usual, 1 - usual) / np.where(lasts, raised, 1 - raised)
        survival_at_end = survival - (survival - last_survival) * self._rng.random(len(age))
        lengths = mean * np.exp(-sigma * ndtri(survival_at_end) - sigma**2 / 2)
        return np.where(lasts, math.inf, np.minimum(lengths, last_age)), weights

    def draw_quantiles(self, count: int) -> tuple[Floats, Floats]:
        """Numbers from 0 to 1 that place random moves in time, and their weights.

        They are uniform, unless a hazard falls with age. Then half of them are moved earlier, as such failures are.
        """
        quantiles = 1 - self._rng.random(count)
        shape = self._least_shape
        if shape == 1:
            return quantiles, np.ones(count)
        quantiles = np.maximum(TINY, np.where(self._rng.random(count) < 0.5, quantiles, quantiles ** (1 / shape)))
        return quantiles, 2 / (1 + shape * quantiles ** (shape - 1))

    def ageing_weights(
        self, states: Integers, start: Floats, end: Floats, moves: Integers | None = None
    ) -> Floats | float:
        """The likelihood ratios of the true hazards to the even rates at which ageing failures are proposed.

        They are for no failure from `start` to `end`, and then for the `moves`, if any are given.
        """
        space, dynamics, ageing = self._space, self._dynamics, self._ageing
        if not len(ageing) or not len(states):
            return 1.0
        new_at = np.where(dynamics.back[ageing] < math.inf, dynamics.back[ageing], 0.0)
        cumulative_before, _ = dynamics.hazards(ageing, start[:, None] - new_at)
        cumulative_after, hazards = dynamics.hazards(ageing, end[:, None] - new_at)
        proposed = space.rates[states[:, None], ageing]
        can_fail = (space.rows[states[:, None], ageing] == UP) & (proposed > 0)
        excess = proposed * (end - start)[:, None] - (cumulative_after - cumulative_before)
        weights: Floats = np.exp(np.where(can_fail, excess, 0.0).sum(axis=1))
        if moves is not None:
            rows, columns = np.nonzero(moves[:, None] == ageing)
            weights[rows] *= hazards[rows, columns] / proposed[rows, columns]
        return weights
