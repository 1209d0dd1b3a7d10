"""Reads the fault trees of one or more Open-PSA files into a plant."""

from collections.abc import Sequence
from functools import partial

from faultwise._formats.open_psa.elements import Element, parse_xml
from faultwise._formats.open_psa.figures import Figures
from faultwise._formats.open_psa.formulas import read_formula
from faultwise._formats.open_psa.namespace import Definition, Namespace, is_private
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model import common_cause
from faultwise._model.elements import CauseGroup, Event, Rule
from faultwise._model.formula import names_in
from faultwise._model.laws import Switch
from faultwise._model.strata import loop_through, stratify

_NOT_ANALYSED = tuple(
    f"define-{part}"
    for part in (
        "event-tree",
        "initiating-event",
        "rule",
        "alignment",
        "substitution",
        "extern-library",
        "extern-function",
    )
)
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KNOWN = (*_EVENTS, *_CONTAINERS, "define-parameter", "define-CCF-group", *_NOT_ANALYSED)
_MOST_HINTS = 30


def read_open_psa(files: Sequence[tuple[str, bytes]], builder: PlantBuilder) -> None:
    """Names are gathered first, since any file may refer to any other."""
    reader = _Reader(builder)
    known_problems = len(builder.problems)
    for file, content in files:
        with builder.problems:
            root = parse_xml(content, file)
            if root.tag != "opsa-mef":
                raise root.error(f"this is not an Open-PSA model: its root is <{root.tag}>, not <opsa-mef>")
            root.allow("name")
            builder.plant.title = builder.plant.title or root.label() or root.attributes.get("name", "")
            reader.gather(root, (), private=False)
    if builder.problems.has_errors_since(known_problems):
        builder.is_whole = False
    else:
        reader.read()


class _Reader:
    def __init__(self, builder: PlantBuilder) -> None:
        self._builder, self._plant = builder, builder.plant
        self._events, self._parameters, self._groups = Namespace(), Namespace(), Namespace()
        self._members: dict[str, list[Definition]] = {}
        self._figures = Figures(self._parameters, builder.plant.mission_hours, builder.problems)
        self._resolved: dict[tuple[object, ...], str] = {}

    def gather(self, parent: Element, container: tuple[str, ...], *, private: bool) -> None:
        for element in parent.content():
            with self._builder.problems:
                self._gather_one(element, container, is_private(element, private))

    def _gather_one(self, element: Element, container: tuple[str, ...], private: bool) -> None:
        tag = element.tag
        if tag in _NOT_ANALYSED:
            part = f"{tag.removeprefix('define-').replace('-', ' ')} {element.attributes.get('name', '').strip()}"
            self._builder.problems.warn(element.source, f"the {part} is not analysed; only fault trees are")
        elif tag in _CONTAINERS:
            element.allow("name", *(["role"] if tag == "define-component" else []))
            self.gather(
                element, container if tag == "model-data" else (*container, element.get("name")), private=private
            )
        elif tag in _EVENTS:
            element.allow("name", "role")
            self._events.define(element, tag.removeprefix("define-"), container, private=private)
        elif tag == "define-parameter":
            element.allow("name", "role", "unit")
            self._parameters.define(element, "parameter", container, private=private)
        elif tag == "define-CCF-group":
            element.allow("name", "role", "model")
            group = self._groups.define(element, "group", container, private=private)
            self._members[group.name] = []
            for member in (member for child in element.children if child.tag == "members" for member in child.children):
                if member.tag != "basic-event":
                    raise member.unexpected(["basic-event"], "<members>")
                member.leaf("name")
                self._members[group.name].append(self._events.define(member, "basic-event", container, private=private))
        else:
            raise element.unexpected(_KNOWN, "the model")

    def read(self) -> None:
        builder, definitions = self._builder, self._events.definitions.values()
        for parameter in self._parameters.definitions.values():
            with builder.problems:
                self._figures.parameter(parameter)
        builder.concluded.update(definition.name for definition in definitions if definition.kind == "gate")
        builder.bad_events.update(definition.name for definition in definitions if definition.kind != "gate")
        first_rule = len(self._plant.rules)
        elsewhere = {rule.conclusion for rule in self._plant.rules}
        for definition in definitions:
            with builder.problems:
                if definition.kind == "gate":
                    self._read_gate(definition, elsewhere)
                elif definition.element.tag in _EVENTS:
                    self._read_event(definition)
        for group in self._groups.definitions.values():
            with builder.problems:
                self._read_group(group)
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
            if element.content() and (constant := element.only_child("constant")).tag != "constant":
                raise constant.unexpected(["constant"], "a house event")
            event = Event(
                Switch(bool(element.content()) and element.content()[0].truth()), element.source, element.label()
            )
        else:
            law, expression = self._figures.law(name, element.only_child("expression for its probability"), container)
            event = Event(law, element.source, element.label(), expression=expression)
        self._builder.define(self._plant.events, name, event, element.source)

    def _read_group(self, group: Definition) -> None:
        name, _, element, container = group
        if (model := element.get("model")) not in (models := common_cause.MODEL_KEYS.values()):
            raise element.error(f"common-cause group {name}: the model must be one of {', '.join(models)}")
        parts: dict[str, list[Element]] = {"members": [], "distribution": [], "factor": []}
        for child in element.content():
            if child.tag != "factor":
                child.allow()
            for part in child.children if child.tag == "factors" else [child]:
                if part.tag not in parts:
                    raise part.unexpected(parts, f"the common-cause group {name}")
                parts[part.tag].append(part)
        if len(parts["distribution"]) != 1:
            raise element.error(f"common-cause group {name}: it needs one <distribution>")
        law, expression = self._figures.law(name, parts["distribution"][0].only_child("expression"), container)
        members = self._members[name]
        factors = self._factors(group, parts["factor"], common_cause.first_level(model, len(members)))
        for member in members:
            event = Event(law, member.element.source, expression=expression)
            self._builder.define(self._plant.events, member.name, event, member.element.source)
        names = tuple(member.name for member in members)
        common_cause.add_group(self._plant, name, CauseGroup(model, names, law, factors, element.source))

    def _factors(self, group: Definition, elements: list[Element], first_level: int) -> tuple[float, ...]:
        by_level: dict[int, float] = {}
        level = first_level - 1
        for factor in elements:
            factor.allow("level")
            level = factor.whole_number("level") if "level" in factor.attributes else level + 1
            if level in by_level:
                raise factor.error(f"common-cause group {group.name}: level {level} has two factors")
            expression = self._figures.expression(factor.only_child("expression"), group.container)
            if not isinstance(expression, float):
                self._builder.problems.warn(
                    factor.source, f"a factor of {group.name} varies, and is always taken at its mean"
                )
            by_level[level] = self._figures.mean(expression)
        levels = range(first_level, first_level + len(by_level))
        if missing := [level for level in levels if level not in by_level]:
            raise group.element.error(f"common-cause group {group.name}: the factor for level {missing[0]} is missing")
        return tuple(by_level[level] for level in levels)

    def _refuse_loops(self, gates: Sequence[Rule]) -> None:
        for stratum in stratify(gates):
            if stratum.is_loop:
                rule = stratum.rules[-1]
                used = next(name for name in names_in(rule.condition) if name in stratum.conclusions)
                loop = " -> ".join(loop_through(stratum, rule, used))
                self._builder.problems.error(rule.source, f"gates form a cycle, which a fault tree cannot have: {loop}")
