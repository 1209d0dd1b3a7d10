"""Reads a common-cause group."""

from collections.abc import Sequence

from faultwise._errors import Problems
from faultwise._formats.open_psa.expressions import Figures
from faultwise._formats.open_psa.namespace import Definition
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model import common_cause
from faultwise._model.elements import CauseGroup, Event
from faultwise._model.laws.expressions import Call


def read_group(group: Definition, members: Sequence[Definition], figures: Figures, builder: PlantBuilder) -> None:
    name, _, element, container = group
    if (model := element.get("model")) not in (models := common_cause.MODEL_KEYS.values()):
        raise element.error(f"common-cause group {name}: the model must be one of {', '.join(models)}")
    parts = _parts(group)
    law, expression = figures.law(name, parts["distribution"][0].only_child("expression"), container)
    first_level = common_cause.first_level(model, len(members))
    if model == "beta-factor" and [factor.attributes.get("level", "").strip() for factor in parts["factor"]] == ["2"]:
        first_level = 2  # The one factor means the same under either number.
    factors = _factors(group, parts["factor"], first_level, figures, builder.problems)
    for member in members:
        own, source = member.element, member.element.source
        if own.content() and figures.law(member.name, own.only_child("expression"), member.container)[0] != law:
            builder.problems.warn(
                source, f"the figures of {member.name} are not used: it has those of its common-cause group {name}"
            )
        if member.name not in builder.plant.common_causes:  # A second group is refused below.
            builder.define(
                builder.plant.events, member.name, Event(law, source, own.label(), expression=expression), source
            )
    names = tuple(member.name for member in members)
    common_cause.add_group(builder.plant, name, CauseGroup(model, names, law, factors, element.source))


def _parts(group: Definition) -> dict[str, list[Element]]:
    parts: dict[str, list[Element]] = {"members": [], "distribution": [], "factor": []}
    for child in group.element.content():
        if child.tag != "factor":
            child.allow()
        for part in child.children if child.tag == "factors" else [child]:
            if part.tag not in parts or (child.tag == "factors" and part.tag != "factor"):
                raise part.unexpected(parts.keys() - {part.tag}, f"the common-cause group {group.name}")
            parts[part.tag].append(part)
    if len(parts["distribution"]) != 1:
        raise group.element.error(f"common-cause group {group.name}: it needs one <distribution>")
    return parts


def _factors(
    group: Definition, elements: list[Element], first_level: int, figures: Figures, problems: Problems
) -> tuple[float, ...]:
    by_level: dict[int, float] = {}
    level = first_level - 1
    for factor in elements:
        factor.allow("level")
        level = factor.whole_number("level") if "level" in factor.attributes else level + 1
        if level in by_level:
            raise factor.error(f"common-cause group {group.name}: level {level} has two factors")
        expression = figures.event_figure(factor.only_child("expression"), group.container)
        if isinstance(expression, Call):
            taken = "at the mission time" if expression.is_timed else "at its mean"
            problems.warn(factor.source, f"a factor of {group.name} varies, and is always taken {taken}")
        try:
            by_level[level] = figures.mean(expression)
        except ValueError as error:
            raise factor.error(f"common-cause group {group.name}: {error}") from None
    levels = range(first_level, first_level + len(by_level))
    if missing := [level for level in levels if level not in by_level]:
        raise group.element.error(f"common-cause group {group.name}: the factor for level {missing[0]} is missing")
    return tuple(by_level[level] for level in levels)
