"""The changes that do not come at an even rate: delays, tests, fixed and lognormal repairs, and ageing."""

import math

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.state_space import StateSpace
from faultwise._forecast.subdiagram import Integers
from faultwise._simulation.histories.timeline import JUST_IN_TIME, UP

_LEAST_LASTING = 0.3


class Clocks:
    """For one batch of histories. `began` is by branch and clock, and is infinite where the clock does not run."""

    def __init__(self, chain: StateSpace, histories: int, draw: np.random.Generator) -> None:
        self._chain, self._draw = chain, draw
        d, own = chain.dynamics, chain.clocks
        repairs = np.where(d.is_fixed, d.repair_hours - JUST_IN_TIME, math.inf)
        self._lengths = np.where(d.is_timer, d.after_hours, repairs)[own]
        self._tested, self._lognormal = np.flatnonzero(d.is_tested[own]), np.flatnonzero(d.is_lognormal[own])
        self._intervals, stated = d.repair_hours[own[self._tested]], d.first_test[own[self._tested]]
        self._first_tests = np.where(stated < 0, self._intervals * draw.random((histories, len(stated))), stated)
        # Nobody knows how long ago the last test was, even where the next has its hour.
        self._last_tests = self._first_tests - self._intervals
        if (stated >= 0).any():
            self._last_tests = np.where(
                stated < 0, self._last_tests, -self._intervals * draw.random((histories, len(stated)))
            )
        columns = {variable: column for column, variable in enumerate(own[self._tested].tolist())}
        for share, others in (pair for pair in d.causes_of_a_unit if pair[0] in columns):  # One test finds either.
            for tests in (self._first_tests, self._last_tests):
                tests[:, columns[others]] = tests[:, columns[share]]
        self._ageing = np.flatnonzero(d.ages)
        self._steepest = min(1.0, d.shape[self._ageing].min(initial=1.0))

    def next_change(
        self, states: Integers, now: Floats, began: Floats, histories: Integers
    ) -> tuple[Floats, Integers, Floats]:
        """Its hour, its move, and the weight of having drawn it so."""
        chain, d = self._chain, self._chain.dynamics
        hours, weights = d.moments[chain.rows[states, -1]], np.ones(len(states))
        moves = np.full(len(states), d.next_moment)
        if not len(chain.clocks):
            return hours, moves, weights
        due = began + self._lengths
        tests = np.maximum(0.0, np.ceil((began[:, self._tested] - self._first_tests[histories]) / self._intervals))
        due[:, self._tested] = self._first_tests[histories] + self._intervals * tests - JUST_IN_TIME
        is_found_earlier = began[:, self._tested] < self._last_tests[histories]
        due[:, self._tested] = np.where(is_found_earlier, self._last_tests[histories], due[:, self._tested])
        first = due.argmin(axis=1)
        soonest = np.maximum(now, due[np.arange(len(due)), first])
        moves, hours = np.where(soonest < hours, chain.clocks[first], moves), np.minimum(soonest, hours)
        awaits_delay = np.isin(moves, np.flatnonzero(d.is_timer)) & (hours <= d.hours)
        for clock in self._lognormal:
            if len(own := np.flatnonzero(began[:, clock] < math.inf)):
                start = began[own, clock]
                ages = now[own] - start, np.minimum(hours[own], d.hours) - start
                age, weight = self._repair_ends(chain.clocks[clock], *ages, _LEAST_LASTING * awaits_delay[own])
                weights[own] *= weight
                own, age = own[age < math.inf], age[age < math.inf]
                hours[own], moves[own] = np.maximum(now[own], began[own, clock] + age), chain.clocks[clock]
                awaits_delay[own] = False
        return hours, moves, weights

    def _repair_ends(self, variable: int, age: Floats, last_age: Floats, least: Floats) -> tuple[Floats, Floats]:
        """The age at which a lognormal repair ends, if by `last_age`. It is made to last in at `least` that share."""
        from scipy.special import ndtr, ndtri

        mean, sigma = self._chain.dynamics.repair_hours[variable], self._chain.dynamics.sigma[variable]
        left, later = (ndtr(-np.log(np.maximum(own, 1e-300) / mean) / sigma - sigma / 2) for own in (age, last_age))
        usual = later / np.maximum(left, 1e-300)
        raised = np.maximum(usual, least * (usual > 0))
        lasts = self._draw.random(len(age)) < raised
        weights = np.where(lasts, usual, 1 - usual) / np.where(lasts, raised, 1 - raised)
        drawn = mean * np.exp(-sigma * ndtri(left - (left - later) * self._draw.random(len(age))) - sigma**2 / 2)
        return np.where(lasts, math.inf, np.minimum(drawn, last_age)), weights

    def shares(self, count: int) -> tuple[Floats, Floats]:
        """Numbers from 0 to 1 that place failures in time, with weights. Under a falling hazard, more are early."""
        shares = 1 - self._draw.random(count)
        if (power := self._steepest) == 1:
            return shares, np.ones(count)
        shares = np.maximum(1e-300, np.where(self._draw.random(count) < 0.5, shares, shares ** (1 / power)))
        return shares, 2 / (1 + power * shares ** (power - 1))

    def ageing(self, states: Integers, start: Floats, end: Floats, moves: Integers | None = None) -> Floats | float:
        """What the true hazards make of the chance of no failure between the hours, or of these at the end."""
        chain, d, own = self._chain, self._chain.dynamics, self._ageing
        if not len(own) or not len(states):
            return 1.0
        new_at = np.where(d.back[own] < math.inf, d.back[own], 0.0)
        (before, _), (after, hazards) = (d.wear(own, hour[:, None] - new_at) for hour in (start, end))
        proposed = chain.rates[states[:, None], own]
        is_ageing = (chain.rows[states[:, None], own] == UP) & (proposed > 0)
        exponent = ((proposed * (end - start)[:, None] - (after - before)) * is_ageing).sum(axis=1)
        weights: Floats = np.exp(exponent)
        if moves is not None:
            rows, columns = np.nonzero(moves[:, None] == own)
            weights[rows] *= hazards[rows, columns] / proposed[rows, columns]
        return weights
