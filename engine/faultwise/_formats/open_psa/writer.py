"""Writes a plant as an Open-PSA fault tree with the same results, and records what the format cannot hold."""

import re
from itertools import zip_longest
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from faultwise._formats.conversion_losses import Losses
from faultwise._formats.open_psa.flattening import flatten
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.common_cause import first_level
from faultwise._model.elements import CauseGroup, Event
from faultwise._model.formula import Formula, names_in, node_of
from faultwise._model.laws.fixed import Constant
from faultwise._model.laws.law import Law
from faultwise._model.laws.rates import Glm, Repaired, Tested, Unrepaired, Weibull
from faultwise._model.laws.repair import SETTLED
from faultwise._model.plant import Plant

# The letters that every XML validator takes in a name.
_LETTER = "A-Za-z_À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωЁ-ЌЎ-яё-ќўџҐґ"
_IDENTIFIER = re.compile(rf"[{_LETTER}][{_LETTER}0-9]*(-[{_LETTER}0-9]+)*")
# These are written, or have a loss in words of their own. Any other field that an event states is named as lost.
_EVENT_FIELDS_ACCOUNTED_FOR = ("label", "hazard", "error_factor", "expression", "group", "on_demand")


class _BuiltIn(NamedTuple):
    """One of the format's own laws, with its arguments other than the time."""

    tag: str
    arguments: tuple[float, ...]


def write_open_psa(plant: Plant, losses: Losses) -> bytes:
    """The content of the XML file. What it leaves out or changes goes to `losses`."""
    root = _Writer(plant, losses).document()
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


