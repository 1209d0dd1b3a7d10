"""Reads the fault trees and event trees of one or more Open-PSA files into a plant."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from faultwise._errors import Source
from faultwise._formats.open_psa.cause_groups import read_group
from faultwise._formats.open_psa.expressions import Figures, OffPathError
from faultwise._formats.open_psa.formulas import read_formula
from faultwise._formats.open_psa.namespace import Definition, name_of
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element, parse_xml
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Event, Rule
from faultwise._model.formula import names_in
from faultwise._model.laws.fixed import HouseEvent, Unquantified
from faultwise._model.strata import loop_through, stratify
from faultwise._support.collector import without_collection
from faultwise._wording import listing

_MOST_HINTS = 30
_LAST_STAGE = 2  # A rule base may still give figures to an event, or put it in a group.


@without_collection()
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
        self._undefined: dict[str, Source] = {}  # basic events that are only used

    def read(self) -> None:
        outline, builder, definitions = self._outline, self._builder, self._events.definitions.values()
        for parameter in outline.parameters.definitions.values():
            with builder.problems, suppress(OffPathError):  # An event tree may use it.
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
        if outline.has_event_trees:
            from faultwise._formats.open_psa.event_trees.reader import EventTreeReader

            trees = EventTreeReader(outline, self._figures, partial(self._resolve, (), elsewhere), builder)
            builder.deferred.append((_LAST_STAGE, trees.walk))
        for name, source in self._undefined.items():
            builder.define(self._plant.events, name, Event(Unquantified(), source), source)
        builder.deferred.append((_LAST_STAGE, self._report_missing_figures))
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
            if kind != "basic-event":  # The standard asks for a definition of all but these.
                hint = self._events.hint(name) if len(self._builder.problems) < _MOST_HINTS else ""
                raise reference.error(f"undefined {kind.replace('-', ' ')} {name}{hint}")
            if name not in self._builder.bad_events:
                self._undefined.setdefault(name_of(reference), reference.source)
        self._resolved[key] = name
        return name

    def _read_event(self, definition: Definition) -> None:
        name, kind, element, container = definition
        if kind == "house-event":
            if element.content() and (constant := element.only_child("constant")).tag not in TRUTHS:
                raise constant.unexpected(["constant"], "a house event")
            event = Event(
                HouseEvent(bool(element.content()) and element.content()[0].truth()), element.source, element.label()
            )
        elif not element.content():
            event = Event(Unquantified(), element.source, element.label())
        else:
            law, expression = self._figures.law(name, element.only_child("expression for its probability"), container)
            event = Event(law, element.source, element.label(), expression=expression)
        self._builder.define(self._plant.events, name, event, element.source)

    def _report_missing_figures(self) -> None:
        """One warning for all: a model of logic alone has thousands."""
        for name, group in self._plant.cause_groups.items():
            if isinstance(group.law, Unquantified):
                self._builder.problems.error(group.source, f"common-cause group {name}: its members have no figures")
        events = self._plant.events
        bare = [name for name, event in events.items() if isinstance(event.law, Unquantified)]
        outcome = "what rests on such an event has logic results only, and no probability"
        if names := [name for name in bare if name not in self._undefined]:
            self._builder.problems.warn(events[names[0]].source, f"no figures for {listing(names)}: {outcome}")
        if names := [name for name in bare if name in self._undefined]:
            hint = self._events.hint(names[0])
            self._builder.problems.warn(events[names[0]].source, f"no definition of {listing(names)}: {outcome}{hint}")

    def _refuse_loops(self, gates: Sequence[Rule]) -> None:
        for stratum in stratify(gates):
            if stratum.is_loop:
                rule = stratum.rules[-1]
                used = next(name for name in names_in(rule.condition) if name in stratum.conclusions)
                loop = " -> ".join(loop_through(stratum, rule, used))
                self._builder.problems.error(rule.source, f"gates form a cycle, which a fault tree cannot have: {loop}")
