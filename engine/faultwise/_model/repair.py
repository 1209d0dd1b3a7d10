"""How long a repair takes, and the chance of being under repair at a given hour."""

import math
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
_STEPS = 4000


class Repair(NamedTuple):
    """Down time: a repair drawn from `law`, plus the fixed `delay_hours` that safety measures add."""

    mean_hours: float
    law: RepairLaw = "exponential"
    error_factor: float = 3.0
    delay_hours: float = 0.0

    @property
    def down_hours(self) -> float:
        return self.mean_hours + self.delay_hours

    @property
    def is_memoryless(self) -> bool:
        return self.law == "exponential" and not self.delay_hours

    @property
    def is_fixed(self) -> bool:
        return self.law == "fixed" or self.mean_hours == 0 or (self.law == "lognormal" and self.sigma == 0)

    @property
    def sigma(self) -> float:
        return math.log(self.error_factor) / NORMAL_95TH_PERCENTILE


def in_the_long_run(rate: float, repair: Repair) -> Chance:
    up = 1 / (1 + rate * repair.down_hours)
    return Chance(rate * repair.down_hours * up, up, rate * up, rate * up, has_rate=True)


def at_hour(rate: float, repair: Repair, hour: float) -> Chance:
    """The state at an hour of an element that was working at hour 0."""
    if rate == 0 or repair.down_hours == 0:
        return in_the_long_run(rate, repair)
    if repair.is_fixed:
        return _fixed_repair(rate, repair.down_hours, hour)
    if repair.is_memoryless:
        return two_state(0.0, rate, 1 / repair.mean_hours, hour)
    return _renewal(rate, repair, hour)


def two_state(initial: float, rate: float, repair_rate: float, hour: float) -> Chance:
    """The Markov model of failure and repair, failed at hour 0 with probability `initial`."""
    total = rate + repair_rate
    settled, remembered = -math.expm1(-total * hour), math.exp(-total * hour)
    down = initial * remembered + (rate / total * settled if total else 0.0)
    up = (1 - initial) * remembered + (repair_rate / total * settled if total else 0.0)
    return Chance(down, up, rate * up, repair_rate * down, has_rate=True)


def matching_repair_rate(repair: Repair, hour: float) -> float:
    """The exponential repair that keeps a unit down as long as this one does, on average, within so many hours."""
    if repair.is_memoryless or not 0 < hour < math.inf:
        return 1 / repair.down_hours
    within = min(hour, repair.down_hours) if repair.is_fixed else float(_down_time_within(repair, np.array(hour)))
    low, high = 0.0, 1 / within
    for _ in range(60):
        rate = (low + high) / 2
        low, high = (rate, high) if -math.expm1(-rate * hour) / rate > within else (low, rate)
    return low


def _fixed_repair(rate: float, down_hours: float, hour: float) -> Chance:
    cycles = hour / (1 / rate + down_hours)
    if cycles > 100 * (1 + rate * down_hours) ** 2:  # The start is forgotten to the last digit.
        return in_the_long_run(rate, Repair(down_hours))

    def working(at: float) -> float:
        """Working at an hour means exactly k failures in the hours that k repairs leave."""
        spread = 12 * math.sqrt(cycles) + 40
        total = math.exp(-rate * at) if at >= 0 else 0.0
        for k in range(max(1, int(cycles - spread)), int(cycles + spread)):
            if (mean := rate * (at - k * down_hours)) > 0:
                total += math.exp(k * math.log(mean) - mean - math.lgamma(k + 1))
        return total

    up = working(hour)
    down = 1 - up
    if down < 0.01:
        # Too small to subtract: integrate the failures of the last repair time, either side of the kink.
        points, weights = np.polynomial.legendre.leggauss(8)
        kink = hour // down_hours * down_hours
        down = 0.0
        for start, end in ((max(0.0, hour - down_hours), kink), (kink, hour)):
            half = max(0.0, end - start) / 2
            down += rate * half * float(weights @ [working(start + half * (1 + point)) for point in points])
    return Chance(down, up, rate * up, rate * working(hour - down_hours), has_rate=True)


def _renewal(rate: float, repair: Repair, hour: float) -> Chance:
    """Solves q(t) = ∫ rate · (1 − q(s)) · P(down time > t − s) ds step by step: an approximation."""
    if hour == 0:
        return Chance(0.0, 1.0, rate, 0.0, has_rate=True)
    step = hour / _STEPS
    weights = rate * np.diff(_down_time_within(repair, np.linspace(0.0, hour, _STEPS + 1)))
    up = np.ones(_STEPS + 1)
    middles = np.empty(_STEPS)
    down = 0.0
    for now in range(1, _STEPS + 1):
        earlier = float(middles[: now - 1] @ weights[now - 1 : 0 : -1])
        # The newest step is implicit, which stays stable when a step is longer than a repair.
        lag = 0.5 if weights[0] < 1 and step < repair.down_hours else 0.0
        known = earlier + weights[0] * lag * up[now - 1]
        down = float((known + weights[0] * (1 - lag)) / (1 + weights[0] * (1 - lag)))
        up[now] = 1 - down
        middles[now - 1] = lag * up[now - 1] + (1 - lag) * up[now]
    repairs = max(0.0, float(rate * up[-1] + (up[-1] - up[-2]) / step))
    return Chance(down, 1 - down, rate * (1 - down), repairs, has_rate=True, exact=False)


def _down_time_within(repair: Repair, hours: NDArray[np.float64]) -> NDArray[np.float64]:
    """E[min(down time, hours)]."""
    rest = np.maximum(hours - repair.delay_hours, 1e-300)
    if repair.law == "exponential":
        repairing = -repair.mean_hours * np.expm1(-rest / repair.mean_hours)
    else:
        above = np.vectorize(lambda z: math.erfc(z / math.sqrt(2)) / 2)
        z = np.log(rest / repair.mean_hours) / repair.sigma + repair.sigma / 2
        repairing = repair.mean_hours * above(repair.sigma - z) + rest * above(z)
    return np.asarray(np.minimum(hours, repair.delay_hours) + repairing)
