"""One goal's chance in one situation, made more precise batch by batch."""

import math
from collections.abc import Callable

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._forecast.branching import Arrivals, BranchingBatch
from faultwise._forecast.certainty import certainty_of
from faultwise._forecast.dynamics import Dynamics
from faultwise._forecast.state_space import StateSpace
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.interval import Interval, half_width

_CURVE_STEPS = 48
_Z = 1.959964  # standard deviations in a 95% interval
# Numbers of histories.
_FIRST_BATCH = 400
_LARGEST_BATCH = 50_000
_ENOUGH_FOR_A_CURVE = 5 * _FIRST_BATCH
_MOST_WITHOUT_ARRIVAL = 500_000
_CELLS_PER_BATCH = 4_000_000  # histories times moves
_SMALLEST_UNIT = 1e-280  # Weights below this would underflow.


class Estimate:
    """The chance that the goal has happened by each hour of a curve.

    A history's score is the weight, in its batch's units, of its branches that arrive. The chance is the sum of all
    scores, over the effort: the sum of each batch's histories divided by its unit. So a batch with better worths counts
    for more, and as its unit is set beforehand, that adds no bias.

    Attributes:
        hours: The hours of the curve. The last is the end of the forecast.
        histories: How many have been run.
        possible_from: The first hour at which the goal can hold, or infinity.
        certain_from: The first hour by which it surely has, or infinity.
        constant: Its probability if nothing behind it changes in time, and else None.
    """

    def __init__(
        self, timeline: Timeline, starts: Starts, goal: int, hours: float, precision: float, rng: np.random.Generator
    ) -> None:
        self._starts = starts
        self._precision = precision
        self._rng = rng
        self._dynamics = dynamics = Dynamics(timeline, goal, hours, starts.hidden_hours)
        self.possible_from, self.certain_from, can_run_out = certainty_of(dynamics, starts)
        if starts.proves(timeline.goals[goal]) and not (dynamics.back == 0).any():
            self.possible_from = self.certain_from = 0.0
        self.constant = None if starts.drawn else dynamics.constant_chance()
        self._space = StateSpace(dynamics, can_run_out)
        corners = [hour for hour in (round(self.possible_from, 7), self.certain_from) if hour < hours]
        self.hours = np.unique([*np.linspace(0.0, hours, _CURVE_STEPS + 1), *corners])
        self.histories = 0
        self._effort = 0.0
        self._scores = np.zeros(len(self.hours))  # summed over the histories
        self._variances = np.zeros(len(self.hours))  # of those sums
        self._batch_size = _FIRST_BATCH
        self._last_unit = math.inf
        self._unseen = 0.0  # what delays that no history saw run out might add

    @property
    def is_exact(self) -> bool:
        """Whether the chance at the end is known without sampling."""
        return self.possible_from == math.inf or self.certain_from < math.inf or self.constant is not None

    @property
    def is_precise(self) -> bool:
        """Whether the chance at the end has the precision that was asked for."""
        chance, interval = self.at_end()
        return self.is_exact or bool(chance and half_width(interval) <= self._precision * chance)

    @property
    def is_finished(self) -> bool:
        """Whether more histories are of no use. A goal that is certain by the end may still need them for its curve."""
        if self.is_exact:
            is_curve_known = self.possible_from == self.certain_from or self.constant is not None
            return is_curve_known or self.histories >= _ENOUGH_FOR_A_CURVE
        has_tried_enough = self.histories > _MOST_WITHOUT_ARRIVAL or self._last_unit < _SMALLEST_UNIT
        return (has_tried_enough and not self._scores[-1]) or self.is_precise

    @property
    def bytes_used(self) -> int:
        return self._space.bytes_used

    def depends_on(self, event: str) -> bool:
        """Whether the goal is possible, and an event or a part of the plant can change its chance."""
        timeline = self._dynamics.timeline
        variables = {timeline.index.get(name) for name in timeline.logic.units.events_behind(event)}
        return self.possible_from < math.inf and not variables.isdisjoint(self._dynamics.variables)

    def run_batch(self, check_limits: Callable[[], None]) -> None:
        """Runs one more batch, and learns from it. If `check_limits` raises, the figures stay as they were."""
        space, count = self._space, self._batch_size
        values, weights = self._starts.draw(count, self._rng, tilted=True)
        rows = np.column_stack([values[:, self._dynamics.variables], np.zeros(count, np.int16)])
        are_alike = (rows == rows[0]).all()
        states = np.broadcast_to(space.numbers(rows[:1] if are_alike else rows), count)
        batch = BranchingBatch(space, states, weights, self._rng)
        scores = self._scores_of(batch.run(check_limits), count)
        self.histories += count
        self._effort += count / max(batch.unit, 1e-290)
        self._scores += scores.sum(axis=0)
        self._variances += scores.var(axis=0, ddof=1) * count
        self._last_unit = batch.unit
        self._unseen = float(np.mean(weights * space.learn(batch.steps)[states]))
        self._batch_size = self._next_batch_size(float(scores[:, -1].mean()))

    def _scores_of(self, arrivals: Arrivals, histories: int) -> Floats:
        """By history and hour of the curve, the weight that has arrived by then."""
        points = np.searchsorted(self.hours, np.minimum(arrivals.hour, self.hours[-1]))
        cells = arrivals.history * len(self.hours) + points
        return np.bincount(cells, arrivals.weight, histories * len(self.hours)).reshape(histories, -1).cumsum(axis=1)

    def _next_batch_size(self, mean_score: float) -> int:
        """Batches grow slowly while the worths are far off, and then aim just past the precision.

        With good worths, the mean score of a history is about 1.
        """
        wanted = 1.5 * self._batch_size
        if mean_score > 0.3:
            score, variance = self._scores[-1], self._variances[-1]
            missing_score = (_Z / self._precision) ** 2 * (variance + 2) / score - score
            next_mean_score = min(1.0, 1.3 * mean_score)
            wanted = max(1.15 * missing_score / next_mean_score, self.histories / 4)
        most = min(_LARGEST_BATCH, _CELLS_PER_BATCH / self._dynamics.move_count, 30 * self._batch_size)
        return int(max(_FIRST_BATCH, min(wanted, most)))

    def at_end(self) -> tuple[float | None, Interval]:
        """The chance and its interval at the end of the forecast."""
        return self.at(len(self.hours) - 1)

    def at(self, point: int) -> tuple[float | None, Interval]:
        """The chance and its interval at a point of the curve. The chance is None if no history had arrived by then.

        The interval is Fay and Feuer's, which allows for one more arrival.
        """
        if self.hours[point] >= self.certain_from:
            return 1.0, Interval(1.0, 1.0)
        if self.hours[point] < self.possible_from:
            return 0.0, Interval(0.0, 0.0)
        if self.constant is not None:
            return self.constant, Interval(self.constant, self.constant)
        score, variance = float(self._scores[point]), float(self._variances[point])
        if not score:
            return None, Interval(0.0, 1.0)
        lower = _gamma_quantile(score, variance + 1, -_Z) / self._effort
        upper = _gamma_quantile(score + 1, variance + 2, _Z) / self._effort + self._unseen
        return min(1.0, score / self._effort), Interval(min(1.0, lower), min(1.0, upper))


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """A gamma quantile by Wilson and Hilferty's cube, since SciPy takes longer to import than a forecast to run."""
    spread = min(1.0, variance / mean / mean) / 9
    return mean * max(0.0, 1 - spread + z * math.sqrt(spread)) ** 3
