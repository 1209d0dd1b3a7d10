"""What a situation says of the past, as changes in order of time."""

from collections.abc import Iterable, Mapping

from faultwise._analyses.conditions import Conditions
from faultwise._analyses.timers import Change, Timers
from faultwise._diagrams.diagram import Floats
from faultwise._inference.revision import NormalState
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.grid.equipment import is_open


def timers_of(
    conditions: Conditions,
    delays: Delays,
    normal: NormalState,
    changes: Mapping[str, bool],
    chances: Floats,
    trips: Mapping[str, str],
) -> Timers:
    """`changes` are as they are now. `trips` has the short circuit behind each switch that was seen to trip."""
    plant, situation = conditions.core.plant, conditions.situation
    moves = {name: (hours,) for name, hours in situation.since.items() if hours and is_open(name) in plant.settings}
    history = {_name_of(conditions, text): hours for text, hours in {**moves, **situation.history}.items()}
    history |= {short: history.get(f"tripped({switch})", (0.0,)) for switch, short in trips.items()}
    observed = (situation.age(text) for text in situation.observed if plant.observation(text)[0] in plant.rules_for)
    seen_for = max(observed, default=0.0)
    stated = [name for name, state in conditions.pinned.items() if name in (delays.events if state else delays.up)]
    before: dict[str, bool] = {}
    past: list[Change] = []
    for name in dict.fromkeys([*changes, *stated, *(name for name in history if name in normal.truth)]):
        state = changes.get(name, normal.truth[name])
        if name in history:
            ages = history[name]
        elif name in conditions.pinned or name in plant.settings:
            ages = (situation.age(name),)
        else:  # It follows from a group's parts, or from what was observed.
            ages = (_certain_age(conditions, delays, name, chances, seen_for),)
        if name in plant.rules_for:  # While it was not observed, its rules decided.
            last = state if name in changes else None
            values = [last, None if name in changes else True]
        else:
            values = [state, not state]
        if name not in history and name not in plant.rules_for and not (state or normal.truth[name]):
            past.append((-ages[0] - INSTANT / 2, name, not state))  # It was otherwise, but not for any known time.
        elif (first := values[len(ages) % 2]) is not None:
            before[name] = first
        past += [(-age, name, values[index % 2]) for index, age in reversed(list(enumerate(ages)))]
    return Timers.replayed(normal, delays, before, sorted(past, key=lambda change: change[0]))


def _name_of(conditions: Conditions, text: str) -> str:
    plant = conditions.core.plant
    return f"open({text})" if plant.wiring and text in plant.wiring.switches else plant.observation(text)[0]


def _certain_age(conditions: Conditions, delays: Delays, name: str, chances: Floats, seen_for: float) -> float:
    plant, age = conditions.core.plant, 0.0
    for hours, helper in zip(delays.down.get(name, ()), delays.outlasts(name), strict=True):
        if chances[conditions.table.index[helper], 1]:
            break
        age = hours
    parts: Iterable[str] = (own for own, state in conditions.parts.items() if state and plant.parts[own].group == name)
    return max(age, min(map(conditions.situation.age, parts), default=seen_for))
