"""The laws that give a basic event its chance."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from faultwise._errors import InputError
from faultwise._model import repair
from faultwise._model.chance import Chance, Clock, IndependentChances
from faultwise._model.cold_spares import ColdUnit, behind_switch, too_few_work
from faultwise._model.formula import Formula, Gate, all_of, any_of

COMMON_CAUSE = "common cause"


class Law(ABC):
    """Laws are equal if their figures are. `dataclass` would compile these methods for each law at every start."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}{tuple(vars(self).values())}"

    @abstractmethod
    def chance(self, clock: Clock) -> Chance: ...

    def delayed(self, hours: float) -> "Law":
        """The same law with every repair lengthened."""
        return self

    def mapped(self, change: Callable[["Law"], "Law"]) -> "Law":
        """The same law, with `change` applied to each simple law that it is made of."""
        return change(self)

    def simple_laws(self) -> list["Law"]:
        """Those of a group's parts, or the law of which this is a share, or else this one."""
        return [self]


@dataclass(frozen=True, eq=False, repr=False)
class Switch(Law):
    state: bool

    def chance(self, clock: Clock) -> Chance:
        return Chance(float(self.state), float(not self.state))


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Law):
    probability: float

    def chance(self, clock: Clock) -> Chance:
        return Chance(self.probability, 1 - self.probability)


@dataclass(frozen=True, eq=False, repr=False)
class Unquantified(Law):
    """An event with no figures. It may or may not occur, which is all that logic needs; no number may rest on it."""

    def chance(self, clock: Clock) -> Chance:
        return Chance(0.5, 0.5)


@dataclass(frozen=True, eq=False, repr=False)
class Unrepaired(Law):
    rate: float

    def chance(self, clock: Clock) -> Chance:
        return repair.two_state(0.0, self.rate, 0.0, clock.hour)


@dataclass(frozen=True, eq=False, repr=False)
class Repaired(Law):
    rate: float
    repair: repair.Repair

    def chance(self, clock: Clock) -> Chance:
        if clock.long_run:
            return repair.in_the_long_run(self.rate, self.repair)
        return repair.at_hour(self.rate, self.repair, clock.hour)

    def delayed(self, hours: float) -> Law:
        return replace(self, repair=self.repair._replace(delay_hours=self.repair.delay_hours + hours))


@dataclass(frozen=True, eq=False, repr=False)
class Markov(Law):
    """Open-PSA's GLM: repaired, perhaps failed from the start, and always taken at the hour."""

    initial: float
    rate: float
    repair_rate: float

    def chance(self, clock: Clock) -> Chance:
        return repair.two_state(self.initial, self.rate, self.repair_rate, clock.hour)

    def delayed(self, hours: float) -> Law:
        if hours and self.repair_rate:
            raise InputError("a safety measure cannot lengthen the repair of a GLM event; give it a rate and an mttr")
        return self


@dataclass(frozen=True, eq=False, repr=False)
class Weibull(Law):
    scale_hours: float
    shape: float
    shift_hours: float = 0.0

    def chance(self, clock: Clock) -> Chance:
        age = clock.hour - self.shift_hours
        if age <= 0:
            return Chance(0.0, 1.0, has_rate=True)
        wear = math.exp(min(700.0, self.shape * math.log(age / self.scale_hours)))
        working = math.exp(-wear)
        return Chance(-math.expm1(-wear), working, wear * working * self.shape / age, has_rate=True)


@dataclass(frozen=True, eq=False, repr=False)
class Tested(Law):
    """A failure that stays hidden until the next test, which puts it right at once.

    With no `first_test_hours` the schedule is unknown, and the long run averages over an interval.
    """

    rate: float
    interval_hours: float
    first_test_hours: float | None = None

    def is_averaged(self, clock: Clock) -> bool:
        return clock.long_run and (self.first_test_hours is None or clock.averages_tests)

    def chance(self, clock: Clock) -> Chance:
        if self.is_averaged(clock):
            x = self.rate * self.interval_hours
            up = -math.expm1(-x) / x if x else 1.0
            down = 1 - up if x > 0.1 else -sum((-x) ** k / math.factorial(k + 1) for k in range(1, 12))
            return Chance(down, up, self.rate * up, self.rate * up, has_rate=True)
        first = self.interval_hours if self.first_test_hours is None else self.first_test_hours
        untested = clock.hour if clock.hour <= first else (clock.hour - first) % self.interval_hours
        # At the very hour of a test, the element is taken just before it.
        chance = repair.two_state(0.0, self.rate, 0.0, untested or (self.interval_hours if clock.hour else 0.0))
        return chance._replace(repairs_per_hour=math.nan)  # Repairs come all at once, at a test.


