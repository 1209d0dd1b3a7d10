"""The parts of a group that a situation can state: `sensor.unit1`, `sensor.voter`, `sensor.switch`."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from faultwise._model.chance import Clock
from faultwise._model.cold_spares import ColdChain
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
    """The group with these parts down or working.

    A unit that works was spared the common cause. One that was only `observed` to be down makes it likelier, and in a
    cold group it also tells of the units before it.
    """
    stated: dict[str, Law] = {part.key: Switch(state) for part, state in states.items()}
    seen_units = frozenset(part.key for part in observed if part.is_unit)
    group = replace(group, stated=tuple(stated.items()), observed=seen_units if group.cold else frozenset())
    if COMMON_CAUSE not in group.structure()[1]:
        return group
    if any(part.is_unit and not state for part, state in states.items()):
        stated[COMMON_CAUSE] = Switch(False)
    elif seen_units:
        shared, spared = group.structure()[1][COMMON_CAUSE].chance(clock)[:2]
        apart = spared * _chance_down_by_themselves(group, seen_units, clock)
        stated[COMMON_CAUSE] = Constant(shared and shared / (shared + apart))
    return replace(group, stated=tuple(stated.items()))


def _chance_down_by_themselves(group: Group, keys: Collection[str], clock: Clock) -> float:
    if group.cold:
        return float(ColdChain(list(group.cold_units().values()), group.need, clock).chances.sum())
    usual = replace(group, stated=()).structure()[1]
    return math.prod(usual[key].chance(clock).probability for key in keys)


def with_parts_out(group: Group, keys: Collection[str]) -> Group:
    stated = dict(group.stated) | dict.fromkeys(keys, Switch(True))
    return replace(group, stated=tuple(stated.items()), observed=group.observed.difference(keys))


def restored(group: Group) -> Group:
    """Every failed part is back, at its usual chance."""
    working = {key: law for key, law in group.stated if law == Switch(False)}
    return replace(group, stated=tuple(working.items()), observed=group.observed.intersection(working))
