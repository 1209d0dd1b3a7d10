"""A situation once it is read, and what becomes of it as time passes and equipment is taken out or repaired."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from faultwise._model.chance import INSTANT, Clock
from faultwise._model.formula import Formula, argument_of, negation, tripped
from faultwise._model.laws.fixed import Constant
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._situation.timers import Proposition, Timers

Key = TypeVar("Key")
Value = TypeVar("Value")

NEVER_FAILS = Constant(0.0)


class Suspect(NamedTuple):
    """An event that may be behind an observation.

    Attributes:
        hours: How long it has been down, if it is the cause.
        lead_hours: How much of that time it took to pass through the delays on its way to the observation.
        incidental: The share of its chance that it had before the observation. That share keeps its usual ages.
    """

    hours: float
    lead_hours: float
    incidental: float


@dataclass(frozen=True, eq=False)
class ResolvedSituation:
    """What is stated, what that implies, and how old each thing is.

    `resolve` makes it, and nothing changes it. An action, or the passing of time, is a method that returns another.
    """

    plant: Plant
    clock: Clock
    stated: Situation  # with its scenarios spelt out
    changed: frozenset[str]  # the switch positions that are not as usual

    # What is known to be down (True) or to work (False), whether it was stated, observed or implied.
    pinned: Mapping[str, bool]  # events
    parts: Mapping[str, bool]  # parts of groups
    degraded: Mapping[str, Group]  # the groups of those parts, each with its law given their states

    # What was observed, and what follows from it.
    observed: frozenset[tuple[str, bool]]  # each name, and whether it was seen to hold
    evidence: tuple[Formula, ...]  # the observations that the pinned events leave open
    explained: tuple[Formula, ...] = ()  # the observations that are sure once what they imply is pinned
    implied: Mapping[Proposition, bool] = field(default_factory=dict)  # what the observations make sure
    suspects: Mapping[str, Suspect] = field(default_factory=dict)
    outlasted: Mapping[str, float] = field(default_factory=dict)  # if one of these is down, it is at least so old
    cleared: Mapping[str, float] = field(default_factory=dict)  # the chances that the evidence has at least halved
    outdated: tuple[str, ...] = ()  # the observations that a delay has overtaken since they were made

    # How old each thing is.
    ages: Mapping[Proposition, float] = field(default_factory=dict)  # the hours since its last change
    history: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # since each change, where those are given
    timers: Timers | None = None  # None with no delay, with nothing stated, or once every delay has run out
    hours_later: float = 0.0  # how far it has been carried into the future

    # What is only supposed, to try an action or to check an assumption.
    supposed_laws: Mapping[str, Law] = field(default_factory=dict)
    takeover_chance: float = 0.0  # that an outage which is too young for a delay took over from another

    def age(self, proposition: Proposition) -> float:
        """The hours that something known has been so."""
        return self.ages.get(proposition, 0.0)

    def law(self, event: str) -> Law:
        """The event's law in this situation."""
        return self.supposed_laws.get(event) or self.degraded.get(event) or self.plant.events[event].law

    def event_of(self, name: str) -> str:
        """The event itself, or the group that a part belongs to."""
        return name if name in self.plant.events else self.plant.parts[name].group

    def is_out(self, name: str) -> bool:
        """Whether an event, or a part of a group, is known to be down."""
        return bool(self.pinned.get(name) or self.parts.get(name))

    def is_down(self, event: str) -> bool:
        """Whether an event has surely occurred, if only as a group whose parts have."""
        return self.pinned[event] if event in self.pinned else not self.law(event).chance(self.clock).complement

    @property
    def known_events(self) -> set[str]:
        """The events that are pinned, or have a part that is."""
        return self.pinned.keys() | self.degraded.keys()

    def failed_events_and_parts(self) -> list[str]:
        """All that `is_out`."""
        return [name for states in (self.pinned, self.parts) for name, is_down in states.items() if is_down]

    def failed_parts_of(self, group: str) -> list[str]:
        """The parts of this group that are known to be down."""
        return [name for name, is_down in self.parts.items() if is_down and self.plant.parts[name].group == group]

    def out_of_service(self) -> list[str]:
        """The events that have occurred, and the groups with a part that has."""
        return list(dict.fromkeys(map(self.event_of, self.failed_events_and_parts())))

    @property
    def members_seen_down(self) -> list[str]:
        """Members of common-cause groups that were observed to be down, by themselves or by a shared cause."""
        return [name for name, holds in sorted(self.observed) if holds and self.plant.common_causes.get(name)]

    @property
    def seen_trips(self) -> list[str]:
        """The switches that were observed to have tripped."""
        seen = (name for name, holds in sorted(self.observed) if holds and name in self.plant.grid_conclusions)
        return [switch for name in seen if (switch := argument_of(name, "tripped"))]

    @property
    def has_evidence_beyond_trips(self) -> bool:
        """Whether the evidence has anything but switches that were seen to trip."""
        trips = {tripped(switch) for switch in self.seen_trips}
        return any(formula not in trips for formula in self.evidence)

    # The passing of time.

    def later(self, hours: float) -> ResolvedSituation:
        """The situation so many hours on, if all that is known lasts. With infinity, once every delay has run out."""
        if not (hours and self.plant.delays):
            return self
        return replace(
            self,
            ages={proposition: age + hours for proposition, age in self.ages.items()},
            suspects={name: suspect._replace(hours=suspect.hours + hours) for name, suspect in self.suspects.items()},
            timers=self.timers.at(self.timers.hour + hours) if self.timers and hours < math.inf else None,
            hours_later=self.hours_later + hours,
        )

    def hours_to_next_change(self) -> float | None:
        """The time until a delay runs out, or something known outlasts a window. None if neither is to come."""
        if not (delays := self.plant.delays):
            return None
        held = self.timers.held if self.timers else {}
        waits = [timer.hours - held[timer.rule] for timer in delays.timers if timer.rule in held]
        for name, age in self.ages.items():
            if isinstance(name, str) and self.plant.is_statable(name):
                event = self.event_of(name)
                waits += [window - age for window in (*delays.down.get(event, ()), *delays.up.get(event, ()))]
        for name, suspect in self.suspects.items():
            waits += [window - suspect.hours for window in delays.down.get(name, ())]
        return min((wait for wait in waits if wait > INSTANT), default=None)

    def course(self) -> list[ResolvedSituation]:
        """The situation now, and at each later moment at which it changes by itself."""
        moments = [self]
        while (hours := moments[-1].hours_to_next_change()) is not None:
            moments.append(moments[-1].later(hours))
        # What the evidence says of a suspect's age holds only now, so the end differs even if no window is passed.
        if self.suspects and self.plant.delays:
            moments.append(moments[-1].later(self.plant.delays.horizon))
        return moments

    # Actions.

    def with_out(self, names: Iterable[str]) -> ResolvedSituation:
        """With these events, or parts of groups, failing at this moment. What is out already stays as old as it is."""
        failing = [name for name in names if not self.is_out(name)]
        if not failing:
            return self
        events = [name for name in failing if name in self.plant.events]
        parts = [name for name in failing if name not in self.plant.events]
        after = replace(
            self,
            pinned={**self.pinned, **dict.fromkeys(events, True)},
            parts={**self.parts, **dict.fromkeys(parts, True)},
            ages={**self.ages, **dict.fromkeys(failing, 0.0)},
        )
        keys_by_group: dict[str, list[str]] = {}
        for name in parts:
            keys_by_group.setdefault(self.event_of(name), []).append(self.plant.parts[name].key)
        for group, keys in keys_by_group.items():
            after = after._with_parts_out(group, keys)
        gone_down = [*events, *(group for group in keys_by_group if after.is_down(group) and not self.is_down(group))]
        return after._with_changes_now(dict.fromkeys(gone_down, True))

    def _with_parts_out(self, name: str, keys: Collection[str]) -> ResolvedSituation:
        """With the law of one group brought up to date."""
        group = self.degraded.get(name) or self.plant.events[name].law
        assert isinstance(group, Group)
        after = replace(self, degraded={**self.degraded, name: group.with_parts_out(keys)})
        if self.pinned.get(name) is not False:
            return after
        # The group is known to work, so only what the action adds to its chance can take it down.
        was, now = group.chance(self.clock), after.degraded[name].chance(self.clock)
        added = max(0.0, now.probability - was.probability) / was.complement if now.complement else 1.0
        return after.supposing({name: Constant(added)})

    def _with_changes_now(self, changes: Mapping[Proposition, bool]) -> ResolvedSituation:
        """With the ages and the timers told that these have just changed."""
        timers = self.timers.with_changes(changes) if self.timers else None
        return replace(self, ages={**self.ages, **dict.fromkeys(changes, 0.0)}, timers=timers)

    def with_repaired(self, names: Iterable[str]) -> ResolvedSituation:
        """With these events, groups or parts put back into service at this moment. They have their usual chances."""
        repaired = list(names)
        if not repaired:
            return self
        events = list(dict.fromkeys(map(self.event_of, repaired)))
        parts = []
        for name in repaired:
            parts += self.failed_parts_of(name) if name in self.plant.events else [name]
        after = replace(self, pinned=_without(self.pinned, repaired), parts=_without(self.parts, parts))
        degraded = dict(self.degraded)
        for group in degraded.keys() & events:
            still_out = [self.plant.parts[part].key for part in after.failed_parts_of(group)]
            degraded[group] = degraded[group].with_parts_restored().with_parts_out(still_out)
        after = replace(after, degraded=degraded, supposed_laws=_without(self.supposed_laws, events))
        back = [name for name in events if self.is_down(name) and not after.is_down(name)]
        no_longer_known = [*parts, *(name for name in events if name not in after.pinned)]
        return replace(
            after,
            ages={**_without(self.ages, no_longer_known), **dict.fromkeys(back, 0.0)},
            suspects=_without(self.suspects, events),
            outlasted=_without(self.outlasted, events),
            timers=self.timers.with_repaired(back) if self.timers else None,
        )

    def with_positions(self, changed: frozenset[str]) -> ResolvedSituation:
        """With the switches moved at this moment, so that these positions are the ones that are not as usual."""
        moved: dict[Proposition, bool] = {
            name: self.plant.settings[name] != (name in changed) for name in sorted(changed ^ self.changed)
        }
        return replace(self._with_changes_now(moved), changed=changed) if moved else self

    # Suppositions.

    def with_ages(self, ages: Mapping[Proposition, float]) -> ResolvedSituation:
        """With these events having last changed so many hours ago. The ages alone then say how far the delays are."""
        return replace(self, ages={**self.ages, **ages}, timers=None) if ages else self

    def without_failures_of(self, events: Collection[str]) -> ResolvedSituation:
        """As if these events had never occurred, and never would."""
        changes_the_past = any(name in self.suspects or self.is_down(name) for name in events)
        never = replace(
            self,
            ages=_without(self.ages, events),
            suspects=_without(self.suspects, events),
            timers=None if changes_the_past else self.timers,
        )
        return never.supposing(dict.fromkeys(events, NEVER_FAILS))

    def supposing(self, laws: Mapping[str, Law]) -> ResolvedSituation:
        """With other laws for these events, whatever is known of them."""
        return replace(self, pinned=_without(self.pinned, laws), supposed_laws={**self.supposed_laws, **laws})


def is_evidence(plant: Plant, name: str) -> bool:
    """Whether an observation of this name can have several causes. That of a plain event just pins it."""
    return name in plant.rules_for or bool(plant.common_causes.get(name))


def as_evidence(plant: Plant, name: str, holds: bool) -> Formula:
    """The formula that is true if this was observed to hold, or not to."""
    return plant.with_common_causes(name) if holds else negation(plant.with_common_causes(name))


def _without(mapping: Mapping[Key, Value], keys: Collection[object]) -> dict[Key, Value]:
    return {key: value for key, value in mapping.items() if key not in keys}
