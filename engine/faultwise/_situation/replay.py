"""Replays what is known of the past through the rules, which gives the state now and how far each delay has run."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from faultwise._core import Core
from faultwise._inference.revision import NormalState
from faultwise._model.delays import INSTANT, Delays, leads
from faultwise._model.elements import Rule
from faultwise._situation.group_times import group_histories, is_down
from faultwise._situation.normal_state import normal_state, normal_state_for
from faultwise._situation.resolved import ResolvedSituation, is_evidence
from faultwise._situation.timers import Subject, Timers
from faultwise._situation.trips import shorts_behind_trips


class _Change(NamedTuple):
    hour: float  # counted from now
    subject: Subject
    state: bool | None  # None gives a conclusion back to its rules


def known_now(core: Core, situation: ResolvedSituation) -> tuple[dict[Subject, bool], dict[str, str] | None]:
    """All that is known not to be as in the normal state, and the result of `shorts_behind_trips`."""
    plant, usual = core.plant, core.once(normal_state).truth
    events = {name: not group.chance(situation.clock).complement for name, group in situation.degraded.items()}
    events |= situation.pinned
    for member in situation.members_seen_down:  # It is down, whichever cause it has.
        if not any(map(situation.pinned.get, plant.common_causes[member])):
            events[member] = True
    events |= {name: not usual[name] for name in sorted(situation.changed)}
    known: dict[Subject, bool] = {name: state for name, state in events.items() if state != usual[name]}
    known |= situation.implied
    shorts = shorts_behind_trips(core, situation, usual | events) if situation.seen_trips else None
    known |= {name: holds for name, holds in sorted(situation.observed) if name in plant.rules_for}
    return known | dict.fromkeys((shorts or {}).values(), True), shorts


def replayed(core: Core, situation: ResolvedSituation, not_yet: frozenset[str] = frozenset()) -> ResolvedSituation:
    """The situation with its `timers`, and with the ages that only they can give. `not_yet` is as in `Timers`.

    A start can fail only when it is demanded. So one with no time of its own is as old as its demand. While no demand
    is known, it is as old as any that may be there.
    """
    delays, starts = core.plant.delays, _undated_starts(situation)
    assert delays
    ages: dict[Subject, float] = dict.fromkeys(starts, _long_ago(delays))
    while True:
        dated = replace(situation, ages={**situation.ages, **ages})
        timers = _timers(core, dated, delays, not_yet)
        held = timers.held
        by_demand: dict[Subject, float] = {
            name: min(ages[name], held.get(delays.demands[event], math.inf)) for name, event in starts.items()
        }
        if by_demand == ages:
            break
        ages = by_demand  # One failed start can be the demand for another.
    groups: dict[Subject, float] = {group: changes[0] for group, changes in group_histories(dated).items()}
    return replace(dated, ages={**dated.ages, **groups}, timers=timers)


def dated_by_their_symptoms(core: Core, situation: ResolvedSituation, delays: Delays) -> ResolvedSituation:
    """A failure that is reported while its symptom stands unexplained has been there since the symptom was seen."""
    plant, ages, history = core.plant, dict(situation.ages), dict(situation.history)
    failed = [name for name in (*situation.pinned, *situation.parts) if situation.is_out(name)]
    for symptom, first, last in _spells_observed(situation):
        lead_hours = leads(plant, symptom)
        causes = {name: name if name in plant.events else plant.parts[name].group for name in failed}
        late = [name for name, event in causes.items() if event in lead_hours and last <= situation.age(name) < first]
        if late and not _is_explained(core, situation, delays, symptom, first):
            for name in set(late) - _undated_starts(situation).keys():
                ages[name] = age = max(ages[name], first + lead_hours[causes[name]])
                if name in history:
                    older = tuple(hours for hours in history[name] if hours > age)
                    history[name] = older if len(older) % 2 else (age, *older)  # It may have been down then already.
                    ages[name] = history[name][0]
    return replace(situation, ages=ages, history=history)


def _is_explained(core: Core, situation: ResolvedSituation, delays: Delays, symptom: str, hours_ago: float) -> bool:
    """Whether what is stated gave this conclusion so many hours ago."""
    starts: dict[Subject, float] = dict.fromkeys(_undated_starts(situation), _long_ago(delays))
    stated = replace(unobserved(situation), ages={**situation.ages, **starts})
    return _timers(core, stated, delays, frozenset(), until=-min(hours_ago, _long_ago(delays))).truth[symptom]


def _spells_observed(situation: ResolvedSituation) -> Iterator[tuple[str, float, float]]:
    """Each conclusion that is or was observed to hold, with how many hours ago that began, and ended."""
    seen = dict(situation.observed)
    for name in sorted(situation.plant.rules_for.keys() & (seen.keys() | situation.history.keys())):
        changes = situation.history.get(name, (situation.age(name),))
        if seen.get(name) is not False:
            ends = (0.0, *changes) if name in seen else changes
            yield from ((name, first, last) for last, first in zip(ends[::2], ends[1::2], strict=False))


def unobserved(situation: ResolvedSituation) -> ResolvedSituation:
    """As the statements alone tell it, with no observation that is evidence."""
    plant = situation.plant
    return replace(
        situation,
        observed=frozenset(one for one in situation.observed if not is_evidence(plant, one[0])),
        history={name: changes for name, changes in situation.history.items() if name not in plant.rules_for},
    )


def _undated_starts(situation: ResolvedSituation) -> dict[str, str]:
    """The failed starts with no time of their own, each with its event: itself, or its group."""
    plant, stated = situation.plant, situation.stated
    failed = [*filter(situation.is_out, [*situation.pinned, *situation.parts]), *situation.members_seen_down]
    events = {name: name if name in plant.events else plant.parts[name].group for name in failed}
    return {
        name: event
        for name, event in events.items()
        if plant.events[event].on_demand is not None and name not in stated.since and name not in stated.history
    }


def _long_ago(delays: Delays) -> float:
    """An age beyond which all are alike."""
    return delays.horizon + 1.0


def _timers(
    core: Core, situation: ResolvedSituation, delays: Delays, not_yet: frozenset[str], until: float = 0.0
) -> Timers:
    normal = normal_state_for(core, situation)
    now, shorts = known_now(core, situation)
    history = dict(situation.history)
    for switch, short in (shorts or {}).items():
        history[short] = history.get(f"tripped({switch})", (situation.age(f"tripped({switch})"),))
    for group, ages in group_histories(situation).items():
        is_down_by_parts = is_down(core.plant, group, situation.failed_parts_of(group))
        if (situation.pinned.get(group) or is_down_by_parts) == now.get(group, normal.truth[group]):
            history[group] = ages
    waited_for = [name for name, state in situation.pinned.items() if state and name in delays.events]
    before: dict[Subject, bool] = {}
    past: list[_Change] = []
    for subject in dict.fromkeys([*now, *waited_for, *(name for name in history if name in normal.truth)]):
        first, *changes = _changes(subject, situation, normal, now, history)
        if first.state is not None:
            before[subject] = first.state
        past += [change._replace(hour=max(change.hour, -_long_ago(delays))) for change in changes]
    timers = Timers.for_ever(normal, delays, before, not_yet)
    past.sort(key=lambda change: change.hour)
    for hour, together in itertools.groupby(past, lambda change: change.hour):
        if hour > until + INSTANT:
            break
        timers = timers.at(hour).with_changes({change.subject: change.state for change in together})
    return timers.at(max(until, timers.hour))


def _changes(
    subject: Subject,
    situation: ResolvedSituation,
    normal: NormalState,
    now: Mapping[Subject, bool],
    history: Mapping[str, tuple[float, ...]],
) -> Iterator[_Change]:
    """How it was at first, then each change in order of time."""
    ages = history[subject] if isinstance(subject, str) and subject in history else (situation.age(subject),)
    states: tuple[bool | None, bool | None]
    if isinstance(subject, Rule) or subject in normal.conclusions:  # While it was not observed, its rules decided.
        states = (now[subject], None) if subject in now else (None, True)
    else:
        state = now.get(subject, normal.truth[subject])
        states = state, not state
    yield _Change(-ages[-1], subject, states[len(ages) % 2])
    for number, age in reversed(list(enumerate(ages))):
        yield _Change(-age, subject, states[number % 2])
