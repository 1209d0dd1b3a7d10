"""Reads a common-cause group: its members' law, and the factors by which their failures are shared."""

from collections.abc import Sequence

from faultwise._errors import Problems
from faultwise._formats.open_psa.expressions import ExpressionReader
from faultwise._formats.open_psa.namespace import Definition
from faultwise._formats.open_psa.xml_tree import Element
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._model import common_cause
from faultwise._model.elements import CauseGroup, Event
from faultwise._model.laws.expressions import Call


def read_group(
    group: Definition, members: Sequence[Definition], expressions: ExpressionReader, builder: PlantBuilder
) -> None:
    """Adds the group to the plant, with an event for each of its members."""
    name, _, element, container = group
    model, models = element.attribute("model"), common_cause.MODEL_KEYS.values()
    if model not in models:
        raise element.error(f"common-cause group {name}: the model must be one of {', '.join(models)}")
    distribution, factor_elements = _distribution_and_factors(group)
    law, uncertain = expressions.law(name, distribution.only_child("expression"), container)
    first_level = common_cause.first_level(model, len(members))
    if model == "beta-factor" and [factor.attributes.get("level", "").strip() for factor in factor_elements] == ["2"]:
        first_level = 2  # The one factor means the same under either number.
    factors = _factors(group, factor_elements, first_level, expressions, builder.problems)
    for member in members:
        source = member.element.source
        if member.element.content():
            stated_law, _ = expressions.law(member.name, member.element.only_child("expression"), member.container)
            if stated_law != law:
                message = f"the figures of {member.name} are not used: it has those of its common-cause group {name}"
                builder.problems.warn(source, message)
        if member.name not in builder.plant.common_causes:  # A second group is refused below.
            event = Event(law, source, member.element.label(), expression=uncertain)
            builder.define(builder.plant.events, member.name, event, source)
    names = tuple(member.name for member in members)
    common_cause.add_group(builder.plant, name, CauseGroup(model, names, law, factors, element.source))


def _distribution_and_factors(group: Definition) -> tuple[Element, list[Element]]:
    """The group's <distribution> and each <factor>, which may stand alone or in <factors>."""
    parts: dict[str, list[Element]] = {"members": [], "distribution": [], "factor": []}
    for child in group.element.content():
        if child.tag != "factor":
            child.allow()
        is_list_of_factors = child.tag == "factors"
        for part in child.children if is_list_of_factors else [child]:
            if part.tag not in parts or (is_list_of_factors and part.tag != "factor"):
                raise part.unexpected(parts.keys() - {part.tag}, f"the common-cause group {group.name}")
            parts[part.tag].append(part)
    if len(parts["distribution"]) != 1:
        raise group.element.error(f"common-cause group {group.name}: it needs one <distribution>")
    return parts["distribution"][0], parts["factor"]


def _factors(
    group: Definition, elements: list[Element], first_level: int, expressions: ExpressionReader, problems: Problems
) -> tuple[float, ...]:
    """The factors' values in the order of their levels. A factor that states no level follows the one before."""
    by_level: dict[int, float] = {}
    level = first_level - 1
    for factor in elements:
        factor.allow("level")
        level = factor.whole_number("level") if "level" in factor.attributes else level + 1
        if level in by_level:
            raise factor.error(f"common-cause group {group.name}: level {level} has two factors")
        expression = expressions.read_for_event(factor.only_child("expression"), group.container)
        if isinstance(expression, Call):
            taken = "at the mission time" if expression.is_timed else "at its mean"
            problems.warn(factor.source, f"a factor of {group.name} varies, and is always taken {taken}")
        try:
            by_level[level] = expressions.mean(expression)
        except ValueError as error:
            raise factor.error(f"common-cause group {group.name}: {error}") from None
    levels = range(first_level, first_level + len(by_level))
    if missing := [level for level in levels if level not in by_level]:
        raise group.element.error(f"common-cause group {group.name}: the factor for level {missing[0]} is missing")
    return tuple(by_level[level] for level in levels)
