"""Reads the fault trees of one or more Open-PSA files into a plant."""

from collections.abc import Sequence
from functools import partial

from faultwise._formats.open_psa.cause_groups import read_group
from faultwise._formats.open_psa.elements import TRUTHS, Element, parse_xml
from faultwise._formats.open_psa.figures import Figures
from faultwise._formats.open_psa.formulas import read_formula
from faultwise._formats.open_psa.namespace import Definition
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Event, Rule
from faultwise._model.formula import names_in
from faultwise._model.laws import Switch
from faultwise._model.strata import loop_through, stratify

_MOST_HINTS = 30


def read_open_psa(files: Sequence[tuple[str, bytes]], builder: PlantBuilder) -> None:
    """Names are gathered first, since any file may refer to any other."""
    outline = Outline([file for file, _ in files], builder.problems)
    known_problems = len(builder.problems)
    for file, content in files:
        with builder.problems:
            outline.add_file(root := parse_xml(content, file))
            builder.plant.title = builder.plant.title or root.label() or root.attributes.get("name", "")
    outline.find_members()
    if builder.problems.has_errors_since(known_problems):
        builder.is_whole = False
    else:
        _Reader(outline, builder).read()


class _Reader:
    def __init__(self, outline: Outline, builder: PlantBuilder) -> None:
        self._outline, self._events = outline, outline.events
        self._builder, self._plant = builder, builder.plant
        self._figures = Figures(outline.parameters, builder.plant.mission_hours, builder.problems)
        self._resolved: dict[tuple[object, ...], str] = {}

    def read(self) -> None:
        outline, builder, definitions = self._outline, self._builder, self._events.definitions.values()
        for parameter in outline.parameters.definitions.values():
            with builder.problems:
                self._figures.parameter(parameter)
        builder.concluded.update(definition.name for definition in definitions if definition.kind == "gate")
        builder.bad_events.update(definition.name for definition in definitions if definition.kind != "gate")
        first_rule = len(self._plant.rules)
        elsewhere = {rule.conclusion for rule in self._plant.rules}
        members = {member.name for group in outline.members.values() for member in group}
        for definition in definitions:
            with builder.problems:
                if definition.kind == "gate":
                    self._read_gate(definition, elsewhere)
                elif definition.name not in members:
                    self._read_event(definition)
        for group in outline.groups.definitions.values():
            with builder.problems:
                read_group(group, outline.members[group.name], self._figures, builder)
        builder.bad_events -= self._plant.events.keys()
        self._refuse_loops(self._plant.rules[first_rule:])

    def _read_gate(self, gate: Definition, elsewhere: set[str]) -> None:
        condition = read_formula(gate.element.only_child("formula"), partial(self._resolve, gate.container, elsewhere))
        self._plant.rules.append(Rule(condition, gate.name, gate.element.source))
        if label := gate.element.label():
            self._plant.labels.setdefault(gate.name, label)

    def _resolve(self, container: tuple[str, ...], elsewhere: set[str], reference: Element) -> str:
        key = (container, reference.tag, *reference.attributes.items())
        if key in self._resolved and not (reference.children or reference.text):
            return self._resolved[key]
        reference.leaf("name", *(["type"] if reference.tag == "event" else []))
        name, kind = reference.get("name"), reference.attributes.get("type", reference.tag).strip()
        if definition := self._events.find(name, container):
            if kind not in ("event", definition.kind):
                raise reference.error(
                    f"{name} is used as a {kind}, but is a {definition.kind} ({definition.element.source})"
                )
            name = definition.name
        elif name not in self._plant.events and name not in elsewhere:
            hint = self._events.hint(name) if len(self._builder.problems) < _MOST_HINTS else ""
            raise reference.error(f"undefined {kind.replace('-', ' ')} {name}{hint}")
        self._resolved[key] = name
        return name

    def _read_event(self, definition: Definition) -> None:
        name, kind, element, container = definition
        if kind == "house-event":
            if element.content() and (constant := element.only_child("constant")).tag not in TRUTHS:
                raise constant.unexpected(["constant"], "a house event")
            event = Event(
                Switch(bool(element.content()) and element.content()[0].truth()), element.source, element.label()
            )
        else:
            law, expression = self._figures.law(name, element.only_child("expression for its probability"), container)
            event = Event(law, element.source, element.label(), expression=expression)
        self._builder.define(self._plant.events, name, event, element.source)

    def _refuse_loops(self, gates: Sequence[Rule]) -> None:
        for stratum in stratify(gates):
            if stratum.is_loop:
                rule = stratum.rules[-1]
                used = next(name for name in names_in(rule.condition) if name in stratum.conclusions)
                loop = " -> ".join(loop_through(stratum, rule, used))
                self._builder.problems.error(rule.source, f"gates form a cycle, which a fault tree cannot have: {loop}")
