"""The one list of what the exact method takes for granted about some goals. `worst_case.py` checks what rests on it.

The modules for delays and crews are imported only for a plant that has them, to keep start-up short.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from faultwise._graphs import reachable
from faultwise._loaded_model.core import Core
from faultwise._model.formula import Formula, all_of, argument_of, names_in
from faultwise._risk.signed_supports import SignedSupport, SignedSupports
from faultwise._risk.verdicts.unknown_cause import failed_alone, note_on_failing_alone
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.caching import cached_property
from faultwise._wording import Note, duration, figure, listing

AssumptionKind: TypeAlias = Literal[
    "outlasts delays",  # an outage lasts until every delay has run out
    "this moment",  # time stands still, though a delay is running
    "takeover",  # one set of events holds a delayed condition throughout
    "cold spares",  # their repairs are exponential
    "crews",  # every repair starts at once
    "test cycle",  # a tested event is at its mean, or at one hour
    "demands",  # a failed start counts even while it is not called for
    "failed",  # what has failed stays so, even where that keeps a goal away
    "working",  # what is known to work goes on working
    "alone",  # what is marked as failed did so by itself
    "locks",  # no switch is locked
    "returns",  # the stated times of return are not used
    "observation",  # what was observed has been so only since then
]
# With one of these, the figures are not exact for the model as it is written.
APPROXIMATIONS: frozenset[AssumptionKind] = frozenset({"takeover", "cold spares", "crews"})
# These can flatter a figure by an amount that can be bounded, so no verdict rests on them.
CHECKED_BY_VERDICTS: frozenset[AssumptionKind] = APPROXIMATIONS | {
    "this moment",
    "test cycle",
    "demands",
    "failed",
    "working",
}
# Advice tells of what is coming by itself, so its verdicts are about this moment.
CHECKED_IN_ADVICE: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS - {"this moment"}
# Advice notes these once, and not under each goal.
OF_THE_SITUATION: frozenset[AssumptionKind] = frozenset({"crews", "returns", "observation"})


class Assumption(NamedTuple):
    """One thing that is taken for granted, the note that tells the user so, and the events that it is about."""

    kind: AssumptionKind
    note: str
    events: tuple[str, ...] = ()


class Assumptions:
    """`all` that bear on some formulas: as they stand, or with `for_an_action`, while equipment is out."""

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula], *, for_an_action: bool = False) -> None:
        self.conditions = conditions
        self.formulas = formulas
        self._plant = conditions.core.plant
        self._situation = conditions.situation
        self.all = [
            *self._on_delays(for_an_action=for_an_action),
            *self._on_cold_spares(),
            *self._on_crews(),
            *self._on_test_cycles(),
            *self._on_demands(),
        ]
        if for_an_action:
            self.all += [*self._on_what_has_failed(), *self._on_what_works()]
        if self._situation.stated:
            self.all += self._on_what_is_stated()

    def of_kind(self, kinds: Collection[AssumptionKind]) -> list[Assumption]:
        """Those of any of these kinds."""
        return [assumption for assumption in self.all if assumption.kind in kinds]

    def notes(self, *, but: Collection[AssumptionKind] = ()) -> list[str]:
        """The note on each, `but` for those of these kinds."""
        return [assumption.note for assumption in self.all if assumption.kind not in but]

    @property
    def are_exact(self) -> bool:
        """Whether the figures hold for the model as it is written."""
        return not self.of_kind(APPROXIMATIONS)

    @cached_property
    def _support(self) -> SignedSupport:
        return self.conditions.core.once(SignedSupports).of(all_of(self.formulas))

    def _bearing(self, events: Iterable[str]) -> tuple[str, ...]:
        """Those of the events that the formulas rest on, and that have not failed."""
        return tuple(name for name in events if name in self._support and not self._situation.pinned.get(name))

    def _helpful(self, events: Iterable[str]) -> tuple[str, ...]:
        """Those of the events whose failure can keep one of the formulas away."""
        bearing = [name for name in events if name in self._support]
        signs = self._plant.support(all_of(self.formulas)) if bearing else {}
        return tuple(name for name in bearing if signs[name] < 1)

    def _on_delays(self, *, for_an_action: bool) -> Iterator[Assumption]:
        if not self._plant.delays:
            return
        from faultwise._risk.verdicts.takeover import note_on_inexact_delays

        if rests_on_delay(self.conditions, self.formulas):
            if for_an_action:
                yield Assumption(
                    "outlasts delays",
                    "Each outage here, and all that has failed, is taken to outlast the delays, and is judged at its"
                    " worst moment.",
                )
            elif self._situation.hours_to_next_change() is not None:
                yield Assumption("this moment", "The figures are for this moment, at which a delay has yet to run out.")
        if note := note_on_inexact_delays(self.conditions, self.formulas):
            yield Assumption("takeover", note)

    def _on_cold_spares(self) -> Iterator[Assumption]:
        conditions = self.conditions
        inexact = [name for name in conditions.core.once(cold_groups) if not conditions.table.usual_chance(name).exact]
        if not inexact:
            return
        support = self._plant.support(all_of([*self.formulas, *conditions.evidence]))
        if groups := tuple(name for name in inexact if name in support and name not in self._situation.pinned):
            note = Note.approximation(
                f"the cold spares of {listing(groups)} are solved as if repair times were exponential."
            )
            yield Assumption("cold spares", note, groups)

    def _on_crews(self) -> Iterator[Assumption]:
        if not self._plant.crews:
            return
        from faultwise._risk.verdicts.crew_waits import repair_jobs

        if events := self._bearing(self.conditions.core.once(repair_jobs)):
            note = Note.left_to_forecast(
                "`crews` is left out of the figures: each repair is taken to start at once. A verdict allows for"
                " the wait, and `simulate` and `forecast` follow it."
            )
            yield Assumption("crews", note, events)

    def _on_test_cycles(self) -> Iterator[Assumption]:
        clock = self.conditions.table.clock
        scheduled = self.conditions.core.once(_tested_on_schedule) if clock.long_run else ()
        if events := self._bearing(name for name in scheduled if name not in self._situation.pinned):
            verb = "is" if len(events) == 1 else "are"
            taken = "averaged over the test cycle" if clock.averages_tests else f"taken at hour {figure(clock.hour, 6)}"
            note = f"In the figures, {listing(events)} {verb} {taken}. A verdict holds throughout the cycle."
            yield Assumption("test cycle", note, events)

    def _on_demands(self) -> Iterator[Assumption]:
        """To count a failed start with no demand errs on the safe side, unless the failure can keep a goal away."""
        if events := self._helpful(self.conditions.core.once(_starts)):
            note = (
                f"In the figures, a failure of {listing(events)} counts even with no demand. No verdict rests on that."
            )
            yield Assumption("demands", note, events)

    def _on_what_has_failed(self) -> Iterator[Assumption]:
        failed = dict.fromkeys([*self._situation.out_of_service(), *self._situation.suspects])
        if events := self._helpful(name for name in failed if self._plant.events[name].law.can_end):
            note = f"The figures take {listing(events)} to stay down. The verdict also holds after a return."
            yield Assumption("failed", note, events)

    def _on_what_works(self) -> Iterator[Assumption]:
        if events := self._bearing(self._known_to_work()):
            shared_causes = {cause for causes in self._plant.common_causes.values() for cause in causes}
            named = [name for name in events if name not in shared_causes] or events
            note = f"The figures rest on {listing(named)} never failing. The verdict allows for a failure meanwhile."
            yield Assumption("working", note, events)

    def _known_to_work(self) -> Iterator[str]:
        """The events that are pinned, have a working part, or are cleared by the evidence, and can fail later."""
        situation, plant = self._situation, self._plant
        groups = (plant.parts[name].group for name, is_down in situation.parts.items() if not is_down)
        cleared = sorted(situation.cleared, key=self.conditions.table.index.__getitem__)
        for name in dict.fromkeys([*situation.pinned, *groups, *cleared]):
            # That a breaker has tripped as it should is no promise for the future.
            is_stuck_switch = name in plant.grid_events and name not in plant.grid_faults
            if plant.events[name].kind != "switch" and not is_stuck_switch:
                yield name

    def _on_what_is_stated(self) -> Iterator[Assumption]:
        conditions, returns = self.conditions, self._situation.stated.back
        if note := note_on_locks(conditions, names_in(all_of(self.formulas))):
            yield Assumption("locks", note)
        if failed_alone(conditions) and (note := note_on_failing_alone(conditions, self._support)):
            yield Assumption("alone", note)
        if returns:
            note = f"The time until {listing(list(returns))} is back is not used here; `forecast` uses it."
            yield Assumption("returns", Note.left_to_forecast(note))
        for note in notes_on_observations(self._situation):
            yield Assumption("observation", note)


def notes_on_observations(situation: ResolvedSituation) -> list[str]:
    """Tells the user how the times of the observations were read. That matters only under a delay."""
    plant, stated = situation.plant, situation.stated
    if not plant.delays:
        return []
    notes = []
    if situation.outdated:
        notes.append(
            f"A delay has run out since {listing(situation.outdated)} was observed, so it is taken to hold no more."
            " What caused it is taken to last."
        )
    for name in sorted(name for name, holds in situation.observed if holds and name in plant.rules_for):
        if name in stated.observed and situation.age(name) > stated.age(name):
            notes.append(
                f"{name} is taken to have held for {duration(situation.age(name))}, as its likely cause is so old."
                " If what would have followed by now has not, observe that too."
            )
    if not plant.delays.down.keys().isdisjoint([*situation.suspects, *situation.implied]):
        notes.append(
            "The delays count from the time of the observation. If it began earlier, one may have run out already."
        )
    return notes


def note_on_locks(conditions: Conditions, names: Iterable[str]) -> str:
    """A note if switches are locked and any of these names rests on `restorable`, and else an empty string."""
    core, locked = conditions.core, conditions.situation.stated.locked
    if not locked or core.once(_resting_on_restorable).isdisjoint(names):
        return ""
    switches = listing([core.plant.switch_label(switch) for switch in locked])
    return (
        f"What can be restored by switching is judged as if {switches} were not locked; the switching plan heeds locks."
    )


def rests_on_delay(conditions: Conditions, formulas: Iterable[Formula]) -> bool:
    """Whether there is a delayed rule under any of the formulas."""
    delays = conditions.core.plant.delays
    return bool(delays and delays.under(names_in(all_of(formulas))))


def cold_groups(core: Core) -> list[str]:
    """The groups whose spares do not age while they wait."""
    return [name for name, event in core.plant.events.items() if event.law.has_cold_spares]


def _starts(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if event.on_demand is not None]


def _tested_on_schedule(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if event.law.is_tested_on_schedule]


def _resting_on_restorable(core: Core) -> set[str]:
    users: dict[str, list[str]] = {}
    for rule in core.plant.rules:
        for name in names_in(rule.condition):
            users.setdefault(name, []).append(rule.conclusion)
    restorable = [name for name in core.plant.grid_conclusions if argument_of(name, "restorable")]
    return set(reachable(restorable, lambda name: users.get(name, ())))
