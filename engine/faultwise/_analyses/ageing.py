"""The chances of the helpers that delayed rules are fired on: by each event's law, or by what is stated of its past."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from faultwise._diagrams.diagram import Floats
from faultwise._model.ages import down_for
from faultwise._model.chance import Chance, Clock
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.group_parts import with_parts_out
from faultwise._model.laws import Group, Law, Switch
from faultwise._model.plant import Plant

if TYPE_CHECKING:
    from faultwise._analyses.conditions import Conditions

_YES, _NO = Chance(1.0, 0.0), Chance(0.0, 1.0)


def usual_helpers(plant: Plant, delays: Delays, clock: Clock) -> list[Chance]:
    """In the order of `delays.helpers`."""
    found: dict[object, list[Chance]] = {}
    chances = []
    for name in delays.events:
        law = plant.events[name].law
        if (key := (law, tuple(delays.down.get(name, ())), tuple(delays.up.get(name, ())))) not in found:
            found[key] = by_law(delays, name, law, clock)
        chances += found[key]
    return chances + [_NO, _YES] * len(delays.timers)


def by_law(
    delays: Delays, event: str, law: Law, clock: Clock, since: Mapping[str, float] | None = None
) -> list[Chance]:
    """Each helper's chance given those before it. Its flow is what its Birnbaum measure counts for in a frequency."""
    now = law.chance(clock)
    ladder = [now, *(down_for(law, clock, hours, since) for hours in delays.down.get(event, ()))]
    chances = []
    for shorter, longer in itertools.pairwise(ladder):
        if not shorter.probability:  # Were it down all the same, nothing says that it would end.
            chances.append(_YES if not now.probability else _NO)
            continue
        share = min(1.0, longer.probability / shorter.probability)
        flow = (longer.failures_per_hour - share * shorter.failures_per_hour) / shorter.probability
        chances.append(Chance(share, 1 - share, flow, exact=longer.exact))
    rate = now.repairs_per_hour / now.complement if now.complement and now.repairs_per_hour > 0 else 0.0
    for shorter_hours, hours in itertools.pairwise([0.0, *delays.up.get(event, ())]):
        spared = math.exp(-rate * (hours - shorter_hours))
        chances.append(Chance(-math.expm1(-rate * (hours - shorter_hours)), spared))
    return chances


def _by_age(delays: Delays, event: str, state: bool, age: float) -> list[Chance]:
    return [
        *(_YES if not state or hours <= age + INSTANT else _NO for hours in delays.down.get(event, ())),
        *(_NO if state or hours <= age + INSTANT else _YES for hours in delays.up.get(event, ())),
    ]


def _write(conditions: "Conditions", rows: Floats, helpers: Iterable[str], chances: Iterable[Chance]) -> None:
    for helper, chance in zip(helpers, chances, strict=True):
        rows[conditions.table.index[helper]] = chance[:4]


def part_ages(conditions: "Conditions", group: str) -> dict[str, float]:
    parts = conditions.core.plant.parts
    return {parts[name].key: conditions.situation.age(name) for name in conditions.failed_parts_of(group)}


def _known_states(conditions: "Conditions") -> dict[str, bool]:
    """What is stated, and the switches that have gone back to their usual state."""
    events = conditions.core.plant.events
    laws = {name: events[name].law for name in conditions.situation.history if name in events}
    return {name: law.state for name, law in laws.items() if isinstance(law, Switch)} | conditions.pinned


def write_stated_ages(conditions: "Conditions", delays: Delays) -> None:
    _write_ages(conditions, delays, conditions.rows, 0.0)
    situation = conditions.situation
    if situation.history or conditions.core.changed or situation.since.keys() & {*situation.open, *situation.closed}:
        from faultwise._analyses.replay import write_replayed_past

        write_replayed_past(conditions, delays)


def _write_ages(conditions: "Conditions", delays: Delays, rows: Floats, hours_more: float) -> None:
    known = _known_states(conditions)
    for name in (conditions.stated | known.keys()) & delays.events.keys():
        if name in known:
            chances = _by_age(delays, name, known[name], conditions.age(name) + hours_more)
        else:
            since = {key: age + hours_more for key, age in part_ages(conditions, name).items()}
            chances = by_law(delays, name, conditions.law(name), conditions.table.clock, since)
        _write(conditions, rows, delays.helpers_of(name), chances)


def stop_timers(conditions: "Conditions", delays: Delays, rows: Floats, repaired: Collection[str]) -> None:
    """A delay starts again from nothing once repairs end its condition, however long that had held."""
    if not (timers := conditions.timers):
        return
    released = timers.released(timers.changes.keys() & conditions.core.plant.rules_for.keys())
    held = released.with_changes(dict.fromkeys(repaired, False)).held
    rows[[conditions.table.index[own.has_run_out] for own in delays.timers if own.rule not in held]] = _NO[:4]


def outlasting(conditions: "Conditions", delays: Delays, rows: Floats, hours: float = math.inf) -> Floats:
    """The rows once all that is stated has been so for so many hours more: by default, longer than any delay."""
    rows = rows.copy()
    _write_ages(conditions, delays, rows, hours)
    rows[[conditions.table.index[own.may_have_run_out] for own in delays.timers if own.hours <= hours]] = _YES[:4]
    return rows


def write_lasting_outage(conditions: "Conditions", delays: Delays, rows: Floats, out: Collection[str]) -> None:
    """Work outlasts every delay."""
    plant = conditions.core.plant
    parts = [plant.parts[name] for name in out if name not in plant.events]
    for name in {part.group for part in parts} & delays.events.keys():
        if isinstance(group := conditions.law(name), Group) and not conditions.pinned.get(name):
            after = with_parts_out(group, [part.key for part in parts if part.group == name])
            _write(conditions, rows, delays.helpers_of(name), by_law(delays, name, after, conditions.table.clock))
    for name in delays.events.keys() & set(out):
        _write(conditions, rows, delays.helpers_of(name), _by_age(delays, name, True, math.inf))
