"""When each row of a log or a plan starts and ends."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import groupby
from typing import NamedTuple

from faultwise._errors import InputError, ModelError, Problems, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.tables.files.cells import column_letter
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.layout import DateOrder
from faultwise._formats.tables.periods.dates import Moment, UnsettledOrder, parse_moment, parse_time, parse_zone
from faultwise._formats.tables.periods.time_format import shape_of
from faultwise._formats.tables.records import Record
from faultwise._wording import figure

_EPOCH, _HOUR, _DAY = datetime(2000, 1, 1, tzinfo=UTC), timedelta(hours=1), timedelta(days=1)
_SERIAL_DATES = (36_526, 51_136)  # The years 2000 to 2039, as a spreadsheet counts days.
_SPAN = re.compile(r"\d\d?[:.]\d\d ?- ?\d\d?[:.]\d\d")
_RESTORING = re.compile("restor|recover|віднов|восстан", re.IGNORECASE)


class RowPeriod(NamedTuple):
    """`start` and `end` count hours: from the table's own zero, or from 2000 if it has dates."""

    record: Record
    start: float
    end: float
    moment: datetime | None = None  # The start as it was written.
    has_time: bool = True  # False if only the day and the length are known.
    day_number: int = 0  # From 1, for the days of a work that is done daily.


class PeriodReader:
    """Reads the rows of one sheet of a log."""

    other_moments: tuple[str, ...] = ()  # The roles of moments that are read besides the start and the end.

    def __init__(self, records: list[Record], problems: Problems, order: DateOrder) -> None:
        self._problems, self.shape = problems, shape_of(records, order)
        self._warned: set[str] = set()
        for key, column in records[0].columns.items():
            if column.role.holds == "moment" and key not in (*self.shape.starts, *self.shape.ends, *self.other_moments):
                message = f"the column {column.heading.shown} is not used; leave it out with --ignore-column"
                problems.warn(records[0].header, message)

    def periods(self, record: Record) -> list[RowPeriod]:
        """All that a row stands for, which in a log is one."""
        return [self.period(record)]

    def period(self, record: Record) -> RowPeriod:
        starts, ends = self.shape.starts, self.shape.ends
        if not self.shape.has_dates:
            start = filled(record, starts[0]).hours()
            end = filled(record, ends[0]).hours() if ends else start + filled(record, "duration").hours()
            return self.checked(RowPeriod(record, start, end))
        first = self.moment(record, starts, None)
        if first.day is None:
            raise record.error(starts[0], f"{record.fields[starts[0]].text()} is not a whole date")
        begin, last = on_day(first.day, first), self.moment(record, ends, first.day) if ends else Moment()
        if not ends or _has_only_days(record, first, last):
            end = hour_of(begin) + filled(record, "duration").hours()
            return RowPeriod(record, hour_of(begin), end, begin, first.time is not None)
        last = last._replace(zone=last.zone or (None if last.day else first.zone))
        if bool(first.zone) != bool(last.zone):
            raise record.error(ends[-1], "some times have a time zone and others none; give all or none")
        if first.time is None or last.time is None:
            self._allow_midnight(record, first, last)
        finish = on_day(last.day, last) if last.day else self.next_time(record, begin, on_day(first.day, last))
        return self.checked(RowPeriod(record, hour_of(begin), hour_of(finish), begin))

    def moment(self, record: Record, keys: list[str], start_day: date | None) -> Moment:
        """Of a date and a time that stand apart, or of one cell."""
        *apart, entry = (filled(record, key) for key in keys)
        day, text = self.parsed(apart[0]).day if apart else None, entry.text()
        if apart and not day:
            raise apart[0].error(f"{apart[0].text()} is not a whole date")
        if _SPAN.fullmatch(text):
            raise entry.error(f"{text} could be two times or a time with its zone; give the start and the end apart")
        # As an end, 10.03.25 is a date if the start was in about that year, and otherwise a time.
        years = [f"{(start_day.year + more) % 100:02}" for more in (0, 1)] if start_day else []
        is_time = day or (start_day and not re.fullmatch(rf"\d+[.-]\d+[.-]({'|'.join(years)})", text))
        own = (parse_time(text) if is_time else None) or self.parsed(entry)
        if apart and own.time is None:
            raise entry.error(f"{text} is not a time of day")
        if own.day and day and own.day != day:
            raise entry.error(f"{text} contradicts the date {apart[0].text()}")
        zone = own.zone or self.shape.zones[start_day is not None] or self._zone_of(record)
        return Moment(own.day or day, own.time, zone)

    def _zone_of(self, record: Record) -> timezone | None:
        if not (entry := record.fields.get("zone")):
            return None
        if not (zone := parse_zone(entry.text())):
            message = f"{entry.text()} is not a zone such as UTC+2 or CET, so the times are taken as they read"
            self.warn_once("zone", entry, message)
        return zone

    def parsed(self, entry: Entry) -> Moment:
        try:
            return parse_moment(entry.text(), self.shape.order)
        except UnsettledOrder as error:
            raise entry.error(f"{error}; say which with --dates, or write dates like 2025-03-01") from None
        except InputError as error:
            raise entry.error(str(error)) from None

    def next_time(self, record: Record, begin: datetime, finish: datetime) -> datetime:
        """An end with no date is the next time that the clock shows it, or as many days later as the duration says."""
        entry, column = record.fields[self.shape.ends[-1]], record.columns[self.shape.ends[-1]]
        if _RESTORING.search(column.heading.title) and column.fit != Fit.STATED and not self.shape.starts[1:]:
            raise entry.error(
                f"{entry.text()} could be a time of day or a length; name it end or duration with --column"
            )
        is_overnight = finish < begin
        finish += _DAY * is_overnight
        length = (finish - begin) / _HOUR
        for hours in durations_in(record)[:1]:
            if 0 <= (days := round((hours - length) / 24)) < 3650 and agrees(hours - 24 * days, length):
                return finish + _DAY * days
        if is_overnight and length > 12:
            message = f"{entry.key}: {entry.text()} is taken as on the next day, {figure(length)} h later"
            self._problems.warn(entry.source, message)
        return finish

    def _allow_midnight(self, record: Record, first: Moment, last: Moment) -> None:
        """Some programs leave out 00:00. But the time may also be missing, or stand in a column that is not used."""
        key = (self.shape.starts if first.time is None else self.shape.ends)[-1]
        entry, used = record.fields[key], {column.position for column in record.columns.values()}
        for place, cell in record.row.cells.items() if first.time is None and last.time is None else ():
            is_clock = ":" in cell.text or place == record.columns[key].position + 1
            if place not in used and is_clock and parse_time(cell.text):
                raise entry.error(f"it has no time of day; if column {column_letter(place)} has, name it with --column")
        if first.day == last.day and last.time is None:
            raise entry.error(f"{entry.text()} has no time of day")
        self.warn_once(key, entry, "a date with no time of day is taken as 00:00")

    def backwards(self, record: Record) -> ModelError:
        """The error for a row that ends before it starts."""
        fields, sides = record.fields, (self.shape.starts, self.shape.ends)
        first, last = (" ".join(fields[key].text() for key in keys if key in fields) for keys in sides)
        return record.error(self.shape.ends[0], f"it ends ({last}) before it starts ({first})")

    def checked(self, period: RowPeriod) -> RowPeriod:
        """Refuses a period that runs backwards, and warns if its row has a duration that differs."""
        fields, length, ends = period.record.fields, period.end - period.start, self.shape.ends
        if length < 0:
            raise self.backwards(period.record)
        if ends and "duration" in fields and not any(agrees(hours, length) for hours in durations_in(period.record)):
            message = f"the start and end give {figure(length)} h, which is used, not {fields['duration'].text()}"
            self.warn_once("duration", fields["duration"], message)
        return period

    def warn_once(self, key: str, entry: Entry, message: str) -> None:
        if key not in self._warned:
            self._problems.warn(entry.source, f"{entry.key}: {message}; later rows like it are not listed")
        self._warned.add(key)


