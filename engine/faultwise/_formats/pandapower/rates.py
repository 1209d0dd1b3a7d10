"""The table of rates: figures by kind of element, and a line's for its length."""

import math
from dataclasses import replace
from pathlib import Path

from faultwise._errors import Problems
from faultwise._formats.model_files import shown
from faultwise._formats.rule_base.event_laws import read_event
from faultwise._formats.tables.equipment import read_equipment
from faultwise._formats.text import read_bytes
from faultwise._model import laws
from faultwise._model.elements import Event
from faultwise._wording import choice_hint

KINDS = ("source", "bus", "line", "transformer", "switch", "converter", "dc_link", "impedance")


def read_rates(path: Path, problems: Problems) -> dict[str, Event]:
    rates: dict[str, Event] = {}
    for name, entry in read_equipment(read_bytes(path), shown(path), problems).items():
        with problems:
            if (kind := "_".join(name.lower().replace("-", " ").split())) not in KINDS:
                raise entry.error(f"unknown kind of element{choice_hint(name, KINDS)}")
            if kind in rates:
                raise entry.error(f"repeated (first on line {rates[kind].source.line}); keep one")
            rates[kind] = read_event(entry, "exponential")
    problems.raise_errors()
    return rates


def over_length(law: laws.Law, km: float) -> laws.Law:
    """From the law of one kilometre. The line fails when any of its kilometres does."""
    match law:
        case laws.Unrepaired(rate) | laws.Repaired(rate) | laws.Tested(rate):
            return replace(law, rate=rate * km)
        case laws.Constant() | laws.Weibull() if not km:
            return laws.Constant(0.0)
        case laws.Constant(probability) if probability < 1:
            return laws.Constant(-math.expm1(km * math.log1p(-probability)))
        case laws.Weibull(scale, shape):
            return replace(law, scale_hours=scale * math.exp(min(700.0, -math.log(km) / shape)))
        case laws.Group(units):  # Its voter and its switch have no length.
            return replace(law, units=tuple(over_length(unit, km) for unit in units))
    return law