class _Writer:
    """Builds one document.

    A thing has up to three names here: in the plant, in the flat tree (see `FlatTree.inner_names`), and as it is spelt
    in XML. Unless a name is called otherwise, it is the one in the flat tree.
    """

    def __init__(self, plant: Plant, losses: Losses) -> None:
        self._plant = plant
        self._losses = losses
        names = [*plant.events, *plant.rules_for]
        self._taken = {*names, *(name.partition(".")[0] for name in names)}  # The first part names a fault tree.
        self._gates, self._inner_names = flatten(plant, self._unused_name)
        # The events that a common-cause group adds are left out, since a reader adds them again.
        self._plant_name_of_event = {
            self._name_in_tree(name): name
            for name, event in plant.events.items()
            if name in plant.common_causes or not event.group
        }
        self._group_members = {self._name_in_tree(name) for name in plant.common_causes}
        self._spellings = self._choose_spellings()
        self._root = Element("opsa-mef")
        self._main_tree = self._unused_name("plant")
        self._containers: dict[tuple[str, ...], Element] = {}

    def document(self) -> Element:
        plant = self._plant
        self._record_changes_to_logic()
        _add_label(self._root, plant.title)
        for name, formula in reversed(self._gates.items()):
            self._add_formula(self._define("gate", name, plant.labels.get(name, "")), formula)
        for name, plant_name in self._plant_name_of_event.items():
            self._add_event(name, plant_name)
        for name, group in plant.cause_groups.items():
            self._add_group(name, group)
        for name, goal in plant.goals.items():
            if goal.limit is not None:
                self._losses.add("written without their limit", name)
        self._losses.timing(plant)
        self._losses.sections(plant, "grid", "network", "efficiency", "advice", "scenarios", "redundancy", "safety")
        return self._root

    def _record_changes_to_logic(self) -> None:
        plant = self._plant
        for goal, name in self._inner_names.items():
            if goal in plant.events:
                self._losses.add("renamed, so that a goal can have the name", f"{goal} to {self._spellings[name]}")
        for name in plant.rules_for:
            is_written = name in self._gates or self._name_in_tree(name) in self._gates
            if not is_written and name not in plant.grid_conclusions:
                self._losses.add("left out, since no goal rests on them", name)

    # Names

    def _name_in_tree(self, plant_name: str) -> str:
        return self._inner_names.get(plant_name, plant_name)

    def _unused_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _new_identifier(self, name: str) -> str:
        """A name like this one that XML allows, and that nothing else has."""
        plain = re.sub(f"[^{_LETTER}0-9]+", "_", name).strip("_")
        return self._unused_name(plain if _IDENTIFIER.fullmatch(plain) else f"_{plain}")

    def _choose_spellings(self) -> dict[str, str]:
        """How each event and gate is spelt in XML. A dotted name is kept where it can be a private element."""
        must_be_public = self._group_members | self._shadowing_names()
        spellings = {}
        for name in dict.fromkeys([*self._plant_name_of_event, *self._gates]):
            parts = [name] if name in must_be_public else name.split(".")
            spellings[name] = name if all(map(_IDENTIFIER.fullmatch, parts)) else self._new_identifier(name)
            if spellings[name] != name and self._is_named_by_user(name):
                self._losses.add("renamed to fit XML", f"{name} to {spellings[name]}")
        return spellings

    def _shadowing_names(self) -> set[str]:
        """The dotted names that, as private elements, would hide another: a gate `a.g` that uses `x` finds `a.x`."""
        shadowing: set[str] = set()
        for gate, formula in self._gates.items():
            path = gate.split(".")
            for depth in range(1, len(path)):
                shadowing.update(".".join([*path[:depth], used]) for used in names_in(formula))
        return shadowing

    def _is_named_by_user(self, name: str) -> bool:
        """Whether the user knows this name, and so should hear of a new one. A network's and a grid's are made up."""
        plant = self._plant
        return name in plant.goals or (plant.knows(name) and not node_of(name) and name not in plant.grid_conclusions)

    # Elements

    def _container(self, path: tuple[str, ...]) -> Element:
        """The fault tree, or the component in one, that has this path. It is made when it is first needed."""
        if path not in self._containers:
            if len(path) == 1:
                self._containers[path] = SubElement(self._root, "define-fault-tree", name=path[0])
            else:
                self._containers[path] = SubElement(self._container(path[:-1]), "define-component", name=path[-1])
        return self._containers[path]

    def _define(self, kind: str, name: str, label: str) -> Element:
        *path, last_part = self._spellings[name].split(".")
        element = SubElement(self._container(tuple(path) or (self._main_tree,)), f"define-{kind}", name=last_part)
        if path:
            element.set("role", "private")
        _add_label(element, label)
        return element

    def _add_formula(self, parent: Element, formula: Formula) -> None:
        if isinstance(formula, bool):
            SubElement(parent, "constant", value=str(formula).lower())
        elif isinstance(formula, str):
            SubElement(parent, self._reference_tag(formula), name=self._spellings[formula])
        else:
            element = SubElement(parent, formula.operator, {"min": str(formula.minimum)} if formula.minimum else {})
            for operand in formula.operands:
                self._add_formula(element, operand)

    def _reference_tag(self, name: str) -> str:
        if name not in self._plant_name_of_event:
            return "gate"
        law = self._plant.events[self._plant_name_of_event[name]].law
        return "basic-event" if law.house_state is None else "house-event"

    def _add_event(self, name: str, plant_name: str) -> None:
        event = self._plant.events[plant_name]
        if event.law.house_state is not None:
            self._add_formula(self._define("house-event", name, event.label), event.law.house_state)
        elif name not in self._group_members:  # A group defines its members.
            self._add_law(self._define("basic-event", name, event.label), plant_name, event.law)
        if event.error_factor > 1 or event.expression:
            self._losses.add("written without their uncertainty", plant_name)
        if event.hazard:
            self._losses.add("no longer marked as hazards", plant_name)
        for field, default in Event._field_defaults.items():
            if field not in _EVENT_FIELDS_ACCOUNTED_FOR and getattr(event, field) != default:
                self._losses.add(f"written without their `{field}`", plant_name)

    def _add_law(self, parent: Element, plant_name: str, law: Law) -> None:
        if not law.is_quantified:
            return
        probability = law.chance(self._plant.clock()).probability
        built_in = self._as_built_in(plant_name, law, probability)
        if built_in is None:
            _add_float(parent, probability)
            if not isinstance(law, Constant):
                self._losses.add("written as a plain probability, with no rate or course in time", plant_name)
            return
        element = SubElement(parent, built_in.tag)
        for argument in built_in.arguments:
            _add_float(element, argument)
        if self._plant.mission_hours == HOURS_PER_YEAR:
            SubElement(element, "system-mission-time")
        else:  # The format has no place for a mission time.
            _add_float(element, self._plant.mission_hours)
            self._losses.add("fixed at the mission time, with no rate or course in time", plant_name)

    def _as_built_in(self, plant_name: str, law: Law, probability: float) -> _BuiltIn | None:
        """The format's name for a law, if it has one. Any other law is written as its probability, and is a loss."""
        match law:
            case Unrepaired(rate):
                return _BuiltIn("exponential", (rate,))
            case Glm(initial, rate, repair_rate):
                return _BuiltIn("GLM", (initial, rate, repair_rate))
            case Weibull(scale, shape, shift):
                return _BuiltIn("Weibull", (scale, shape, shift))
            case Tested(rate, interval, float(first)) if rate:
                return _BuiltIn("periodic-test", (rate, interval, first))
            case Repaired(rate, repair) if rate and repair.down_hours:
                if not repair.is_memoryless:
                    self._losses.add("given exponential repair, which is the same in the long run", plant_name)
                if self._plant.mission_hours / repair.down_hours > SETTLED:
                    return _BuiltIn("GLM", (0.0, rate, 1 / repair.down_hours))
                self._losses.add("started in their long-run state, not in working order", plant_name)
                return _BuiltIn("GLM", (probability, rate, 1 / repair.down_hours))
        return None

    def _add_group(self, name: str, group: CauseGroup) -> None:
        spelling = name if _IDENTIFIER.fullmatch(name) else self._new_identifier(name)
        element = SubElement(self._root, "define-CCF-group", name=spelling, model=group.model)
        members = SubElement(element, "members")
        for member in group.members:
            SubElement(members, "basic-event", name=self._spellings[self._name_in_tree(member)])
        self._add_law(SubElement(element, "distribution"), name, group.law)
        factors = SubElement(element, "factors")
        # Other tools want a factor for every level up to the number of members, so those left out are written as 0.
        levels = range(first_level(group.model, len(group.members)), len(group.members) + 1)
        for level, factor in zip_longest(levels, group.factors, fillvalue=0.0):
            _add_float(SubElement(factors, "factor", level=str(level)), factor)


def _add_float(parent: Element, value: float) -> None:
    SubElement(parent, "float", value=repr(value))


def _add_label(element: Element, text: str) -> None:
    if printable := "".join(filter(str.isprintable, text)).strip():
        SubElement(element, "label").text = printable
