"""Parses dates, times of day and time zones, as logs and plans write them."""

import re
import warnings
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._formats.table_layout import DateOrder

# Hours ahead of UTC. Only differences matter, so it does no harm that CST and BST are used in other countries too.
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
# How the names of the months start in Ukrainian and Russian.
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
# Such as 2025-03-01, or 20250301 before a time.
_YEAR_FIRST = re.compile(r"(?<![\d:.])(\d{4})([-./])(\d\d?)\2(\d\d?)(?!\d)|^(\d{4})()(\d\d)(\d\d)(?=[t ]\d)")
# Such as 01/02/03 or 1.2.2025, where the order of the numbers is not plain.
_SHORT_DATE = re.compile(
    r"(?<![\d:./-])(?P<first>\d\d?)(?P<mark>[-./]| (?=\d\d? \d{4}))(?P<second>\d\d?)(?P=mark)(?P<third>\d{4}|\d\d)"
    r"(?![\d:])"
)
# The groups of a short date that hold its year, its month and its day.
_YEAR_MONTH_DAY: dict[DateOrder, tuple[str, str, str]] = {
    "day-first": ("third", "second", "first"),
    "month-first": ("third", "first", "second"),
    "year-first": ("first", "second", "third"),
}
_ORDER_IN_TITLE: dict[DateOrder, str] = {
    "year-first": r"\b(yy|гг|рр)[-./](mm|мм)[-./](dd|дд)",
    "day-first": r"\b(dd?|дд)[-./](mm?|мм)[-./]",
    "month-first": r"\b(mm?|мм)[-./](dd?|дд)[-./]",
}
_FIRST_SHORT_YEAR = 70  # The year 70 is 1970, and 69 is 2069.
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.-]|h| ?(?:ч|год)\.? ?|)(?P<minute>[0-5]\d)"
    r"(?:(?P=mark)(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.?m\.?|h|hrs|мин\.?|хв\.?)? ?(?P<zone>.*)"
)
# The time in a text such as "1 March 2025 2:30 pm CET".
_TIME_IN_WORDS = re.compile(
    r"(?<![\d:])(\d\d?:\d\d(:[\d.]+)?( ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?|(?<=\d{4} )\d\d?[.h-]\d\d)"
    rf"( ?\(?({'|'.join(_ZONES)})\b)?( ?[-+]\d\d?(:?\d\d)?\b)?\)?"
)
# Words that add nothing to a date: "at", "year" and the day of the week.
_NOISE = re.compile(
    r"\b(at|о|об|в|[гр]|року|года|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс|нд)\b\.?|,(?!\d)"
)
_ADVICE = "write it like 2025-03-01 14:30"


class DayAndTime(NamedTuple):
    """A date and a time of day as they were written, so either may be missing. The time may be 24:00."""

    day: date | None = None
    time: timedelta | None = None
    zone: timezone | None = None

    def on(self, day: date) -> datetime:
        """This time in its zone on the given day. With no time, it is 00:00."""
        return datetime.combine(day, datetime.min.time(), self.zone) + (self.time or timedelta())


class UnknownDateOrderError(InputError):
    """A date such as 01/02/03 was met, and nothing says which of its numbers is which."""


def parse_day_and_time(text: str, order: DateOrder) -> DayAndTime:
    """Reads a date, a time of day or both. Raises `InputError` if any of the text is left over."""
    try:
        day, time_text = _split_off_date(" ".join(_NOISE.sub(" ", text.casefold()).split()), order)
    except (ValueError, OverflowError, Warning):
        raise InputError(f"{text} is not a date; {_ADVICE}") from None
    if day and not date.min.year < day.year < date.max.year:
        raise InputError(f"{text} is not a date; {_ADVICE}")
    if day and not time_text:
        return DayAndTime(day)
    time_of_day = parse_time(time_text)
    if time_of_day is None:
        raise InputError(f"{text} is not a date or a time of day; {_ADVICE}")
    return time_of_day._replace(day=day)


def _split_off_date(text: str, order: DateOrder) -> tuple[date | None, str]:
    """The date in a text, if it has one, and the rest, which should be a time."""
    if match := _YEAR_FIRST.search(text):
        numbers = [int(part) for part in match.groups() if part and part.isdigit()]
        return date(*numbers), _time_beside(match)
    if match := _SHORT_DATE.search(text):
        return _short_date(match, order), _time_beside(match)
    has_word = re.search(r"[^\W\d]{3}", text)
    if has_word and not parse_time(text):
        time_match = _TIME_IN_WORDS.search(text)
        return _date_in_words(_TIME_IN_WORDS.sub(" ", text, 1)), time_match[0] if time_match else ""
    return None, text


def _time_beside(date_match: re.Match[str]) -> str:
    """What stands around a date, without the sign that joins the two, such as the T of ISO 8601."""
    text = date_match.string
    rest = f"{text[: date_match.start()]} {text[date_match.end() :]}".strip()
    if re.fullmatch(r"t\d\d", rest):
        rest += ":00"
    return re.sub(r"^(t(?=\d)|[_/;-] ?)| [/-]$", "", rest)


