"""Reads the figures of an event."""

from collections.abc import Iterable

from faultwise._errors import InputError
from faultwise._formats.entry import Entry, optional_text
from faultwise._formats.quantities import parse_rate
from faultwise._model import laws
from faultwise._model.elements import Event
from faultwise._model.laws.repair import REPAIR_LAWS, Repair, RepairLaw
from faultwise._wording import listing

MOST_UNITS = 200
_REPAIR_KEYS = ("mttr", "repair_law", "repair_error_factor")
_RATE_KEYS = (*_REPAIR_KEYS, "test_interval", "first_test")
MAIN_KEYS = ("probability", "failure_rate", "mtbf", "weibull", "state")
_GROUP_KEYS = ("need", "voter", "switch", "beta", "standby")
UNIT_KEYS = (*MAIN_KEYS[:-1], *_RATE_KEYS)
LAW_KEYS = (*UNIT_KEYS, "units", *_GROUP_KEYS)
EVENT_KEYS = ("label", *LAW_KEYS, "state", "hazard", "error_factor", "on_demand")


def read_event(entry: Entry, repair_law: RepairLaw) -> Event:
    fields = entry.fields(EVENT_KEYS)
    law = read_law(entry, fields, repair_law)
    if isinstance(law, laws.Switch) and (extra := fields.keys() - {"state", "label", "hazard"}):
        raise entry.error(f"a switch has a `state` and no `{min(extra)}`")
    if "on_demand" in fields and not is_drawn(law):
        raise fields["on_demand"].error(
            "this goes with `probability`, the chance of failing one demand; make failures in service a second event"
        )
    return Event(
        law,
        entry.source,
        optional_text(fields, "label"),
        "hazard" in fields and fields["hazard"].flag(),
        fields["error_factor"].number(1) if "error_factor" in fields else 1.0,
    )


def is_drawn(law: laws.Law | None) -> bool:
    """Whether it is all fixed chances, which a demand can draw anew."""
    if isinstance(law, laws.Group):
        return all(is_drawn(part) for part in (*law.units, law.voter, law.switch) if part)
    return isinstance(law, laws.Constant)


def is_cold(fields: dict[str, Entry]) -> bool:
    return "standby" in fields and fields["standby"].choice(("hot", "cold")) == "cold"


def require_cold_units(entry: Entry, units: Iterable[laws.Law]) -> None:
    if not all(isinstance(unit, laws.Unrepaired | laws.Repaired) for unit in units):
        raise entry.error(
            "cold spares need a `failure_rate` or an `mtbf`, and no `test_interval`;"
            " for a spare that may fail to start, give the group a `switch`"
        )


def read_law(entry: Entry, fields: dict[str, Entry], repair_law: RepairLaw) -> laws.Law:
    if "state" in fields:
        return laws.Switch(fields["state"].flag())
    if "units" not in fields:
        if extra := [key for key in _GROUP_KEYS if key in fields]:
            raise entry.error(f"`{extra[0]}` needs `units`, the number installed")
        return _unit(entry, fields, repair_law)
    if isinstance(fields["units"].content, list):
        if extra := [key for key in UNIT_KEYS if key in fields]:
            raise entry.error(f"with a list of `units`, give `{extra[0]}` in each unit")
        units = _listed_units(fields["units"], repair_law)
    else:
        units = (_unit(entry, fields, repair_law),) * fields["units"].count(MOST_UNITS)
    need = fields["need"].count(len(units)) if "need" in fields else 1
    if "switch" in fields and need > 1:
        raise entry.error("a `switch` brings in spares for one working unit; with `need` above 1, use `voter`")
    voter, switch = (read_part(fields[key], repair_law) if key in fields else None for key in ("voter", "switch"))
    beta = fields["beta"].probability() if "beta" in fields else 0.0
    if is_cold(fields):
        require_cold_units(fields["standby"], units)
    return laws.Group(units, need, voter, switch, beta, cold=is_cold(fields))


