"""The one list of what the exact method takes for granted about some goals. `verdicts.py` tests what rests on it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._model.ages import can_end
from faultwise._model.formula import Formula, all_of, argument_of, names_in
from faultwise._model.laws import Group
from faultwise._risk.signed_supports import SignedSupport, SignedSupports
from faultwise._risk.verdicts.unknown_cause import failed_alone, taken_as_alone
from faultwise._situation.chances import is_tested_on_schedule
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import Note, duration, figure, listing

AssumptionKind: TypeAlias = Literal[
    "lasting",  # an outage outlasts the delays
    "this moment",  # a delay is still running
    "handover",  # one set of events holds a delayed condition throughout
    "cold spares",  # their repairs are exponential
    "crews",  # every repair starts at once
    "test cycle",  # a tested event is at its mean, or at one hour
    "demands",  # a failed start counts even while it is not called for
    "failed",  # what has failed stays so, even where that keeps a goal away
    "working",  # what is known to work goes on working
    "alone",  # what is marked as failed did so by itself
    "locks",  # no switch is locked
    "returns",  # the stated times of return are not used
    "observation",  # it has been so only since it was observed
]
APPROXIMATIONS: frozenset[AssumptionKind] = frozenset({"handover", "cold spares", "crews"})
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
OF_THE_SITUATION: frozenset[AssumptionKind] = frozenset({"crews", "returns", "observation"})


class Assumption(NamedTuple):
    kind: AssumptionKind
    note: str
    events: tuple[str, ...] = ()


class Assumptions:
    """Those that bear on some formulas: as they stand, or with `for_an_action`, while equipment is out."""

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula], *, for_an_action: bool = False) -> None:
        self.conditions, self.formulas, self._plant = conditions, formulas, conditions.core.plant
        found = [
            *self._on_delays(for_an_action=for_an_action),
            *self._on_cold_spares(),
            *self._on_crews(),
            *self._on_test_cycles(),
            *self._on_demands(),
            *(self._on_what_has_failed() if for_an_action else ()),
            *(self._on_what_works() if for_an_action else ()),
            *(self._on_the_situation() if conditions.situation.stated else ()),
        ]
        self.all = [assumption for assumption in found if assumption.note]

    def of_kind(self, kinds: Collection[AssumptionKind]) -> list[Assumption]:
        return [assumption for assumption in self.all if assumption.kind in kinds]

    def notes(self, *, but: Collection[AssumptionKind] = ()) -> list[str]:
        return [assumption.note for assumption in self.all if assumption.kind not in but]

    @property
    def are_exact(self) -> bool:
        """Whether the figures hold for the model as it is written."""
        return not self.of_kind(APPROXIMATIONS)

    @cached_property
    def _support(self) -> SignedSupport:
        return self.conditions.core.once(SignedSupports).support(all_of(self.formulas))

    def _bearing(self, events: Iterable[str]) -> tuple[str, ...]:
        """Those of the events that the formulas rest on, and that have not failed."""
        pinned = self.conditions.situation.pinned
        return tuple(name for name in events if name in self._support and not pinned.get(name))

    def _on_delays(self, *, for_an_action: bool) -> Iterator[Assumption]:
        if not self._plant.delays:
            return
        from faultwise._risk.verdicts.takeover import approximation

        if for_an_action and rests_on_delay(self.conditions, self.formulas):
            yield Assumption(
                "lasting",
                "Each outage here, and all that has failed, is taken to outlast the delays, and is judged at its worst"
                " moment.",
            )
        is_running = not for_an_action and self.conditions.situation.hours_to_next_change() is not None
        if is_running and rests_on_delay(self.conditions, self.formulas):
            yield Assumption("this moment", "The figures are for this moment, at which a delay has yet to run out.")
        yield Assumption("handover", approximation(self.conditions, self.formulas))

    def _on_cold_spares(self) -> Iterator[Assumption]:
        conditions, table = self.conditions, self.conditions.table
        groups = [name for name in conditions.core.once(cold_groups) if not table.chances[table.index[name]].exact]
        support = self._plant.support(all_of([*self.formulas, *conditions.evidence])) if groups else {}
        if groups := [name for name in groups if name in support and name not in conditions.situation.pinned]:
            note = Note.approximation(
                f"the cold spares of {listing(groups)} are solved as if repair times were exponential."
            )
            yield Assumption("cold spares", note, tuple(groups))

    def _on_crews(self) -> Iterator[Assumption]:
        if not self._plant.crews:
            return
        from faultwise._risk.verdicts.crew_waits import repair_jobs

        if events := self._bearing(self.conditions.core.once(repair_jobs)):
            yield Assumption(
                "crews",
                Note.left_to_forecast(
                    "`crews` is left out of the figures: each repair is taken to start at once. A verdict allows for"
                    " the wait, and `simulate` and `forecast` follow it."
                ),
                events,
            )

    def _on_test_cycles(self) -> Iterator[Assumption]:
        clock, pinned = self.conditions.table.clock, self.conditions.situation.pinned
        scheduled = self.conditions.core.once(_tested_on_schedule) if clock.long_run else ()
        if events := self._bearing(name for name in scheduled if name not in pinned):
            taken = "averaged over the test cycle" if clock.averages_tests else f"taken at hour {figure(clock.hour, 6)}"
            note = f"In the figures, {listing(events)} {_is(events)} {taken}. A verdict holds throughout the cycle."
            yield Assumption("test cycle", note, events)

    def _on_demands(self) -> Iterator[Assumption]:
        """That errs on the safe side, unless the failure can keep a goal away."""
        if events := self._helpful(self.conditions.core.once(_starts)):
            note = (
                f"In the figures, a failure of {listing(events)} counts even with no demand. No verdict rests on that."
            )
            yield Assumption("demands", note, events)

    def _on_what_has_failed(self) -> Iterator[Assumption]:
        situation, events = self.conditions.situation, self._plant.events
        failed = [*situation.out_of_service(), *situation.suspects]
        if ending := self._helpful(name for name in dict.fromkeys(failed) if can_end(events[name].law)):
            note = f"The figures take {listing(ending)} to stay down. The verdict also holds after a return."
            yield Assumption("failed", note, ending)

    def _helpful(self, events: Iterable[str]) -> tuple[str, ...]:
        """Those of the events whose failure can keep one of the formulas away."""
        bearing = [name for name in events if name in self._support]
        signs = self._plant.support(all_of(self.formulas)) if bearing else {}
        return tuple(name for name in bearing if signs[name] < 1)

    def _on_what_works(self) -> Iterator[Assumption]:
        situation, plant, table = self.conditions.situation, self._plant, self.conditions.table
        groups = (plant.parts[name].group for name, is_down in situation.parts.items() if not is_down)
        known = dict.fromkeys([*situation.pinned, *groups, *sorted(situation.cleared, key=table.index.__getitem__)])
        events = self._bearing(name for name in known if plant.events[name].kind != "switch")
        # That a breaker has tripped as it should is no promise for the future.
        events = tuple(name for name in events if name in plant.grid_faults or name not in plant.grid_events)
        shared = {cause for causes in plant.common_causes.values() for cause in causes}
        if named := [name for name in events if name not in shared] or list(events):
            note = f"The figures rest on {listing(named)} never failing. The verdict allows for a failure meanwhile."
            yield Assumption("working", note, events)

    def _on_the_situation(self) -> Iterator[Assumption]:
        conditions, situation, stated = self.conditions, self.conditions.situation, self.conditions.situation.stated
        yield Assumption("locks", note_on_locks(conditions, names_in(all_of(self.formulas))))
        if failed_alone(conditions):
            yield Assumption("alone", taken_as_alone(conditions, self._support))
        if stated.back:
            note = Note.left_to_forecast(
                f"The time until {listing(list(stated.back))} is back is not used here; `forecast` uses it."
            )
            yield Assumption("returns", note)
        yield from (Assumption("observation", note) for note in notes_on_observations(situation))


def notes_on_observations(situation: ResolvedSituation) -> list[str]:
    """How the times of the observations were read."""
    notes, delays = [], situation.plant.delays
    if situation.outdated:
        notes.append(
            f"A delay has run out since {listing(situation.outdated)} was observed, so it is taken to hold no more."
            " What caused it is taken to last."
        )
    for name in sorted(name for name, holds in situation.observed if holds and name in situation.plant.rules_for):
        if delays and situation.age(name) > situation.stated.age(name) and name in situation.stated.observed:
            notes.append(
                f"{name} is taken to have held for {duration(situation.age(name))}, as its likely cause is so old."
                " If what would have followed by now has not, observe that too."
            )
    if delays and not delays.down.keys().isdisjoint([*situation.suspects, *situation.implied]):
        notes.append(
            "The delays count from the time of the observation. If it began earlier, one may have run out already."
        )
    return notes


def _is(names: Collection[str]) -> str:
    return "is" if len(names) == 1 else "are"


def rests_on_delay(conditions: Conditions, formulas: Iterable[Formula]) -> bool:
    delays = conditions.core.plant.delays
    return bool(delays and delays.under(names_in(all_of(formulas))))


def cold_groups(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if isinstance(event.law, Group) and event.law.cold]


def _starts(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if event.on_demand is not None]


def _tested_on_schedule(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if is_tested_on_schedule(event.law)]


def note_on_locks(conditions: Conditions, names: Iterable[str]) -> str:
    """A remark, if switches are locked and any of these names rests on `restorable`."""
    core, locked = conditions.core, conditions.situation.stated.locked
    if not locked or core.once(_resting_on_restorable).isdisjoint(names):
        return ""
    switches = listing([core.plant.switch_label(switch) for switch in locked])
    return (
        f"What can be restored by switching is judged as if {switches} were not locked; the switching plan heeds locks."
    )


def _resting_on_restorable(core: Core) -> set[str]:
    users: dict[str, list[str]] = {}
    for rule in core.plant.rules:
        for name in names_in(rule.condition):
            users.setdefault(name, []).append(rule.conclusion)
    waiting = [name for name in core.plant.grid_conclusions if argument_of(name, "restorable")]
    found = set(waiting)
    for name in waiting:
        waiting.extend(fresh := set(users.get(name, ())) - found)
        found |= fresh
    return found


from faultwise._risk.verdicts.tested_together import independent_tests as independent_tests  # noqa: E402, E501, F401, I001, RUF100  FORWARD


Kind = AssumptionKind  # noqa: E402, E501, F401, I001, RUF100  FORWARD
TESTED = CHECKED_BY_VERDICTS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
TESTED_IN_ADVICE = CHECKED_IN_ADVICE  # noqa: E402, E501, F401, I001, RUF100  FORWARD
locks_left_out = note_on_locks  # noqa: E402, E501, F401, I001, RUF100  FORWARD
