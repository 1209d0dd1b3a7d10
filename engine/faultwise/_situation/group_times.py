"""When the stated parts of a group took it down, and when their returns will bring it back."""

from collections.abc import Collection, Mapping, Sequence

from faultwise._model.formula import TRUTH
from faultwise._model.laws.group import Group
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation


def is_group_down(plant: Plant, group: str, failed: Collection[str]) -> bool:
    """Whether a group is down if only these have `failed`. They are its parts, or the group itself."""
    if group in failed:
        return True
    law = plant.events[group].law
    if not isinstance(law, Group):
        return False
    formula, parts = law.structure()
    failed_keys = {plant.parts[name].key for name in failed}
    return TRUTH.evaluate(formula, {key: key in failed_keys for key in parts})


def group_histories(situation: ResolvedSituation) -> dict[str, tuple[float, ...]]:
    """By group that its parts have taken down at some time: how many hours ago it changed state, latest first."""
    plant = situation.plant
    parts_by_group: dict[str, list[str]] = {}
    for name in dict.fromkeys([*situation.parts, *situation.history]):
        if name not in plant.events and name in plant.parts:
            parts_by_group.setdefault(plant.parts[name].group, []).append(name)
    histories = {group: _history_of(situation, group, parts) for group, parts in parts_by_group.items()}
    return {group: ages for group, ages in histories.items() if ages}


def _history_of(situation: ResolvedSituation, group: str, parts: Sequence[str]) -> tuple[float, ...]:
    """Goes back in time, undoing each change of a part, and notes when the state of the group turns."""
    names = [group, *parts]
    failed = set(filter(situation.is_out, names))
    changes = {name: situation.history.get(name, (situation.age(name),) if name in failed else ()) for name in names}
    was_down = is_group_down(situation.plant, group, failed)
    turns = []
    for age in sorted({age for ages in changes.values() for age in ages}):
        failed ^= {name for name, ages in changes.items() if ages.count(age) % 2}
        if is_group_down(situation.plant, group, failed) != was_down:
            was_down = not was_down
            turns.append(age)
    return tuple(turns)


def hours_until_back(plant: Plant, group: str, returns: Mapping[str, float | None]) -> float | None:
    """The time of the first return after which the group can work, or None if there is no such.

    `returns` has the hours until each failed part is back, or None where that is not known.
    """
    for hours in sorted({back for back in returns.values() if back is not None}):
        still_out = [name for name, back in returns.items() if back is None or back > hours]
        if not is_group_down(plant, group, still_out):
            return hours
    return None
