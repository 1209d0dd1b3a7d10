"""What every law can be asked. The rest of the engine asks these questions, and never tests which law it has.

To add a kind of law:

1. Subclass `Law` as a frozen dataclass, as those in `rates.py` do, and write the three abstract members.
2. Give it a row in `LAW_SPELLINGS`, in `_formats/rule_base/event_keys.py`, which reads and writes it.
3. Add its keys to `kb/faultwise.schema.json` and to the manual.

Every other method has a default that is either right for any law, or raises an `InputError` that says what the law
cannot do. So override those that the commands ask for. A law with periodic tests also overrides the methods under
"Periodic tests", whose defaults say that there are none.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultwise._errors import InputError
from faultwise._model.chance import NEVER, Chance, Clock
from faultwise._model.laws.cold_spares import ColdUnit
from faultwise._model.laws.repair import RepairTime


class RepairJob(NamedTuple):
    """Something that fails at a `rate` per hour, and takes one crew to repair."""

    rate: float
    repair: RepairTime


class LifeCycle(NamedTuple):
    """How an event starts, fails and is put right in a simulated history.

    Attributes:
        initial: The probability that it is down at hour 0.
        scale_hours: The scale of the Weibull law of its time to failure. It is infinite if it never fails later.
        shape: The shape of that law. With 1, the scale is the mean time to failure.
        shift_hours: How long it cannot fail at first.
        repair: The repair that ends a failure, if one does.
        test_interval_hours: The time between the tests that end a failure, if tests do.
        first_test_hours: When the first test is. None means at a random time within the first interval.
        share: The part of the failures that count as this event. The others have another cause.
    """

    initial: float = 0.0
    scale_hours: float = math.inf
    shape: float = 1.0
    shift_hours: float = 0.0
    repair: RepairTime | None = None
    test_interval_hours: float | None = None
    first_test_hours: float | None = None
    share: float = 1.0


class Law(ABC):
    """What gives an event its chance. A law is immutable, and two are equal if their kinds and figures are."""

    # Written once here, since `dataclass` would compile these three for each law at every start.

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}{tuple(vars(self).values())}"

    # What every law must say

    @abstractmethod
    def chance(self, clock: Clock) -> Chance:
        """How likely the event is at this time, and how often it comes and goes."""

    @abstractmethod
    def describe(self) -> str:
        """The figures in words, for a report."""

    @property
    @abstractmethod
    def can_end(self) -> bool:
        """Whether a failure is ever put right, by a repair or at a test."""

    # What kind of event it makes

    @property
    def house_state(self) -> bool | None:
        """The state of a house event, which is simply on or off. It is None for any other law."""
        return None

    @property
    def is_quantified(self) -> bool:
        """Whether there are figures, so that a number may rest on the event."""
        return True

    @property
    def can_be_on_demand(self) -> bool:
        """Whether it is made of fixed probabilities alone, which each demand can draw anew."""
        return False

    @property
    def can_share_a_cause(self) -> bool:
        """Whether it is the law of one unit, whose failures a common-cause group can split into shares."""
        return True

    @property
    def has_cold_spares(self) -> bool:
        """Whether it is a group whose spares do not age while they wait."""
        return False

    @property
    def highest_rate(self) -> float:
        """The highest constant failure rate that it states, per hour, or 0. It serves only to warn of a wrong unit."""
        return 0.0

    def as_cold_unit(self) -> ColdUnit | None:
        """The figures of a unit with this law in a cold group, or None if it cannot be one."""
        return None

    # What it is made of

    def independent_parts(self) -> list["Law"]:
        """The laws of a group's units, voter, switch and common cause. Any other law is its own one part."""
        return [self]

    def whole_and_fraction(self) -> tuple["Law", float]:
        """The law that this one is a share of, and how large the share is. Most laws are all of themselves."""
        return self, 1.0

    def mapped(self, change: Callable[["Law"], "Law"]) -> "Law":
        """The same law, with `change` applied to each law of a single unit in it."""
        return change(self)

    # Its course in time

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        """The chance that the event holds and has held for at least so many hours, which is what a delay asks.

        The result's `failures_per_hour` is how often an outage reaches that age. `part_ages` has, by key, the hours
        that a group's parts are known to have been down.
        """
        if self.can_end:
            raise self._cannot("stand under a rule with a delay")
        now = self.chance(clock)
        if not now.has_rate:  # As in a history, it has always been so.
            return now
        return self.chance(clock.earlier(hours)) if hours <= clock.hour else NEVER

    def life_cycle(self, clock: Clock) -> LifeCycle:
        """How a simulation plays the event. One with no rate is drawn once, with its probability at this clock."""
        chance = self.chance(clock)
        if chance.has_rate or self.can_end:
            raise self._cannot("be simulated")
        return LifeCycle(initial=chance.probability)

    def rate_and_down_hours(self, clock: Clock) -> tuple[float, float | None]:
        """The failures per hour while it works, and the mean hours until the repair, or None if there is none."""
        chance = self.chance(clock)
        if not (chance.failures_per_hour and chance.complement):
            return 0.0, None
        down_hours = chance.probability / chance.repairs_per_hour if chance.repairs_per_hour > 0 else None
        return chance.failures_per_hour / chance.complement, down_hours

    # Repairs

    def repair_jobs(self) -> list[RepairJob]:
        """The work that it makes for the repair crews. A cold spare is counted as if it ran."""
        if self.can_end:
            raise self._cannot("be used with a limited number of `crews`")
        return []

    def with_longer_repairs(self, hours: float) -> "Law":
        """The same law with a fixed time added to every repair, as a safety measure does."""
        if hours and self.repair_jobs():
            raise self._cannot("have its repair lengthened")
        return self

    def with_wait_for_crew(self, hours: float) -> "Law":
        """The same law if every repair starts so many hours late, on average."""
        return self.with_longer_repairs(hours)

    # Periodic tests

    @property
    def is_tested_on_schedule(self) -> bool:
        """Whether the hours of its tests are known, so that its chance rises and falls with them."""
        return False

    @property
    def unscheduled_test_count(self) -> int:
        """How many units that back each other up it has, which are tested at unknown times."""
        return 0

    def at_a_test(self, hour: float, *, is_before: bool) -> "Law":
        """A law under which whatever is tested on a schedule is, at this hour, just before a test or just after."""
        return self

    # Other figures

    def scaled(self, factor: float) -> "Law":
        """The same law with its failures that many times as frequent. An error factor is sampled in this way."""
        raise self._cannot("have an `error_factor`")

    def scaled_probabilities(self, clock: Clock, factors: NDArray[np.float64]) -> NDArray[np.float64]:
        """The probability under `scaled` for each factor. A law overrides this only to be quicker."""
        return np.array([self.scaled(factor).chance(clock).probability for factor in factors.tolist()])

    def outage_length_ignores_rate(self, clock: Clock) -> bool:
        """Whether `scaled` is known to leave the lengths of outages as they are. It only spares work."""
        return False

    def over_length(self, km: float) -> "Law":
        """The law of a line so long, if this is that of one kilometre. A line fails when any kilometre does."""
        raise self._cannot("be given per kilometre")

    def _cannot(self, what: str) -> InputError:
        return InputError(f"an event with these figures cannot {what}: {self.describe()}")


class CompoundLaw(Law):
    """A law that is made of others. It passes each change on to them."""

    @abstractmethod
    def mapped(self, change: Callable[[Law], Law]) -> Law: ...

    def with_longer_repairs(self, hours: float) -> Law:
        return self.mapped(lambda law: law.with_longer_repairs(hours))

    def with_wait_for_crew(self, hours: float) -> Law:
        return self.mapped(lambda law: law.with_wait_for_crew(hours))

    def at_a_test(self, hour: float, *, is_before: bool) -> Law:
        return self.mapped(lambda law: law.at_a_test(hour, is_before=is_before))
