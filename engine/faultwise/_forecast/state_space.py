"""The states that histories have met, each with its worth: a guess at the chance of reaching the goal from it.

A guess only steers the sampling, and never enters a figure. The first is read from the diagram, and is too high: it
takes any failures within the hours as coinciding, and every delay as running out. It is then learnt from the histories.
"""

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.dynamics import MOMENTS_PAST, VALUES, Dynamics, Rows, Settlement
from faultwise._forecast.subdiagram import Flags, Integers
from faultwise._simulation.histories.timeline import DOWN, HELD, UNDRAWN, UP, WAITING

_BYTES_PER_MOVE = 120
_LIKELY = 0.95  # Not 1, since what is down may be repaired, which matters under a negation.
_LEAST_SHARE_AT_FIRST = 1e-9  # No move is first guessed to leave less of a state's worth than this.
_LEAST_SHARE_AFTER_FAILURE = 0.1  # One more failure seldom helps, whatever a few histories showed.
_MOST_SWEEPS = 400
_VISITS_IN_DOUBT = 2000  # After so many visits, the benefit of the doubt for a delay is halved.


class StateSpace:
    """Numbers the states as they are met. Arrays are by state, or by state and move; only `size` rows are in use.

    Attributes:
        clocks: The variables whose changes are timed.
        rows: The state itself.
        to_draw: The variable that must be drawn first, or -1.
        is_goal: Whether the goal holds.
        clock_runs: By state and clock, whether it runs.
        rates: The rate of each move, per hour.
        total_rate: The sum of those.
        worth: The guess at the chance of reaching the goal.
        move_worth: The guess at the worth after each move.
        worth_rate: The sum over the moves of rate times worth.
    """

    def __init__(self, dynamics: Dynamics, can_run_out: Flags) -> None:
        """`can_run_out` is by variable. A timer for which it is false needs no clock."""
        self.dynamics = dynamics
        self.clocks = np.flatnonzero(dynamics.has_clock & (can_run_out | ~dynamics.is_timer))
        self.size = 0
        self._numbers: dict[bytes, int] = {}
        self._guessed_chances = _guessed_chances(dynamics, can_run_out)
        by_move = (0, dynamics.move_count)
        self.rows: Rows = np.zeros((0, dynamics.count + 1), np.int16)
        self.to_draw = np.zeros(0, np.intp)
        self.is_goal = np.zeros(0, np.bool_)
        self.clock_runs = np.zeros((0, len(self.clocks)), np.bool_)
        self.rates = np.zeros(by_move)
        self.total_rate = np.zeros(0)
        self.worth = np.zeros(0)
        self.move_worth = np.zeros(by_move)
        self.worth_rate = np.zeros(0)
        self._successors = np.zeros(by_move, np.intp)  # -1 until the move has been made
        self._first_worth = np.zeros(0)
        self._first_move_worth = np.zeros(by_move)
        # What the histories have shown.
        self._visits = np.zeros(0)
        self._exposure_hours = np.zeros(0)
        self._times_taken = np.zeros(by_move)

    @property
    def bytes_used(self) -> int:
        return _BYTES_PER_MOVE * self.size * self.dynamics.move_count

    def numbers(self, rows: Rows) -> Integers:
        """The numbers of these states once they are settled. New ones are added."""
        settlement = self.dynamics.settle(rows)
        numbers = np.array([self._numbers.setdefault(row.tobytes(), len(self._numbers)) for row in rows], np.intp)
        distinct, first_places = np.unique(numbers, return_index=True)
        new = first_places[distinct >= self.size]
        if len(new):
            self._add(rows[new], Settlement._make(array[new] for array in settlement))
        return numbers

    def after(self, states: Integers, moves: Integers) -> Integers:
        """The state that each move leads to."""
        is_new = self._successors[states, moves] < 0
        if is_new.any():
            width = self.dynamics.move_count
            new_states, new_moves = np.divmod(np.unique(states[is_new] * width + moves[is_new]), width)
            # Adding states may replace `_successors` by a larger array, so this comes first.
            reached = self.numbers(self.dynamics.moved(self.rows[new_states], new_moves, self.to_draw[new_states]))
            self._successors[new_states, new_moves] = reached
        return self._successors[states, moves]

    def note_visits(self, states: Integers, exposure_hours: Floats) -> None:
        """Records a visit to each state, with the hours for which it was open to random moves."""
        np.add.at(self._visits, states, 1.0)
        np.add.at(self._exposure_hours, states, exposure_hours)

    def note_moves(self, states: Integers, moves: Integers, chances: Floats) -> None:
        """Records moves that come at a set time, or are drawn, each with the chance that it had."""
        np.add.at(self._times_taken.reshape(-1), states * self.dynamics.move_count + moves, chances)

    def learn(self, steps: int) -> Floats:
        """Solves the worths anew from what has been recorded. `steps` is the length of the last batch.

        Returns:
            By state, the part of its worth that rests on delays never seen to run out.
        """
        dynamics, used = self.dynamics, slice(self.size)
        move_counts = self._exposure_hours[used, None] * self.rates[used] + self._times_taken[used]
        worth_seen = self._solve_worths(move_counts, steps)
        untried = self._counts_for_untried_delays()
        worth = self._solve_worths(move_counts + untried, steps) if untried.any() else worth_seen

        successors = self._successors[used]
        move_worth = np.where(successors >= 0, worth[successors], self._first_move_worth[used])
        is_failure = (self.rows[used, VALUES] == UP) & ~dynamics.is_timer
        least = np.where(is_failure, _LEAST_SHARE_AFTER_FAILURE * worth[:, None], 0.0)
        move_worth[:, : dynamics.count] = np.maximum(move_worth[:, : dynamics.count], least)
        self.worth[used] = worth
        self.move_worth[used] = move_worth
        self.worth_rate[used] = (self.rates[used] * move_worth).sum(axis=1)
        return worth - worth_seen

    def _add(self, rows: Rows, settlement: Settlement) -> None:
        new = slice(self.size, self.size + len(rows))
        if new.stop > len(self.rows):
            self._grow(2 * new.stop)
        self.size = new.stop
        self.rows[new] = rows
        self.to_draw[new] = settlement.to_draw
        self.is_goal[new] = settlement.is_goal
        self.clock_runs[new] = settlement.clock_runs[:, self.clocks]
        self._successors[new] = -1
        is_settled = settlement.to_draw < 0
        self.rates[new, : self.dynamics.count] = np.where(is_settled[:, None], self.dynamics.rates(rows), 0.0)
        worth, move_worth = self._guess_worths(rows, settlement.to_draw)
        self.worth[new] = self._first_worth[new] = np.where(settlement.is_goal, 1.0, worth)
        self.move_worth[new] = self._first_move_worth[new] = move_worth
        self.total_rate[new] = self.rates[new].sum(axis=1)
        self.worth_rate[new] = (self.rates[new] * move_worth).sum(axis=1)

    def _grow(self, capacity: int) -> None:
        """Makes room for so many states, in every array that is by state."""
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray) and name not in ("clocks", "_guessed_chances"):
                grown = np.zeros((capacity, *array.shape[1:]), array.dtype)
                grown[: self.size] = array[: self.size]
                setattr(self, name, grown)

    def _guess_worths(self, rows: Rows, to_draw: Integers) -> tuple[Floats, Floats]:
        """The first guess at the worth of each state, and of each of its moves.

        The diagram is linear in each variable's chance, so one pass gives the worth after every move.
        """
        dynamics, guessed = self.dynamics, self._guessed_chances
        values = rows[:, VALUES].clip(UP, WAITING)
        variables = np.arange(dynamics.count)
        chances = guessed[variables, values]
        worth, slopes = dynamics.goal_subdiagram.chances(chances)
        gains = np.zeros((len(rows), dynamics.move_count))
        gains[:, : dynamics.count] = slopes * (guessed[variables, np.where(values == DOWN, UP, DOWN)] - chances)
        drawing = np.flatnonzero(to_draw >= 0)
        drawn = to_draw[drawing]
        gains[drawing, dynamics.drawn_false] = slopes[drawing, drawn] * (guessed[drawn, UP] - chances[drawing, drawn])
        return worth, np.maximum(worth[:, None] + gains, _LEAST_SHARE_AT_FIRST * worth[:, None])

    def _counts_for_untried_delays(self) -> Floats:
        """Made-up counts by state and move. A delay never seen to run out may yet do so, if it starts early enough."""
        dynamics, used = self.dynamics, slice(self.size)
        is_timer = dynamics.is_timer[self.clocks]
        timers = self.clocks[is_timer]
        visits = self._visits[used]
        is_in_doubt = (
            (visits > 0)
            & (self.to_draw[used] < 0)
            & (self.rows[used, MOMENTS_PAST] > dynamics.zero_moment)
            & ~self._times_taken[used, timers].any(axis=1)
        )
        is_untried = self.clock_runs[used][:, is_timer] & is_in_doubt[:, None]
        chance_of_lasting = np.exp(-self.total_rate[used, None] * dynamics.after_hours[timers])
        counts = np.zeros((self.size, dynamics.move_count))
        counts[:, timers] = np.where(is_untried, chance_of_lasting * 0.5 / (1 + visits[:, None] / _VISITS_IN_DOUBT), 0)
        return counts

    def _solve_worths(self, move_counts: Floats, steps: int) -> Floats:
        """The chance of reaching the goal in the Markov chain that these counts suggest, by value iteration.

        A move that was never made keeps its first guess. A state's own first guess is halved with each visit.
        """
        used = slice(self.size)
        visits, successors = self._visits[used], self._successors[used]
        chances = move_counts / np.maximum(1.0, visits)[:, None]
        fixed = np.where(successors < 0, chances * self._first_move_worth[used], 0.0).sum(axis=1)
        fixed += 0.5 ** np.minimum(visits, 300) * self._first_worth[used]
        fixed[self.is_goal[used]] = 1.0
        states, moves = np.nonzero((successors >= 0) & (chances > 0))
        targets, move_chances = successors[states, moves], chances[states, moves]
        worth = fixed
        for _ in range(min(_MOST_SWEEPS, steps + 5)):
            worth = np.minimum(1.0, fixed + np.bincount(states, move_chances * worth[targets], self.size))
        return np.asarray(worth)