@dataclass(frozen=True, eq=False, repr=False)
class Share(Law):
    """The part of another law's failures that has one particular cause."""

    whole: Law
    fraction: float

    def chance(self, clock: Clock) -> Chance:
        whole, fraction = self.whole.chance(clock), self.fraction
        return whole._replace(
            probability=fraction * whole.probability,
            complement=whole.complement + (1 - fraction) * whole.probability,
            failures_per_hour=fraction * whole.failures_per_hour,
            repairs_per_hour=fraction * whole.repairs_per_hour,
        )

    def delayed(self, hours: float) -> Law:
        return replace(self, whole=self.whole.delayed(hours))

    def mapped(self, change: Callable[[Law], Law]) -> Law:
        return replace(self, whole=self.whole.mapped(change))

    def simple_laws(self) -> list[Law]:
        return self.whole.simple_laws()


@dataclass(frozen=True, eq=False, repr=False)
class Group(Law):
    """Units in parallel, of which `need` must work.

    The voter is in series with them all, and the switch with all but the first. A share `beta` of the first
    unit's failures takes every unit down at once.
    """

    units: tuple[Law, ...]
    need: int = 1
    voter: Law | None = None
    switch: Law | None = None
    beta: float = 0.0
    stated: tuple[tuple[str, Law], ...] = ()  # parts whose law a situation replaces
    cold: bool = False  # whether only the first `need` working units run, while the others wait and do not age
    observed: frozenset[str] = frozenset()  # those of the stated units that were seen so, which tells of the others

    def structure(self) -> tuple[Formula, dict[str, Law]]:
        """When the group has failed, in terms of parts that each appear once. Only cold units depend on others."""
        beta = self.beta if len(self.units) > 1 else 0.0
        parts = {f"unit {n}": self._own(unit, 1 - beta) if beta else unit for n, unit in enumerate(self.units, 1)}
        units = tuple(parts)
        failed: Formula = Gate("atleast", units, len(units) - self.need + 1)
        if self.switch and len(units) > 1:
            parts["switch"] = self.switch
            failed = all_of([units[0], any_of(["switch", all_of(units[1:])])])
        in_series = {"voter": self.voter, COMMON_CAUSE: Share(self.units[0], beta) if beta else None}
        present = {name: law for name, law in in_series.items() if law}
        return any_of([failed, *present]), parts | present | dict(self.stated)

    def _own(self, unit: Law, share: float) -> Law:
        if self.cold and isinstance(unit, Unrepaired | Repaired):
            return replace(unit, rate=unit.rate * share)
        return Share(unit, share)

    def cold_units(self) -> dict[str, ColdUnit]:
        """By key. A unit that is stated to have failed is left out, and one that is stated to work never fails.

        One that was only observed keeps its rates, and has the state that it was seen in.
        """
        usual, stated = replace(self, stated=()).structure()[1], self.structure()[1]
        units = {}
        for key in (key for key in stated if key.startswith("unit")):
            is_down = stated[key] == Switch(True)
            if key in self.observed:
                units[key] = _cold_unit(usual[key])._replace(seen_down=is_down)
            elif not is_down:
                units[key] = _cold_unit(stated[key])
        return units

    def _cold_chance(self, parts: Mapping[str, Law], clock: Clock) -> Chance:
        chance = too_few_work(list(self.cold_units().values()), self.need, clock)
        if "switch" in parts:
            chance = behind_switch(parts["switch"].chance(clock), parts["unit 1"].chance(clock), chance)
        in_series = [parts[key].chance(clock) for key in ("voter", COMMON_CAUSE) if key in parts]
        return IndependentChances().at_least(1, [chance, *in_series])

    def chance(self, clock: Clock) -> Chance:
        failed, parts = self.structure()
        if self.cold:
            return self._cold_chance(parts, clock)
        chances = {law: law.chance(clock) for law in set(parts.values())}
        return IndependentChances().evaluate(failed, {name: chances[law] for name, law in parts.items()})

    def delayed(self, hours: float) -> Law:
        return replace(
            self,
            units=tuple(unit.delayed(hours) for unit in self.units),
            voter=self.voter and self.voter.delayed(hours),
            switch=self.switch and self.switch.delayed(hours),
        )

    def mapped(self, change: Callable[[Law], Law]) -> Law:
        return replace(
            self,
            units=tuple(unit.mapped(change) for unit in self.units),
            voter=self.voter and self.voter.mapped(change),
            switch=self.switch and self.switch.mapped(change),
        )

    def simple_laws(self) -> list[Law]:
        return [law for part in self.structure()[1].values() for law in part.simple_laws()]


def _cold_unit(law: Law) -> ColdUnit:
    return ColdUnit(getattr(law, "rate", 0.0), getattr(law, "repair", None))
