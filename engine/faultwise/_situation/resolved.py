"""A situation once it is read, and what becomes of it as time passes and equipment is taken out or repaired."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from faultwise._model.chance import Clock
from faultwise._model.delays import INSTANT
from faultwise._model.formula import Formula, argument_of, negation
from faultwise._model.group_parts import restored, with_parts_out
from faultwise._model.laws import Constant, Group, Law
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._situation.timers import Subject, Timers

Key = TypeVar("Key")
Value = TypeVar("Value")


class Suspect(NamedTuple):
    """An event that may be behind an observation. If it is, it has been down for these `hours`.

    Of those, it took `lead_hours` to pass through the delays. `incidental` is the share of its chance that it had
    before the observation, and which keeps its usual ages.
    """

    hours: float
    lead_hours: float
    incidental: float


@dataclass(frozen=True, eq=False)
class ResolvedSituation:
    """What is stated, what that implies, and how old each thing is. `resolve` makes it, and nothing changes it."""

    plant: Plant
    clock: Clock
    stated: Situation  # with its scenarios spelt out
    changed: frozenset[str]  # the positions that are not as usual

    # What is known to be so, whether it was stated, observed or implied.
    pinned: Mapping[str, bool]  # events
    parts: Mapping[str, bool]  # parts of groups
    degraded: Mapping[str, Group]  # the groups that those parts belong to

    # What was observed, and what follows from it.
    observed: frozenset[tuple[str, bool]]  # each name, and whether it was seen to hold
    evidence: tuple[Formula, ...]  # the observations that the pinned events leave open
    explained: tuple[Formula, ...] = ()  # those that are sure once what they imply is pinned
    implied: Mapping[Subject, bool] = field(default_factory=dict)
    suspects: Mapping[str, Suspect] = field(default_factory=dict)
    outlasted: Mapping[str, float] = field(default_factory=dict)  # if one of these is down, it is at least so old
    cleared: Mapping[str, float] = field(default_factory=dict)  # the chances that they have lowered by half or more
    outdated: tuple[str, ...] = ()  # the observations that a delay has overtaken since they were made

    # How old each thing is.
    ages: Mapping[Subject, float] = field(default_factory=dict)  # the hours since its last change
    history: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # since each change, where those are given
    timers: Timers | None = None  # None with no delay, with nothing stated, or once every delay has run out
    hours_later: float = 0.0  # how far it has been carried into the future

    # What is only supposed, to try an action or to test an assumption.
    supposed_laws: Mapping[str, Law] = field(default_factory=dict)
    handover_chance: float = 0.0  # that an outage which is too young for a delay took over from another

    def age(self, subject: Subject) -> float:
        """The hours that something known has been so."""
        return self.ages.get(subject, 0.0)

    def law(self, event: str) -> Law:
        return self.supposed_laws.get(event) or self.degraded.get(event) or self.plant.events[event].law

    @property
    def known_events(self) -> set[str]:
        """The events that are pinned, or have a part that is."""
        return self.pinned.keys() | self.degraded.keys()

    def failed_parts_of(self, group: str) -> list[str]:
        return [name for name, state in self.parts.items() if state and self.plant.parts[name].group == group]

    def out_of_service(self) -> list[str]:
        """The events that have occurred, and the groups with a part that has."""
        groups = (self.plant.parts[name].group for name, state in self.parts.items() if state)
        return list(dict.fromkeys([*(name for name, state in self.pinned.items() if state), *groups]))

    def is_out(self, name: str) -> bool:
        """Of an event, or a group's part."""
        return bool(self.pinned.get(name) or self.parts.get(name))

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
        trips = {f"tripped({switch})" for switch in self.seen_trips}
        return any(formula not in trips for formula in self.evidence)

    def later(self, hours: float) -> ResolvedSituation:
        """So many hours on, if all that is known lasts. With infinity, once every delay has run out."""
        if not (hours and self.plant.delays):
            return self
        return replace(
            self,
            ages={subject: age + hours for subject, age in self.ages.items()},
            suspects={name: suspect._replace(hours=suspect.hours + hours) for name, suspect in self.suspects.items()},
            timers=self.timers.at(self.timers.hour + hours) if self.timers and hours < math.inf else None,
            hours_later=self.hours_later + hours,
        )

    def hours_to_next_change(self) -> float | None:
        """Until a delay runs out, or something known outlasts one of the windows that the rules ask about."""
        if not (delays := self.plant.delays):
            return None
        held = self.timers.held if self.timers else {}
        waits = [timer.hours - held[timer.rule] for timer in delays.timers if timer.rule in held]
        for name, age in self.ages.items():
            if isinstance(name, str) and self.plant.is_statable(name):
                event = name if name in self.plant.events else self.plant.parts[name].group
                waits += [hours - age for hours in (*delays.down.get(event, ()), *delays.up.get(event, ()))]
        for name, suspect in self.suspects.items():
            waits += [hours - suspect.hours for hours in delays.down.get(name, ())]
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

    def with_out(self, names: Iterable[str]) -> ResolvedSituation:
        """With these events, or parts of groups, failing at this moment. What is out already stays as old as it is."""
        if not (names := [name for name in names if not self.is_out(name)]):
            return self
        plant = self.plant
        events, parts = [n for n in names if n in plant.events], [n for n in names if n not in plant.events]
        after = replace(
            self,
            pinned={**self.pinned, **dict.fromkeys(events, True)},
            parts={**self.parts, **dict.fromkeys(parts, True)},
            ages={**self.ages, **dict.fromkeys(names, 0.0)},
        )
        groups = list(dict.fromkeys(plant.parts[name].group for name in parts))
        for group in groups:
            after = after._with_parts_out(group, [plant.parts[n].key for n in parts if plant.parts[n].group == group])
        down = [*events, *(group for group in groups if after.is_down(group) and not self.is_down(group))]
        timers = self.timers and self.timers.with_changes(dict.fromkeys(down, True))
        return replace(after, ages={**after.ages, **dict.fromkeys(down, 0.0)}, timers=timers)

    def _with_parts_out(self, name: str, keys: Collection[str]) -> ResolvedSituation:
        group = self.degraded.get(name) or self.plant.events[name].law
        assert isinstance(group, Group)
        after = replace(self, degraded={**self.degraded, name: with_parts_out(group, keys)})
        if self.pinned.get(name) is not False:
            return after
        # The group is known to work, so only what the action adds to its chance can take it down.
        was, now = group.chance(self.clock), after.degraded[name].chance(self.clock)
        added = max(0.0, now.probability - was.probability) / was.complement if now.complement else 1.0
        return replace(after, pinned=_without(self.pinned, [name])).supposing({name: Constant(added)})

    def with_repaired(self, names: Iterable[str]) -> ResolvedSituation:
        """With these events, groups or parts put back into service at this moment. They have their usual chances."""
        if not (names := list(names)):
            return self
        plant, degraded = self.plant, dict(self.degraded)
        parts = [
            part for name in names for part in ([name] if name not in plant.events else self.failed_parts_of(name))
        ]
        after = replace(self, pinned=_without(self.pinned, names), parts=_without(self.parts, parts))
        events = list(dict.fromkeys(name if name in plant.events else plant.parts[name].group for name in names))
        for group in degraded.keys() & events:
            still_out = [plant.parts[part].key for part in after.failed_parts_of(group)]
            degraded[group] = with_parts_out(restored(degraded[group]), still_out)
        after = replace(after, degraded=degraded, supposed_laws=_without(self.supposed_laws, events))
        back = [name for name in events if self.is_down(name) and not after.is_down(name)]
        return replace(
            after,
            ages={
                **_without(self.ages, [*parts, *(n for n in events if n not in after.pinned)]),
                **dict.fromkeys(back, 0.0),
            },
            suspects=_without(self.suspects, events),
            outlasted=_without(self.outlasted, events),
            timers=self.timers and self.timers.with_repaired(back),
        )

    def is_down(self, event: str) -> bool:
        """Whether it has surely occurred, if only as a group whose parts have."""
        return self.pinned[event] if event in self.pinned else not self.law(event).chance(self.clock).complement

    def with_positions(self, changed: frozenset[str]) -> ResolvedSituation:
        """With the switches moved at this moment, so that these positions are not as usual."""
        moved: dict[Subject, bool | None] = {
            name: self.plant.settings[name] != (name in changed) for name in sorted(changed ^ self.changed)
        }
        if not moved:
            return self
        ages = {**self.ages, **dict.fromkeys(moved, 0.0)}
        return replace(self, changed=changed, ages=ages, timers=self.timers and self.timers.with_changes(moved))

    def with_ages(self, ages: Mapping[Subject, float]) -> ResolvedSituation:
        """With these events having last changed so many hours ago. The ages alone then say how far the delays are."""
        return replace(self, ages={**self.ages, **ages}, timers=None) if ages else self

    def without_failures_of(self, events: Collection[str]) -> ResolvedSituation:
        """As if these events had never occurred, and never would."""
        timers = None if any(name in self.suspects or self.is_down(name) for name in events) else self.timers
        never = replace(self, ages=_without(self.ages, events), suspects=_without(self.suspects, events), timers=timers)
        return never.supposing(dict.fromkeys(events, Constant(0.0)))

    def supposing(self, laws: Mapping[str, Law]) -> ResolvedSituation:
        """With other laws for these events, whatever is known of them."""
        return replace(self, pinned=_without(self.pinned, laws), supposed_laws={**self.supposed_laws, **laws})


def is_evidence(plant: Plant, name: str) -> bool:
    """Whether an observation of this can have several causes. One of a plain event just pins it."""
    return name in plant.rules_for or bool(plant.common_causes.get(name))


def as_seen(plant: Plant, name: str, holds: bool) -> Formula:
    """An observation as evidence."""
    return plant.expand(name) if holds else negation(plant.expand(name))


def _without(mapping: Mapping[Key, Value], keys: Collection[object]) -> dict[Key, Value]:
    return {key: value for key, value in mapping.items() if key not in keys}
