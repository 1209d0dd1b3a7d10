"""Reads the sections that support decisions: advice, scenarios, redundancy and safety.

Each `read_` function takes an entry, the scope of the file that it stands in, and the builder that it adds to.
"""

import re

from faultwise._errors import InputError
from faultwise._formats.entry import Entry, Fields, bare_name, optional_text
from faultwise._formats.plant_builder import REDUNDANCY_STAGE, PlantBuilder
from faultwise._formats.quantities import parse_probability
from faultwise._formats.rule_base.condition import ConditionParser
from faultwise._formats.rule_base.event_keys import (
    MOST_UNITS,
    UNIT_KEYS,
    has_clear_units,
    is_cold,
    read_law,
    read_part,
    require_cold_units,
)
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.advice_rules import FACTS_OF, SEVERITIES, SITE, AdviceRule, Quantity, Words
from faultwise._model.elements import INSTALLED, Expectation, Measure, Place, Scenario, UnitKind, Vote
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.plant import Plant
from faultwise._model.redundancy_places import COST, installed_unit, installed_units
from faultwise._model.situation import Situation
from faultwise._wording import suggestion

_SCENARIO_KEYS = ("label", "failed", "working", "observed", "open", "closed", "locked", "since", "back", "expect")
_PLACE_KEYS = ("uses", "max_units", "keep", "mix", "kinds", "beta", "switch", "votes", "standby")
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


# Advice


