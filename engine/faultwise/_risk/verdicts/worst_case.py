"""Whether a risk keeps its limit in the model as it is written, and not only under the method's assumptions.

Each assumption that can flatter a figure is replaced by its worst case, and the risk is found again. A verdict stands
only if that *ceiling* keeps the limit too.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from faultwise._model.formula import TRUTH, Gate
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.laws.share import Share
from faultwise._risk.figures import is_within
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.crew_waits import (
    NO_WAIT,
    WaitTable,
    crews_busy,
    hours_until_the_crews_are_free,
    wait_tables,
)
from faultwise._situation.resolved import NEVER_FAILS, ResolvedSituation
from faultwise._support.caching import cached_property
from faultwise._wording import bound_figure, listing

_CAUSES: dict[AssumptionKind, str] = {
    "this moment": "the delays running out",
    "crews": "the wait for a crew",
    "test cycle": "the worst moment of the test cycle",
    "demands": "a start that is not called for",
    "failed": "the return of what has failed",
    "working": "a failure of what works now",
    "takeover": "one outage taking over from another",
    "cold spares": "the repairs of cold spares",
}
_MOST_WAITS_TRIED = 12


class Exposure(NamedTuple):
    """How long a verdict must hold: for `hours_out` of the outage, which end `hours_ahead` of now."""

    hours_out: float = 0.0
    hours_ahead: float = 0.0


NOW = Exposure()


class WorstCase:
    """The worst case of some `assumptions`, or only of those of some `kinds`. It is false if none needs a check."""

    def __init__(self, assumptions: Assumptions, kinds: Collection[AssumptionKind] = CHECKED_BY_VERDICTS) -> None:
        self._formulas = assumptions.formulas
        self._conditions = assumptions.conditions
        checked = assumptions.of_kind(CHECKED_BY_VERDICTS.intersection(kinds))
        self._events_by_kind = {assumption.kind: frozenset(assumption.events) for assumption in checked}

    def __bool__(self) -> bool:
        return bool(self._events_by_kind)

    @property
    def causes(self) -> str:
        """What it allows for, in words."""
        return listing([words for kind, words in _CAUSES.items() if kind in self._events_by_kind])

    def doubt(self, ceiling: float) -> str:
        """Why a verdict is withheld, in words that follow "because"."""
        return f"with {self.causes} the risk may be up to {bound_figure(ceiling, up=True)}"

    def ceiling(
        self,
        risk_in: Callable[[ResolvedSituation], float],
        situation: ResolvedSituation,
        exposure: Exposure = NOW,
        enough: float | None = None,
    ) -> float:
        """The most that the risk can be. The search for a lower ceiling ends at one that is low `enough`.

        `risk_in` gives the risk of a situation by the exact method.
        """
        if not self:
            return risk_in(situation)
        return max(self._lowest_ceiling(risk_in, variant, exposure, enough) for variant in self.variants(situation))

    def variants(self, situation: ResolvedSituation) -> list[ResolvedSituation]:
        """The situation, its later moments, and the same without each failure that may be keeping a goal away."""
        variants = situation.course() if "this moment" in self._events_by_kind else [situation]
        if starts := self._events("demands"):
            variants.append(situation.without_failures_of(starts))
        for name in sorted(self._events("failed")):
            is_suspect = name in situation.suspects
            variants.append(situation.without_failures_of([name]) if is_suspect else situation.with_repaired([name]))
        return variants

    def wait_tables(self, situation: ResolvedSituation, exposure: Exposure, also_out: int = 0) -> list[WaitTable]:
        """Accounts of the wait for a crew, each of which is cautious. `also_out` further items keep a crew too."""
        if "crews" not in self._events_by_kind:
            return [NO_WAIT]
        core, present = self._conditions.core, self._conditions.situation
        if exposure == NOW:
            hours = hours_until_the_crews_are_free(core, present)
        elif crews_busy(core, present):  # Those crews are kept from now, and not only from the start of the work.
            hours = max(exposure.hours_out, exposure.hours_ahead)
        else:
            hours = exposure.hours_out
        return wait_tables(core, situation, self._events("crews"), hours, also_out)

    def supposed(self, situation: ResolvedSituation, exposure: Exposure, wait_hours: float = 0.0) -> ResolvedSituation:
        """The situation with every law at its worst, and each repair waiting so long for a crew."""
        working, laws = self._events("working"), {}
        for name in frozenset[str]().union(*self._events_by_kind.values()):
            stays_as_known = situation.pinned.get(name) or (name in situation.pinned and name not in working)
            if stays_as_known or situation.supposed_laws.get(name) == NEVER_FAILS:
                continue
            law = situation.degraded.get(name) or situation.plant.events[name].law
            worst = self._at_its_worst(name, law, wait_hours)
            if name in working and self._is_harmful(name):
                laws[name] = self._failing_meanwhile(name, worst, situation, exposure.hours_ahead)
            elif worst != law and name not in situation.pinned:
                laws[name] = worst
        if "takeover" in self._events_by_kind:
            situation = replace(situation, takeover_chance=self._chance_of_another_outage)
        return situation.supposing(laws) if laws else situation

    def _lowest_ceiling(
        self,
        risk_in: Callable[[ResolvedSituation], float],
        situation: ResolvedSituation,
        exposure: Exposure,
        enough: float | None,
    ) -> float:
        """Any wait gives a ceiling: the risk with that wait, plus the chance of a longer one. This tries several."""
        risk, lowest = risk_in(situation), math.inf
        for table in self.wait_tables(situation, exposure):
            wait = table.first_below(1.0)
            for _ in range(_MOST_WAITS_TRIED):
                raised = max(risk, risk_in(self.supposed(situation, exposure, wait.hours)))
                lowest = min(lowest, raised + wait.chance_of_longer)
                if is_within(lowest, enough):
                    return lowest
                if (
                    raised >= lowest or wait.chance_of_longer <= raised / 10
                ):  # A longer wait would gain next to nothing.
                    break
                wait = table.first_below(wait.chance_of_longer / 4)
        return min(1.0, lowest)

    def _events(self, kind: AssumptionKind) -> frozenset[str]:
        return self._events_by_kind.get(kind, frozenset())

    @cached_property
    def _signs(self) -> dict[str, int]:
        return self._conditions.core.plant.support(Gate("or", tuple(self._formulas)))

    def _is_harmful(self, event: str) -> bool:
        """False only for an event whose failure can do nothing but keep the formulas away."""
        return self._signs.get(event, 1) >= 0

    def _at_its_worst(self, event: str, law: Law, wait_hours: float) -> Law:
        """The law at the worst hour of its test cycle, with the wait for a crew, and with spares that run."""
        is_harmful = self._is_harmful(event)
        if event in self._events("test cycle"):
            law = law.at_a_test(self._conditions.table.clock.hour, is_before=is_harmful)
        if is_harmful and wait_hours and event in self._events("crews"):
            law = law.with_wait_for_crew(wait_hours)
        if is_harmful and isinstance(law, Group) and event in self._events("cold spares"):
            law = law.with_hot_spares()
        return law

    def _failing_meanwhile(self, event: str, law: Law, situation: ResolvedSituation, hours: float) -> Law:
        """The law of something that works now, so many hours on. It fails at its usual rate, up to its usual chance."""
        if isinstance(law, Group):
            law = law.with_working_parts_in_doubt()
        if event not in situation.pinned and event not in situation.cleared:
            return law
        usual = law.chance(situation.clock)
        if not (usual.probability and usual.complement):
            return law
        if self._awaits_a_demand(event):
            fails = usual.probability
        else:
            fails = min(usual.probability, hours * usual.failures_per_hour / usual.complement)
        # An observation speaks of the chance that it has now, so a new failure comes on top of that.
        chance = fails if event in situation.pinned else min(1.0, usual.probability + fails)
        return Share(law, chance / usual.probability)

    def _awaits_a_demand(self, event: str) -> bool:
        """Whether it is a start that is not demanded now. One that works has met the present demand, not the next."""
        plant = self._conditions.core.plant
        demand = plant.events[event].on_demand
        return demand is not None and not TRUTH.evaluate(plant.with_common_causes(demand), self._truth)

    @cached_property
    def _truth(self) -> dict[str, bool]:
        from faultwise._risk.plant_state import PlantState  # It starts experta, which few verdicts need.

        return PlantState(self._conditions).everything()

    @cached_property
    def _chance_of_another_outage(self) -> float:
        """That one of the outages that can end is under way, from which a new one could take over."""
        events, clock = self._conditions.core.plant.events, self._conditions.table.clock
        units = (unit for name in self._signs for unit in events[name].law.independent_parts())
        return min(1.0, sum(unit.chance(clock).probability for unit in units if unit.can_end))
