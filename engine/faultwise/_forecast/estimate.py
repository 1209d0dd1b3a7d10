"""One goal's chance in one situation, made more precise batch by batch."""

import math
from collections.abc import Callable

import numpy as np

from faultwise._forecast.branching import BranchingBatch
from faultwise._forecast.certainty import outlook
from faultwise._forecast.dynamics import Dynamics
from faultwise._forecast.state_space import BYTES_PER_MOVE, StateSpace
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.interval import Interval

POINTS = 48
_FIRST_BATCH, _LARGEST_BATCH, _CELLS_PER_BATCH = 400, 50_000, 4_000_000
_MOST_WITHOUT_ARRIVAL = 500_000
_Z = 1.959964


class Estimate:
    """`hours` are those of the curve. Each batch counts by its histories over its unit, which is set beforehand."""

    def __init__(
        self, timeline: Timeline, starts: Starts, goal: int, hours: float, precision: float, draw: np.random.Generator
    ) -> None:
        self._starts, self._precision, self._draw = starts, precision, draw
        self.dynamics = dynamics = Dynamics(timeline, goal, hours, starts.hidden_hours)
        self.possible_from, self.certain_from, can_run_out = outlook(dynamics, starts)
        if starts.proves(timeline.goals[goal]) and not (dynamics.back == 0).any():
            self.possible_from = self.certain_from = 0.0
        self.constant = None if starts.drawn else dynamics.constant_chance()
        self._chain = StateSpace(dynamics, can_run_out)
        edges = [hour for hour in (round(self.possible_from, 7), self.certain_from) if hour < hours]
        self.hours = np.unique([*np.linspace(0.0, hours, POINTS + 1), *edges])
        self.histories, self._effort = 0, 0.0
        self._sums, self._squares = np.zeros((2, len(self.hours)))
        self._size, self._unit = _FIRST_BATCH, math.inf
        self._unseen = 0.0  # what delays that no history saw run out might add

    @property
    def is_exact(self) -> bool:
        return self.possible_from == math.inf or self.certain_from < math.inf or self.constant is not None

    @property
    def is_precise(self) -> bool:
        chance, interval = self.at(-1)
        return self.is_exact or bool(chance and (interval.upper - interval.lower) / 2 <= self._precision * chance)

    @property
    def is_finished(self) -> bool:
        """A goal that is certain by the end may still need its curve."""
        if self.is_exact:
            is_flat = self.possible_from == self.certain_from or self.constant is not None
            return is_flat or self.histories >= 5 * _FIRST_BATCH
        is_hopeless = not self._sums[-1] and (self.histories > _MOST_WITHOUT_ARRIVAL or self._unit < 1e-280)
        return is_hopeless or self.is_precise

    @property
    def bytes(self) -> int:
        return BYTES_PER_MOVE * self._chain.size * (self.dynamics.count + 2)

    def improve(self, check: Callable[[], None]) -> None:
        chain, count = self._chain, self._size
        values, weights = self._starts.draw(count, self._draw, tilted=True)
        rows = np.column_stack([values[:, self.dynamics.variables], np.zeros(count, np.int16)])
        is_alike = (rows == rows[0]).all()
        states = np.broadcast_to(chain.numbers(rows[:1] if is_alike else rows), count)
        batch = BranchingBatch(chain, states, weights, self._draw)
        history, hour, weight = batch.run(check)
        places = history * len(self.hours) + np.searchsorted(self.hours, np.minimum(hour, self.hours[-1]))
        scores = np.bincount(places, weight, count * len(self.hours)).reshape(count, -1).cumsum(axis=1)
        self.histories += count
        self._effort += count / max(batch.unit, 1e-290)
        self._sums += scores.sum(axis=0)
        self._squares += scores.var(axis=0, ddof=1) * count
        self._unit = batch.unit
        self._unseen = float(np.mean(weights * chain.learn(batch.steps)[states]))
        self._size = self._next_size(float(scores[:, -1].mean()))

    def _next_size(self, arrivals_per_history: float) -> int:
        """Batches stay small while the worths are far off, and then aim just past the precision."""
        wanted = 1.5 * self._size
        if arrivals_per_history > 0.3:
            missing = (_Z / self._precision) ** 2 * (self._squares[-1] + 2) / self._sums[-1] - self._sums[-1]
            wanted = 1.15 * missing / min(1.0, 1.3 * arrivals_per_history)
            wanted = max(wanted, self.histories / 4)
        most = min(_LARGEST_BATCH, _CELLS_PER_BATCH / (self.dynamics.count + 2), 30 * self._size)
        return int(max(_FIRST_BATCH, min(wanted, most)))

    def at(self, point: int) -> tuple[float | None, Interval]:
        """No chance is given from a count of 0. The interval is Fay and Feuer's, which allows for one more arrival."""
        if not self.possible_from <= self.hours[point] < self.certain_from:
            chance = float(self.hours[point] >= self.certain_from)
            return chance, Interval(chance, chance)
        if self.constant is not None:
            return self.constant, Interval(self.constant, self.constant)
        total, variance = float(self._sums[point]), float(self._squares[point])
        if not total:
            return None, Interval(0.0, 1.0)
        lower, upper = _gamma_quantile(total, variance + 1, -_Z), _gamma_quantile(total + 1, variance + 2, _Z)
        upper = upper / self._effort + self._unseen
        return min(1.0, total / self._effort), Interval(min(1.0, lower / self._effort), min(1.0, upper))


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """By Wilson and Hilferty's cube: SciPy takes longer to import than a forecast."""
    spread = min(1.0, variance / mean / mean) / 9
    return mean * max(0.0, 1 - spread + z * math.sqrt(spread)) ** 3
