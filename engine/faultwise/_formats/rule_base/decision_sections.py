"""Reads the sections that support decisions: advice, scenarios, redundancy and safety."""

import re

from faultwise._errors import InputError
from faultwise._formats.entry import Entry, bare_name, optional_text
from faultwise._formats.plant_builder import PlantBuilder
from faultwise._formats.quantities import parse_probability
from faultwise._formats.rule_base.condition import ConditionParser
from faultwise._formats.rule_base.event_laws import (
    MOST_UNITS,
    UNIT_KEYS,
    is_cold,
    read_law,
    read_part,
    require_cold_units,
    states_its_units,
)
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.advice_rules import FACTS_OF, SEVERITIES, SITE, AdviceRule, Quantity, Words
from faultwise._model.elements import INSTALLED, Expectation, Measure, Place, Scenario, UnitKind, Vote
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.situation import TIMES, Situation
from faultwise._model.spares import installed_unit, installed_units
from faultwise._wording import suggestion


def read_advice(entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("name", "for", "if", "severity", "say", "action", "reason", "enabled"), required=("name",))
    name = scope.prefix + fields["name"].text()
    if "enabled" in fields and not fields["enabled"].flag():
        if "say" not in fields and name not in builder.plant.advice:
            builder.switched_off[name] = entry.source
        builder.plant.advice[name] = None
        return
    entry.fields(fields, required=("if", "say"))
    subject = fields["for"].choice(FACTS_OF) if "for" in fields else SITE
    parser = ConditionParser(scope.resolve, FACTS_OF[subject])
    condition = parser.parse(fields["if"])
    severity = fields["severity"].choice(SEVERITIES) if "severity" in fields else "warning"
    if "reason" in fields and "action" not in fields:
        raise fields["reason"].error("a `reason` needs the `action` that it is for")
    say, action, reason = (_words(fields[key], parser) if key in fields else () for key in ("say", "action", "reason"))
    written = fields["if"].text()
    rule = AdviceRule(
        name, subject, condition, parser.comparisons, severity, say, entry.source, written, action, reason
    )
    builder.define(builder.plant.advice, name, rule, entry.source)


def _words(entry: Entry, parser: ConditionParser) -> Words:
    parts: list[str | tuple[Quantity]] = []
    for index, text in enumerate(re.split(r"\{([^{}]+)\}", " ".join(entry.text().split()))):
        try:
            quantity = parser.placeholder(text) if index % 2 else None
        except InputError as error:
            raise entry.error(f"{{{text}}}: {error}") from None
        parts.append((quantity,) if quantity is not None else f"{{{text}}}" if index % 2 else text)
    return tuple(parts)


def read_scenario(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("label", "failed", "working", "observed", "open", "closed", "locked", *TIMES, "expect"))
    failed, working = (scope.names(fields[key]) if key in fields else [] for key in ("failed", "working"))
    observed = [
        f"not {scope.name(name[4:].strip(), entry)}" if name.startswith("not ") else scope.name(name, entry)
        for name in (fields["observed"].names() if "observed" in fields else ())
    ]
    switches = {key: scope.names(fields[key]) for key in ("open", "closed", "locked") if key in fields}
    since, back = (_hours_by_event(fields[key], scope) if key in fields else {} for key in TIMES)
    situation = Situation(
        failed=failed, working=working, observed=observed, since=since, back=back, history={}, **switches
    )
    expect = {
        scope.name(bare_name(key, value), value): _expectation(value)
        for key, value in (fields["expect"].items() if "expect" in fields else ())
    }
    scenario = Scenario(scope.labelled(optional_text(fields, "label")), situation, expect, entry.source)
    builder.define(builder.plant.scenarios, scope.prefix + name, scenario, entry.source)


def _hours_by_event(entry: Entry, scope: Scope) -> dict[str, float]:
    return {scope.name(bare_name(key, value), value): value.hours() for key, value in entry.items()}


def _expectation(entry: Entry) -> Expectation:
    """A figure is met when it is right to the digits written, and within 1% in any case."""
    value = float(entry.flag()) if entry.text().isalpha() and entry.text().lower() != "nan" else entry.probability()
    # One in the last place, spelt as the figure is: 12.3% gives 00.1%.
    digit = re.sub(r"^([^\d]*[\d.,]*)\d", lambda found: re.sub(r"\d", "0", found[1]) + "1", entry.text())
    try:
        half_digit = parse_probability(digit) / 2
    except InputError:  # true, false, or such as 0e5
        half_digit = 0.0
    return Expectation(value, max(1e-9 * value, min(half_digit, 0.01 * min(value, 1 - value))), entry.source)


