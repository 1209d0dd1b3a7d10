"""A plant whose groups are taken apart: each unit, voter and switch fails and is repaired by itself."""

from dataclasses import replace

from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, any_of, negation, substitute
from faultwise._model.laws import COMMON_CAUSE, Group
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation


class Units:
    """`cold` has, for each cold spare, the units that go before it and how many of them must work for it to wait."""

    def __init__(self, plant: Plant) -> None:
        self._whole = plant
        groups = {name: event.law for name, event in plant.events.items() if isinstance(event.law, Group)}
        events = {name: event for name, event in plant.events.items() if name not in groups}
        rules = list(plant.written_rules)
        self._parts_of: dict[str, list[str]] = {}
        self.cold: dict[str, tuple[list[str], int]] = {}
        for name, group in groups.items():
            failed, parts = group.structure()
            names = {part: f"{name}`{part}" for part in parts}
            events |= {names[part]: plant.events[name]._replace(law=law) for part, law in parts.items()}
            rules.append(Rule(substitute(failed, names.__getitem__), name))
            self._parts_of[name] = own = list(names.values())
            for spare in range(group.need, len(group.units)) if group.cold else ():
                self.cold[own[spare]] = own[:spare], group.need
        for name, part in plant.parts.items():
            own = [f"{part.group}`{key}" for key in (part.key, *[COMMON_CAUSE] * part.is_unit)]
            self._parts_of[name] = [event for event in own if event in events]
            rules.append(Rule(any_of(self._parts_of[name]), name))
        self.plant = replace(plant, events=events, rules=[*rules, *plant.grid_rules]) if groups else plant

    def behind(self, name: str) -> list[str]:
        """The events that a name stands for."""
        return [*self._parts_of.get(name, [name]), *self._whole.common_causes.get(name, ())]

    def taken_down(self, name: str) -> list[str]:
        """A group that has failed has all its units down."""
        if name in self._whole.parts:
            return self._parts_of[name][:1]
        return [part for part in self._parts_of.get(name, [name]) if part == name or "`unit" in part]

    def known(self, situation: ResolvedSituation) -> tuple[dict[str, bool], list[Formula]]:
        """The situation in terms of the units: the events whose states are known, and the evidence on the others.

        What is said of one part goes before what is said of its group. A group or a part that was only observed can be
        down in several ways, so it is evidence.
        """
        stated, states = situation.stated, {**situation.pinned, **situation.parts}  # the groups first
        said = {*stated.failed, *stated.working}
        pinned, evidence = {}, list(situation.evidence)
        for name, is_down in states.items():
            if name not in self._parts_of:
                pinned[name] = is_down
            elif name in said or (is_down and self._is_plain_parallel(name)):
                pinned |= dict.fromkeys(self.taken_down(name) if is_down else self._parts_of[name], is_down)
            else:
                evidence.append(name if is_down else negation(name))
        ruled_out = (name for name, chance in situation.cleared.items() if not chance and name not in self._parts_of)
        return dict.fromkeys(ruled_out, False) | pinned, evidence

    def _is_plain_parallel(self, name: str) -> bool:
        """Whether it is a group that can fail in only one way."""
        group = self._whole.law(name)
        return isinstance(group, Group) and group.need == 1 and len(self._parts_of[name]) == len(group.units)
