"""`resolve`: the one place where a `Situation` is read."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from faultwise._errors import InputError
from faultwise._loaded_model.core import Core
from faultwise._model.chance import Clock
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.formula import tripped
from faultwise._model.grid.equipment import is_open
from faultwise._model.laws.group import Group, GroupPart
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._situation.chances import EventTable, table_over_test_cycles, usual_table
from faultwise._situation.conditions import Conditions, cannot_be_observed
from faultwise._situation.resolved import ResolvedSituation, Suspect, as_evidence, is_evidence

if TYPE_CHECKING:
    from faultwise._situation.timers import Proposition

_LESS_THAN_AN_INSTANT = 5e-10  # hours


def resolve(
    core: Core, situation: Situation | None, time_hours: float | None = None, *, for_actions: bool = False
) -> Conditions:
    """Reads a situation in three steps: what it states, what its observations imply, and how far the delays have run.

    Events are taken in the long run, or at `time_hours`. With `for_actions` it is made ready for `WhatIf`: events that
    are tested on a known schedule have their mean chance, since nobody has said where in the cycle now lies.
    Raises `InputError` if the situation has an unknown name, or cannot be.
    """
    plant = core.plant
    if time_hours is not None:
        table = EventTable(plant, plant.clock(time_hours))
    else:
        table = core.once(table_over_test_cycles if for_actions else usual_table)
    resolved = as_reported = _as_stated(plant, checked_situation(plant, situation), table.clock)
    if plant.delays and (resolved.evidence or resolved.history):
        from faultwise._situation.replay import dated_by_their_symptoms

        resolved = dated_by_their_symptoms(core, resolved, plant.delays)
    if resolved.evidence:
        from faultwise._situation.observations import with_implications

        backdated = [name for name in resolved.pinned if resolved.age(name) > as_reported.age(name)]
        return with_implications(core, resolved, table, backdated)
    # The replay finds how far each delay has run. With nothing stated none has, which spares starting experta.
    if plant.delays and (resolved.stated or for_actions):
        from faultwise._situation.replay import replayed

        resolved = replayed(core, resolved)
    return Conditions.of(core, resolved, table)


def _as_stated(plant: Plant, stated: Situation, clock: Clock) -> ResolvedSituation:
    """What the situation says in so many words, with nothing inferred."""
    stated = _with_tripped_switches_closed(plant, stated)
    positions = {is_open(name): name in stated.open for name in (*stated.open, *stated.closed)}
    changed = frozenset(name for name, state in positions.items() if state != plant.settings[name])
    observed = sorted(set(map(plant.observation, stated.observed)))
    states = _known_states(plant, stated, observed, clock)
    pinned = {name: state for name, state in states.items() if name in plant.events}
    parts = {name: state for name, state in states.items() if name not in plant.events}
    history = _history(plant, stated, changed, pinned, clock)
    ages: dict[Proposition, float] = {name: stated.since.get(name, 0.0) for name in (*states, *dict(observed))}
    ages |= {name: changes[0] for name, changes in history.items()}
    degraded = _degraded_groups(plant, stated, parts, clock)
    for name in degraded.keys() & pinned.keys():
        if not _can_be(degraded[name], pinned[name], clock):
            raise InputError(f"the state given for {name} contradicts that of its parts")
    situation = ResolvedSituation(
        plant=plant,
        clock=clock,
        stated=stated,
        changed=changed,
        pinned=pinned,
        parts=parts,
        degraded=degraded,
        observed=frozenset(observed),
        evidence=tuple(as_evidence(plant, name, holds) for name, holds in observed if is_evidence(plant, name)),
        ages=ages,
        history=history,
    )
    return replace(situation, suspects=_groups_with_a_spare_seen_down(situation))


def _known_states(
    plant: Plant, stated: Situation, observed: Iterable[tuple[str, bool]], clock: Clock
) -> dict[str, bool]:
    """By event or part of a group that is marked or observed: whether it is down."""
    # A member of a common-cause group that works has been spared the shared causes too.
    spared = [cause for name in stated.working for cause in (name, *plant.common_causes.get(name, ()))]
    states = dict.fromkeys(spared, False) | dict.fromkeys(stated.failed, True)
    for name, holds in observed:
        if is_evidence(plant, name):
            continue
        is_possible = states[name] == holds if name in states else _can_be(plant.law(name), holds, clock)
        if not is_possible:
            raise cannot_be_observed(plant, stated)
        states[name] = holds
    return states


def _can_be(law: Law, is_down: bool, clock: Clock) -> bool:
    """Whether an event with this law has any chance of being in this state."""
    chance = law.chance(clock)
    return bool(chance.probability if is_down else chance.complement)


def _with_tripped_switches_closed(plant: Plant, stated: Situation) -> Situation:
    """A switch that was seen to trip is open for that reason. The rules know it as closed, and tripped."""
    seen = set(map(plant.observation, stated.observed)) if stated.open else ()
    if not (trips := [name for name in stated.open if (tripped(name), True) in seen]):
        return stated
    # The time for which it has been open is that of the trip.
    trip_times = {tripped(name): stated.age(name) for name in trips}
    return replace(
        stated,
        open=tuple(name for name in stated.open if name not in trips),
        closed=(*stated.closed, *(name for name in trips if plant.settings[is_open(name)])),
        since={name: hours for name, hours in {**trip_times, **stated.since}.items() if name not in trips},
        history={name: hours for name, hours in stated.history.items() if name not in trips},
    )


def _history(
    plant: Plant, stated: Situation, changed: frozenset[str], pinned: Mapping[str, bool], clock: Clock
) -> dict[str, tuple[float, ...]]:
    """By the name that the rules use: how many hours ago it changed state each time, latest first."""
    switches = plant.wiring.switches if plant.wiring else {}
    # A switch that has moved has that move as its history, at least.
    history: dict[str, tuple[float, ...]] = dict.fromkeys(sorted(changed), (0.0,))
    history |= {is_open(name): (hours,) for name, hours in stated.since.items() if hours and name in switches}
    # A delay that waits for an event's absence may count only from when it is known to work. One that usually works
    # would count as having always done so, so its history gets an outage of no length just before that time.
    for name in plant.delays.up if plant.delays else ():
        if pinned.get(name) is False:
            age = stated.since.get(name, 0.0)
            usually_works = _can_be(plant.law(name), False, clock)
            history[name] = (age, age + _LESS_THAN_AN_INSTANT) if usually_works else (age,)
    for text, changes in stated.history.items():
        if text in switches:
            name = is_open(text)
        else:
            name, _ = plant.observation(text)
        history[name] = changes
    return history


def _degraded_groups(plant: Plant, stated: Situation, parts: Mapping[str, bool], clock: Clock) -> dict[str, Group]:
    """By group with a known part: its law, given the states of those parts."""
    by_group: dict[str, dict[GroupPart, bool]] = {}
    for name, state in parts.items():
        by_group.setdefault(plant.parts[name].group, {})[plant.parts[name]] = state
    only_observed = [plant.parts[name] for name in parts if name not in stated.failed and name not in stated.working]
    return {
        name: group.with_parts_stated(states, [part for part in only_observed if part in states], clock)
        for name, states in by_group.items()
        if isinstance(group := plant.events[name].law, Group)
    }


def _groups_with_a_spare_seen_down(situation: ResolvedSituation) -> dict[str, Suspect]:
    """A cold spare can fail only while it runs, so one that is seen down makes suspects of the units before it."""
    suspects = {}
    for name, group in situation.degraded.items():
        running_first = list(group.parts())[: group.need]
        spare_keys = group.observed.difference(running_first)
        spares = [part for part in situation.failed_parts_of(name) if situation.plant.parts[part].key in spare_keys]
        if spares and name not in situation.pinned:
            suspects[name] = Suspect(max(map(situation.age, spares)), lead_hours=0.0, incidental=1.0)
    return suspects
