"""When the stated parts of a group took it down, and when their returns bring it back."""

from collections.abc import Collection, Mapping

from faultwise._model.formula import TRUTH
from faultwise._model.laws import Group
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation


def is_down(plant: Plant, group: str, failed: Collection[str]) -> bool:
    """`failed` are parts of the group, or the group itself."""
    if group in failed or not isinstance(law := plant.events[group].law, Group):
        return group in failed
    formula, parts = law.structure()
    keys = {plant.parts[name].key for name in failed}
    return TRUTH.evaluate(formula, {key: key in keys for key in parts})


def group_histories(situation: ResolvedSituation) -> dict[str, tuple[float, ...]]:
    """By group with a part that is or was down: how many hours ago the group changed state, latest first."""
    plant = situation.plant
    members: dict[str, list[str]] = {}
    for name in dict.fromkeys([*situation.parts, *situation.history]):
        if name not in plant.events and name in plant.parts:
            members.setdefault(group := plant.parts[name].group, [group]).append(name)
    found = {}
    for group, names in members.items():
        failed = {name for name in names if situation.is_out(name)}
        changes = {n: situation.history.get(n, (situation.age(n),) if n in failed else ()) for n in names}
        was_down, ages = is_down(plant, group, failed), list[float]()
        for age in sorted({age for some in changes.values() for age in some}):
            failed ^= {name for name, some in changes.items() if some.count(age) % 2}
            if is_down(plant, group, failed) != was_down:
                was_down = not was_down
                ages.append(age)
        if ages:
            found[group] = tuple(ages)
    return found


def hours_until_back(plant: Plant, group: str, returns: Mapping[str, float | None]) -> float | None:
    """The first return after which the group can work. `returns` has the hours, if known, for each that has failed."""
    for hours in sorted({back for back in returns.values() if back is not None}):
        if not is_down(plant, group, [name for name, back in returns.items() if back is None or back > hours]):
            return hours
    return None
