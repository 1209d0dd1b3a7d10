"""Numbers, times and rates, as people write them."""

import math
import re
from typing import Literal, NamedTuple

from faultwise._errors import InputError
from faultwise._model.chance import HOURS_PER_YEAR

_UNITS = {
    1 / 3600: "s sec secs second seconds с сек секунда секунди секунды секунд",
    1 / 60: "min mins minute minutes хв хвилина хвилини хвилин хвилину мин минута минуты минут минуту",
    1.0: "h hr hrs hour hours ч час часа часов часы часах година години годин годину годинах",
    24.0: "d day days д дн день дні днів дня дней дни доба доби діб добу сут сутки суток",
    168.0: "wk week weeks тиж тиждень тижні тижнів нед неделя недели недель неделю",
    HOURS_PER_YEAR / 12: "mo month months міс місяць місяці місяців мес месяц месяца месяцев",
    HOURS_PER_YEAR: "a y yr yrs year years annum р рік роки років року роках г года лет годы годах",
}
_HOURS_IN = {word: hours for hours, words in _UNITS.items() for word in words.split()}
_TYPOGRAPHY = str.maketrans("−–‑⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹’", "----+0123456789'")
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '_]\d{3})+(?!\d)(?:[.,]\d+)?|[\d.,]*\d\.?))"
    r"(?:[eEеЕ](?P<exponent>[-+]?\d+)|\s*[x×·*]\s*10\s*(?:\^|(?=-))(?P<power>[-+]?\d+))?\s*(?P<unit>.*)",
    re.ASCII | re.DOTALL,
)
_PER = re.compile(
    r"(?:(?:1|f|failures?|відмов|отказов)?\s*(?:/|per\b|на\b|за\b|в\b|у\b)\s*"
    r"(?P<scale>million|млн\.?|10\^6|1e6|1000)?\s*(?P<unit>.+))|(?P<inverse>.+?)\s*\^?-1"
)


class Notation(NamedTuple):
    """What the surroundings say about a value: a table's header, language and decimal mark."""

    unit: str = ""
    language: Literal["", "uk", "ru"] = ""
    decimal_mark: Literal["", ".", ",", "?"] = ""  # "?": a table that may use either


PLAIN = Notation()


def parse_number(text: str, notation: Notation = PLAIN) -> float:
    value, unit = _split(text, notation._replace(unit=""))
    if unit:
        raise InputError(f"{text} is not a plain number")
    return value


def parse_probability(text: str, notation: Notation = PLAIN) -> float:
    value, unit = _split(text, notation)
    if unit not in ("", "%", "per demand", "/demand", "на вимогу", "на требование"):
        raise InputError(f"{text} has the unit '{unit}', but a probability has none, or %")
    value = value / 100 if unit == "%" else value
    if not 0 <= value <= 1:
        raise InputError(f"{text} is not between 0 and 1{' (100%)' if unit == '%' else '; for a percentage, add %'}")
    return value


def parse_hours(text: str, notation: Notation = PLAIN) -> float:
    if clock := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", text.strip(), re.ASCII):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    value, unit = _split(text, notation)
    return _in_range(value * _hours_in(unit or "h", text, notation), text)


def parse_rate(text: str, notation: Notation = PLAIN) -> float:
    """Failures per hour."""
    value, unit = _split(text, notation)
    if unit in ("", "fit", "fpmh"):
        return _in_range(value * {"": 1.0, "fit": 1e-9, "fpmh": 1e-6}[unit], text)
    if not (per := _PER.fullmatch(unit)):
        raise InputError(f"'{unit}' in {text} is not a unit of rate; write it like 0.065 /year or 1e-5 /h")
    scale = {None: 1.0, "1000": 1e3}.get(per["scale"], 1e6)
    return _in_range(value / scale / _hours_in(per["unit"] or per["inverse"], text, notation), text)


def is_unit(text: str) -> bool:
    """Whether this is a unit of time, of rate or of probability, and nothing else."""
    unit = text.translate(_TYPOGRAPHY).casefold().strip("()[] ")
    per = _PER.fullmatch(unit)
    return (per["unit"] or per["inverse"] if per else unit).rstrip(".") in (*_HOURS_IN, "год", "fit", "fpmh", "%")


def _hours_in(unit: str, text: str, notation: Notation) -> float:
    unit = unit.rstrip(".")
    if unit == "год":
        if not notation.language:
            raise InputError(f"'год' in {text} is hours in Ukrainian but a year in Russian; write h or year")
        return 1.0 if notation.language == "uk" else HOURS_PER_YEAR
    if unit not in _HOURS_IN:
        raise InputError(f"'{unit}' in {text} is not a unit of time; use s, min, h, days, weeks, months or years")
    return _HOURS_IN[unit]


def _in_range(value: float, text: str) -> float:
    if value < 0:
        raise InputError(f"{text} is negative")
    if value > 1e30 or 0 < value < 1e-100:
        raise InputError(f"{text} is outside any real range")
    return value


def _split(text: str, notation: Notation) -> tuple[float, str]:
    plain = " ".join(re.sub("(?<=10)(?=[⁰¹²³⁴-⁹])", "^", text).translate(_TYPOGRAPHY).split())
    if len(plain) > 200 or not (found := _NUMBER.fullmatch(plain)):
        raise InputError(f"{text[:40]} is not a number")
    digits = _with_decimal_point(re.sub("[ '_]", "", found["digits"]), notation)
    value = float(f"{digits}e{found['exponent'] or found['power'] or 0}")
    if not math.isfinite(value) or (value == 0 and float(digits) != 0):
        raise InputError(f"{text} is outside any real range")
    return value + 0.0, (found["unit"] or notation.unit.translate(_TYPOGRAPHY)).casefold()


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
