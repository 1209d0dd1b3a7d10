"""The parts of a group that a situation can state: `sensor.unit1`, `sensor.voter`, `sensor.switch`."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from faultwise._model.chance import Clock
from faultwise._model.elements import Event
from faultwise._model.laws import COMMON_CAUSE, Constant, Group, Law, Switch


class GroupPart(NamedTuple):
    group: str
    key: str  # as in `Group.structure`

    @property
    def is_unit(self) -> bool:
        return self.key.startswith("unit")


def parts_of(events: Mapping[str, Event]) -> Iterator[tuple[str, GroupPart]]:
    for name, event in events.items():
        for key in event.law.structure()[1] if isinstance(event.law, Group) else ():
            if key != COMMON_CAUSE:
                yield f"{name}.{key.replace(' ', '')}", GroupPart(name, key)


def as_stated(group: Group, states: Mapping[GroupPart, bool], observed: Collection[GroupPart], clock: Clock) -> Group:
    """A unit that works was spared the common cause. One that was only `observed` to be down makes it likelier."""
    parts = group.structure()[1]
    stated: dict[str, Law] = {part.key: Switch(state) for part, state in states.items()}
    if COMMON_CAUSE in parts:
        if any(part.is_unit and not state for part, state in states.items()):
            stated[COMMON_CAUSE] = Switch(False)
        elif seen := [part for part in observed if part.is_unit]:
            shared, apart = parts[COMMON_CAUSE].chance(clock)[:2]
            for part in seen:
                apart *= parts[part.key].chance(clock).probability
            stated[COMMON_CAUSE] = Constant(shared and shared / (shared + apart))
    return replace(group, stated=tuple(stated.items()))


def with_parts_out(group: Group, keys: Collection[str]) -> Group:
    return replace(group, stated=tuple((dict(group.stated) | dict.fromkeys(keys, Switch(True))).items()))


def restored(group: Group) -> Group:
    """Every failed part is back, at its usual chance."""
    return replace(group, stated=tuple((key, law) for key, law in group.stated if law == Switch(False)))