def read_periods(
    records: Sequence[Record], problems: Problems, order: DateOrder = "", reader_type: type[PeriodReader] = PeriodReader
) -> list[RowPeriod]:
    """The records are of a kind with the roles of `period_columns`. A row that is wrong goes to `problems`."""
    periods = []
    for sheet in (list(group) for _, group in groupby(records, lambda record: record.sheet)):
        reader = reader_type(sheet, problems, order)
        for record in sheet:
            with problems:
                try:
                    periods += reader.periods(record)
                except OverflowError:
                    raise error_at(record.source, "it ends beyond the calendar") from None
    for period in periods:
        if _manner(period) != _manner(periods[0]):
            message = f"this row has {_manner(period)}, but row {periods[0].record.row.line} has {_manner(periods[0])}"
            raise error_at(period.record.source, f"{message}; write all alike")
    if periods and all(not own.moment and _SERIAL_DATES[0] < own.start < _SERIAL_DATES[1] for own in periods):
        message = "the numbers are read as hours; if they are dates, format them as dates"
        problems.warn(periods[0].record.source, message)
    return periods


def _manner(period: RowPeriod) -> str:
    return "numbers" if not period.moment else "a time zone" if period.moment.tzinfo else "dates with no time zone"


def on_day(day: date, moment: Moment) -> datetime:
    return datetime.combine(day, time(), moment.zone) + (moment.time or timedelta())


def hour_of(moment: datetime) -> float:
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / _HOUR


def _has_only_days(record: Record, first: Moment, last: Moment) -> bool:
    """Whether there is no time of day, and a duration that fits the two dates. It then gives the length."""
    if "duration" not in record.fields or first.time is not None or last.time is not None:
        return False
    apart = (last.day - first.day) / _HOUR if first.day and last.day else 0.0
    return abs(record.fields["duration"].hours() - apart) <= 24


def durations_in(record: Record) -> list[float]:
    """What a duration that stands beside an end may mean. With no unit, it is as likely in minutes as in hours."""
    try:
        entry = record.fields["duration"]
        return [entry.hours()] if entry.notation.unit else [entry.hours(), entry.hours() / 60]
    except (KeyError, ModelError):
        return []


def agrees(stated: float, length: float) -> bool:
    return abs(stated - length) <= 0.051 + 0.02 * length  # It may be rounded to a tenth of an hour.


def filled(record: Record, key: str) -> Entry:
    if key not in record.fields:
        hint = "; for what has not ended, give the end of the period" if key.startswith(("end", "duration")) else ""
        raise record.error(key, f"it is empty{hint}")
    return record.fields[key]