def read_part(entry: Entry, repair_law: RepairLaw) -> laws.Law:
    """A voter, a switch or a device: a bare probability, or figures like those of an event."""
    if isinstance(entry.content, dict):
        return _unit(entry, entry.fields(UNIT_KEYS), repair_law)
    return laws.Constant(entry.probability())


def _listed_units(entry: Entry, repair_law: RepairLaw) -> tuple[laws.Law, ...]:
    units: list[laws.Law] = []
    for element in entry.elements():
        fields = element.fields((*UNIT_KEYS, "count", "label"))
        units += [_unit(element, fields, repair_law)] * (fields["count"].count(MOST_UNITS) if "count" in fields else 1)
    if not 1 <= len(units) <= MOST_UNITS:
        raise entry.error(f"expected 1 to {MOST_UNITS} units")
    return tuple(units)


def _unit(entry: Entry, fields: dict[str, Entry], repair_law: RepairLaw) -> laws.Law:
    stated = [key for key in MAIN_KEYS if key in fields]
    if len(stated) != 1:
        found = listing([f"`{key}`" for key in stated]) or "none"
        raise entry.error(f"give exactly one of {listing(MAIN_KEYS, 'or')}; found {found}")
    if stated[0] in ("failure_rate", "mtbf"):
        rate = fields["failure_rate"].rate() if "failure_rate" in fields else 1 / fields["mtbf"].hours(zero=False)
        return _with_rate(entry, fields, rate, repair_law)
    if extra := [key for key in _RATE_KEYS if key in fields]:
        raise entry.error(f"`{extra[0]}` goes with `failure_rate` or `mtbf`, not with `{stated[0]}`")
    if "probability" in fields:
        return laws.Constant(fields["probability"].probability())
    weibull = fields["weibull"].fields(("scale", "shape", "shift"), required=("scale", "shape"))
    shift = weibull["shift"].hours() if "shift" in weibull else 0.0
    return laws.Weibull(weibull["scale"].hours(zero=False), weibull["shape"].number(1e-3), shift)


def _with_rate(entry: Entry, fields: dict[str, Entry], rate: float, repair_law: RepairLaw) -> laws.Law:
    if "test_interval" in fields:
        if extra := [key for key in _REPAIR_KEYS if key in fields]:
            raise entry.error(
                f"a tested event is put right at its test and has no `{extra[0]}`; model the repair as a second event"
            )
        first = fields["first_test"].hours() if "first_test" in fields else None
        return laws.Tested(rate, fields["test_interval"].hours(zero=False), first)
    if "first_test" in fields:
        raise entry.error("`first_test` needs `test_interval`")
    law = fields["repair_law"].choice(REPAIR_LAWS) if "repair_law" in fields else repair_law
    if "mttr" not in fields:
        return laws.Unrepaired(rate)
    repair = Repair(fields["mttr"].hours(), law)
    if "repair_error_factor" in fields:
        if law != "lognormal":
            raise entry.error("`repair_error_factor` needs `repair_law: lognormal`")
        repair = repair._replace(error_factor=fields["repair_error_factor"].number(1))
    return laws.Repaired(rate, repair)


def states_its_units(entry: Entry) -> bool:
    """Whether no rate in here can be a yearly one taken per hour, and no mtbf a number of years taken as hours."""
    if isinstance(entry.content, list):
        return all(map(states_its_units, entry.content))
    for key, value in entry.content.items() if isinstance(entry.content, dict) else ():
        if key in ("failure_rate", "mtbf"):
            unit = value.text().lstrip("0123456789.,eE+- ") or value.notation.unit
            if not unit or (key == "failure_rate" and _is_hourly(unit, value)):
                return False
        elif not states_its_units(value):
            return False
    return True


def _is_hourly(unit: str, entry: Entry) -> bool:
    try:
        return parse_rate(f"1 {unit}", entry.notation) == 1
    except InputError:  # The number is spelt in some other way, and may be bare.
        return True
