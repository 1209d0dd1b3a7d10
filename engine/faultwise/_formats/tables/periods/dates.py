"""Dates and times of day, as logs and plans write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._formats.tables.layout import DateOrder

# Only differences between times matter, so it does no harm that CST and BST are used in other countries too.
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "msk": 3,
    "мск": 3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
_MONTHS = {
    "jan": "січ|янв",
    "feb": "лют|фев",
    "mar": "бер|мар",
    "apr": "кві|апр",
    "may": "тра|ма[йя]",
    "jun": "чер|июн",
    "jul": "лип|июл",
    "aug": "сер|авг",
    "sep": "вер|сен",
    "oct": "жов|окт",
    "nov": "лис|ноя",
    "dec": "гру|дек",
}
_ZONE = re.compile(
    rf"\(?(?P<name>{'|'.join(_ZONES)})? ?(?:(?P<sign>[-+−])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>00|30|45))?)?\)?"
)
# Other names are words too, as in "Est. end", so they count only in capitals and set apart.
_ZONE_IN_TITLE = re.compile(
    rf"(?i:\b(?:utc|gmt)(?: ?[-+−] ?[\d:]+)?|\blocal\b)|(?<=[(\[, ])(?:{'|'.join(_ZONES).upper()})(?=[)\]]|$)"
)
_YEAR_FIRST = re.compile(r"(?<![\d:.])(\d{4})([-./])(\d\d?)\2(\d\d?)(?!\d)|^(\d{4})()(\d\d)(\d\d)(?=[t ]\d)")
_SHORT_DATE = re.compile(r"(?<![\d:./-])(\d\d?)([-./]| (?=\d\d? \d{4}))(\d\d?)\2(\d{4}|\d\d)(?![\d:])")
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.-]|h| ?(?:ч|год)\.? ?|)(?P<minute>[0-5]\d)"
    r"(?:(?P=mark)(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.?m\.?|h|hrs|мин\.?|хв\.?)? ?(?P<zone>.*)"
)
_TIME_IN_WORDS = re.compile(
    r"(?<![\d:])(\d\d?:\d\d(:[\d.]+)?( ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?|(?<=\d{4} )\d\d?[.h-]\d\d)"
    rf"( ?\(?({'|'.join(_ZONES)})\b)?( ?[-+]\d\d?(:?\d\d)?\b)?\)?"
)
_NOISE = re.compile(
    r"\b(at|о|об|в|[гр]|року|года|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс|нд)\b\.?|,(?!\d)"
)
_LIKE = "write it like 2025-03-01 14:30"


class Moment(NamedTuple):
    """A cell may hold either part alone. The time may be 24:00."""

    day: date | None = None
    time: timedelta | None = None
    zone: timezone | None = None


def parse_moment(text: str, order: DateOrder) -> Moment:
    rest, day = " ".join(_NOISE.sub(" ", text.casefold()).split()), None
    try:
        if found := _YEAR_FIRST.search(rest):
            day = date(*(int(part) for part in found.groups() if part and part.isdigit()))
        elif found := _SHORT_DATE.search(rest):
            day = _short_date(found, order)
        if found:
            rest = f"{rest[: found.start()]} {rest[found.end() :]}".strip()
            rest = re.sub(r"^t\d\d$", r"\g<0>:00", rest)
            rest = re.sub(r"^(t(?=\d)|[_/;-] ?)| [/-]$", "", rest)
        elif re.search(r"[^\W\d]{3}", rest) and not parse_time(rest):
            time = _TIME_IN_WORDS.search(rest)
            day, rest = _date_in_words(_TIME_IN_WORDS.sub(" ", rest, 1)), time[0] if time else ""
    except (ValueError, OverflowError, Warning):
        raise InputError(f"{text} is not a date; {_LIKE}") from None
    if day and not 1 < day.year < 9999:
        raise InputError(f"{text} is not a date; {_LIKE}")
    if day and not rest:
        return Moment(day)
    if not (moment := parse_time(rest)):
        raise InputError(f"{text} is not a date or a time of day; {_LIKE}")
    return moment._replace(day=day)


def parse_time(text: str) -> Moment | None:
    if not (found := _TIME.fullmatch(text.casefold())) or not (found["minute"] or found["half"]):
        return None
    hour, zone = int(found["hour"]), parse_zone(found["zone"])
    if (found["zone"] and not zone) or (found["mark"] == "" and len(found["hour"]) < 2):
        return None
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    elif found["half"] == "a":
        return None
    time = timedelta(
        hours=hour, minutes=int(found["minute"] or 0), seconds=float((found["second"] or "0").replace(",", "."))
    )
    return Moment(None, time, zone) if time <= timedelta(days=1) else None


def parse_zone(text: str) -> timezone | None:
    """UTC+2 is two hours ahead, as people mean it. POSIX and dateutil take it to be behind."""
    if not (found := _ZONE.fullmatch(text.casefold())) or not (found["name"] or found["sign"]):
        return None
    offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return timezone(timedelta(hours=_ZONES.get(found["name"], 0)) + (offset if found["sign"] == "+" else -offset))


def zone_in(title: str) -> str:
    """The zone that a column's title names, which may be `local`."""
    return found[0].casefold().replace(" ", "") if (found := _ZONE_IN_TITLE.search(title.replace("_", " "))) else ""