def read_advice(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one advice rule, or switch one off."""
    fields = entry.fields(("name", "for", "if", "severity", "say", "action", "reason", "enabled"), required=("name",))
    name = scope.prefix + fields["name"].text()
    if "enabled" in fields and not fields["enabled"].flag():
        if "say" not in fields and name not in builder.plant.advice:
            builder.switched_off[name] = entry.source
        builder.plant.advice[name] = None
        return
    entry.require("if", "say")
    subject = fields["for"].choice(FACTS_OF) if "for" in fields else SITE
    parser = ConditionParser(scope.resolve, FACTS_OF[subject])
    condition = parser.parse(fields["if"])
    severity = fields["severity"].choice(SEVERITIES) if "severity" in fields else "warning"
    if "reason" in fields and "action" not in fields:
        raise fields["reason"].error("a `reason` needs the `action` that it is for")
    rule = AdviceRule(
        name=name,
        subject=subject,
        condition=condition,
        comparisons=parser.comparisons,
        severity=severity,
        say=_read_words(fields["say"], parser),
        source=entry.source,
        condition_text=fields["if"].text(),
        action=_read_words(fields["action"], parser) if "action" in fields else (),
        reason=_read_words(fields["reason"], parser) if "reason" in fields else (),
    )
    builder.define(builder.plant.advice, name, rule, entry.source)


def _read_words(entry: Entry, parser: ConditionParser) -> Words:
    """Split a text at the quantities that it quotes in braces."""
    first, *rest = _PLACEHOLDER.split(" ".join(entry.text().split()))
    words: list[str | tuple[Quantity]] = [first]
    for placeholder, text_after in zip(rest[::2], rest[1::2], strict=True):
        in_braces = f"{{{placeholder}}}"
        try:
            quantity = parser.placeholder(placeholder)
        except InputError as error:
            raise entry.error(f"{in_braces}: {error}") from None
        words += [in_braces if quantity is None else (quantity,), text_after]
    return tuple(words)


# Scenarios


def read_scenario(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one stored situation, with the figures that it expects."""
    fields = entry.fields(_SCENARIO_KEYS)

    def names(key: str) -> list[str]:
        return scope.names(fields[key]) if key in fields else []

    def by_name(key: str) -> list[tuple[str, Entry]]:
        items = fields[key].items() if key in fields else ()
        return [(scope.name(bare_name(local_name, value), value), value) for local_name, value in items]

    observations = fields["observed"].names() if "observed" in fields else []
    situation = Situation(
        failed=names("failed"),
        working=names("working"),
        observed=[_observation(text, scope, entry) for text in observations],
        open=names("open"),
        closed=names("closed"),
        locked=names("locked"),
        since={event: value.hours() for event, value in by_name("since")},
        back={event: value.hours() for event, value in by_name("back")},
    )
    expect = {goal: _read_expectation(value) for goal, value in by_name("expect")}
    scenario = Scenario(scope.labelled(optional_text(fields, "label")), situation, expect, entry.source)
    builder.define(builder.plant.scenarios, scope.prefix + name, scenario, entry.source)


def _observation(text: str, scope: Scope, entry: Entry) -> str:
    """`NAME` or `not NAME`, with the name that it has in the whole plant."""
    if text.startswith("not "):
        return f"not {scope.name(text.removeprefix('not ').strip(), entry)}"
    return scope.name(text, entry)


def _read_expectation(entry: Entry) -> Expectation:
    """A probability, or true or false. A figure is met when it is right to the digits written, and within 1%."""
    text = entry.text()
    is_word = text.isalpha() and text.lower() != "nan"
    value = float(entry.flag()) if is_word else entry.probability()
    tolerance = min(_half_of_last_digit(text), 0.01 * min(value, 1 - value))
    return Expectation(value, max(1e-9 * value, tolerance), entry.source)


def _half_of_last_digit(text: str) -> float:
    """A 1 in the last place is spelt as the figure is, so that it has the same unit: 12.3% gives 00.1%."""
    last_digit = re.sub(r"^([^\d]*[\d.,]*)\d", lambda match: re.sub(r"\d", "0", match[1]) + "1", text)
    try:
        return parse_probability(last_digit) / 2
    except InputError:  # true, false, or such as 0e5
        return 0.0


# Redundancy


def read_place(key: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one entry of `redundancy`. It is checked against its event once every file is read."""
    name = scope.name(key, entry)
    place = _read_place(entry, scope)
    builder.note_units(entry.source, are_stated=has_clear_units(entry))

    def attach() -> None:
        if name not in builder.bad_events:
            _check_place(name, place, builder.plant, entry)
            builder.define(builder.plant.places, name, place, entry.source)

    builder.defer(REDUNDANCY_STAGE, attach)


def _read_place(entry: Entry, scope: Scope) -> Place:
    fields = entry.fields(_PLACE_KEYS)
    keep = fields["keep"].flag() if "keep" in fields else True
    mix = fields["mix"].flag() if "mix" in fields else True
    kinds = _read_unit_kinds(fields["kinds"], scope) if "kinds" in fields else {}
    offers_installed = "uses" in fields or not kinds
    return Place(
        kinds=kinds,
        source=entry.source,
        max_units=fields["max_units"].count(MOST_UNITS) if "max_units" in fields else None,
        installed_uses=_read_uses(fields, {COST: 1.0}) if offers_installed else None,
        keep=keep,
        mix=mix,
        beta=fields["beta"].probability() if "beta" in fields else 0.0,
        switch=_read_switch(fields["switch"], scope) if "switch" in fields else None,
        votes=tuple(_read_vote(vote, scope) for vote in fields["votes"].elements()) if "votes" in fields else (),
        cold=is_cold(fields),
    )


def _check_place(name: str, place: Place, plant: Plant, entry: Entry) -> None:
    if name not in plant.events:
        raise entry.error(f"units cannot be added, because {name} is not an event{suggestion(name, plant.events)}")
    event = plant.events[name]
    if event.kind != "equipment":
        raise entry.error(f"units cannot be added, because {name} is a {event.kind}, not equipment")
    if name in plant.common_causes:
        raise entry.error("units cannot be added to a member of a common-cause group; use `units` with `beta`")
    installed = installed_units(event.law)
    if place.keep and place.max_units and place.max_units < installed:
        raise entry.error(f"max_units is less than the {installed} units installed")
    _check_standby(place, event.law, entry)


def _check_standby(place: Place, law: Law, entry: Entry) -> None:
    """Where the units will be cold spares, every one that may be there must be able to be one."""
    keeps_a_group = place.keep and isinstance(law, Group)
    if keeps_a_group and place.cold and not law.has_cold_spares:
        raise entry.error("an installed group keeps its arrangement; for cold spares, give it `standby: cold` too")
    if place.cold or (keeps_a_group and law.has_cold_spares):
        units = [kind.law for kind in place.kinds.values()]
        if place.keep or place.installed_uses is not None:
            units.append(installed_unit(law))
        require_cold_units(entry, units)


def _read_uses(fields: Fields, default: dict[str, float]) -> dict[str, float]:
    """By resource, how much one unit uses."""
    if "uses" not in fields:
        return default
    return {resource: _read_amount(amount) for resource, amount in fields["uses"].items()}


def _read_amount(entry: Entry) -> float:
    """The range is limited because the planner adds amounts to nine decimals."""
    amount = entry.number()
    if amount and not 1e-6 <= amount <= 1e15:
        raise entry.error(f"{entry.text()} is outside 1e-6 to 1e15; choose another unit for this resource")
    return amount


def _read_unit_kinds(entry: Entry, scope: Scope) -> dict[str, UnitKind]:
    kinds = {name: _read_unit_kind(kind, scope, default_cost=1.0) for name, kind in entry.items()}
    if INSTALLED in kinds:
        raise entry.error(f"`{INSTALLED}` is the name of the unit in place; give its price under `uses`")
    return kinds


def _read_unit_kind(entry: Entry, scope: Scope, *, default_cost: float) -> UnitKind:
    fields = entry.fields((*UNIT_KEYS, "uses", "label"))
    return UnitKind(read_law(entry, fields, scope.repair_law), _read_uses(fields, {COST: default_cost}))


def _read_switch(entry: Entry, scope: Scope) -> UnitKind:
    """The switch that brings in the spares: a bare probability, or figures with a price."""
    if isinstance(entry.content, dict):
        return _read_unit_kind(entry, scope, default_cost=0.0)
    return UnitKind(read_part(entry, scope.repair_law), {})


def _read_vote(entry: Entry, scope: Scope) -> Vote:
    fields = entry.fields(("units", "need", "voter", "uses"), required=("units",))
    units = fields["units"].count(MOST_UNITS)
    if units < 2:
        raise fields["units"].error("a vote needs two or more units")
    majority = units // 2 + 1
    need = fields["need"].count(units) if "need" in fields else majority
    voter = read_part(fields["voter"], scope.repair_law) if "voter" in fields else None
    return Vote(units, need, voter, _read_uses(fields, {}))


# Safety


def read_measure(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    """Read one safety measure."""
    fields = entry.fields(("label", "adds", "device", "risk_factor", "required"))
    measure = Measure(
        label=optional_text(fields, "label"),
        adds_hours=fields["adds"].hours() if "adds" in fields else 0.0,
        device=read_part(fields["device"], scope.repair_law) if "device" in fields else None,
        risk_factor=fields["risk_factor"].probability() if "risk_factor" in fields else 1.0,
        required="required" in fields and fields["required"].flag(),
        source=entry.source,
    )
    builder.note_units(entry.source, are_stated=has_clear_units(entry))
    builder.define(builder.plant.measures, scope.prefix + name, measure, entry.source)
