"""A plant whose groups are taken apart, so that each unit, voter and switch fails and is repaired by itself."""

from dataclasses import replace
from typing import NamedTuple

from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, any_of, negation, substitute
from faultwise._model.laws.group import COMMON_CAUSE, Group
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation


class ColdSpare(NamedTuple):
    """A unit that waits, and cannot fail, as long as `need` of the `earlier_units` work."""

    earlier_units: list[str]
    need: int


def part_event(group: str, key: str) -> str:
    """The name of the event for one part of a group. No name in a rule base can hold a backtick."""
    return f"{group}`{key}"


class Units:
    """Replaces each group by an event for each of its parts, and a rule that says when the group has failed.

    Attributes:
        plant: The plant without groups. It is the original itself if that has none.
        cold_spares: The cold spares, by the name of their event.
    """

    def __init__(self, plant: Plant) -> None:
        self._original = plant
        self._events_of: dict[str, list[str]] = {}  # by the name of a group, or of one of its parts
        self.cold_spares: dict[str, ColdSpare] = {}
        groups = {name: event.law for name, event in plant.events.items() if isinstance(event.law, Group)}
        events = {name: event for name, event in plant.events.items() if name not in groups}
        rules = list(plant.written_rules)
        for name, group in groups.items():
            has_failed, laws = group.structure()
            names = {key: part_event(name, key) for key in laws}
            events |= {names[key]: plant.events[name]._replace(law=law) for key, law in laws.items()}
            rules.append(Rule(substitute(has_failed, names.__getitem__), name))
            self._events_of[name] = parts = list(names.values())
            if group.cold:
                for spare in range(group.need, len(group.units)):
                    self.cold_spares[parts[spare]] = ColdSpare(parts[:spare], group.need)
        for name, part in plant.parts.items():
            causes = [part_event(part.group, part.key)]
            if part.is_unit:
                causes.append(part_event(part.group, COMMON_CAUSE))
            self._events_of[name] = [cause for cause in causes if cause in events]
            rules.append(Rule(any_of(self._events_of[name]), name))
        self.plant = replace(plant, events=events, rules=[*rules, *plant.grid_rules]) if groups else plant

    def events_behind(self, name: str) -> list[str]:
        """The events that a name of the original plant stands for, with its common causes."""
        return [*self._events_of.get(name, [name]), *self._original.common_causes.get(name, ())]

    def translate(self, situation: ResolvedSituation) -> tuple[dict[str, bool], list[Formula]]:
        """The situation in terms of the units: the events whose states are known, and the evidence on the others.

        What is said of one part goes before what is said of its group. A group or a part that was only observed can be
        down in several ways, so it is evidence.
        """
        stated = {*situation.stated.failed, *situation.stated.working}
        evidence = list(situation.evidence)
        pinned = {
            name: False for name, chance in situation.cleared.items() if not chance and name not in self._events_of
        }
        for name, is_down in {**situation.pinned, **situation.parts}.items():
            if name not in self._events_of:
                pinned[name] = is_down
            elif name in stated or (is_down and self._fails_in_one_way(name)):
                pinned |= dict.fromkeys(self._failed_with(name) if is_down else self._events_of[name], is_down)
            else:
                evidence.append(name if is_down else negation(name))
        return pinned, evidence

    def _failed_with(self, name: str) -> list[str]:
        """The events that are down if this is stated to have failed: a part's own event, or all units of a group."""
        if name in self._original.parts:
            return self._events_of[name][:1]
        return [event for event in self._events_of[name] if event.startswith(part_event(name, "unit"))]

    def _fails_in_one_way(self, name: str) -> bool:
        """Whether it is a group of parallel units, with no voter, switch or common cause."""
        group = self._original.law(name)
        return isinstance(group, Group) and group.need == 1 and len(self._events_of[name]) == len(group.units)
