"""How advice names a time that is left, and a thing of the plant."""

from collections.abc import Mapping

from faultwise._model.plant import Plant
from faultwise._situation.conditions import Conditions
from faultwise._wording import duration, listing, mid_sentence

_HOURS_GIVEN_TO_THE_MINUTE = 10


def time_left(hours: float) -> str:
    """A time in words, rounded down so that it never promises more than there is."""
    minutes = int(hours * 60 + 1e-6)
    whole_hours, odd_minutes = divmod(minutes, 60)
    if 1 <= whole_hours < _HOURS_GIVEN_TO_THE_MINUTE and odd_minutes:
        return f"{duration(whole_hours)} {duration(odd_minutes / 60)}"
    return duration(minutes / 60 if minutes else hours, round_down=True)


def failed_parts(conditions: Conditions) -> dict[str, list[str]]:
    """By group that has not failed as a whole: those of its parts that have."""
    situation = conditions.situation
    by_group: dict[str, list[str]] = {}
    for part, has_failed in situation.parts.items():
        group = conditions.core.plant.parts[part].group
        if has_failed and not situation.pinned.get(group):
            by_group.setdefault(group, []).append(part)
    return by_group


def label_of_repair(conditions: Conditions, event: str) -> str:
    """What is repaired, in words. Of a group, that is its failed parts."""
    plant = conditions.core.plant
    if parts := failed_parts(conditions).get(event):
        return _parts_of(plant, event, parts)
    return plant.label(event)


def mention(plant: Plant, name: str, parts_to_repair: Mapping[str, list[str]], *, brief: bool) -> str:
    """An event or a conclusion, to stand in a message: by its label, and unless `brief` by its name too."""
    if parts := parts_to_repair.get(name):
        words = _parts_of(plant, name, parts)
        return words if brief else f"{words} ({', '.join(parts)})"
    if name in plant.goals and plant.label(name) != name:
        return f"“{plant.label(name)}”"  # A goal's label is a sentence, so it goes in quotes.
    return plant.label(name) if brief else plant.describe(name)


def _parts_of(plant: Plant, group: str, parts: list[str]) -> str:
    return f"{listing([plant.parts[part].key for part in parts])} of {mid_sentence(plant.label(group))}"
