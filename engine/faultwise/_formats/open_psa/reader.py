"""Reads the fault trees and event trees of one or more Open-PSA files into a plant."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from faultwise._errors import Source
from faultwise._formats.open_psa.cause_groups import read_group
from faultwise._formats.open_psa.expressions import ExpressionReader, OffPathError
from faultwise._formats.open_psa.formulas import read_formula
from faultwise._formats.open_psa.namespace import Container, Definition, name_of
from faultwise._formats.open_psa.outline import Outline
from faultwise._formats.open_psa.xml_tree import TRUTHS, Element, parse_xml
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model.elements import Event, Rule
from faultwise._model.formula import names_in
from faultwise._model.laws.fixed import HouseEvent, Unquantified
from faultwise._model.strata import loop_through, stratify
from faultwise._support.collector import without_collection
from faultwise._wording import listing

_MOST_HINTS = 30  # Each searches all the names.
_LAST_STAGE = 2  # A rule base may still give figures to an event, or put it in a group.


@without_collection()
def read_open_psa(files: Sequence[tuple[str, bytes]], builder: PlantBuilder) -> None:
    """Reads files, each given by its name and content. Names are gathered first, since any may refer to any other."""
    outline = Outline([file for file, _ in files], builder.problems)
    known_problems = len(builder.problems)
    for file, content in files:
        with builder.problems:
            root = parse_xml(content, file)
            outline.add_file(root)
            builder.plant.title = builder.plant.title or root.label() or root.attributes.get("name", "")
    outline.find_members()
    if builder.problems.has_errors_since(known_problems):
        builder.is_whole = False
    else:
        _Reader(outline, builder).read()


class _Reader:
    """The second pass: reads each definition in an outline into the plant."""

    def __init__(self, outline: Outline, builder: PlantBuilder) -> None:
        self._outline = outline
        self._events = outline.events
        self._builder = builder
        self._plant = builder.plant
        self._expressions = ExpressionReader(outline.parameters, builder.plant.mission_hours, builder.problems)
        self._concluded_elsewhere = {rule.conclusion for rule in builder.plant.rules}  # By rule bases read before.
        self._resolved: dict[tuple[object, ...], str] = {}  # Large trees repeat each reference many times.
        self._undefined: dict[str, Source] = {}  # The basic events that are used, but not defined.

    def read(self) -> None:
        outline, builder = self._outline, self._builder
        for parameter in outline.parameters.definitions.values():
            with builder.problems, suppress(OffPathError):  # An event tree may use it.
                self._expressions.parameter(parameter)
        first_rule = len(self._plant.rules)
        self._read_gates_and_events()
        for group in outline.groups.definitions.values():
            with builder.problems:
                read_group(group, outline.members[group.name], self._expressions, builder)
        if outline.has_event_trees:
            # Most models have none, and are spared the time to import this.
            from faultwise._formats.open_psa.event_trees.reader import EventTreeReader

            trees = EventTreeReader(outline, self._expressions, partial(self._resolve, ()), builder)
            builder.defer(_LAST_STAGE, trees.add_to_plant)
        for name, source in self._undefined.items():
            builder.define(self._plant.events, name, Event(Unquantified(), source), source)
        builder.defer(_LAST_STAGE, self._report_missing_figures)
        builder.bad_events -= self._plant.events.keys()
        self._refuse_loops(self._plant.rules[first_rule:])

    def _read_gates_and_events(self) -> None:
        builder, definitions = self._builder, self._events.definitions.values()
        # The names count as known from now on, so that a fault in a definition is not reported again at each use.
        builder.concluded.update(definition.name for definition in definitions if definition.kind == "gate")
        builder.bad_events.update(definition.name for definition in definitions if definition.kind != "gate")
        group_members = {member.name for members in self._outline.members.values() for member in members}
        for definition in definitions:
            with builder.problems:
                if definition.kind == "gate":
                    self._read_gate(definition)
                elif definition.name not in group_members:
                    builder.define(
                        self._plant.events, definition.name, self._event(definition), definition.element.source
                    )

    def _read_gate(self, gate: Definition) -> None:
        condition = read_formula(gate.element.only_child("formula"), partial(self._resolve, gate.container))
        self._plant.rules.append(Rule(condition, gate.name, gate.element.source))
        if label := gate.element.label():
            self._plant.labels.setdefault(gate.name, label)

    def _resolve(self, container: Container, reference: Element) -> str:
        """The full name of the gate or event that a reference in this container means."""
        key = (container, reference.tag, *reference.attributes.items())
        if key not in self._resolved or reference.children or reference.text:
            self._resolved[key] = self._look_up(container, reference)
        return self._resolved[key]

    def _look_up(self, container: Container, reference: Element) -> str:
        if reference.tag == "event":
            reference.require_leaf("name", "type")
        else:
            reference.require_leaf("name")
        name = reference.attribute("name")
        kind = reference.attributes.get("type", reference.tag).strip()
        if definition := self._events.find(name, container):
            if kind not in ("event", definition.kind):
                source = definition.element.source
                raise reference.error(f"{name} is used as a {kind}, but is a {definition.kind} ({source})")
            return definition.name
        if name not in self._plant.events and name not in self._concluded_elsewhere:
            if kind != "basic-event":  # The standard asks for a definition of all but these.
                hint = self._events.hint(name) if len(self._builder.problems) < _MOST_HINTS else ""
                raise reference.error(f"undefined {kind.replace('-', ' ')} {name}{hint}")
            if name not in self._builder.bad_events:
                self._undefined.setdefault(name_of(reference), reference.source)
        return name

    def _event(self, definition: Definition) -> Event:
        name, kind, element, container = definition
        if kind == "house-event":
            return Event(HouseEvent(_house_state(element)), element.source, element.label())
        if not element.content():
            return Event(Unquantified(), element.source, element.label())
        law, uncertain = self._expressions.law(name, element.only_child("expression for its probability"), container)
        return Event(law, element.source, element.label(), expression=uncertain)

    def _report_missing_figures(self) -> None:
        """Warns of the events with no figures, once for all, since a model of logic alone has thousands."""
        for name, group in self._plant.cause_groups.items():
            if not group.law.is_quantified:
                self._builder.problems.error(group.source, f"common-cause group {name}: its members have no figures")
        events = self._plant.events
        unquantified = [name for name, event in events.items() if not event.law.is_quantified]
        outcome = "what rests on such an event has logic results only, and no probability"
        if names := [name for name in unquantified if name not in self._undefined]:
            self._builder.problems.warn(events[names[0]].source, f"no figures for {listing(names)}: {outcome}")
        if names := [name for name in unquantified if name in self._undefined]:
            hint = self._events.hint(names[0])
            self._builder.problems.warn(events[names[0]].source, f"no definition of {listing(names)}: {outcome}{hint}")

    def _refuse_loops(self, gates: Sequence[Rule]) -> None:
        for stratum in stratify(gates):
            if stratum.is_loop:
                rule = stratum.rules[-1]
                used = next(name for name in names_in(rule.condition) if name in stratum.conclusions)
                loop = " -> ".join(loop_through(stratum, rule, used))
                self._builder.problems.error(rule.source, f"gates form a cycle, which a fault tree cannot have: {loop}")


def _house_state(house_event: Element) -> bool:
    """The state with which a house event is defined. With none, it is false."""
    if not house_event.content():
        return False
    constant = house_event.only_child("constant")
    if constant.tag not in TRUTHS:
        raise constant.unexpected(["constant"], "a house event")
    return constant.truth()
