"""How long a repair takes, and the chance that a unit is under repair: in the long run, or at a given hour.

A unit alternates between an exponential time to failure and a repair. The long run depends only on the mean of the
repair. At a given hour there are closed forms for exponential and fixed repairs, and any other is solved numerically.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from faultwise._model.chance import Chance

RepairLaw: TypeAlias = Literal["exponential", "fixed", "lognormal"]
REPAIR_LAWS: tuple[RepairLaw, ...] = ("exponential", "fixed", "lognormal")
# An error factor is the 95th percentile of a lognormal law over its median.
NORMAL_95TH_PERCENTILE = 1.6448536269514722
# After this many time constants, the start of a Markov model is lost in rounding.
SETTLED = 37.0
_RENEWAL_STEPS = 4000
_BISECTIONS = 60
_AGE_CELLS, _AGE_SAMPLES = 400, 9
_OLDEST_OUTAGE = 50  # in mean down times


class RepairTime(NamedTuple):
    """A time down: a repair drawn from `law`, plus the fixed `delay_hours` that safety measures add.

    `mean_hours` is the MTTR, and `error_factor` the spread of a lognormal repair.
    """

    mean_hours: float
    law: RepairLaw = "exponential"
    error_factor: float = 3.0
    delay_hours: float = 0.0

    @property
    def down_hours(self) -> float:
        """The mean time down."""
        return self.mean_hours + self.delay_hours

    @property
    def is_memoryless(self) -> bool:
        return self.law == "exponential" and not self.delay_hours

    @property
    def is_fixed(self) -> bool:
        """Whether it always takes the same time."""
        return self.law == "fixed" or self.mean_hours == 0 or (self.law == "lognormal" and self.sigma == 0)

    @property
    def sigma(self) -> float:
        """The standard deviation of the logarithm of a lognormal repair."""
        return math.log(self.error_factor) / NORMAL_95TH_PERCENTILE


def in_the_long_run(rate: float, repair: RepairTime) -> Chance:
    """The steady state of a repaired unit."""
    up = 1 / (1 + rate * repair.down_hours)
    return Chance(rate * repair.down_hours * up, up, rate * up, rate * up, has_rate=True)


def at_hour(rate: float, repair: RepairTime, hour: float) -> Chance:
    """The state at an hour of a repaired unit that was working at hour 0."""
    if rate == 0 or repair.down_hours == 0:
        return in_the_long_run(rate, repair)
    if repair.is_fixed:
        return _with_fixed_repair(rate, repair.down_hours, hour)
    if repair.is_memoryless:
        return two_state(0.0, rate, 1 / repair.mean_hours, hour)
    return _by_renewal_equation(rate, repair, hour)


def two_state(initial: float, rate: float, repair_rate: float, hour: float) -> Chance:
    """The Markov model of failure and repair, failed at hour 0 with probability `initial`."""
    total = rate + repair_rate
    settled, remembered = -math.expm1(-total * hour), math.exp(-total * hour)
    down = initial * remembered + (rate / total * settled if total else 0.0)
    up = (1 - initial) * remembered + (repair_rate / total * settled if total else 0.0)
    return Chance(down, up, rate * up, repair_rate * down, has_rate=True)


def _with_fixed_repair(rate: float, down_hours: float, hour: float) -> Chance:
    cycles = hour / (1 / rate + down_hours)
    if cycles > 100 * (1 + rate * down_hours) ** 2:  # The start is forgotten to the last digit.
        return in_the_long_run(rate, RepairTime(down_hours))
    spread = 12 * math.sqrt(cycles) + 40  # Any count of failures further from the expected one is negligible.

    def working(at: float) -> float:
        """A sum of Poisson terms: to work at an hour is to have had k failures in the hours that k repairs leave."""
        total = math.exp(-rate * at) if at >= 0 else 0.0
        for k in range(max(1, int(cycles - spread)), int(cycles + spread)):
            mean = rate * (at - k * down_hours)
            if mean > 0:
                total += math.exp(k * math.log(mean) - mean - math.lgamma(k + 1))
        return total

    up = working(hour)
    down = 1 - up
    if down < 0.01:
        # Too small to subtract: integrate the failures of the last repair time, either side of the kink.
        kink = hour // down_hours * down_hours
        spans = [(max(0.0, hour - down_hours), kink), (kink, hour)]
        down = _integral(working, spans, order=8, factor=rate)
    return Chance(down, up, rate * up, rate * working(hour - down_hours), has_rate=True)


def _integral(
    function: Callable[[float], float], spans: Iterable[tuple[float, float]], *, order: int, factor: float = 1.0
) -> float:
    """`factor` times the integral over the spans, by Gauss-Legendre quadrature. The function is smooth in each."""
    points, weights = np.polynomial.legendre.leggauss(order)
    total = 0.0
    for start, end in spans:
        half = max(0.0, end - start) / 2
        total += factor * half * float(weights @ [function(start + half * (1 + point)) for point in points])
    return total


def _by_renewal_equation(rate: float, repair: RepairTime, hour: float) -> Chance:
    """Solves q(t) = ∫ rate · (1 − q(s)) · P(down time > t − s) ds step by step: an approximation."""
    if hour == 0:
        return Chance(0.0, 1.0, rate, 0.0, has_rate=True)
    step = hour / _RENEWAL_STEPS
    weights = rate * np.diff(_down_time_within(repair, np.linspace(0.0, hour, _RENEWAL_STEPS + 1)))
    # The trapezium rule, or else a fully implicit step, which stays stable when a step is longer than a repair.
    lag = 0.5 if weights[0] < 1 and step < repair.down_hours else 0.0
    up = np.ones(_RENEWAL_STEPS + 1)
    up_in_step = np.empty(_RENEWAL_STEPS)
    down = 0.0
    for now in range(1, _RENEWAL_STEPS + 1):
        earlier = float(up_in_step[: now - 1] @ weights[now - 1 : 0 : -1])
        known = earlier + weights[0] * lag * up[now - 1]
        down = float((known + weights[0] * (1 - lag)) / (1 + weights[0] * (1 - lag)))
        up[now] = 1 - down
        up_in_step[now - 1] = lag * up[now - 1] + (1 - lag) * up[now]
    repairs = max(0.0, float(rate * up[-1] + (up[-1] - up[-2]) / step))
    return Chance(down, 1 - down, rate * (1 - down), repairs, has_rate=True, exact=False)


def _normal_tail(z: float) -> float:
    """The chance that a standard normal variable is above `z`."""
    return math.erfc(z / math.sqrt(2)) / 2


def _down_time_within(repair: RepairTime, hours: NDArray[np.float64]) -> NDArray[np.float64]:
    """E[min(down time, hours)], for a repair that is not fixed."""
    rest = np.maximum(hours - repair.delay_hours, 1e-300)
    if repair.law == "exponential":
        repairing = -repair.mean_hours * np.expm1(-rest / repair.mean_hours)
    else:
        above = np.vectorize(_normal_tail)
        z = np.log(rest / repair.mean_hours) / repair.sigma + repair.sigma / 2
        repairing = repair.mean_hours * above(repair.sigma - z) + rest * above(z)
    return np.asarray(np.minimum(hours, repair.delay_hours) + repairing)


def matching_repair_rate(repair: RepairTime, hour: float) -> float:
    """The rate of the exponential repair that keeps a unit down as long as this one does, within so many hours."""
    if repair.is_memoryless or not 0 < hour < math.inf:
        return 1 / repair.down_hours
    within = min(hour, repair.down_hours) if repair.is_fixed else float(_down_time_within(repair, np.array(hour)))
    low, high = 0.0, 1 / within
    for _ in range(_BISECTIONS):
        rate = (low + high) / 2
        if -math.expm1(-rate * hour) / rate > within:
            low = rate
        else:
            high = rate
    return low


def repair_tail(repair: RepairTime, hours: float) -> tuple[float, float]:
    """The chance that a repair takes longer than this, and the mean of the time by which it does (0 if it does not)."""
    rest = hours - repair.delay_hours
    if repair.is_fixed or rest <= 0:
        return float(hours < repair.down_hours), max(0.0, repair.down_hours - hours)
    if repair.law == "exponential":
        outlasts = math.exp(-rest / repair.mean_hours)
        return outlasts, outlasts * repair.mean_hours
    z = math.log(rest / repair.mean_hours) / repair.sigma + repair.sigma / 2
    outlasts = _normal_tail(z)
    return outlasts, max(0.0, repair.mean_hours * _normal_tail(z - repair.sigma) - rest * outlasts)


def down_for_at_hour(rate: float, repair: RepairTime, hour: float, age: float) -> float:
    """The chance that, at this hour, a unit has been under repair for at least `age` hours.

    That is the integral, over the earlier failures, of the chance that their repair still lasts.
    """

    def failures_at(time: float) -> float:
        return at_hour(rate, repair, time).failures_per_hour

    if repair.is_fixed:
        first, last = max(0.0, hour - repair.down_hours), hour - age
        if last <= first:
            return 0.0
        kink = min(last, max(first, hour // repair.down_hours * repair.down_hours))
        return _integral(failures_at, itertools.pairwise([first, kink, last]), order=24)
    # Each flow of failures costs a renewal equation, so a few are interpolated: an approximation, as they are too.
    span = min(hour - age, _OLDEST_OUTAGE * repair.down_hours)
    sampled_ages = age + span * np.linspace(0.0, 1.0, _AGE_SAMPLES) ** 2
    flows = [failures_at(max(0.0, hour - sampled)) for sampled in sampled_ages.tolist()]
    edges = np.append(age + span * np.linspace(0.0, 1.0, _AGE_CELLS), hour)
    excess_hours = [excess for _, excess in (repair_tail(repair, edge) for edge in edges.tolist())]
    hours_in_cell = -np.diff(excess_hours)
    return float(hours_in_cell @ np.interp((edges[1:] + edges[:-1]) / 2, sampled_ages, flows))
