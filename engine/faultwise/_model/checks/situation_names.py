"""Checks the names and times in a situation against a plant. What a situation implies is for `_situation` to say."""

from dataclasses import replace

from faultwise._errors import InputError
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation, merged
from faultwise._wording import choice_hint, suggestion


def checked_situation(plant: Plant, situation: Situation | None) -> Situation:
    """The situation with its scenarios spelt out, and every age under `since`.

    An `InputError` names the first thing in it that the plant does not have, or that contradicts the rest.
    """
    whole = _with_scenarios(plant, situation or Situation())
    # The time of `not NAME` may be given under that text, as well as under the name.
    name_in = {text: _name_in(plant, text) for text in whole.observed}
    whole = replace(whole, since={name_in.get(text, text): hours for text, hours in whole.since.items()})
    _check_switches(plant, whole)
    _check_events(plant, whole)
    _check_observations(plant, whole)
    _check_failed_against_working(plant, whole)
    _check_history(plant, whole)
    _check_times(plant, whole)
    return _with_every_age(plant, whole) if whole.history or whole.since else whole


def _with_scenarios(plant: Plant, situation: Situation) -> Situation:
    for name in situation.scenarios:
        if name not in plant.scenarios:
            raise InputError(f"unknown scenario {name}{choice_hint(name, plant.scenarios)}")
    return merged([situation, *(plant.scenarios[name].situation for name in situation.scenarios)])


def _with_every_age(plant: Plant, situation: Situation) -> Situation:
    """Add the ages that the history gives. A member that works has been spared its shared causes for as long."""
    stated = (*situation.failed, *situation.working, *situation.observed)
    with_history = [name for name in stated if name in situation.history and plant.is_statable(name)]
    from_history = {name: situation.age(name) for name in with_history}
    oldest_last = sorted(filter(situation.age, situation.working), key=situation.age)
    spared = {cause: situation.age(name) for name in oldest_last for cause in plant.common_causes.get(name, ())}
    return replace(situation, since={**spared, **situation.since, **from_history})


def _name_in(plant: Plant, observation: str) -> str:
    name, _ = plant.observation(observation)
    return name


def _is_switch(plant: Plant, name: str) -> bool:
    return plant.wiring is not None and name in plant.wiring.switches


def _check_switches(plant: Plant, situation: Situation) -> None:
    for name in (*situation.open, *situation.closed, *situation.locked):
        if plant.wiring is None:
            raise InputError(f"{name} is given as a switch of a grid, but there is no `grid` section")
        if name in plant.wiring.grid.switches and name not in plant.wiring.switches:
            raise InputError(f"the switch {name} has a cost, so it is on offer and not yet built")
        if name not in plant.wiring.switches:
            raise InputError(f"unknown switch {name}{suggestion(name, plant.wiring.switches)}")
    if both := set(situation.open) & set(situation.closed):
        raise InputError(f"{min(both)} is given as both open and closed")


def _check_events(plant: Plant, situation: Situation) -> None:
    for name in (*situation.failed, *situation.working):
        if _is_switch(plant, name):
            raise InputError(f"{name} is a switch; give it as open, closed or locked")
        if name in plant.rules_for:
            raise InputError(
                f"{name} is a conclusion, so it cannot be set; if it is known to hold, give it as observed"
            )
        if not plant.is_statable(name):
            raise InputError(f"unknown event {name}{plant.hint(name)}")


def _check_observations(plant: Plant, situation: Situation) -> None:
    for name, _ in map(plant.observation, situation.observed):
        if name in plant.settings:
            raise InputError(f"{name} is a position; give the switch as open or closed")
        if not (plant.knows(name) or plant.is_statable(name)):
            raise InputError(f"unknown name {name} among the observations{plant.hint(name)}")


def _check_failed_against_working(plant: Plant, situation: Situation) -> None:
    """What works has not failed, nor has a common cause that would have taken it down."""
    failed = set(situation.failed)
    for name in situation.working:
        if not failed.isdisjoint([name, *plant.common_causes.get(name, ())]):
            raise InputError(f"{name} is given as both failed and working")


def _check_history(plant: Plant, situation: Situation) -> None:
    for name in situation.history:
        if not (plant.knows(_name_in(plant, name)) or plant.is_statable(name) or _is_switch(plant, name)):
            raise InputError(f"unknown name {name} in the history{plant.hint(name)}")


def _check_times(plant: Plant, situation: Situation) -> None:
    """Only what is stated has a time `since` when, and only a failed event has a time to be `back`."""
    seen_to_hold = dict(map(plant.observation, situation.observed))
    spared = [cause for name in situation.working for cause in plant.common_causes.get(name, ())]
    stated = {*situation.failed, *situation.working, *seen_to_hold, *spared}
    for name in (*situation.since, *situation.back):
        comes_back = name in situation.back
        if name in situation.open or name in situation.closed:
            if comes_back:
                raise InputError(f"{name} is a switch, so it has no time to be back")
        elif name in plant.rules_for:
            _check_time_of_conclusion(name, comes_back=comes_back, is_observed=name in seen_to_hold)
        elif not plant.is_statable(name):
            raise InputError(f"unknown event {name}{plant.hint(name)}")
        elif comes_back and not (name in situation.failed or seen_to_hold.get(name)):
            raise InputError(f"{name} has a time to be back, but is not given as failed")
        elif name not in stated:
            raise InputError(f"{name} has a time since when, but is not given as failed or working")


def _check_time_of_conclusion(name: str, *, comes_back: bool, is_observed: bool) -> None:
    if comes_back:
        raise InputError(f"{name} is a conclusion; `back` is for the events behind it")
    if not is_observed:
        raise InputError(f"{name} is a conclusion; it has a time since when only if it is observed")