def _guessed_chances(dynamics: Dynamics, can_run_out: Flags) -> Floats:
    """By variable and value: a guess at how likely it is to hold when the goal needs it."""
    initial, is_demanded, is_timer = dynamics.initial, dynamics.is_demanded, dynamics.is_timer
    demands = min(1e6, float(dynamics.failure_rates.sum()) * dynamics.hours)  # if every failure made one
    failures = dynamics.failure_rates * (dynamics.hours + dynamics.hidden_hours / 2)
    failures += np.where(is_demanded, initial * max(0.05, demands), 0.0)
    if_drawn_again = np.where(dynamics.has_past, initial * _LIKELY, 0.0)

    chances = np.full((dynamics.count, WAITING + 1), _LIKELY)
    chances[:, UP] = np.maximum(np.minimum(_LIKELY, failures), if_drawn_again)
    chances[:, UNDRAWN] = np.where(is_demanded, np.minimum(_LIKELY, initial * (1 + demands)), initial)
    is_for_good = ~(dynamics.is_repaired | is_demanded | is_timer | dynamics.has_past)
    chances[is_for_good, DOWN] = 1.0
    chances[is_for_good & (dynamics.back == np.inf), HELD] = 1.0
    chances[is_timer, UP] = np.where(can_run_out[is_timer], _LIKELY, 0.0)
    return chances
