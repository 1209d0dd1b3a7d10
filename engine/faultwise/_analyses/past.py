"""What a situation says of the past, as changes in order of time."""

from collections.abc import Callable, Mapping

from faultwise._analyses.conditions import Conditions
from faultwise._analyses.group_times import is_down_as_stated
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
    trips: Mapping[str, str],
    inferred_age: Callable[[str], float],
) -> Timers:
    """`changes` are as they are now. `trips` has the short circuit behind each switch that was seen to trip.

    `inferred_age` is asked of the names that only the observations settle.
    """
    plant, situation = conditions.core.plant, conditions.situation
    moves = {name: (hours,) for name, hours in situation.since.items() if hours and is_open(name) in plant.settings}
    history = {_name_of(conditions, text): hours for text, hours in {**moves, **situation.history}.items()}
    history |= {short: history.get(f"tripped({switch})", (0.0,)) for switch, short in trips.items()}
    for group, ages in conditions.group_histories.items():
        if is_down_as_stated(conditions, group) == changes.get(group, normal.truth[group]):
            history[group] = ages
    stated = [name for name, state in conditions.pinned.items() if name in (delays.events if state else delays.up)]
    before: dict[str, bool] = {}
    past: list[Change] = []
    for name in dict.fromkeys([*changes, *stated, *(name for name in history if name in normal.truth)]):
        state = changes.get(name, normal.truth[name])
        if name in history:
            ages = history[name]
        elif name in conditions.pinned or name in plant.settings:
            ages = (situation.age(name),)
        else:
            ages = (inferred_age(name),)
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


def certain_age(conditions: Conditions, delays: Delays, name: str, chances: Floats) -> float:
    """The longest window that an event has surely outlasted."""
    age = 0.0
    for hours, helper in zip(delays.down.get(name, ()), delays.outlasts(name), strict=True):
        if chances[conditions.table.index[helper], 1]:
            break
        age = hours
    return age
