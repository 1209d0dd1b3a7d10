"""Reads numbers, probabilities, times and rates as people write them: `0,5 %`, `1 h 30 min`, `2·10⁻⁶ /h`.

A text that could mean two different figures is refused, and never guessed at. `units.py` knows the words for the units.
"""

import math
import re
from typing import Literal, NamedTuple

from faultwise._errors import InputError
from faultwise._formats.units import Unit, clock_parts, plain, unit_of
from faultwise._model.chance import HOURS_PER_YEAR

# Digits, perhaps in groups of three; then an exponent, as e-6 or as ×10^-6; then whatever follows, as the unit.
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d{1,3}(?:[ '_]\d{3})+(?!\d)(?:[.,]\d+)?|[\d.,]*\d\.?))"
    r"(?:[eEеЕ](?P<exponent>[-+]?\d+)|\s*[x×·*]\s*10\s*(?:\^|(?=-))(?P<power>[-+]?\d+))?\s*(?P<unit>.*)",
    re.ASCII | re.DOTALL,
)
_CLOCK_TIME = re.compile(r"(?P<hours>\d{1,9}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?", re.ASCII)
_TIME_IN_PARTS = re.compile(r"(?P<count>\d{1,9}) ?(?P<unit>[^\W\d]+)\.?,? ?(?P<rest>\d.*)")
_LONGEST_NUMBER = 200  # characters
_LONGEST_TIME_IN_PARTS = 50
Language = Literal["", "uk", "ru"]


class Notation(NamedTuple):
    """What the surroundings of a value, such as a table's header, say about how to read it.

    Attributes:
        unit: The unit of a value that has none of its own.
        language: The table's language, which settles whether "год" is an hour or a year.
        decimal_mark: The table's decimal mark. It is "?" if the table may use either, and empty outside tables.
    """

    unit: str = ""
    language: Language = ""
    decimal_mark: Literal["", ".", ",", "?"] = ""


PLAIN = Notation()


def parse_number(text: str, notation: Notation = PLAIN) -> float:
    """Read a number with no unit, as a rule base would.

    Args:
        text: A number such as `1.5e-3`, `0,25` or `12 000`.
        notation: What a table says about its values. Leave it out for text that stands alone.

    Returns:
        The number, which is finite.

    Raises:
        InputError: If the text is no plain number, or could mean two, as `1,000` could.
    """
    value, unit = _split(text, notation._replace(unit=""))
    if unit:
        raise InputError(f"{text} is not a plain number")
    return value


def parse_probability(text: str, notation: Notation = PLAIN) -> float:
    """Read a probability, as a rule base would.

    Args:
        text: A fraction or a percentage, such as `1e-4` or `0.5%`.
        notation: What a table says about its values. Leave it out for text that stands alone.

    Returns:
        The probability, from 0 to 1.

    Raises:
        InputError: If the text is no number, has another unit, or is out of that range.
    """
    value, written = _split(text, notation)
    unit = unit_of(written or "p.u.")
    if not unit or unit.kind != "share":
        raise InputError(f"{text} has the unit '{written}', but a probability has none, or %")
    value = value / 100 if written == "%" else value * unit.scale
    if not 0 <= value <= 1:
        hint = " (100%)" if written == "%" else "; for a percentage, add %"
        raise InputError(f"{text} is not between 0 and 1{hint}")
    return value


def parse_hours(text: str, notation: Notation = PLAIN) -> float:
    """Read a length of time, as a rule base would.

    Args:
        text: A time such as `45 min`, `2 days`, `1 h 30 min` or `1:30`. A bare number is hours.
        notation: What a table says about its values. Leave it out for text that stands alone.

    Returns:
        The time in hours. A year has 8,760.

    Raises:
        InputError: If the text is no time, is negative, or is outside any real range.
    """
    part_hours = clock_parts(notation.unit)
    if part_hours and ":" in text:
        return _hours_by_pattern(text, part_hours, notation)
    if clock_time := _CLOCK_TIME.fullmatch(text.strip()):
        return _hours_of_clock_time(clock_time, text, notation)
    hours = _hours_in_parts(text, notation)
    if hours is not None:
        return hours
    value, written = _split(text, notation)
    unit = unit_of(written or "h")
    if not unit or unit.kind != "time":
        raise InputError(f"'{written}' in {text} is not a unit of time; use s, min, h, days, weeks, months or years")
    return _in_range(value * unit.scale * _hours_in(unit, text, notation), text)


def _hours_by_pattern(text: str, part_hours: tuple[float, ...], notation: Notation) -> float:
    """A time under a column's pattern, such as mm:ss."""
    parts = text.strip().split(":")
    if len(parts) != len(part_hours) or not all(re.fullmatch(r"\d{1,9}(\.\d+)?", part, re.ASCII) for part in parts):
        raise InputError(f"{text} does not fit the column's pattern, {notation.unit}")
    return sum(float(part) * size for part, size in zip(parts, part_hours, strict=True))


def _hours_of_clock_time(time: re.Match[str], text: str, notation: Notation) -> float:
    """A time such as 1:30 or 0:45:30. In a column of minutes or seconds, the former could mean two things."""
    unit = unit_of(notation.unit)
    is_in_small_unit = unit is not None and unit.kind == "time" and unit.hours is not None and unit.hours < 1
    if is_in_small_unit and not time["seconds"]:
        raise InputError(f"{text} stands under '{notation.unit}'; write it in that unit, or like 0:45:30")
    return int(time["hours"]) + int(time["minutes"]) / 60 + float(time["seconds"] or 0) / 3600


def _hours_in_parts(text: str, notation: Notation) -> float | None:
    """A time such as "1 h 30 min" or "1h30", or None if the text is not of that form."""
    parts = _TIME_IN_PARTS.fullmatch(text) if len(text) < _LONGEST_TIME_IN_PARTS else None
    if not (parts and unit_of(parts["unit"])):
        return None
    size = parse_hours(f"1 {parts['unit']}", notation)
    is_minutes = size == 1 and re.fullmatch(r"[0-5]\d", parts["rest"])
    # Any other rest needs a unit of its own, and "?" is none.
    rest = parse_hours(parts["rest"], notation._replace(unit="min" if is_minutes else "?"))
    return int(parts["count"]) * size + rest if rest < size else None


def parse_rate(text: str, notation: Notation = PLAIN) -> float:
    """Read a rate such as `0.065 /year`, and give it per hour. A bare number is per hour."""
    value, written = _split(text, notation)
    unit = unit_of(f"% {notation.unit}" if written == "%" else written or "/h")
    if not unit or unit.kind != "rate":
        raise InputError(f"'{written}' in {text} is not a unit of rate; write it like 0.065 /year or 1e-5 /h")
    return _in_range(value * unit.scale / _hours_in(unit, text, notation), text)


def written_unit(text: str) -> str | None:
    """What follows the number, or None if the text does not start with one. A clock time is in hours."""
    number = _NUMBER.fullmatch(plain(text)) if len(text) <= _LONGEST_NUMBER else None
    if number is None:
        return None
    return "h" if _CLOCK_TIME.fullmatch(text) else number["unit"]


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
    """The number, and its unit in lower case: the one that is written, or else the notation's."""
    typed = plain(text)
    number = _NUMBER.fullmatch(typed) if len(typed) <= _LONGEST_NUMBER else None
    if number is None:
        raise InputError(f"{text[:40]} is not a number")
    digits = _with_decimal_point(re.sub("[ '_]", "", number["digits"]), notation)
    value = float(f"{digits}e{number['exponent'] or number['power'] or 0}")
    has_underflowed = value == 0 and float(digits) != 0
    if has_underflowed or not math.isfinite(value):
        raise InputError(f"{text} is outside any real range")
    return value + 0.0, (number["unit"] or notation.unit).casefold()  # Adding 0 turns -0 into 0.


def _with_decimal_point(digits: str, notation: Notation) -> str:
    """The digits as Python reads them. A point or a comma may mark either the decimals or the thousands."""
    marks = re.findall("[.,]", digits)
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", digits)
    if not grouped:
        if len(marks) > 1:
            raise InputError(f"{digits} is not a number")
        return digits.replace(",", ".")
    mark = grouped["mark"]
    if len(marks) == 1:  # Such as 1,234, which could be either. Outside tables, a point is taken as decimal.
        decimal_mark = notation.decimal_mark or ("." if mark == "." else "?")
        if decimal_mark == "?":
            whole, fraction = digits.split(mark)
            raise InputError(f"{digits} could mean {whole}{fraction} or {whole}.{fraction}0; write one of those")
        if decimal_mark == mark:
            return digits.replace(",", ".")
    return digits.replace(mark, "").replace(",", ".")
