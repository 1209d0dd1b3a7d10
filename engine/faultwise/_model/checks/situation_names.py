"""Checks a situation against a plant."""

from dataclasses import replace

from faultwise._errors import InputError
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation, merged
from faultwise._wording import choice_hint, suggestion


def checked_situation(plant: Plant, situation: Situation | None) -> Situation:
    """The situation with its scenarios spelt out and every name checked."""
    parts = [situation or Situation()]
    for name in parts[0].scenarios:
        if name not in plant.scenarios:
            raise InputError(f"unknown scenario {name}{choice_hint(name, plant.scenarios)}")
        parts.append(plant.scenarios[name].situation)
    whole = merged(parts)
    # The time of `not NAME` may be given under that text, as well as under the name.
    observed_names = {text: plant.observation(text)[0] for text in whole.observed}
    whole = replace(whole, since={observed_names.get(text, text): hours for text, hours in whole.since.items()})
    _check_switches(plant, whole)
    for name in (*whole.failed, *whole.working):
        if plant.wiring and name in plant.wiring.switches:
            raise InputError(f"{name} is a switch; give it as open, closed or locked")
        if name in plant.rules_for:
            raise InputError(
                f"{name} is a conclusion, so it cannot be set; if it is known to hold, give it as observed"
            )
        if not plant.is_statable(name):
            raise InputError(f"unknown event {name}{plant.hint(name)}")
    for name, _ in map(plant.observation, whole.observed):
        if name in plant.settings:
            raise InputError(f"{name} is a position; give the switch as open or closed")
        if not (plant.knows(name) or plant.is_statable(name)):
            raise InputError(f"unknown name {name} among the observations{plant.hint(name)}")
    failed = set(whole.failed)
    for name in whole.working:
        if not failed.isdisjoint([name, *plant.common_causes.get(name, ())]):
            raise InputError(f"{name} is given as both failed and working")
    _check_times(plant, whole)
    if not (whole.history or whole.since):
        return whole
    stated = (*whole.failed, *whole.working, *whole.observed)
    ages = {name: whole.history[name][0] for name in stated if name in whole.history and plant.is_statable(name)}
    # A member that works has been spared its shared causes for as long.
    members = sorted((name for name in whole.working if whole.age(name)), key=whole.age)
    spared = {cause: whole.age(name) for name in members for cause in plant.common_causes.get(name, ())}
    return replace(whole, since={**spared, **whole.since, **ages})


def _check_times(plant: Plant, situation: Situation) -> None:
    seen = dict(map(plant.observation, situation.observed))
    for name in situation.history:
        if not (plant.knows(plant.observation(name)[0]) or plant.is_statable(name) or _is_switchgear(plant, name)):
            raise InputError(f"unknown name {name} in the history{plant.hint(name)}")
    spared = {cause for name in situation.working for cause in plant.common_causes.get(name, ())}
    for name in (*situation.since, *situation.back):
        if _is_switchgear(plant, name) and name in (*situation.open, *situation.closed):
            if name in situation.back:
                raise InputError(f"{name} is a switch, so it has no time to be back")
            continue
        if name in plant.rules_for:
            if name in situation.back:
                raise InputError(f"{name} is a conclusion; `back` is for the events behind it")
            if name not in seen:
                raise InputError(f"{name} is a conclusion; it has a time since when only if it is observed")
            continue
        if not plant.is_statable(name):
            raise InputError(f"unknown event {name}{plant.hint(name)}")
        if name in situation.back and name not in situation.failed and not seen.get(name):
            raise InputError(f"{name} has a time to be back, but is not given as failed")
        if name not in (*situation.failed, *situation.working, *seen, *spared):
            raise InputError(f"{name} has a time since when, but is not given as failed or working")


def _is_switchgear(plant: Plant, name: str) -> bool:
    return bool(plant.wiring and name in plant.wiring.switches)


def _check_switches(plant: Plant, situation: Situation) -> None:
    for name in (*situation.open, *situation.closed, *situation.locked):
        if plant.wiring is None:
            raise InputError(f"{name} is given as a switch of a grid, but there is no `grid` section")
        if name in plant.wiring.grid.switches and name not in plant.wiring.switches:
            raise InputError(f"the switch {name} has a cost, so it is on offer and not yet built")
        if name not in plant.wiring.switches:
            raise InputError(f"unknown switch {name}{suggestion(name, plant.wiring.switches)}")
    for name in set(situation.open) & set(situation.closed):
        raise InputError(f"{name} is given as both open and closed")
