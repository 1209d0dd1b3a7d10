"""How one sheet gives its times: which columns make up the start and the end, and how their dates are written."""

import re
from collections.abc import Mapping, Sequence
from datetime import timezone
from typing import NamedTuple

from faultwise._formats.table_layout import DateOrder
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.periods.dates import find_date_order, parse_time, parse_zone, zone_in_title
from faultwise._formats.tables.records import Record

_NUMBER_OF_HOURS = re.compile(
    r"(?!\d\d?\.\d\d?\.\d|\d{4}\.\d\d?\.\d)"  # 14.05.2027 is a date, though 1.234,5 is a number.
    r"[-+]?[\d\s']*[.,]?\d+([.,]\d+)?([eE][-+]?\d+)?\s*(?![ap]m)[^\W\d]*",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d[-./]\d+[-./]\d|\d{4}")
_DATE_WITH_TIME = re.compile(r"(\d[-./]\d+[-./]\d+|\d{4})[ T,]+(?!0?0:00)\d+[:.-]\d\d")


class TimeFormat(NamedTuple):
    """What holds for the times in all the rows of a sheet.

    Attributes:
        start_keys: The role that gives the start, or the two that give its date and its time of day.
        end_keys: The same for the end. Empty if the sheet has no ends, but perhaps durations.
        has_dates: False if starts and ends are numbers of hours from the table's own zero.
        date_order: How dates such as 01/02/03 are to be read. Empty if that is not known.
        start_zone: The time zone that the titles give the start.
        end_zone: The same for the end.
    """

    start_keys: list[str]
    end_keys: list[str]
    has_dates: bool
    date_order: DateOrder
    start_zone: timezone | None
    end_zone: timezone | None

    @property
    def keys(self) -> list[str]:
        return self.start_keys + self.end_keys

    @property
    def splits_start(self) -> bool:
        """Whether the start has its date in one column and its time in another."""
        return len(self.start_keys) > 1

    @property
    def splits_end(self) -> bool:
        return len(self.end_keys) > 1


def time_format_of(records: Sequence[Record], stated_order: DateOrder) -> TimeFormat:
    """Works out the format from all the records of one sheet."""
    columns = records[0].columns
    start_keys, end_keys = _keys_of_side("start", records), _keys_of_side("end", records)
    if "duration" in columns and columns["duration"].fit <= Fit.EXACT:  # A sure duration beats a guess at an end.
        end_keys = [key for key in end_keys if columns[key].fit < Fit.PARTIAL]
    is_split = len(start_keys) > 1 or len(end_keys) > 1
    has_dates = is_split or not _are_mostly_numbers(_texts(records, *start_keys, *end_keys))
    if "date" in columns and len(start_keys) < 2 and _starts_need_date(records, start_keys, has_dates=has_dates):
        start_keys = ["date", *start_keys]
        has_dates = True
    titles = {key: columns[key].heading.title for key in start_keys + end_keys}
    order = stated_order or find_date_order(_date_texts(records, start_keys, end_keys), " ".join(titles.values()))
    start_zone, end_zone = _zone_of_side(start_keys, titles), _zone_of_side(end_keys, titles)
    return TimeFormat(
        start_keys, end_keys, has_dates, order, parse_zone(start_zone or end_zone), parse_zone(end_zone or start_zone)
    )


def _texts(records: Sequence[Record], *keys: str) -> list[str]:
    return [record.fields[key].text() for record in records for key in keys if key in record.fields]


def _are_mostly_numbers(texts: list[str]) -> bool:
    numbers = [text for text in texts if _NUMBER_OF_HOURS.fullmatch(text)]
    return 2 * len(numbers) > len(texts)


def _keys_of_side(side: str, records: Sequence[Record]) -> list[str]:
    """The role, or the roles of the date and the time, that give the "start" or the "end"."""
    columns = records[0].columns
    keys = [key for key in (f"{side}_date", side, f"{side}_time") if key in columns]
    if len(keys) > 1:
        keys = _without_doubtful(keys, records)
    if len(keys) < 2:
        return keys
    best = min(keys, key=lambda key: (columns[key].fit, key != side))
    stands_out = best == side or all(columns[best].fit < columns[key].fit for key in keys if key != best)
    if stands_out and any(map(_DATE_WITH_TIME.search, _texts(records, best))):
        return [best]  # A column that has both the date and the time is never joined to another.
    return [keys[0], keys[-1]]


def _without_doubtful(keys: list[str], records: Sequence[Record]) -> list[str]:
    """Drops the empty columns with no sure title, and then those with unknown words, as long as some are left."""
    columns = records[0].columns
    keys = [key for key in keys if columns[key].fit <= Fit.EXACT or _texts(records, key)] or keys
    return [key for key in keys if columns[key].fit < Fit.PARTIAL] or keys


def _starts_need_date(records: Sequence[Record], start_keys: list[str], *, has_dates: bool) -> bool:
    """Whether the starts, if there are any, are times of the day that the column `date` gives."""
    texts = _texts(records, *start_keys)
    if not texts:
        return True
    if has_dates:
        return start_keys != ["start_date"] and any(map(parse_time, texts))
    # Beside a date, 10.30 and 1030 are times of day. Larger numbers can only be hours into the period.
    are_times_of_day = all(parse_time(text) or not re.search(r"\d{3}", text) for text in texts)
    return are_times_of_day and any(map(_DATE.search, _texts(records, "date")))


def _date_texts(records: Sequence[Record], start_keys: list[str], end_keys: list[str]) -> list[str]:
    """The texts that may hold dates. Outside the columns that must have one, 01.30.00 is a time."""
    with_date = [*start_keys[:1], *end_keys[:-1]]
    texts = []
    for key in start_keys + end_keys:
        texts += [text for text in _texts(records, key) if key in with_date or not parse_time(text)]
    return texts


def _zone_of_side(keys: list[str], titles: Mapping[str, str]) -> str:
    """The zone in the title of the time, or else in that of the date."""
    zones = (zone_in_title(titles[key]) for key in reversed(keys))
    return next(filter(None, zones), "")
