"""Numbers, times and rates, as people write them."""

import math
import re
from typing import Literal, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.units import Unit, clock_parts, plain, unit_of
from faultwise._model.chance import HOURS_PER_YEAR

_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '_]\d{3})+(?!\d)(?:[.,]\d+)?|[\d.,]*\d\.?))"
    r"(?:[eEеЕ](?P<exponent>[-+]?\d+)|\s*[x×·*]\s*10\s*(?:\^|(?=-))(?P<power>[-+]?\d+))?\s*(?P<unit>.*)",
    re.ASCII | re.DOTALL,
)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_PARTS = re.compile(r"(\d{1,9}) ?([^\W\d]+)\.?,? ?(\d.*)")
Language = Literal["", "uk", "ru"]


class Notation(NamedTuple):
    """What the surroundings say about a value: a table's header, language and decimal mark."""

    unit: str = ""
    language: Language = ""
    decimal_mark: Literal["", ".", ",", "?"] = ""  # "?": a table that may use either


PLAIN = Notation()


def parse_number(text: str, notation: Notation = PLAIN) -> float:
    value, unit = _split(text, notation._replace(unit=""))
    if unit:
        raise InputError(f"{text} is not a plain number")
    return value


def parse_probability(text: str, notation: Notation = PLAIN) -> float:
    value, written = _split(text, notation)
    if not (unit := unit_of(written or "p.u.")) or unit.kind != "share":
        raise InputError(f"{text} has the unit '{written}', but a probability has none, or %")
    value = value / 100 if written == "%" else value * unit.scale
    if not 0 <= value <= 1:
        raise InputError(f"{text} is not between 0 and 1{' (100%)' if written == '%' else '; for a percentage, add %'}")
    return value


def parse_hours(text: str, notation: Notation = PLAIN) -> float:
    if (sizes := clock_parts(notation.unit)) and ":" in text:
        fields = text.strip().split(":")
        if len(fields) != len(sizes) or not all(re.fullmatch(r"\d{1,9}(\.\d+)?", own, re.ASCII) for own in fields):
            raise InputError(f"{text} does not fit the column's pattern, {notation.unit}")
        return sum(float(own) * size for own, size in zip(fields, sizes, strict=True))
    if clock := _CLOCK.fullmatch(text.strip()):
        if not clock[3] and (unit := unit_of(notation.unit)) and unit.kind == "time" and 0 < (unit.hours or 1) < 1:
            raise InputError(f"{text} stands under '{notation.unit}'; write it in that unit, or like 0:45:30")
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    if len(text) < 50 and (parts := _PARTS.fullmatch(text)) and unit_of(parts[2]):  # Such as "1 h 30 min".
        size = parse_hours(f"1 {parts[2]}", notation)
        is_minutes = size == 1 and re.fullmatch(r"[0-5]\d", parts[3])  # Such as "1h30".
        rest = parse_hours(parts[3], notation._replace(unit="min" if is_minutes else "?"))
        if rest < size:
            return int(parts[1]) * size + rest
    value, written = _split(text, notation)
    if not (unit := unit_of(written or "h")) or unit.kind != "time":
        raise InputError(f"'{written}' in {text} is not a unit of time; use s, min, h, days, weeks, months or years")
    return _in_range(value * unit.scale * _hours_in(unit, text, notation), text)


def parse_rate(text: str, notation: Notation = PLAIN) -> float:
    """Failures per hour."""
    value, written = _split(text, notation)
    if not (unit := unit_of(f"% {notation.unit}" if written == "%" else written or "/h")) or unit.kind != "rate":
        raise InputError(f"'{written}' in {text} is not a unit of rate; write it like 0.065 /year or 1e-5 /h")
    return _in_range(value * unit.scale / _hours_in(unit, text, notation), text)


def written_unit(text: str) -> str | None:
    """What follows the number, or None if the text does not start with one."""
    found = _NUMBER.fullmatch(plain(text)) if len(text) <= 200 else None
    return found and ("h" if _CLOCK.fullmatch(text) else found["unit"])


def _hours_in(unit: Unit, text: str, notation: Notation) -> float:
    if unit.hours:
        return unit.hours
    if not notation.language:
        raise InputError(
            f"'год' in {text} is hours in Ukrainian but a year in Russian; write h or year, or state a table's language"
        )
    return 1.0 if notation.language == "uk" else HOURS_PER_YEAR


def _in_range(value: float, text: str) -> float:
    if value < 0:
        raise InputError(f"{text} is negative")
    if value > 1e30 or 0 < value < 1e-100:
        raise InputError(f"{text} is outside any real range")
    return value


def _split(text: str, notation: Notation) -> tuple[float, str]:
    if len(typed := plain(text)) > 200 or not (found := _NUMBER.fullmatch(typed)):
        raise InputError(f"{text[:40]} is not a number")
    digits = _with_decimal_point(re.sub("[ '_]", "", found["digits"]), notation)
    value = float(f"{digits}e{found['exponent'] or found['power'] or 0}")
    if not math.isfinite(value) or (value == 0 and float(digits) != 0):
        raise InputError(f"{text} is outside any real range")
    return value + 0.0, (found["unit"] or notation.unit).casefold()


def _with_decimal_point(digits: str, notation: Notation) -> str:
    marks = re.findall("[.,]", digits)
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", digits)
    if len(marks) > 1 and not grouped:
        raise InputError(f"{digits} is not a number")
    if grouped and len(marks) == 1:
        decimal_mark = notation.decimal_mark or ("." if marks[0] == "." else "?")
        if decimal_mark == "?":
            whole, fraction = digits.split(marks[0])
            raise InputError(f"{digits} could mean {whole}{fraction} or {whole}.{fraction}0; write one of those")
        grouped = None if decimal_mark == marks[0] else grouped
    return (digits.replace(grouped[1], "") if grouped else digits).replace(",", ".")
