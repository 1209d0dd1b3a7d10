"""The keys of an event in a rule base: how each is read, and how it is written.

There are two tables, and the lists of allowed keys, overrides, the kinds of a grid and `convert` all follow from them.

- `LAW_SPELLINGS` has the keys that give a unit its law, such as `probability` or `mttr`.
- `EVENT_OPTIONS` has the keys that say something else of an event, such as `hazard`. Each is a field of `Event`.

A new key needs its place in one of them, in docs/rule-base.md, and in kb/faultwise.schema.json. There it is defined
under `event` (or `unit`, if it belongs to a law) and referred to wherever `hazard` (or `mttr`) is.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from faultwise._errors import InputError
from faultwise._formats.entry import Entry, Fields
from faultwise._formats.quantities import parse_rate
from faultwise._formats.rule_base.scope import Scope
from faultwise._model.chance import HOURS_PER_YEAR
from faultwise._model.elements import Event
from faultwise._model.formula import Formula, render
from faultwise._model.laws.fixed import Constant, HouseEvent
from faultwise._model.laws.group import Group
from faultwise._model.laws.law import Law
from faultwise._model.laws.rates import Repaired, Tested, Unrepaired, Weibull
from faultwise._model.laws.repair import REPAIR_LAWS, RepairLaw, RepairTime
from faultwise._wording import listing

Written: TypeAlias = dict[str, Any]  # keys with their values, ready for YAML

MOST_UNITS = 200
RATE_KEYS = ("failure_rate", "mtbf")
_REPAIR_KEYS = ("mttr", "repair_law", "repair_error_factor")
_TEST_KEYS = ("test_interval", "first_test")
_GROUP_KEYS = ("need", "voter", "switch", "beta", "standby")
_FLAG_LIKE = ("true", "false", "yes")  # As a demand, these are taken for a mistake.
_LEAST_WEIBULL_SHAPE = 1e-3


# The laws of one unit. Each reader takes the unit's entry, its keys, and the file's default repair law.


def _read_probability(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Law:
    return Constant(fields["probability"].probability())


def _write_probability(law: Constant) -> Written:
    return {"probability": law.probability}


def _read_rate(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Law:
    """A unit with a constant rate: tested, repaired or never repaired."""
    rate = fields["failure_rate"].rate() if "failure_rate" in fields else 1 / fields["mtbf"].hours(zero=False)
    if "test_interval" in fields:
        return _read_tested(entry, fields, rate)
    if "first_test" in fields:
        raise entry.error("`first_test` needs `test_interval`")
    if "repair_law" in fields:
        repair_law = fields["repair_law"].choice(REPAIR_LAWS)
    if "mttr" in fields:
        return _read_repaired(entry, fields, rate, repair_law)
    return Unrepaired(rate)


def _write_rate(law: Unrepaired | Repaired | Tested) -> Written:
    """The rate is written per year if that is shorter, and reads back as the very same number."""
    yearly = f"{law.rate * HOURS_PER_YEAR:.6g} /year"
    is_better = len(yearly) < len(repr(law.rate)) and parse_rate(yearly) == law.rate
    return {"failure_rate": yearly if is_better else law.rate}


def _read_repaired(entry: Entry, fields: Fields, rate: float, repair_law: RepairLaw) -> Law:
    repair = RepairTime(fields["mttr"].hours(), repair_law)
    if "repair_error_factor" in fields:
        if repair_law != "lognormal":
            raise entry.error("`repair_error_factor` needs `repair_law: lognormal`")
        repair = repair._replace(error_factor=fields["repair_error_factor"].number(least=1))
    return Repaired(rate, repair)


def _write_repaired(law: Repaired) -> Written:
    written = _write_rate(law) | {"mttr": law.repair.mean_hours, "repair_law": law.repair.law}
    if law.repair.law == "lognormal":
        written["repair_error_factor"] = law.repair.error_factor
    return written


def _read_tested(entry: Entry, fields: Fields, rate: float) -> Law:
    if stray := _first_among(_REPAIR_KEYS, fields):
        raise entry.error(
            f"a tested event is put right at its test and has no `{stray}`; model the repair as a second event"
        )
    first_test = fields["first_test"].hours() if "first_test" in fields else None
    return Tested(rate, fields["test_interval"].hours(zero=False), first_test)


def _write_tested(law: Tested) -> Written:
    written = _write_rate(law) | {"test_interval": law.interval_hours}
    if law.first_test_hours is not None:
        written["first_test"] = law.first_test_hours
    return written


def _read_weibull(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Law:
    figures = fields["weibull"].fields(("scale", "shape", "shift"), required=("scale", "shape"))
    shift = figures["shift"].hours() if "shift" in figures else 0.0
    return Weibull(figures["scale"].hours(zero=False), figures["shape"].number(least=_LEAST_WEIBULL_SHAPE), shift)


def _write_weibull(law: Weibull) -> Written:
    return {"weibull": {"scale": law.scale_hours, "shape": law.shape, "shift": law.shift_hours}}


class LawSpelling(NamedTuple):
    """One way to state the law of a unit.

    Attributes:
        main_keys: The keys that choose this way. A unit has exactly one main key.
        further_keys: The keys that may go with them.
        read: Makes the law from the keys.
        writers: For each class of law that `read` can give, the function that turns it back into keys.
    """

    main_keys: tuple[str, ...]
    further_keys: tuple[str, ...]
    read: Callable[[Entry, Fields, RepairLaw], Law]
    writers: Mapping[type[Law], Callable[[Any], Written]]


LAW_SPELLINGS = (
    LawSpelling(("probability",), (), _read_probability, {Constant: _write_probability}),
    LawSpelling(
        RATE_KEYS,
        (*_REPAIR_KEYS, *_TEST_KEYS),
        _read_rate,
        {Unrepaired: _write_rate, Repaired: _write_repaired, Tested: _write_tested},
    ),
    LawSpelling(("weibull",), (), _read_weibull, {Weibull: _write_weibull}),
)


# The other keys of an event


def _read_demand(entry: Entry, scope: Scope) -> Formula:
    if entry.text().casefold() in _FLAG_LIKE:
        raise entry.error("give the condition that makes the demand, such as the loss of the mains")
    return scope.condition(entry)


def _write_demand(demand: Formula) -> str:
    condition = render(demand)
    return f"({condition})" if condition.casefold() in _FLAG_LIKE else condition


class EventOption(NamedTuple):
    """A key that fills the field of `Event` with the same name. It is written unless that has its default.

    Attributes:
        read: Makes the field's value from the key's entry.
        write: Turns the value into text, a number or a Boolean for YAML.
        suits_house_event: Whether an event with a `state` may have it.
    """

    read: Callable[[Entry, Scope], object]
    write: Callable[[Any], object]
    suits_house_event: bool = False


EVENT_OPTIONS = {
    "label": EventOption(lambda entry, _: entry.prose(), str, suits_house_event=True),
    "hazard": EventOption(lambda entry, _: entry.flag(), bool, suits_house_event=True),
    "error_factor": EventOption(lambda entry, _: entry.number(least=1), float),
    "on_demand": EventOption(_read_demand, _write_demand),
}


# What follows from the two tables. The keys are in the order in which messages list them.

_SPELLING_OF = {key: spelling for spelling in LAW_SPELLINGS for key in spelling.main_keys}
_FURTHER_KEYS = {key: spelling for spelling in LAW_SPELLINGS for key in spelling.further_keys}
_WRITERS = {kind: write for spelling in LAW_SPELLINGS for kind, write in spelling.writers.items()}
MAIN_KEYS = (*_SPELLING_OF, "state")
UNIT_KEYS = (*_SPELLING_OF, *_FURTHER_KEYS)
LAW_KEYS = (*UNIT_KEYS, "units", *_GROUP_KEYS, "state")
EVENT_KEYS = tuple(dict.fromkeys(["label", *LAW_KEYS, *EVENT_OPTIONS]))


def _first_among(keys: Iterable[str], fields: Fields) -> str | None:
    return next((key for key in keys if key in fields), None)


# Reading


def read_event(entry: Entry, scope: Scope) -> Event:
    """The event that an entry states."""
    fields = entry.fields(EVENT_KEYS)
    law = read_law(entry, fields, scope.repair_law)
    if law.house_state is not None:
        allowed = {"state", *(key for key, option in EVENT_OPTIONS.items() if option.suits_house_event)}
        if stray := fields.keys() - allowed:
            raise entry.error(f"a house event has a `state` and no `{min(stray)}`")
    if "on_demand" in fields and not law.can_be_on_demand:
        raise fields["on_demand"].error(
            "this goes with `probability`, the chance of failing one demand; make failures in service a second event"
        )
    options: dict[str, Any] = {
        key: option.read(fields[key], scope) for key, option in EVENT_OPTIONS.items() if key in fields
    }
    return Event(law, entry.source, **options)


def read_law(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Law:
    """The law that the keys state: that of a house event, of a group, or of one unit."""
    if "state" in fields:
        return HouseEvent(fields["state"].flag())
    if "units" in fields:
        return _read_group(entry, fields, repair_law)
    if stray := _first_among(_GROUP_KEYS, fields):
        raise entry.error(f"`{stray}` needs `units`, the number installed")
    return _read_unit(entry, fields, repair_law)


def read_part(entry: Entry, repair_law: RepairLaw) -> Law:
    """The law of a voter, a switch or a device: a bare probability, or figures like those of a unit."""
    if isinstance(entry.content, dict):
        return _read_unit(entry, entry.fields(UNIT_KEYS), repair_law)
    return Constant(entry.probability())


def _read_unit(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Law:
    stated = [key for key in _SPELLING_OF if key in fields]
    if len(stated) != 1:
        given = listing([f"`{key}`" for key in stated]) or "none"
        raise entry.error(f"give exactly one of {listing(MAIN_KEYS, 'or')}; found {given}")
    [main_key] = stated
    spelling = _SPELLING_OF[main_key]
    for key, its_spelling in _FURTHER_KEYS.items():
        if key in fields and key not in spelling.further_keys:
            its_main_keys = listing([f"`{main}`" for main in its_spelling.main_keys], "or")
            raise entry.error(f"`{key}` goes with {its_main_keys}, not with `{main_key}`")
    return spelling.read(entry, fields, repair_law)


def _read_group(entry: Entry, fields: Fields, repair_law: RepairLaw) -> Group:
    if isinstance(fields["units"].content, list):
        if stray := _first_among(UNIT_KEYS, fields):
            raise entry.error(f"with a list of `units`, give `{stray}` in each unit")
        units = _read_listed_units(fields["units"], repair_law)
    else:
        units = (_read_unit(entry, fields, repair_law),) * fields["units"].count(MOST_UNITS)
    need = fields["need"].count(len(units)) if "need" in fields else 1
    if "switch" in fields and need > 1:
        raise entry.error("a `switch` brings in spares for one working unit; with `need` above 1, use `voter`")
    voter = read_part(fields["voter"], repair_law) if "voter" in fields else None
    switch = read_part(fields["switch"], repair_law) if "switch" in fields else None
    beta = fields["beta"].probability() if "beta" in fields else 0.0
    if is_cold(fields):
        require_cold_units(fields["standby"], units)
    return Group(units, need, voter, switch, beta, cold=is_cold(fields))


def _read_listed_units(entry: Entry, repair_law: RepairLaw) -> tuple[Law, ...]:
    units: list[Law] = []
    for element in entry.elements():
        fields = element.fields((*UNIT_KEYS, "count", "label"))
        unit = _read_unit(element, fields, repair_law)
        count = fields["count"].count(MOST_UNITS) if "count" in fields else 1
        units += [unit] * count
    if not 1 <= len(units) <= MOST_UNITS:
        raise entry.error(f"expected 1 to {MOST_UNITS} units")
    return tuple(units)


def is_cold(fields: Fields) -> bool:
    """Whether the keys say `standby: cold`."""
    return "standby" in fields and fields["standby"].choice(("hot", "cold")) == "cold"


def require_cold_units(entry: Entry, units: Iterable[Law]) -> None:
    """Refuse the units that a cold group cannot have."""
    if any(unit.as_cold_unit() is None for unit in units):
        raise entry.error(
            "cold spares need a `failure_rate` or an `mtbf`, and no `test_interval`;"
            " for a spare that may fail to start, give the group a `switch`"
        )


def unused_repair_key(entry: Entry) -> str | None:
    """A key that describes a repair, in an event that has no `mttr` and so is never repaired."""
    fields = entry.fields(EVENT_KEYS)
    return None if "mttr" in fields else _first_among(_REPAIR_KEYS, fields)


def has_clear_units(entry: Entry) -> bool:
    """Whether no rate in here can be a yearly one taken per hour, and no mtbf a number of years taken as hours."""
    if isinstance(entry.content, list):
        return all(map(has_clear_units, entry.content))
    if isinstance(entry.content, dict):
        return all(
            _has_clear_unit(key, value) if key in RATE_KEYS else has_clear_units(value)
            for key, value in entry.content.items()
        )
    return True


def _has_clear_unit(key: str, entry: Entry) -> bool:
    unit = entry.text().lstrip("0123456789.,eE+- ") or entry.notation.unit
    if not unit or key == "mtbf":
        return bool(unit)
    try:
        return parse_rate(f"1 {unit}", entry.notation) != 1  # "/h" may have been typed for "/year".
    except InputError:  # The number is spelt in some other way, and may be bare.
        return False


# Writing


def event_fields(event: Event, law: Mapping[str, object]) -> Written:
    """The keys that state an event, given those of its law."""
    options = {
        key: option.write(getattr(event, key))
        for key, option in EVENT_OPTIONS.items()
        if getattr(event, key) != Event._field_defaults[key]
    }
    # The label leads, and a demand stands next to the probability that it is for.
    order = ["label", *law, "on_demand", *options]
    written = {**law, **options}
    return {key: written[key] for key in order if key in written}


def law_fields(law: Law) -> Written | None:
    """The keys that state a law, or None if a rule base has no way to."""
    if law.house_state is not None:
        return {"state": law.house_state}
    if isinstance(law, Group):
        return _write_group(law)
    write = _WRITERS.get(type(law))
    return write(law) if write else None


def _write_group(group: Group) -> Written | None:
    runs = []  # of like units
    for unit, alike in itertools.groupby(group.units):
        if (unit_fields := law_fields(unit)) is None:
            return None
        runs.append((unit_fields, len(list(alike))))
    if len(runs) == 1:
        [(unit_fields, count)] = runs
        written = unit_fields | {"units": count}
    else:
        written = {"units": [unit_fields | {"count": count} for unit_fields, count in runs]}
    if group.need > 1:
        written["need"] = group.need
    if group.beta:
        written["beta"] = group.beta
    if group.cold:
        written["standby"] = "cold"
    if group.voter:
        written["voter"] = law_fields(group.voter)
    if group.switch:
        written["switch"] = law_fields(group.switch)
    return written
