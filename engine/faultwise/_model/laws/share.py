"""The law of one cause among several: a share of another law's failures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from faultwise._model.chance import Chance, Clock, outage_chance
from faultwise._model.laws.law import CompoundLaw, Law, LifeCycle, RepairJob
from faultwise._wording import figure


@dataclass(frozen=True, eq=False, repr=False)
class Share(CompoundLaw):
    """The `fraction` of the failures under the law `whole` that have one particular cause.

    Common-cause groups, and a group's beta factor, split the failures of a unit into such shares.
    """

    whole: Law
    fraction: float

    def chance(self, clock: Clock) -> Chance:
        whole = self.whole.chance(clock)
        return whole._replace(
            probability=self.fraction * whole.probability,
            complement=whole.complement + (1 - self.fraction) * whole.probability,
            failures_per_hour=self.fraction * whole.failures_per_hour,
            repairs_per_hour=self.fraction * whole.repairs_per_hour,
        )

    def describe(self) -> str:
        return f"{figure(self.fraction)} of: {self.whole.describe()}"

    @property
    def can_end(self) -> bool:
        return self.whole.can_end

    @property
    def highest_rate(self) -> float:
        return self.whole.highest_rate

    def whole_and_fraction(self) -> tuple[Law, float]:
        return self.whole, self.fraction

    def mapped(self, change: Callable[[Law], Law]) -> Law:
        return replace(self, whole=self.whole.mapped(change))

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        whole = self.whole.down_for(clock, hours)
        flow = self.fraction * whole.failures_per_hour
        return outage_chance(self.fraction * whole.probability, flow, exact=whole.exact)

    def life_cycle(self, clock: Clock) -> LifeCycle:
        return self.whole.life_cycle(clock)._replace(share=self.fraction)

    def rate_and_down_hours(self, clock: Clock) -> tuple[float, float | None]:
        rate, down_hours = self.whole.rate_and_down_hours(clock)
        return rate * self.fraction, down_hours

    def repair_jobs(self) -> list[RepairJob]:
        return [job._replace(rate=self.fraction * job.rate) for job in self.whole.repair_jobs()]

    @property
    def is_tested_on_schedule(self) -> bool:
        return self.whole.is_tested_on_schedule

    @property
    def unscheduled_test_count(self) -> int:
        return self.whole.unscheduled_test_count

    def scaled(self, factor: float) -> Law:
        return replace(self, whole=self.whole.scaled(factor))

    def over_length(self, km: float) -> Law:
        return replace(self, whole=self.whole.over_length(km))
