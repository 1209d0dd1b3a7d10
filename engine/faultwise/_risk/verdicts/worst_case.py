"""Whether a risk keeps its limit in the model as it is written, and not only under the method's assumptions.

Each assumption that can flatter a figure is replaced by its worst case, and the risk is found again. A verdict stands
only if that *ceiling* keeps the limit too.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from faultwise._caching import cached_property
from faultwise._model.ages import can_end
from faultwise._model.formula import TRUTH, Gate
from faultwise._model.laws import Constant, Group, Law, Share, Switch, Tested, Weibull
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.crew_waits import Queue, crews_busy, hours_until_the_crews_are_free, lengthened, queues
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import bound_figure, listing

_CAUSES: dict[AssumptionKind, str] = {
    "this moment": "the delays running out",
    "crews": "the wait for a crew",
    "test cycle": "the worst moment of the test cycle",
    "demands": "a start that is not called for",
    "failed": "the return of what has failed",
    "working": "a failure of what works now",
    "handover": "one outage taking over from another",
    "cold spares": "the repairs of cold spares",
}
_MOST_WAITS_TRIED = 12
_NEVER = Constant(0.0)
_NO_WAIT = Queue(np.zeros(1), np.zeros(1))


class Exposure(NamedTuple):
    """How long a verdict must hold: for `hours_out` of the outage, which end `hours_ahead` of now."""

    hours_out: float = 0.0
    hours_ahead: float = 0.0


NOW = Exposure()


class WorstCase:
    """Of some `assumptions`, or only those of some `kinds`. It is false if none of them needs a test."""

    def __init__(self, assumptions: Assumptions, kinds: Collection[AssumptionKind] = CHECKED_BY_VERDICTS) -> None:
        self._assumptions, self._conditions = assumptions, assumptions.conditions
        self._events = {
            one.kind: frozenset(one.events) for one in assumptions.of_kind(CHECKED_BY_VERDICTS.intersection(kinds))
        }

    def __bool__(self) -> bool:
        return bool(self._events)

    @property
    def causes(self) -> str:
        """What it allows for, in words."""
        return listing([words for kind, words in _CAUSES.items() if kind in self._events])

    def ceiling(
        self,
        risk_in: Callable[[ResolvedSituation], float],
        situation: ResolvedSituation,
        exposure: Exposure = NOW,
        enough: float | None = None,
    ) -> float:
        """The most that the risk can be. The search for a lower ceiling ends at one that is low `enough`."""
        if not self:
            return risk_in(situation)
        return max(self._with_the_wait(risk_in, variant, exposure, enough) for variant in self.variants(situation))

    def variants(self, situation: ResolvedSituation) -> list[ResolvedSituation]:
        """The situation, as it goes on too, and the same without those failures that may be keeping a goal away."""
        found = situation.course() if "this moment" in self._events else [situation]
        if starts := self._events.get("demands"):
            found.append(situation.without_failures_of(starts))
        for name in sorted(self._events.get("failed", ())):
            is_suspect = name in situation.suspects
            found.append(situation.without_failures_of([name]) if is_suspect else situation.with_repaired([name]))
        return found

    def _with_the_wait(
        self,
        risk_in: Callable[[ResolvedSituation], float],
        situation: ResolvedSituation,
        exposure: Exposure,
        enough: float | None,
    ) -> float:
        risk, lowest = risk_in(situation), math.inf
        for queue in self.queues(situation, exposure):
            wait, of_a_longer_wait = queue.first_below(1.0)
            for _ in range(_MOST_WAITS_TRIED):
                raised = max(risk, risk_in(self.supposed(situation, exposure, wait)))
                lowest = min(lowest, raised + of_a_longer_wait)
                if is_within(lowest, enough):
                    return lowest
                if raised >= lowest or of_a_longer_wait <= raised / 10:  # A longer wait would gain next to nothing.
                    break
                wait, of_a_longer_wait = queue.first_below(of_a_longer_wait / 4)
        return min(1.0, lowest)

    def queues(self, situation: ResolvedSituation, exposure: Exposure, also_out: int = 0) -> list[Queue]:
        if "crews" not in self._events:
            return [_NO_WAIT]
        core = self._conditions.core
        # What was out already keeps its crews from now, and not only from the start of the work.
        hours = max(exposure) if crews_busy(core, self._conditions.situation) else exposure.hours_out
        if exposure == NOW:
            hours = hours_until_the_crews_are_free(core, self._conditions.situation)
        return queues(core, situation, self._events["crews"], hours, also_out)

    def supposed(self, situation: ResolvedSituation, exposure: Exposure, wait_hours: float = 0.0) -> ResolvedSituation:
        """The situation in the worst case, in which each repair waits so long for a crew."""
        working, laws = self._events.get("working", frozenset()), {}
        for name in frozenset[str]().union(*self._events.values()):
            is_known = situation.pinned.get(name) or (name in situation.pinned and name not in working)
            if is_known or situation.supposed_laws.get(name) == _NEVER:
                continue
            known = situation.degraded.get(name) or situation.plant.events[name].law
            law = self._at_its_worst(name, known, wait_hours)
            if name in working and self._signs.get(name, 1) >= 0:
                laws[name] = self._failing_meanwhile(name, law, situation, exposure.hours_ahead)
            elif law != known and name not in situation.pinned:
                laws[name] = law
        if "handover" in self._events:
            situation = replace(situation, handover_chance=self._chance_of_another_outage)
        return situation.supposing(laws) if laws else situation

    @cached_property
    def _signs(self) -> dict[str, int]:
        return self._conditions.core.plant.support(Gate("or", tuple(self._assumptions.formulas)))

    def _at_its_worst(self, event: str, law: Law, wait_hours: float) -> Law:
        is_harmful = self._signs.get(event, 1) >= 0
        if event in self._events.get("test cycle", ()):
            law = law.mapped(partial(_at_a_test, hour=self._conditions.table.clock.hour, is_before=is_harmful))
        if is_harmful and wait_hours and event in self._events.get("crews", ()):
            law = law.mapped(partial(lengthened, hours=wait_hours))
        if is_harmful and isinstance(law, Group) and event in self._events.get("cold spares", ()):
            law = replace(law, cold=False)
        return law

    def _failing_meanwhile(self, event: str, law: Law, situation: ResolvedSituation, hours: float) -> Law:
        """The law of something that works now, so many hours on."""
        if isinstance(law, Group) and any(part == Switch(False) for _, part in law.stated):
            down = tuple((key, part) for key, part in law.stated if part == Switch(True))
            law = replace(law, stated=down, observed=law.observed.intersection(dict(down)))
        if event not in situation.pinned and event not in situation.cleared:
            return law
        usual = law.chance(situation.clock)
        if not (usual.probability and usual.complement):
            return law
        fails = min(usual.probability, hours * usual.failures_per_hour / usual.complement)
        if self._awaits_a_demand(event):
            fails = usual.probability
        # An observation speaks of the chance that it has now, so a new failure comes on top of that.
        chance = fails if event in situation.pinned else min(1.0, usual.probability + fails)
        return Share(law, chance / usual.probability)

    def _awaits_a_demand(self, event: str) -> bool:
        """A start that works has met the present demand. With none, the next is a new draw."""
        plant = self._conditions.core.plant
        if (demand := plant.events[event].on_demand) is None:
            return False
        return not TRUTH.evaluate(plant.expand(demand), self._truth)

    @cached_property
    def _truth(self) -> dict[str, bool]:
        from faultwise._risk.plant_state import PlantState

        return PlantState(self._conditions).everything()

    @cached_property
    def _chance_of_another_outage(self) -> float:
        """That one of the outages that can end is under way, from which a new one could take over."""
        events, clock = self._conditions.core.plant.events, self._conditions.table.clock
        laws = [events[name].law for name in self._signs]
        units = (unit for law in laws for unit in (law.structure()[1].values() if isinstance(law, Group) else [law]))
        return min(1.0, sum(unit.chance(clock).probability for unit in units if can_end(unit)))

    def doubt(self, ceiling: float) -> str:
        """Why a verdict is withheld, to follow "because"."""
        return f"with {self.causes} the risk may be up to {bound_figure(ceiling, up=True)}"


def _at_a_test(law: Law, hour: float, *, is_before: bool) -> Law:
    """A law under which an event that is tested on a schedule is, at this hour, just before a test or just after."""
    if not (isinstance(law, Tested) and law.first_test_hours is not None and law.rate):
        return law
    untested = max(law.interval_hours, min(law.first_test_hours, hour))
    return Weibull(1 / law.rate, 1.0, hour - untested) if is_before else _NEVER
