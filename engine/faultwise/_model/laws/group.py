"""The law of a group of redundant units, and what it becomes when a situation states some of its parts.

Inside a group, each part has a key: "unit 1", "unit 2" and so on, "voter", "switch" and "common cause". Users name all
but the last, as `sensor.unit1`, `sensor.voter` and `sensor.switch`.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultwise._model.chance import INSTANT, NEVER, Chance, Clock, IndependentChances, outage_chance
from faultwise._model.formula import Formula, Gate, all_of, any_of
from faultwise._model.laws.cold_spares import ColdChain, ColdUnit, behind_switch, too_few_work
from faultwise._model.laws.fixed import Constant, HouseEvent
from faultwise._model.laws.law import CompoundLaw, Law, RepairJob
from faultwise._model.laws.share import Share
from faultwise._wording import figure

COMMON_CAUSE = "common cause"
_DOWN, _WORKING = HouseEvent(True), HouseEvent(False)


def _is_unit(key: str) -> bool:
    return key.startswith("unit")


class GroupPart(NamedTuple):
    """A unit, the voter or the switch of the event `group`."""

    group: str
    key: str

    @property
    def is_unit(self) -> bool:
        return _is_unit(self.key)

    @property
    def name(self) -> str:
        """The name by which a situation states it."""
        return f"{self.group}.{self.key.replace(' ', '')}"


@dataclass(frozen=True, eq=False, repr=False)
class Group(CompoundLaw):
    """Units in parallel, of which `need` must work.

    Attributes:
        units: The law of each unit, in the order in which they are called on.
        need: How many must work.
        voter: A part in series with all the units.
        switch: A part in series with all the units but the first.
        beta: The share of the first unit's failures that take every unit down at once.
        stated: By key, the parts whose laws a situation replaces.
        cold: Whether only the first `need` working units run, while the others wait and do not age.
        observed: The keys of the stated units that were only seen to be so, which in a cold group tells of the others.
    """

    units: tuple[Law, ...]
    need: int = 1
    voter: Law | None = None
    switch: Law | None = None
    beta: float = 0.0
    stated: tuple[tuple[str, Law], ...] = ()
    cold: bool = False
    observed: frozenset[str] = frozenset()

    can_share_a_cause = False

    # Its parts

    def structure(self) -> tuple[Formula, dict[str, Law]]:
        """The condition under which the group has failed, and the laws of the parts in it, by key.

        Each part appears once in the condition. The parts are independent, except for cold units.
        """
        has_spares = len(self.units) > 1
        beta = self.beta if has_spares else 0.0
        parts = {f"unit {n}": self._failing_alone(unit, beta) for n, unit in enumerate(self.units, 1)}
        units = tuple(parts)
        too_few: Formula = Gate("atleast", units, len(units) - self.need + 1)
        if self.switch and has_spares:
            parts["switch"] = self.switch
            too_few = all_of([units[0], any_of(["switch", all_of(units[1:])])])
        in_series: dict[str, Law] = {}
        if self.voter:
            in_series["voter"] = self.voter
        if beta:
            in_series[COMMON_CAUSE] = Share(self.units[0], beta)
        return any_of([too_few, *in_series]), parts | in_series | dict(self.stated)

    def _failing_alone(self, unit: Law, beta: float) -> Law:
        """A unit's law without the failures that the common cause accounts for."""
        if not beta:
            return unit
        return unit.scaled(1 - beta) if self.cold else Share(unit, 1 - beta)

    def parts(self) -> dict[str, Law]:
        """The laws of the parts, by key, as the situation leaves them."""
        _, parts = self.structure()
        return parts

    def usual_parts(self) -> dict[str, Law]:
        """The laws of the parts, by key, with nothing stated."""
        return replace(self, stated=()).parts()

    def independent_parts(self) -> list[Law]:
        return list(self.parts().values())

    def _installed(self) -> list[Law]:
        """The laws of the units, the voter and the switch, as they were written."""
        return [law for law in (*self.units, self.voter, self.switch) if law]

    def mapped(self, change: Callable[[Law], Law]) -> Law:
        return replace(
            self,
            units=tuple(unit.mapped(change) for unit in self.units),
            voter=self.voter.mapped(change) if self.voter else None,
            switch=self.switch.mapped(change) if self.switch else None,
        )

    def cold_units(self) -> dict[str, ColdUnit]:
        """The units of a cold group, by key, for the Markov chain.

        A unit that is stated to have failed is left out, and one that is stated to work never fails. One that was only
        observed keeps its rates, and has the state that it was seen in.
        """
        usual, units = self.usual_parts(), {}
        for key, law in self.parts().items():
            if key in self.observed:
                units[key] = _cold_unit(usual[key])._replace(seen_down=law == _DOWN)
            elif _is_unit(key) and law != _DOWN:
                units[key] = _cold_unit(law)
        return units

    # Its chances

    def chance(self, clock: Clock) -> Chance:
        failed, parts = self.structure()
        if self.cold:
            return self._cold_chance(parts, clock)
        chances = {law: law.chance(clock) for law in set(parts.values())}
        return IndependentChances().evaluate(failed, {key: chances[law] for key, law in parts.items()})

    def _cold_chance(self, parts: Mapping[str, Law], clock: Clock) -> Chance:
        chance = too_few_work(list(self.cold_units().values()), self.need, clock)
        if "switch" in parts:
            chance = behind_switch(parts["switch"].chance(clock), parts["unit 1"].chance(clock), chance)
        in_series = [parts[key].chance(clock) for key in ("voter", COMMON_CAUSE) if key in parts]
        return IndependentChances().at_least(1, [chance, *in_series])

    def down_for(self, clock: Clock, hours: float, part_ages: Mapping[str, float] | None = None) -> Chance:
        """The chance that enough parts have each been down so long.

        That leaves out an outage in which one part takes over from another, so it is exact only where none can.
        """
        failed, parts = self.structure()
        too_young = {key for key, age in (part_ages or {}).items() if age < hours - INSTANT}
        chances = {key: NEVER if key in too_young else law.down_for(clock, hours) for key, law in parts.items()}
        aged = IndependentChances().evaluate(failed, chances)
        if self.cold:
            if not (self.can_end or self.stated):
                return self.chance(clock.earlier(hours))
            aged = self._cold_down_for(aged, clock)
        is_parallel = self.need == 1 and all(map(_is_unit, parts))
        changing_parts = sum(law.chance(clock).has_rate for law in parts.values())
        can_take_over = not is_parallel and changing_parts > 1 and self.can_end
        return aged._replace(exact=aged.exact and not can_take_over)

    def _cold_down_for(self, aged_if_hot: Chance, clock: Clock) -> Chance:
        """Once all units are down none runs, so the outage ends as it would in a hot group. Only fewer begin."""
        cold = self.chance(clock)
        hot = self.with_hot_spares().chance(clock)
        scale = cold.probability / hot.probability if hot.probability else 0.0
        is_steady = clock.long_run and all(map(_is_stated_or_repaired, self.independent_parts()))
        flow = scale * aged_if_hot.failures_per_hour
        return outage_chance(scale * aged_if_hot.probability, flow, exact=cold.exact and is_steady)

    # What its parts decide

    def describe(self) -> str:
        clauses = [f"{self.need} of {len(self.units)} units must work"]
        clauses += [unit.describe() for unit in dict.fromkeys(self.units)]
        if self.voter:
            clauses.append(f"voter: {self.voter.describe()}")
        if self.switch:
            clauses.append(f"switch: {self.switch.describe()}")
        if self.beta:
            clauses.append(f"beta factor {figure(self.beta)}")
        if self.cold:
            clauses.append("cold spares")
        return "; ".join(clauses)

    @property
    def can_end(self) -> bool:
        return any(part.can_end for part in self.independent_parts())

    @property
    def can_be_on_demand(self) -> bool:
        return all(law.can_be_on_demand for law in self._installed())

    @property
    def has_cold_spares(self) -> bool:
        return self.cold

    @property
    def highest_rate(self) -> float:
        return max(law.highest_rate for law in self._installed())

    def repair_jobs(self) -> list[RepairJob]:
        return [job for part in self.independent_parts() for job in part.repair_jobs()]

    @property
    def is_tested_on_schedule(self) -> bool:
        return any(part.is_tested_on_schedule for part in self.independent_parts())

    @property
    def unscheduled_test_count(self) -> int:
        count = sum(part.unscheduled_test_count for part in self.independent_parts())
        is_redundant = self.need < len(self.units)
        return count if is_redundant else min(1, count)

    def scaled(self, factor: float) -> Law:
        """Only the units are scaled, and not the voter or the switch."""
        return replace(self, units=tuple(unit.scaled(factor) for unit in self.units))

    def over_length(self, km: float) -> Law:
        """The voter and the switch have no length."""
        return replace(self, units=tuple(unit.over_length(km) for unit in self.units))

    # In a situation

    @property
    def can_have_common_failure(self) -> bool:
        """Whether it has a common cause that the situation has not ruled out."""
        return self.parts().get(COMMON_CAUSE, _WORKING) != _WORKING

    @property
    def has_suspected_common_cause(self) -> bool:
        """Whether units that were observed to be down have made the common cause likelier."""
        return isinstance(dict(self.stated).get(COMMON_CAUSE), Constant)

    def with_hot_spares(self) -> "Group":
        """The same group if the spares aged while they wait, which is the worse case."""
        return replace(self, cold=False)

    def with_parts_stated(
        self, is_down: Mapping[GroupPart, bool], observed: Collection[GroupPart], clock: Clock
    ) -> "Group":
        """The group with these parts down or working.

        A unit that works was spared the common cause. One that was only `observed` to be down makes that cause
        likelier, by Bayes' rule, and in a cold group it also tells of the units before it.
        """
        stated: dict[str, Law] = {part.key: HouseEvent(state) for part, state in is_down.items()}
        seen_units = frozenset(part.key for part in observed if part.is_unit)
        group = replace(self, stated=tuple(stated.items()), observed=seen_units if self.cold else frozenset())
        if COMMON_CAUSE not in group.parts():
            return group
        if any(part.is_unit and not state for part, state in is_down.items()):
            stated[COMMON_CAUSE] = _WORKING
        elif seen_units:
            cause = group.parts()[COMMON_CAUSE].chance(clock)
            together = cause.probability
            apart = cause.complement * group._chance_down_apart(seen_units, clock)
            stated[COMMON_CAUSE] = Constant(together / (together + apart) if together else 0.0)
        return replace(group, stated=tuple(stated.items()))

    def _chance_down_apart(self, keys: Collection[str], clock: Clock) -> float:
        """The chance that these observed units are all down, each for a cause of its own."""
        if self.cold:
            return float(ColdChain(list(self.cold_units().values()), self.need, clock).chances.sum())
        usual = self.usual_parts()
        return math.prod(usual[key].chance(clock).probability for key in keys)

    def with_parts_out(self, keys: Collection[str]) -> "Group":
        """The group with these parts taken out of service as well."""
        stated = dict(self.stated) | dict.fromkeys(keys, _DOWN)
        return replace(self, stated=tuple(stated.items()), observed=self.observed.difference(keys))

    def with_parts_restored(self) -> "Group":
        """The group with every failed part back, at its usual chance."""
        return self._stating_only(_WORKING)

    def with_working_parts_in_doubt(self) -> "Group":
        """The group in which the parts that are stated to work can fail again."""
        if _WORKING not in dict(self.stated).values():
            return self
        return self._stating_only(_DOWN)

    def _stating_only(self, state: HouseEvent) -> "Group":
        kept = {key: law for key, law in self.stated if law == state}
        return replace(self, stated=tuple(kept.items()), observed=self.observed.intersection(kept))


def _cold_unit(law: Law) -> ColdUnit:
    if law == _WORKING:
        return ColdUnit(0.0, None)
    unit = law.as_cold_unit()
    assert unit, "the readers refuse any other unit in a cold group"
    return unit


def _is_stated_or_repaired(law: Law) -> bool:
    """Whether a part of a cold group has a steady state that the Markov chain describes."""
    unit = law.as_cold_unit()
    return law.house_state is not None or (unit is not None and unit.repair is not None)
