"""Writes a plant as an Open-PSA fault tree with the same results."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from faultwise._formats.losses import Losses
from faultwise._formats.open_psa.flattening import fault_tree
from faultwise._model import laws
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.common_cause import first_level
from faultwise._model.elements import CauseGroup
from faultwise._model.formula import Formula, names_in, node_of
from faultwise._model.laws.repair import SETTLED
from faultwise._model.plant import Plant

# The letters that every XML validator takes in a name.
_LETTER = "A-Za-z_À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωЁ-ЌЎ-яё-ќўџҐґ"
_IDENTIFIER = re.compile(rf"[{_LETTER}][{_LETTER}0-9]*(-[{_LETTER}0-9]+)*")


def write_open_psa(plant: Plant, losses: Losses) -> bytes:
    root = _Writer(plant, losses).document()
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


class _Writer:
    def __init__(self, plant: Plant, losses: Losses) -> None:
        self._plant, self._losses = plant, losses
        self._taken = {part for name in (*plant.events, *plant.rules_for) for part in (name, name.split(".")[0])}
        self._gates, inner = fault_tree(plant, self._unused)
        self._events = {
            inner.get(name, name): name
            for name, event in plant.events.items()
            if name in plant.common_causes or not event.group
        }
        self._members = {inner.get(name, name) for name in plant.common_causes}
        self._inner = inner
        self._names = self._spellings()
        self._root = Element("opsa-mef")
        self._main = self._unused("plant")
        self._containers: dict[tuple[str, ...], Element] = {}
        for goal, name in inner.items():
            if goal in plant.events:
                losses.add("renamed, so that a goal can have the name", f"{goal} to {self._names[name]}")
        for name in plant.rules_for:
            if name not in plant.grid_conclusions and name not in self._gates and inner.get(name) not in self._gates:
                losses.add("left out, since no goal rests on them", name)

    def _unused(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _spellings(self) -> dict[str, str]:
        """A dotted name is kept as a private element, unless that would hide a name from a gate beside it."""
        names = dict.fromkeys([*self._events, *self._gates])
        hiding = {
            path
            for gate, formula in self._gates.items()
            for depth in range(1, gate.count(".") + 1)
            for used in names_in(formula)
            if (path := ".".join([*gate.split(".")[:depth], used])) in names
        }
        spellings = {}
        for name in names:
            parts = [name] if name in self._members or name in hiding else name.split(".")
            spellings[name] = name if all(map(_IDENTIFIER.fullmatch, parts)) else self._identifier(name)
            if spellings[name] != name and (
                name in self._plant.goals
                or (self._plant.knows(name) and not node_of(name) and name not in self._plant.grid_conclusions)
            ):
                self._losses.add("renamed to fit XML", f"{name} to {spellings[name]}")
        return spellings

    def _identifier(self, name: str) -> str:
        plain = re.sub(f"[^{_LETTER}0-9]+", "_", name).strip("_")
        return self._unused(plain if _IDENTIFIER.fullmatch(plain) else f"_{plain}")

    def document(self) -> Element:
        plant = self._plant
        _label(self._root, plant.title)
        for name, formula in reversed(self._gates.items()):
            self._formula(self._define("gate", name, plant.labels.get(name, "")), formula)
        for name, original in self._events.items():
            event = plant.events[original]
            if isinstance(event.law, laws.Switch):
                SubElement(
                    self._define("house-event", name, event.label), "constant", value=str(event.law.state).lower()
                )
            elif name not in self._members:
                self._law(self._define("basic-event", name, event.label), original, event.law)
            if event.error_factor > 1 or event.expression:
                self._losses.add("written without their uncertainty", original)
            if event.hazard:
                self._losses.add("no longer marked as hazards", original)
        for name, group in plant.cause_groups.items():
            self._group(name, group)
        for name, goal in plant.goals.items():
            if goal.limit is not None:
                self._losses.add("written without their limit", name)
        self._losses.timing(plant)
        self._losses.sections(plant, "grid", "network", "efficiency", "advice", "scenarios", "redundancy", "safety")
        return self._root

    def _container(self, path: tuple[str, ...]) -> Element:
        if path not in self._containers:
            parent = self._container(path[:-1]) if path[1:] else self._root
            self._containers[path] = SubElement(
                parent, "define-component" if path[1:] else "define-fault-tree", name=path[-1]
            )
        return self._containers[path]

    def _define(self, kind: str, name: str, label: str) -> Element:
        *path, own = self._names[name].split(".")
        element = SubElement(self._container(tuple(path) or (self._main,)), f"define-{kind}", name=own)
        if path:
            element.set("role", "private")
        _label(element, label)
        return element

    def _formula(self, parent: Element, formula: Formula) -> None:
        if isinstance(formula, bool):
            SubElement(parent, "constant", value=str(formula).lower())
        elif isinstance(formula, str):
            event = self._plant.events[self._events[formula]] if formula in self._events else None
            kind = "gate" if event is None else "house-event" if event.kind == "switch" else "basic-event"
            SubElement(parent, kind, name=self._names[formula])
        else:
            element = SubElement(parent, formula.operator, {"min": str(formula.minimum)} if formula.minimum else {})
            for operand in formula.operands:
                self._formula(element, operand)

    def _law(self, parent: Element, name: str, law: laws.Law) -> None:
        if isinstance(law, laws.Unquantified):
            return
        probability = law.chance(self._plant.clock()).probability
        if not (call := self._call(name, law, probability)):
            SubElement(parent, "float", value=repr(probability))
            if not isinstance(law, laws.Constant):
                self._losses.add("written as a plain probability, with no rate or course in time", name)
            return
        element = SubElement(parent, call[0])
        for figure in call[1]:
            SubElement(element, "float", value=repr(figure))
        if self._plant.mission_hours == HOURS_PER_YEAR:
            SubElement(element, "system-mission-time")
        else:  # The format has no place for a mission time.
            SubElement(element, "float", value=repr(self._plant.mission_hours))
            self._losses.add("fixed at the mission time, with no rate or course in time", name)

    def _call(self, name: str, law: laws.Law, probability: float) -> tuple[str, tuple[float, ...]] | None:
        match law:
            case laws.Unrepaired(rate):
                return "exponential", (rate,)
            case laws.Markov(initial, rate, repair_rate):
                return "GLM", (initial, rate, repair_rate)
            case laws.Weibull(scale, shape, shift):
                return "Weibull", (scale, shape, shift)
            case laws.Tested(rate, interval, float(first)) if rate:
                return "periodic-test", (rate, interval, first)
            case laws.Repaired(rate, repair) if rate and repair.down_hours:
                if repair.law != "exponential":
                    self._losses.add("given exponential repair, which is the same in the long run", name)
                if self._plant.mission_hours / repair.down_hours > SETTLED:
                    return "GLM", (0.0, rate, 1 / repair.down_hours)
                self._losses.add("started in their long-run state, not in working order", name)
                return "GLM", (probability, rate, 1 / repair.down_hours)
        return None

    def _group(self, name: str, group: CauseGroup) -> None:
        own = name if _IDENTIFIER.fullmatch(name) else self._identifier(name)
        element = SubElement(self._root, "define-CCF-group", name=own, model=group.model)
        members = SubElement(element, "members")
        for member in group.members:
            SubElement(members, "basic-event", name=self._names[self._inner.get(member, member)])
        self._law(SubElement(element, "distribution"), name, group.law)
        factors = SubElement(element, "factors")
        padding = (
            (0.0,) * (group.model != "beta-factor") * (len(group.members) - (group.model == "MGL") - len(group.factors))
        )
        for level, factor in enumerate(group.factors + padding, first_level(group.model, len(group.members))):
            SubElement(SubElement(factors, "factor", level=str(level)), "float", value=repr(factor))


def _label(element: Element, text: str) -> None:
    if text := "".join(filter(str.isprintable, text)).strip():
        SubElement(element, "label").text = text
