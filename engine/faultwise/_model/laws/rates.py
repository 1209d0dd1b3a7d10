"""The laws of a unit that fails in time: never repaired, repaired, tested, or wearing out. Rates are per hour."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import InputError
from faultwise._model.chance import NEVER, Chance, Clock, outage_chance
from faultwise._model.laws import repair
from faultwise._model.laws.cold_spares import ColdUnit
from faultwise._model.laws.fixed import Constant
from faultwise._model.laws.law import Law, LifeCycle, RepairJob
from faultwise._model.laws.repair import RepairTime
from faultwise._wording import figure

_LARGEST_EXPONENT = 700.0  # `math.exp` overflows a little above this.


def _mean_hours(rate: float) -> float:
    return 1 / rate if rate else math.inf


@dataclass(frozen=True, eq=False, repr=False)
class ConstantRate(Law):
    """The base of the laws of a unit that does not wear, but fails at one `rate` while it works."""

    rate: float

    @property
    def highest_rate(self) -> float:
        return self.rate

    def scaled(self, factor: float) -> Law:
        return replace(self, rate=self.rate * factor)

    def over_length(self, km: float) -> Law:
        return self.scaled(km)


class Unrepaired(ConstantRate):
    """A unit that works at hour 0, and stays down once it has failed."""

    can_end = False

    def chance(self, clock: Clock) -> Chance:
        return repair.two_state(0.0, self.rate, 0.0, clock.hour)

    def describe(self) -> str:
        return f"{figure(self.rate)} failures per hour, not repaired"

    def as_cold_unit(self) -> ColdUnit:
        return ColdUnit(self.rate, None)

    def life_cycle(self, clock: Clock) -> LifeCycle:
        return LifeCycle(scale_hours=_mean_hours(self.rate))

    def rate_and_down_hours(self, clock: Clock) -> tuple[float, float | None]:
        return self.rate, None

    def scaled_probabilities(self, clock: Clock, factors: NDArray[np.float64]) -> NDArray[np.float64]:
        return -np.expm1(-self.rate * clock.hour * factors)


@dataclass(frozen=True, eq=False, repr=False)
class Repaired(ConstantRate):
    """A unit whose repair starts as soon as it fails. At a given hour, it is taken to have worked at hour 0."""

    repair: RepairTime

    can_end = True

    def chance(self, clock: Clock) -> Chance:
        if clock.long_run:
            return repair.in_the_long_run(self.rate, self.repair)
        return repair.at_hour(self.rate, self.repair, clock.hour)

    def describe(self) -> str:
        return f"{figure(self.rate)} failures per hour, {self.repair.law} repair of {figure(self.repair.down_hours)} h"

    def as_cold_unit(self) -> ColdUnit:
        return ColdUnit(self.rate, self.repair)

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        now = self.chance(clock)
        if not now.probability or (not clock.long_run and hours > clock.hour):
            return NEVER
        outlasts, excess_hours = repair.repair_tail(self.repair, hours)
        if clock.long_run:
            flow = now.failures_per_hour
            return outage_chance(flow * excess_hours, flow * outlasts, exact=now.exact)
        earlier = self.chance(clock.earlier(hours))
        if self.repair.is_memoryless:
            probability = earlier.probability * outlasts
        else:
            probability = min(repair.down_for_at_hour(self.rate, self.repair, clock.hour, hours), now.probability)
        return outage_chance(probability, earlier.failures_per_hour * outlasts, exact=now.exact)

    def life_cycle(self, clock: Clock) -> LifeCycle:
        return LifeCycle(scale_hours=_mean_hours(self.rate), repair=self.repair)

    def rate_and_down_hours(self, clock: Clock) -> tuple[float, float | None]:
        return self.rate, self.repair.down_hours

    def repair_jobs(self) -> list[RepairJob]:
        return [RepairJob(self.rate, self.repair)]

    def with_longer_repairs(self, hours: float) -> Law:
        return replace(self, repair=self.repair._replace(delay_hours=self.repair.delay_hours + hours))

    def scaled_probabilities(self, clock: Clock, factors: NDArray[np.float64]) -> NDArray[np.float64]:
        if not clock.long_run:
            return super().scaled_probabilities(clock, factors)
        odds = self.rate * self.repair.down_hours * factors
        return odds / (1 + odds)

    def outage_length_ignores_rate(self, clock: Clock) -> bool:
        return clock.long_run


@dataclass(frozen=True, eq=False, repr=False)
class Tested(ConstantRate):
    """A unit whose failure stays hidden until the next test, which puts it right at once.

    With no `first_test_hours` the schedule is unknown, and the long run averages over an interval.
    """

    interval_hours: float
    first_test_hours: float | None = None

    can_end = True

    def chance(self, clock: Clock) -> Chance:
        if self._is_averaged(clock):
            return self._averaged_chance()
        chance = repair.two_state(0.0, self.rate, 0.0, self._hours_since_test(clock.hour))
        return chance._replace(repairs_per_hour=math.nan)  # Repairs come all at once, at a test.

    def _is_averaged(self, clock: Clock) -> bool:
        return clock.long_run and (self.first_test_hours is None or clock.averages_tests)

    def _averaged_chance(self) -> Chance:
        failures = self.rate * self.interval_hours  # expected in one interval
        up = -math.expm1(-failures) / failures if failures else 1.0
        down = 1 - up
        if failures <= 0.1:  # Subtracting loses digits, so sum the series.
            down = -sum((-failures) ** k / math.factorial(k + 1) for k in range(1, 12))
        return Chance(down, up, self.rate * up, self.rate * up, has_rate=True)

    def _hours_since_test(self, hour: float) -> float:
        """At the very hour of a test, the unit is taken just before it."""
        first = self.interval_hours if self.first_test_hours is None else self.first_test_hours
        if hour <= first:
            return hour
        return (hour - first) % self.interval_hours or self.interval_hours

    def describe(self) -> str:
        start = "" if self.first_test_hours is None else f", first at {figure(self.first_test_hours)} h"
        return f"{figure(self.rate)} failures per hour, tested every {figure(self.interval_hours)} h{start}"

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        if not self._is_averaged(clock):
            window = self._hours_since_test(clock.hour) - hours  # in which it must have failed
            return repair.two_state(0.0, self.rate, 0.0, window) if window >= 0 else NEVER
        interval = self.interval_hours
        if hours >= interval:
            return NEVER
        # Only a failure in the first `interval - hours` after a test grows that old before the next.
        failed_early = Tested(self.rate, interval - hours).chance(clock).probability
        flow = -math.expm1(-self.rate * (interval - hours)) / interval
        return outage_chance(failed_early * (1 - hours / interval), flow, exact=True)

    def life_cycle(self, clock: Clock) -> LifeCycle:
        return LifeCycle(
            scale_hours=_mean_hours(self.rate),
            test_interval_hours=self.interval_hours,
            first_test_hours=self.first_test_hours,
        )

    def rate_and_down_hours(self, clock: Clock) -> tuple[float, float | None]:
        return self.rate, None

    def repair_jobs(self) -> list[RepairJob]:
        return []

    @property
    def is_tested_on_schedule(self) -> bool:
        return self.first_test_hours is not None

    @property
    def unscheduled_test_count(self) -> int:
        return 0 if self.is_tested_on_schedule else 1

    def at_a_test(self, hour: float, *, is_before: bool) -> Law:
        if self.first_test_hours is None or not self.rate:
            return self
        if not is_before:
            return Constant(0.0)
        longest_untested = max(self.interval_hours, min(self.first_test_hours, hour))
        return Weibull(1 / self.rate, 1.0, hour - longest_untested)  # a constant rate, from that long ago


@dataclass(frozen=True, eq=False, repr=False)
class Weibull(Law):
    """A unit that wears, and is never repaired. It cannot fail in its first `shift_hours`."""

    scale_hours: float
    shape: float
    shift_hours: float = 0.0

    can_end = False

    def chance(self, clock: Clock) -> Chance:
        age = clock.hour - self.shift_hours
        if age <= 0:
            return Chance(0.0, 1.0, has_rate=True)
        wear = math.exp(min(_LARGEST_EXPONENT, self.shape * math.log(age / self.scale_hours)))
        working = math.exp(-wear)
        return Chance(-math.expm1(-wear), working, wear * working * self.shape / age, has_rate=True)

    def describe(self) -> str:
        start = f", from {figure(self.shift_hours)} h" if self.shift_hours else ""
        return f"Weibull, scale {figure(self.scale_hours)} h, shape {figure(self.shape)}{start}"

    def life_cycle(self, clock: Clock) -> LifeCycle:
        return LifeCycle(scale_hours=self.scale_hours, shape=self.shape, shift_hours=self.shift_hours)

    def scaled(self, factor: float) -> Law:
        return replace(self, scale_hours=self.scale_hours / factor ** (1 / self.shape))

    def over_length(self, km: float) -> Law:
        if not km:
            return Constant(0.0)
        stretch = math.exp(min(_LARGEST_EXPONENT, -math.log(km) / self.shape))
        return replace(self, scale_hours=self.scale_hours * stretch)


@dataclass(frozen=True, eq=False, repr=False)
class Glm(Law):
    """Open-PSA's GLM: failed at hour 0 with probability `initial`, and then failing and repaired at constant rates.

    It is always taken at the clock's hour, even in the long run.
    """

    initial: float
    rate: float
    repair_rate: float

    def chance(self, clock: Clock) -> Chance:
        return repair.two_state(self.initial, self.rate, self.repair_rate, clock.hour)

    def describe(self) -> str:
        return "an Open-PSA expression"

    @property
    def can_end(self) -> bool:
        return self.repair_rate > 0

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        if hours > clock.hour:
            return NEVER
        earlier = self.chance(clock.earlier(hours))
        outlasts = math.exp(-self.repair_rate * hours)
        return outage_chance(earlier.probability * outlasts, earlier.failures_per_hour * outlasts, exact=True)

    def life_cycle(self, clock: Clock) -> LifeCycle:
        its_repair = RepairTime(1 / self.repair_rate) if self.can_end else None
        return LifeCycle(self.initial, _mean_hours(self.rate), repair=its_repair)

    def repair_jobs(self) -> list[RepairJob]:
        return [RepairJob(self.rate, RepairTime(1 / self.repair_rate))] if self.can_end else []

    def with_longer_repairs(self, hours: float) -> Law:
        if hours and self.can_end:
            raise InputError("a safety measure cannot lengthen the repair of a GLM event; give it a rate and an mttr")
        return self

    def with_wait_for_crew(self, hours: float) -> Law:
        return replace(self, repair_rate=1 / (1 / self.repair_rate + hours)) if self.can_end else self
