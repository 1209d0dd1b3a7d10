"""When the stated parts of a group took it down, and when their returns bring it back."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from faultwise._model.formula import TRUTH
from faultwise._model.laws import Group
from faultwise._model.plant import Plant

if TYPE_CHECKING:
    from faultwise._analyses.conditions import Conditions


def _is_down(plant: Plant, group: str, failed: Collection[str]) -> bool:
    """`failed` are parts of the group, or the group itself."""
    if group in failed or not isinstance(law := plant.events[group].law, Group):
        return group in failed
    formula, parts = law.structure()
    keys = {plant.parts[name].key for name in failed}
    return TRUTH.evaluate(formula, {key: key in keys for key in parts})


def group_histories(conditions: "Conditions") -> dict[str, tuple[float, ...]]:
    """By group with a part that is or was down: how many hours ago the group changed state, latest first."""
    plant, situation, stated = conditions.core.plant, conditions.situation, conditions.pinned | conditions.parts
    members: dict[str, list[str]] = {}
    for name in dict.fromkeys([*conditions.parts, *situation.history]):
        if name not in plant.events and name in plant.parts:
            members.setdefault(group := plant.parts[name].group, [group]).append(name)
    found = {}
    for group, names in members.items():
        changes = {n: situation.history.get(n, (situation.age(n),) if stated.get(n) else ()) for n in names}
        failed, ages = {name for name in names if stated.get(name)}, list[float]()
        is_down = _is_down(plant, group, failed)
        for age in sorted({age for own in changes.values() for age in own}):
            failed ^= {name for name, own in changes.items() if own.count(age) % 2}
            if _is_down(plant, group, failed) != is_down:
                is_down = not is_down
                ages.append(age)
        if ages:
            found[group] = tuple(ages)
    return found


def is_down_as_stated(conditions: "Conditions", group: str) -> bool:
    return conditions.pinned.get(group) or _is_down(conditions.core.plant, group, conditions.failed_parts_of(group))


def hours_until_back(plant: Plant, group: str, returns: Mapping[str, float | None]) -> float | None:
    """The first return after which the group can work. `returns` has the hours, if known, for each that has failed."""
    for hours in sorted({own for own in returns.values() if own is not None}):
        if not _is_down(plant, group, [name for name, own in returns.items() if own is None or own > hours]):
            return hours
    return None
