"""The states that histories have met, each with its worth: a guess at the chance of reaching the goal from it.

A guess only steers the sampling, and never enters a figure. The first is read from the diagram, and is too high: it
takes any failures within the hours as coinciding, and every delay as running out. It is then learnt from the histories.
"""

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.dynamics import Dynamics, Rows
from faultwise._forecast.subdiagram import Flags, Integers
from faultwise._simulation.histories.timeline import DOWN, HELD, PENDING, UNDRAWN, UP, WAITING

BYTES_PER_MOVE = 120
_LIKELY = 0.95  # Not 1, since what is down may be repaired, which matters under a negation.
_MOST_SWEEPS, _VISITS_IN_DOUBT = 400, 2000


class StateSpace:
    """Arrays are by state, or by state and move. Only their first `size` rows are in use."""

    def __init__(self, dynamics: Dynamics, can_run_out: Flags) -> None:
        self.dynamics = d = dynamics
        self.size, self._numbers = 0, dict[bytes, int]()
        self._can_run_out = can_run_out
        self._hopes = self._first_chances()
        self.clocks = np.flatnonzero(d.has_clock & (can_run_out | ~d.is_timer))
        self.rows: Rows = np.zeros((0, d.count + 1), np.int16)
        self.wanted, self.is_goal = np.zeros(0, np.intp), np.zeros(0, np.bool_)
        self.runs = np.zeros((0, len(self.clocks)), np.bool_)
        self.successors = np.zeros((0, d.count + 2), np.intp)
        self.rates, self.guide, self._first_guide, self._taken = np.zeros((4, 0, d.count + 2))
        self.total_rate, self.guided_rate, self.worth, self._first_worth, self._visits, self._exposure = np.zeros(
            (6, 0)
        )

    def _first_chances(self) -> Floats:
        """By variable and value: how likely it is to hold when it is needed."""
        d = self.dynamics
        demands = min(1e6, float(d.failure_rates.sum()) * d.hours)
        chances = np.full((d.count, WAITING + 1), _LIKELY)
        exposure = d.hours + d.hidden_hours / 2
        chances[:, UP] = np.minimum(
            _LIKELY, d.failure_rates * exposure + d.is_demanded * d.initial * max(0.05, demands)
        )
        chances[:, UNDRAWN] = np.where(d.is_demanded, np.minimum(_LIKELY, d.initial * (1 + demands)), d.initial)
        chances[:, UP] = np.maximum(chances[:, UP], d.has_spells * d.initial * _LIKELY)  # It is drawn again.
        is_for_good = ~(d.is_repaired | d.is_demanded | d.is_timer | d.has_spells)
        chances[is_for_good, DOWN] = chances[is_for_good & (d.back == np.inf), HELD] = 1.0
        chances[d.is_timer, UP] = _LIKELY * self._can_run_out[d.is_timer]
        chances[d.is_timer, PENDING] = _LIKELY
        return chances

    def numbers(self, rows: Rows) -> Integers:
        """Of these states once they are settled. New ones are added."""
        wanted, is_goal, runs = self.dynamics.settle(rows)
        numbers = np.array([self._numbers.setdefault(row.tobytes(), len(self._numbers)) for row in rows], np.intp)
        found, firsts = np.unique(numbers, return_index=True)
        if len(new := firsts[found >= self.size]):
            self._add(rows[new], wanted[new], is_goal[new], runs[new])
        return numbers

    def after(self, states: Integers, moves: Integers) -> Integers:
        if (is_new := self.successors[states, moves] < 0).any():
            own, made = np.divmod(
                np.unique(states[is_new] * self.successors.shape[1] + moves[is_new]), self.guide.shape[1]
            )
            found = self.numbers(self.dynamics.moved(self.rows[own], made, self.wanted[own]))
            self.successors[own, made] = found
        return self.successors[states, moves]

    def _add(self, rows: Rows, wanted: Integers, is_goal: Flags, runs: Flags) -> None:
        d, new = self.dynamics, slice(self.size, self.size + len(rows))
        if new.stop > len(self.rows):
            for name, array in vars(self).items():
                if isinstance(array, np.ndarray) and name not in ("_can_run_out", "_hopes", "clocks"):
                    vars(self)[name] = grown = np.zeros((2 * new.stop, *array.shape[1:]), array.dtype)
                    grown[: self.size] = array[: self.size]
        self.size = new.stop
        self.rows[new], self.wanted[new], self.is_goal[new], self.runs[new] = (
            rows,
            wanted,
            is_goal,
            runs[:, self.clocks],
        )
        self.successors[new] = -1
        self.rates[new, : d.count] = d.rates(rows) * (wanted < 0)[:, None]
        values, variables = rows[:, :-1].clip(UP, WAITING), np.arange(d.count)
        chances = self._hopes[variables, values]
        worth, slopes = d.goal_circuit.chances(chances)
        changes = np.zeros((len(rows), d.count + 2))
        changes[:, : d.count] = slopes * (self._hopes[variables, np.where(values == DOWN, UP, DOWN)] - chances)
        own = np.flatnonzero(wanted >= 0)
        changes[own, d.drawn_false] = slopes[own, wanted[own]] * (
            self._hopes[wanted[own], UP] - chances[own, wanted[own]]
        )
        self.guide[new] = self._first_guide[new] = np.maximum(worth[:, None] + changes, 1e-9 * worth[:, None])
        self.worth[new] = self._first_worth[new] = np.where(is_goal, 1.0, worth)
        self.total_rate[new] = self.rates[new].sum(axis=1)
        self.guided_rate[new] = (self.rates[new] * self.guide[new]).sum(axis=1)

    def note_visits(self, states: Integers, exposure_hours: Floats) -> None:
        np.add.at(self._visits, states, 1.0)
        np.add.at(self._exposure, states, exposure_hours)

    def note_moves(self, states: Integers, moves: Integers, chances: Floats) -> None:
        """Those that come at a set time, or are drawn."""
        np.add.at(self._taken.reshape(-1), states * self._taken.shape[1] + moves, chances)

    def _untried(self) -> Floats:
        """By state and move: a delay that was never seen to run out may yet do so, if it starts at the right time."""
        d, used = self.dynamics, slice(self.size)
        timers, visits = self.clocks[d.is_timer[self.clocks]], self._visits[used, None]
        is_untried = self.runs[used][:, d.is_timer[self.clocks]] & ~self._taken[used, timers].any(axis=1, keepdims=True)
        is_untried &= (self.wanted[used, None] < 0) & (self.rows[used, -1:] > d.zero) & (visits > 0)
        benefit = np.zeros(self._taken[used].shape)
        lasts = np.exp(-self.total_rate[used, None] * d.after_hours[timers])
        benefit[:, timers] = is_untried * lasts * 0.5 / (1 + visits / _VISITS_IN_DOUBT)
        return benefit

    def _solved(self, counts: Floats, steps: int) -> Floats:
        """The worths, if moves so often taken made a Markov chain. First guesses fade as states are visited."""
        visits, successors = self._visits[: self.size], self.successors[: self.size]
        chances = counts / np.maximum(1.0, visits)[:, None]
        known = (chances * self._first_guide[: self.size] * (successors < 0)).sum(axis=1)
        known += 0.5 ** np.minimum(visits, 300) * self._first_worth[: self.size]
        known[self.is_goal[: self.size]] = 1.0
        states, moves = np.nonzero((successors >= 0) & (chances > 0))
        following, shares, worth = successors[states, moves], chances[states, moves], known
        for _ in range(min(_MOST_SWEEPS, steps + 5)):
            worth = np.minimum(1.0, known + np.bincount(states, shares * worth[following], self.size))
        return np.asarray(worth)

    def learn(self, steps: int) -> Floats:
        """Gives the part of each worth that rests on delays never seen to run out."""
        d, used = self.dynamics, slice(self.size)
        seen, successors = self._exposure[used, None] * self.rates[used] + self._taken[used], self.successors[used]
        worth = shown = self._solved(seen, steps)
        if (untried := self._untried()).any():
            worth = self._solved(seen + untried, steps)
        self.worth[used] = worth
        guide = np.where(successors >= 0, worth[successors], self._first_guide[used])
        # One more failure seldom helps, whatever a few histories showed.
        is_failure = self.rows[used, :-1] == UP
        guide[:, : d.count] = np.maximum(guide[:, : d.count], 0.1 * worth[:, None] * (is_failure & ~d.is_timer))
        self.guide[used] = guide
        self.guided_rate[used] = (self.rates[used] * guide).sum(axis=1)
        return worth - shown
