"""Which of a table's columns together give the start, which the end, and how their dates are written."""

import re
from collections.abc import Sequence
from datetime import timezone
from typing import NamedTuple

from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.layout import DateOrder
from faultwise._formats.tables.periods.dates import date_order, parse_time, parse_zone, zone_in
from faultwise._formats.tables.records import Record

_HOURS = re.compile(
    r"(?!\d\d?\.\d\d?\.\d|\d{4}\.\d\d?\.\d)"  # 14.05.2027 is a date, though 1.234,5 is a number.
    r"[-+]?[\d\s']*[.,]?\d+([.,]\d+)?([eE][-+]?\d+)?\s*(?![ap]m)[^\W\d]*",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d[-./]\d+[-./]\d|\d{4}")
_WHOLE = re.compile(r"(\d[-./]\d+[-./]\d+|\d{4})[ T,]+(?!0?0:00)\d+[:.-]\d\d")


class Shape(NamedTuple):
    """Each side has one role, or those of its date and its time. With no `ends`, there is a duration."""

    starts: list[str]
    ends: list[str]
    has_dates: bool
    order: DateOrder
    zones: tuple[timezone | None, timezone | None]  # Of the start and the end, from the titles.


def shape_of(records: Sequence[Record], order: DateOrder) -> Shape:
    columns = records[0].columns
    starts, ends = _side("start", records), _side("end", records)
    if "duration" in columns and columns["duration"].fit <= Fit.EXACT:
        ends = [key for key in ends if columns[key].fit < Fit.PARTIAL]
    texts = _texts(records, *starts, *ends)
    has_dates = 2 * sum(bool(_HOURS.fullmatch(text)) for text in texts) <= len(texts) or bool(starts[1:] or ends[1:])
    if "date" in columns and not starts[1:] and _needs_date(records, starts, has_dates=has_dates):
        starts, has_dates = ["date", *starts], True
    days = [*starts[:1], *ends[:-1]]  # In the other columns, 01.30.00 is a time.
    dates = [text for key in starts + ends for text in _texts(records, key) if key in days or not parse_time(text)]
    titles = {key: columns[key].heading.title for key in starts + ends}
    first, last = (next(filter(None, (zone_in(titles[key]) for key in side[::-1])), "") for side in (starts, ends))
    zones = parse_zone(first or last), parse_zone(last or first)
    return Shape(starts, ends, has_dates, order or date_order(dates, " ".join(titles.values())), zones)


def _texts(records: Sequence[Record], *keys: str) -> list[str]:
    return [record.fields[key].text() for record in records for key in keys if key in record.fields]


def _side(side: str, records: Sequence[Record]) -> list[str]:
    """A column of whole moments is never joined to another."""
    columns = records[0].columns
    keys = [key for key in (f"{side}_date", side, f"{side}_time") if key in columns]
    if not keys[1:]:
        return keys
    keys = [key for key in keys if columns[key].fit <= Fit.EXACT or _texts(records, key)] or keys
    keys = [key for key in keys if columns[key].fit < Fit.PARTIAL] or keys
    best = min(keys, key=lambda key: (columns[key].fit, key != side))
    is_alone = best == side or all(columns[best].fit < columns[key].fit for key in keys if key != best)
    if not keys[1:] or (is_alone and any(map(_WHOLE.search, _texts(records, best)))):
        return [best]
    return [keys[0], keys[-1]]


def _needs_date(records: Sequence[Record], starts: list[str], *, has_dates: bool) -> bool:
    """Whether the starts are times of the day that the column of dates gives."""
    texts = _texts(records, *starts)
    if not texts or has_dates:
        return not texts or (starts != ["start_date"] and any(map(parse_time, texts)))
    # Beside a date, 10.30 and 1030 are times of day. Larger numbers can only be hours into the period.
    is_of_day = all(parse_time(text) or not re.search(r"\d{3}", text) for text in texts)
    return is_of_day and any(map(_DATE.search, _texts(records, "date")))