def date_order(texts: Iterable[str], titles: str) -> DateOrder:
    """Whether 01/02 is in January or February is decided by all the dates, never by a guess."""
    for order, pattern in _PATTERNS.items():
        if re.search(pattern, titles, re.IGNORECASE):
            return order
    dates = [found for text in texts if not _YEAR_FIRST.search(text) and (found := _SHORT_DATE.search(text))]
    days, months = (any(int(found[part]) > 12 for found in dates) for part in (1, 3))
    chosen: DateOrder = "" if days and months else "day-first" if days else "month-first" if months else ""
    if not days and not months and all(found[2] == "." or int(found[1]) == int(found[3]) for found in dates):
        chosen = "day-first"  # Where dates have dots, the day comes first.
    if chosen and dates and all(found[2] != "." and len(found[4]) == 2 for found in dates):
        # 24-01-15 and 24-01-16 are hardly a year apart. With slashes, the year seldom comes first.
        other, own = _span(dates, "year-first"), _span(dates, chosen)
        if own >= timedelta(days=365) and other < own / (1 if dates[0][2] == "-" else 4):
            return ""
    return chosen


_PATTERNS: dict[DateOrder, str] = {
    "year-first": r"\b(yy|гг|рр)[-./](mm|мм)[-./](dd|дд)",
    "day-first": r"\b(dd?|дд)[-./](mm?|мм)[-./]",
    "month-first": r"\b(mm?|мм)[-./](dd?|дд)[-./]",
}


def _span(dates: list[re.Match[str]], order: DateOrder) -> timedelta:
    try:
        days = [_short_date(found, order) for found in dates]
    except ValueError:
        return timedelta.max
    return max(days) - min(days)


def _short_date(found: re.Match[str], order: DateOrder) -> date:
    if not order:
        raise UnsettledOrder(f"{found[0]} could have the day or the month first, or the year")
    parts = int(found[1]), int(found[3]), int(found[4])
    year, month, day = (
        parts[place] for place in {"day-first": (2, 1, 0), "month-first": (2, 0, 1)}.get(order, (0, 1, 2))
    )
    return date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day)


class UnsettledOrder(InputError):
    pass


def _date_in_words(text: str) -> date:
    from dateutil import parser

    for month, stems in _MONTHS.items():
        text = re.sub(rf"\b({stems})\w*\.?", month, text)
    with warnings.catch_warnings(action="error"):
        # What the text does not state is taken from the default, so two defaults show whether it is whole.
        first, second = (
            parser.parse(text, default=default) for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
    if first != second or first.time() != datetime.min.time() or first.tzinfo:
        raise ValueError(text)
    return first.date()
