"""`resolve`: the one place where a situation is read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from faultwise._core import Core
from faultwise._errors import InputError
from faultwise._model.chance import Clock
from faultwise._model.grid.equipment import is_open
from faultwise._model.group_parts import GroupPart, as_stated
from faultwise._model.laws import Group
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._situation.chances import EventTable, table_over_test_cycles, usual_table
from faultwise._situation.conditions import Conditions, impossible_observation
from faultwise._situation.resolved import ResolvedSituation, Suspect, as_seen, is_evidence

if TYPE_CHECKING:
    from faultwise._situation.timers import Subject

_NO_TIME = 5e-10  # hours


def resolve(
    core: Core, situation: Situation | None, time_hours: float | None = None, *, for_actions: bool = False
) -> Conditions:
    """Reads a situation in three steps: what it states, what its observations imply, and how far the delays have run.

    Events are taken in the long run, or at `time_hours`. With `for_actions` it is made ready for `WhatIf`: events that
    are tested on a known schedule have their mean chance, since nobody has said where in the cycle now lies.
    """
    if time_hours is not None:
        table = EventTable(core.plant, core.plant.clock(time_hours))
    else:
        table = core.once(table_over_test_cycles if for_actions else usual_table)
    resolved = _as_stated(core.plant, core.plant.resolve(situation), table.clock)
    as_reported = resolved
    if core.plant.delays and (resolved.evidence or resolved.history):
        from faultwise._situation.replay import dated_by_their_symptoms

        resolved = dated_by_their_symptoms(core, resolved, core.plant.delays)
    if resolved.evidence:
        from faultwise._situation.observations import with_implications

        found_late = [name for name in resolved.pinned if resolved.age(name) > as_reported.age(name)]
        return with_implications(core, resolved, table, found_late)
    # With nothing stated no delay is running, and an analysis from the cache need not start experta.
    if core.plant.delays and (resolved.stated or for_actions):
        from faultwise._situation.replay import replayed

        resolved = replayed(core, resolved)
    return Conditions.of(core, resolved, table)


def _as_stated(plant: Plant, stated: Situation, clock: Clock) -> ResolvedSituation:
    stated = _with_trips_standing(plant, stated)
    positions = {is_open(name): name in stated.open for name in (*stated.open, *stated.closed)}
    changed = frozenset(name for name, state in positions.items() if state != plant.settings[name])
    observed = frozenset(map(plant.observation, stated.observed))
    # A member of a common-cause group that works has been spared the shared causes too.
    spared = [cause for name in stated.working for cause in (name, *plant.common_causes.get(name, ()))]
    states = dict.fromkeys(spared, False) | dict.fromkeys(stated.failed, True)
    evidence, is_possible = [], True
    for name, holds in sorted(observed):
        if is_evidence(plant, name):
            evidence.append(as_seen(plant, name, holds))
        elif name in states:
            is_possible &= states[name] == holds
        else:
            chance = plant.law(name).chance(clock)
            is_possible &= bool(chance.probability if holds else chance.complement)
            states[name] = holds
    pinned = {name: state for name, state in states.items() if name in plant.events}
    parts = {name: state for name, state in states.items() if name not in plant.events}
    history = _history(plant, stated, changed, pinned, clock)
    ages: dict[Subject, float] = {name: stated.since.get(name, 0.0) for name in (*states, *dict(sorted(observed)))}
    ages |= {name: changes[0] for name, changes in history.items()}
    degraded = _degraded_groups(plant, stated, parts, clock)
    situation = ResolvedSituation(
        plant, clock, stated, changed, pinned, parts, degraded, observed, tuple(evidence), ages=ages, history=history
    )
    situation = replace(situation, suspects=_groups_with_a_spare_seen_down(situation))
    if not is_possible:
        raise impossible_observation(situation)
    for name in degraded.keys() & pinned.keys():
        chance = degraded[name].chance(clock)
        if not (chance.probability if pinned[name] else chance.complement):
            raise InputError(f"the state given for {name} contradicts that of its parts")
    return situation


def _with_trips_standing(plant: Plant, stated: Situation) -> Situation:
    """A switch that was seen to trip is open for that reason. The rules know it as closed, and tripped."""
    seen = set(map(plant.observation, stated.observed)) if stated.open else ()
    if not (trips := [name for name in stated.open if (f"tripped({name})", True) in seen]):
        return stated
    # The time for which it has been open is that of the trip.
    trip_times = {f"tripped({name})": stated.age(name) for name in trips}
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
    """Under the names that the rules use. A switch that has moved has that move as its history, at least."""
    switches = plant.wiring.switches if plant.wiring else {}
    history: dict[str, tuple[float, ...]] = dict.fromkeys(sorted(changed), (0.0,))
    history |= {is_open(name): (hours,) for name, hours in stated.since.items() if hours and name in switches}
    for name in (name for name in (plant.delays.up if plant.delays else ()) if pinned.get(name) is False):
        # A delay that waits for its absence counts from when that is known. It was down before, for no known time.
        age, is_usually_down = stated.since.get(name, 0.0), not plant.law(name).chance(clock).complement
        history[name] = (age,) if is_usually_down else (age, age + _NO_TIME)
    for text, changes in stated.history.items():
        history[is_open(text) if text in switches else plant.observation(text)[0]] = changes
    return history


def _degraded_groups(plant: Plant, stated: Situation, parts: Mapping[str, bool], clock: Clock) -> dict[str, Group]:
    states: dict[str, dict[GroupPart, bool]] = {}
    for name, state in parts.items():
        states.setdefault(plant.parts[name].group, {})[plant.parts[name]] = state
    only_seen = [plant.parts[name] for name in parts if name not in stated.failed and name not in stated.working]
    return {
        name: as_stated(group, of_group, [part for part in only_seen if part in of_group], clock)
        for name, of_group in states.items()
        if isinstance(group := plant.events[name].law, Group)
    }


def _groups_with_a_spare_seen_down(situation: ResolvedSituation) -> dict[str, Suspect]:
    """A cold spare can fail only while it runs, so one that is seen down makes suspects of the units before it."""
    suspects = {}
    for name, group in situation.degraded.items():
        seen = group.observed.difference(list(group.structure()[1])[: group.need])
        spares = [part for part in situation.failed_parts_of(name) if situation.plant.parts[part].key in seen]
        if spares and name not in situation.pinned:
            suspects[name] = Suspect(max(map(situation.age, spares)), lead_hours=0.0, incidental=1.0)
    return suspects