def read_place(key: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    name = scope.name(key, entry)
    fields = entry.fields(("uses", "max_units", "keep", "mix", "kinds", "beta", "switch", "votes", "standby"))
    keep, mix = (key not in fields or fields[key].flag() for key in ("keep", "mix"))
    kinds = {kind: _unit_kind(value, scope) for kind, value in (fields["kinds"].items() if "kinds" in fields else ())}
    if INSTALLED in kinds:
        raise fields["kinds"].error(f"`{INSTALLED}` is the name of the unit in place; give its price under `uses`")
    place = Place(
        kinds,
        entry.source,
        fields["max_units"].count(MOST_UNITS) if "max_units" in fields else None,
        _uses(fields, {"cost": 1.0}) if "uses" in fields or not kinds else None,
        keep,
        mix,
        fields["beta"].probability() if "beta" in fields else 0.0,
        _switch(fields["switch"], scope) if "switch" in fields else None,
        tuple(_vote(vote, scope) for vote in fields["votes"].elements()) if "votes" in fields else (),
        is_cold(fields),
    )

    builder.note_units(entry.source, are_stated=states_its_units(entry))

    def attach() -> None:
        if name in builder.bad_events:
            return
        if (event := builder.plant.events.get(name)) is None:
            raise entry.error(
                f"units cannot be added, because {name} is not an event{suggestion(name, builder.plant.events)}"
            )
        if event.kind != "equipment":
            raise entry.error(f"units cannot be added, because {name} is a {event.kind}, not equipment")
        if name in builder.plant.common_causes:
            raise entry.error("units cannot be added to a member of a common-cause group; use `units` with `beta`")
        if keep and place.max_units and place.max_units < (installed := installed_units(event.law)):
            raise entry.error(f"max_units is less than the {installed} units installed")
        _check_standby(entry, place, event.law)
        builder.define(builder.plant.places, name, place, entry.source)

    builder.deferred.append((2, attach))


def _check_standby(entry: Entry, place: Place, law: Law) -> None:
    group = law if place.keep and isinstance(law, Group) else None
    if group and place.cold and not group.cold:
        raise entry.error("an installed group keeps its arrangement; for cold spares, give it `standby: cold` too")
    if place.cold or (group and group.cold):
        installed = [installed_unit(law)] * (place.keep or place.installed_uses is not None)
        require_cold_units(entry, [*installed, *(kind.law for kind in place.kinds.values())])


def _uses(fields: dict[str, Entry], default: dict[str, float]) -> dict[str, float]:
    return {name: _amount(amount) for name, amount in fields["uses"].items()} if "uses" in fields else default


def _amount(entry: Entry) -> float:
    """The planner adds amounts to nine decimals."""
    if (amount := entry.number()) and not 1e-6 <= amount <= 1e15:
        raise entry.error(f"{entry.text()} is outside 1e-6 to 1e15; choose another unit for this resource")
    return amount


def _unit_kind(entry: Entry, scope: Scope, default_cost: float = 1.0) -> UnitKind:
    fields = entry.fields((*UNIT_KEYS, "uses", "label"))
    return UnitKind(read_law(entry, fields, scope.repair_law), _uses(fields, {"cost": default_cost}))


def _switch(entry: Entry, scope: Scope) -> UnitKind:
    if isinstance(entry.content, dict):
        return _unit_kind(entry, scope, default_cost=0.0)
    return UnitKind(read_part(entry, scope.repair_law), {})


def _vote(entry: Entry, scope: Scope) -> Vote:
    fields = entry.fields(("units", "need", "voter", "uses"), required=("units",))
    units = fields["units"].count(MOST_UNITS)
    if units < 2:
        raise fields["units"].error("a vote needs two or more units")
    need = fields["need"].count(units) if "need" in fields else units // 2 + 1
    return Vote(
        units, need, read_part(fields["voter"], scope.repair_law) if "voter" in fields else None, _uses(fields, {})
    )


def read_measure(name: str, entry: Entry, scope: Scope, builder: PlantBuilder) -> None:
    fields = entry.fields(("label", "adds", "device", "risk_factor", "required"))
    measure = Measure(
        optional_text(fields, "label"),
        fields["adds"].hours() if "adds" in fields else 0.0,
        read_part(fields["device"], scope.repair_law) if "device" in fields else None,
        fields["risk_factor"].probability() if "risk_factor" in fields else 1.0,
        "required" in fields and fields["required"].flag(),
        entry.source,
    )
    builder.note_units(entry.source, are_stated=states_its_units(entry))
    builder.define(builder.plant.measures, scope.prefix + name, measure, entry.source)
