"""Replays what is known of the past through the rules, which gives the state now and how far each delay has run."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from faultwise._inference.revision import NormalState
from faultwise._loaded_model.core import Core
from faultwise._model.chance import INSTANT
from faultwise._model.delays import Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import tripped
from faultwise._situation.group_times import group_histories, is_group_down
from faultwise._situation.normal_state import normal_state, normal_state_for
from faultwise._situation.resolved import ResolvedSituation, is_evidence
from faultwise._situation.timers import Proposition, Timers
from faultwise._situation.trips import shorts_behind_trips


class _Change(NamedTuple):
    """Something took a new state at an hour that is counted from now, and so is 0 or less."""

    hour: float
    proposition: Proposition
    state: bool | None  # None gives a conclusion back to its rules


def replayed(core: Core, situation: ResolvedSituation, not_yet: frozenset[str] = frozenset()) -> ResolvedSituation:
    """The situation with its `timers`, and with the ages that only they can give. `not_yet` is as in `Timers`.

    A start can fail only when it is demanded. So one with no time of its own is as old as its demand. While no demand
    is known, it is as old as any that may be there.
    """
    delays, starts = core.plant.delays, _undated_starts(situation)
    assert delays
    ages: dict[Proposition, float] = dict.fromkeys(starts, long_ago(delays))
    while True:  # One failed start can be the demand for another, so this is repeated until the ages settle.
        dated = replace(situation, ages={**situation.ages, **ages})
        timers = _replay(core, dated, delays, not_yet)
        held = timers.held
        by_demand: dict[Proposition, float] = {
            name: min(ages[name], held.get(delays.demands[situation.event_of(name)], math.inf)) for name in starts
        }
        if by_demand == ages:
            break
        ages = by_demand
    group_ages: dict[Proposition, float] = {group: changes[0] for group, changes in group_histories(dated).items()}
    return replace(dated, ages={**dated.ages, **group_ages}, timers=timers)


def known_now(core: Core, situation: ResolvedSituation) -> tuple[dict[Proposition, bool], dict[str, str] | None]:
    """All that is known not to be as in the normal state, and the result of `shorts_behind_trips`."""
    plant, usual = core.plant, core.once(normal_state).truth
    events = {name: not group.chance(situation.clock).complement for name, group in situation.degraded.items()}
    events |= situation.pinned
    for member in situation.members_seen_down:  # It is down, whichever cause it has.
        if not any(map(situation.pinned.get, plant.common_causes[member])):
            events[member] = True
    events |= {name: not usual[name] for name in sorted(situation.changed)}
    known: dict[Proposition, bool] = {name: state for name, state in events.items() if state != usual[name]}
    known |= situation.implied
    known |= {name: holds for name, holds in sorted(situation.observed) if name in plant.rules_for}
    shorts = shorts_behind_trips(core, situation, usual | events) if situation.seen_trips else None
    if shorts:
        known |= dict.fromkeys(shorts.values(), True)
    return known, shorts


def unobserved(situation: ResolvedSituation) -> ResolvedSituation:
    """The situation as the statements alone tell it, with no observation that is evidence."""
    plant = situation.plant
    return replace(
        situation,
        observed=frozenset((name, holds) for name, holds in situation.observed if not is_evidence(plant, name)),
        history={name: changes for name, changes in situation.history.items() if name not in plant.rules_for},
    )


def long_ago(delays: Delays) -> float:
    """An age beyond which all are alike, because every delay has run out."""
    return delays.horizon + 1.0


def dated_by_their_symptoms(core: Core, situation: ResolvedSituation, delays: Delays) -> ResolvedSituation:
    """Backdates each failure that was reported while its symptom stood unexplained, to when the symptom began.

    So to mark the cause of what was seen 20 minutes ago gives no time back.
    """
    ages, history = dict(situation.ages), dict(situation.history)
    for symptom, began, ended in _spells_observed(situation):
        lead_hours = core.plant.lead_hours(symptom)
        reported_meanwhile = [
            name
            for name in situation.failed_events_and_parts()
            if situation.event_of(name) in lead_hours and ended <= situation.age(name) < began
        ]
        if not reported_meanwhile or _is_explained(core, situation, delays, symptom, began):
            continue
        for name in set(reported_meanwhile).difference(_undated_starts(situation)):
            ages[name] = max(ages[name], began + lead_hours[situation.event_of(name)])
            if name in history:
                history[name] = _down_since(history[name], ages[name])
                ages[name] = history[name][0]
    return replace(situation, ages=ages, history=history)


def _down_since(changes: Sequence[float], age: float) -> tuple[float, ...]:
    """The history of something that has been down for at least so many hours. It may have been down then already."""
    older = tuple(hours for hours in changes if hours > age)
    was_down_then = len(older) % 2 == 1
    return older if was_down_then else (age, *older)


def _spells_observed(situation: ResolvedSituation) -> Iterator[tuple[str, float, float]]:
    """Each conclusion that is or was observed to hold, with how many hours ago that began, and ended."""
    observed = dict(situation.observed)
    for name in sorted(situation.plant.rules_for.keys() & (observed.keys() | situation.history.keys())):
        if observed.get(name) is False:
            continue
        changes = situation.history.get(name, (situation.age(name),))
        if name in observed:  # The latest spell has not ended.
            changes = (0.0, *changes)
        for ended, began in zip(changes[::2], changes[1::2], strict=False):
            yield name, began, ended


def _is_explained(core: Core, situation: ResolvedSituation, delays: Delays, symptom: str, hours_ago: float) -> bool:
    """Whether what is stated gave this conclusion so many hours ago."""
    start_ages: dict[Proposition, float] = dict.fromkeys(_undated_starts(situation), long_ago(delays))
    stated = replace(unobserved(situation), ages={**situation.ages, **start_ages})
    return _replay(core, stated, delays, frozenset(), until=-min(hours_ago, long_ago(delays))).truth[symptom]


def _undated_starts(situation: ResolvedSituation) -> list[str]:
    """The failed starts, whether events or parts of groups, for which no time is stated."""
    events, stated = situation.plant.events, situation.stated
    failed = dict.fromkeys([*situation.failed_events_and_parts(), *situation.members_seen_down])
    starts = (name for name in failed if events[situation.event_of(name)].on_demand is not None)
    return [name for name in starts if name not in stated.since and name not in stated.history]


def _replay(
    core: Core, situation: ResolvedSituation, delays: Delays, not_yet: frozenset[str], until: float = 0.0
) -> Timers:
    """Fires the rules on the earliest known state, and again after each change up to the hour `until`."""
    normal = normal_state_for(core, situation)
    now, shorts = known_now(core, situation)
    history = _full_history(situation, normal, now, shorts or {})
    waited_for = [name for name, is_down in situation.pinned.items() if is_down and name in delays.events]
    at_first: dict[Proposition, bool] = {}
    changes: list[_Change] = []
    for proposition in dict.fromkeys([*now, *waited_for, *(name for name in history if name in normal.truth)]):
        ages = history.get(proposition, (situation.age(proposition),))
        # Its state alternates, and the latest change led to the present one.
        present, other = _alternating_states(proposition, normal, now)
        first_state = other if len(ages) % 2 else present
        if first_state is not None:
            at_first[proposition] = first_state
        for number, age in reversed(list(enumerate(ages))):
            changes.append(_Change(-min(age, long_ago(delays)), proposition, other if number % 2 else present))

    timers = Timers.for_ever(normal, delays, at_first, not_yet)
    changes.sort(key=lambda change: change.hour)
    for hour, simultaneous in itertools.groupby(changes, lambda change: change.hour):
        if hour > until + INSTANT:
            break
        timers = timers.at(hour).with_changes({change.proposition: change.state for change in simultaneous})
    return timers.at(max(until, timers.hour))


def _full_history(
    situation: ResolvedSituation, normal: NormalState, now: Mapping[Proposition, bool], shorts: Mapping[str, str]
) -> dict[Proposition, tuple[float, ...]]:
    """The stated history, with that of each short circuit behind a trip, and of each group that its parts took down."""
    history: dict[Proposition, tuple[float, ...]] = dict(situation.history.items())
    for switch, short in shorts.items():
        trip = tripped(switch)
        history[short] = history.get(trip, (situation.age(trip),))
    for group, ages in group_histories(situation).items():
        is_down = situation.pinned.get(group) or is_group_down(situation.plant, group, situation.failed_parts_of(group))
        if is_down == now.get(group, normal.truth[group]):
            history[group] = ages
    return history


def _alternating_states(
    proposition: Proposition, normal: NormalState, now: Mapping[Proposition, bool]
) -> tuple[bool | None, bool | None]:
    """Its present state, and the one that it had before its last change."""
    if (
        isinstance(proposition, Rule) or proposition in normal.conclusions
    ):  # While it was not observed, its rules decided.
        return (now[proposition], None) if proposition in now else (None, True)
    state = now.get(proposition, normal.truth[proposition])
    return state, not state