def _short_date(match: re.Match[str], order: DateOrder) -> date:
    if not order:
        raise UnknownDateOrderError(f"{match[0]} could have the day or the month first, or the year")
    year, month, day = (int(match[group]) for group in _YEAR_MONTH_DAY[order])
    if year < 100:
        year += 1900 if year >= _FIRST_SHORT_YEAR else 2000
    return date(year, month, day)


def _date_in_words(text: str) -> date:
    """Reads a date with the name of its month. Raises `ValueError` unless the text is a whole date and no more."""
    from dateutil import parser

    for month, stems in _MONTHS.items():
        text = re.sub(rf"\b({stems})\w*\.?", month, text)
    with warnings.catch_warnings(action="error"):
        # What the text does not state is taken from the default, so two defaults show whether it is whole.
        parsed = parser.parse(text, default=datetime(2000, 1, 1))
        is_whole = parsed == parser.parse(text, default=datetime(2004, 3, 2))
    if not is_whole or parsed.time() != datetime.min.time() or parsed.tzinfo:
        raise ValueError(text)
    return parsed.date()


def parse_time(text: str) -> DayAndTime | None:
    """Reads a time of day with its zone, such as 14:30, 0830 or "2 pm CET". None if the text is not one."""
    match = _TIME.fullmatch(text.casefold())
    if not match or not (match["minute"] or match["half"]):
        return None
    zone = parse_zone(match["zone"])
    is_three_digits = match["mark"] == "" and len(match["hour"]) < 2  # 830 is rather a number.
    hour = _hour_of_day(int(match["hour"]), match["half"])
    if (match["zone"] and not zone) or is_three_digits or hour is None:
        return None
    seconds = float((match["second"] or "0").replace(",", "."))
    since_midnight = timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)
    return DayAndTime(None, since_midnight, zone) if since_midnight <= timedelta(days=1) else None


def _hour_of_day(hour: int, half: str | None) -> int | None:
    """The hour on a 24-hour clock, where `half` is "a" or "p". 14 pm passes, but there is no 14 am."""
    if half == "a":
        return hour % 12 if hour <= 12 else None
    if half == "p" and hour < 12:
        return hour + 12
    return hour


def parse_zone(text: str) -> timezone | None:
    """Reads a zone, or gives None. UTC+2 is two hours ahead, as people mean it; POSIX and dateutil put it behind."""
    match = _ZONE.fullmatch(text.casefold())
    if not match or not (match["name"] or match["sign"]):
        return None
    named = timedelta(hours=_ZONES.get(match["name"], 0))
    offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    return timezone(named + offset if match["sign"] == "+" else named - offset)


def zone_in_title(title: str) -> str:
    """The zone that a column's title names, which may be `local`. Empty if it names none."""
    match = _ZONE_IN_TITLE.search(title.replace("_", " "))
    return match[0].casefold().replace(" ", "") if match else ""


def find_date_order(texts: Iterable[str], titles: str) -> DateOrder:
    """Whether 01/02 is in January or February, by a pattern in the titles or by all the dates. Never a guess."""
    for order, pattern in _ORDER_IN_TITLE.items():
        if re.search(pattern, titles, re.IGNORECASE):
            return order
    matches = (_SHORT_DATE.search(text) for text in texts if not _YEAR_FIRST.search(text))
    dates = [match for match in matches if match]
    order = _order_of_day_and_month(dates)
    return "" if order and _may_be_year_first(dates, order) else order


def _order_of_day_and_month(dates: list[re.Match[str]]) -> DateOrder:
    """A number above 12 is a day. Failing that, dates with dots have the day first, and for 03/03 it is all one."""
    first_is_day = any(int(match["first"]) > 12 for match in dates)
    second_is_day = any(int(match["second"]) > 12 for match in dates)
    if second_is_day:
        return "" if first_is_day else "month-first"
    if first_is_day or all(match["mark"] == "." or int(match["first"]) == int(match["second"]) for match in dates):
        return "day-first"
    return ""


def _may_be_year_first(dates: list[re.Match[str]], order: DateOrder) -> bool:
    """Whether the dates lie much closer together with the year first. 24-01-15 and 24-01-16 are hardly a year apart."""
    if not dates or any(match["mark"] == "." or len(match["third"]) > 2 for match in dates):
        return False
    span = _span(dates, order)
    times_closer = 1 if dates[0]["mark"] == "-" else 4  # With slashes, the year seldom comes first.
    return span >= timedelta(days=365) and _span(dates, "year-first") < span / times_closer


def _span(dates: list[re.Match[str]], order: DateOrder) -> timedelta:
    """The time from the first date to the last, if they are read in this order. The longest of all if one cannot be."""
    try:
        days = [_short_date(match, order) for match in dates]
    except ValueError:
        return timedelta.max
    return max(days) - min(days)
