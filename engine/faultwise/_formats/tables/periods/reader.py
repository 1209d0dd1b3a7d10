"""Reads when each row of a log or a plan starts and ends."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import groupby
from typing import NamedTuple

from faultwise._errors import InputError, ModelError, Problems, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.table_layout import DateOrder
from faultwise._formats.tables.files.cells import column_letter
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.periods.dates import (
    DayAndTime,
    UnknownDateOrderError,
    parse_day_and_time,
    parse_time,
    parse_zone,
)
from faultwise._formats.tables.periods.time_format import time_format_of
from faultwise._formats.tables.records import Record
from faultwise._wording import figure

HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_SERIAL_2000, _SERIAL_2040 = 36_526, 51_136  # The starts of those years, as a spreadsheet counts days.
_MOST_DAYS_ADDED = 3650
_LONGEST_NIGHT_HOURS = 12
_TWO_TIMES = re.compile(r"\d\d?[:.]\d\d ?- ?\d\d?[:.]\d\d")
_RESTORATION = re.compile("restor|recover|віднов|восстан", re.IGNORECASE)


class RowPeriod(NamedTuple):
    """A stretch of time that a row stands for.

    Attributes:
        record: The row.
        start: In hours: from the table's own zero, or from the year 2000 if the table has dates.
        end: In the same hours.
        starts_at: The start as a date and time. None if the table has only numbers of hours.
        has_time: False if only the day and the length are known.
        day_number: Which day of a daily work it is, from 1. Otherwise 0.
    """

    record: Record
    start: float
    end: float
    starts_at: datetime | None = None
    has_time: bool = True
    day_number: int = 0

    @classmethod
    def between(cls, record: Record, starts_at: datetime, ends_at: datetime) -> "RowPeriod":
        return cls(record, hours_since_epoch(starts_at), hours_since_epoch(ends_at), starts_at)

    @property
    def hours(self) -> float:
        return self.end - self.start


class PeriodReader:
    """Reads the rows of one sheet of a log. The reader of work plans builds on it."""

    other_datetime_keys: tuple[str, ...] = ()  # The roles of dates that are read besides the start and the end.

    def __init__(self, records: list[Record], problems: Problems, stated_order: DateOrder) -> None:
        self.format = time_format_of(records, stated_order)
        self._problems = problems
        self._warned: set[str] = set()
        for key, column in records[0].columns.items():
            if column.role.holds == "datetime" and key not in (*self.format.keys, *self.other_datetime_keys):
                message = f"the column {column.heading.shown} is not used; leave it out with --ignore-column"
                problems.warn(records[0].header_source, message)

    def periods(self, record: Record) -> list[RowPeriod]:
        """All the periods that a row stands for. In a log that is one."""
        return [self._dated_period(record) if self.format.has_dates else self.period_in_hours(record)]

    def period_in_hours(self, record: Record) -> RowPeriod:
        """The period of a row whose start is a number of hours."""
        start = required(record, self.format.start_keys[0]).hours()
        if self.format.end_keys:
            end = required(record, self.format.end_keys[0]).hours()
        else:
            end = start + required(record, "duration").hours()
        return self.checked(RowPeriod(record, start, end))

    def _dated_period(self, record: Record) -> RowPeriod:
        start_keys, end_keys = self.format.start_keys, self.format.end_keys
        start = self.day_and_time(record, start_keys)
        start_day = self.require_start_day(record, start)
        starts_at = start.on(start_day)
        end = self.day_and_time(record, end_keys, start_day) if end_keys else DayAndTime()
        if not end_keys or _is_measured_by_duration(record, start, end):
            start_hours = hours_since_epoch(starts_at)
            end_hours = start_hours + required(record, "duration").hours()
            return RowPeriod(record, start_hours, end_hours, starts_at, has_time=start.time is not None)
        if not end.zone and not end.day:
            end = end._replace(zone=start.zone)
        self.require_zones_alike(record, start, end)
        if start.time is None or end.time is None:
            self._allow_midnight(record, start, end)
        ends_at = end.on(end.day) if end.day else self.next_time_on_clock(record, starts_at, end.on(start_day))
        return self.checked(RowPeriod.between(record, starts_at, ends_at))

    def day_and_time(self, record: Record, keys: list[str], start_day: date | None = None) -> DayAndTime:
        """Reads a start or an end from one cell, or from the two of its date and its time. An end has `start_day`."""
        entries = [required(record, key) for key in keys]
        if len(entries) == 1:
            (entry,) = entries
            written = self._read_cell(entry, prefers_time=_is_rather_a_time(entry.text(), start_day))
        else:
            written = self._read_two_cells(*entries)
        zone_of_column = self.format.end_zone if start_day else self.format.start_zone
        return written._replace(zone=written.zone or zone_of_column or self._zone_of_row(record))

    def _read_two_cells(self, date_cell: Entry, time_cell: Entry) -> DayAndTime:
        day = self.whole_date(date_cell)
        written = self._read_cell(time_cell, prefers_time=True)
        if written.time is None:
            raise time_cell.error(f"{time_cell.text()} is not a time of day")
        if written.day and written.day != day:
            raise time_cell.error(f"{time_cell.text()} contradicts the date {date_cell.text()}")
        return written._replace(day=day)

    def _read_cell(self, entry: Entry, *, prefers_time: bool) -> DayAndTime:
        """Reads a cell that may have a time in it. `prefers_time` settles texts such as 10.03.25."""
        text = entry.text()
        if _TWO_TIMES.fullmatch(text):
            raise entry.error(f"{text} could be two times or a time with its zone; give the start and the end apart")
        time_of_day = parse_time(text) if prefers_time else None
        return time_of_day or self._parsed(entry)

    def whole_date(self, entry: Entry) -> date:
        """The day in a cell that must have one."""
        day = self._parsed(entry).day
        if day is None:
            raise entry.error(f"{entry.text()} is not a whole date")
        return day

    def _parsed(self, entry: Entry) -> DayAndTime:
        try:
            return parse_day_and_time(entry.text(), self.format.date_order)
        except UnknownDateOrderError as error:
            raise entry.error(f"{error}; say which with --dates, or write dates like 2025-03-01") from None
        except InputError as error:
            raise entry.error(str(error)) from None

    def _zone_of_row(self, record: Record) -> timezone | None:
        entry = record.fields.get("zone")
        if entry is None:
            return None
        zone = parse_zone(entry.text())
        if zone is None:
            message = f"{entry.text()} is not a zone such as UTC+2 or CET, so the times are taken as they read"
            self.warn_once("zone", entry, message)
        return zone

    def require_start_day(self, record: Record, start: DayAndTime) -> date:
        if start.day is None:
            key = self.format.start_keys[0]
            raise record.error(key, f"{record.fields[key].text()} is not a whole date")
        return start.day

    def require_zones_alike(self, record: Record, start: DayAndTime, end: DayAndTime) -> None:
        if (start.zone is None) != (end.zone is None):
            key = self.format.end_keys[-1]
            raise record.error(key, "some times have a time zone and others none; give all or none")

    def next_time_on_clock(self, record: Record, starts_at: datetime, end_on_same_day: datetime) -> datetime:
        """When an end with no date is: the next time that the clock shows it, or as many days on as a duration says."""
        key = self.format.end_keys[-1]
        entry, column = record.fields[key], record.columns[key]
        if _RESTORATION.search(column.heading.title) and column.fit != Fit.STATED and not self.format.splits_start:
            raise entry.error(
                f"{entry.text()} could be a time of day or a length; name it end or duration with --column"
            )
        is_overnight = end_on_same_day < starts_at
        ends_at = end_on_same_day + DAY if is_overnight else end_on_same_day
        hours = (ends_at - starts_at) / HOUR
        if durations := possible_durations(record):
            days = round((durations[0] - hours) / 24)
            if 0 <= days < _MOST_DAYS_ADDED and agrees(durations[0] - 24 * days, hours):
                return ends_at + days * DAY
        if is_overnight and hours > _LONGEST_NIGHT_HOURS:
            message = f"{entry.key}: {entry.text()} is taken as on the next day, {figure(hours)} h later"
            self._problems.warn(entry.source, message)
        return ends_at

    def _allow_midnight(self, record: Record, start: DayAndTime, end: DayAndTime) -> None:
        """Lets a date with no time pass as 00:00, which some programs leave out, unless the time seems to be lost."""
        key = self.format.start_keys[-1] if start.time is None else self.format.end_keys[-1]
        entry = record.fields[key]
        if start.time is None and end.time is None and (letter := _unused_column_of_times(record, key)):
            raise entry.error(f"it has no time of day; if column {letter} has, name it with --column")
        if start.day == end.day and end.time is None:
            raise entry.error(f"{entry.text()} has no time of day")
        self.warn_once(key, entry, "a date with no time of day is taken as 00:00")

    def backwards_error(self, record: Record) -> ModelError:
        """The error for a row that ends before it starts."""

        def written(keys: list[str]) -> str:
            return " ".join(record.fields[key].text() for key in keys if key in record.fields)

        start, end = written(self.format.start_keys), written(self.format.end_keys)
        return record.error(self.format.end_keys[0], f"it ends ({end}) before it starts ({start})")

    def checked(self, period: RowPeriod) -> RowPeriod:
        """Refuses a period that runs backwards, and warns if its row has a duration that differs."""
        if period.hours < 0:
            raise self.backwards_error(period.record)
        duration = period.record.fields.get("duration")
        if duration and self.format.end_keys and not duration_agrees(period.record, period.hours):
            message = f"the start and end give {figure(period.hours)} h, which is used, not {duration.text()}"
            self.warn_once("duration", duration, message)
        return period

    def warn_once(self, topic: str, entry: Entry, message: str) -> None:
        """Warns of a cell, unless this sheet has had a warning on the topic."""
        if topic not in self._warned:
            self._problems.warn(entry.source, f"{entry.key}: {message}; later rows like it are not listed")
        self._warned.add(topic)


def read_periods(
    records: Sequence[Record],
    problems: Problems,
    stated_order: DateOrder = "",
    reader_type: type[PeriodReader] = PeriodReader,
) -> list[RowPeriod]:
    """The periods of records that have the roles in `periods.columns`. A row that is wrong goes to `problems`."""
    periods = []
    for _, group in groupby(records, lambda record: record.sheet):
        of_sheet = list(group)
        reader = reader_type(of_sheet, problems, stated_order)
        for record in of_sheet:
            with problems:
                try:
                    periods += reader.periods(record)
                except OverflowError:
                    raise error_at(record.source, "it ends beyond the calendar") from None
    _require_written_alike(periods)
    if periods and all(not period.starts_at and _SERIAL_2000 < period.start < _SERIAL_2040 for period in periods):
        message = "the numbers are read as hours; if they are dates, format them as dates"
        problems.warn(periods[0].record.source, message)
    return periods


def _require_written_alike(periods: list[RowPeriod]) -> None:
    """Refuses a mix of numbers, local dates and dates with a zone, since those cannot be compared."""

    def manner(period: RowPeriod) -> str:
        if period.starts_at is None:
            return "numbers"
        return "a time zone" if period.starts_at.tzinfo else "dates with no time zone"

    for period in periods:
        if manner(period) != manner(periods[0]):
            message = f"this row has {manner(period)}, but row {periods[0].record.row.line} has {manner(periods[0])}"
            raise error_at(period.record.source, f"{message}; write all alike")


def hours_since_epoch(when: datetime) -> float:
    """A date and time as a number of hours. With no zone it is taken as it reads, with no summer time."""
    return (when.replace(tzinfo=when.tzinfo or UTC) - _EPOCH) / HOUR


def _is_rather_a_time(text: str, start_day: date | None) -> bool:
    """As an end, 10.03.25 is a date if the start was in that year or the one before, and otherwise a time."""
    if start_day is None:
        return False
    this_year, next_year = start_day.year % 100, (start_day.year + 1) % 100
    return not re.fullmatch(rf"\d+[.-]\d+[.-]({this_year:02}|{next_year:02})", text)


def _is_measured_by_duration(record: Record, start: DayAndTime, end: DayAndTime) -> bool:
    """Whether there is no time of day, and a duration that fits the two dates. It then gives the length."""
    if "duration" not in record.fields or start.time is not None or end.time is not None:
        return False
    hours_apart = (end.day - start.day) / HOUR if start.day and end.day else 0.0
    return abs(record.fields["duration"].hours() - hours_apart) <= 24


def _unused_column_of_times(record: Record, date_key: str) -> str:
    """The letter of a column that has no role, but may hold the time of day that a date lacks. Otherwise ""."""
    for position, cell in record.unused_cells().items():
        is_beside_date = position == record.columns[date_key].position + 1
        if (":" in cell.text or is_beside_date) and parse_time(cell.text):
            return column_letter(position)
    return ""


def possible_durations(record: Record) -> list[float]:
    """The hours that a duration beside an end may mean. With no unit it is in hours, or as likely in minutes."""
    try:
        entry = record.fields["duration"]
        return [entry.hours()] if entry.notation.unit else [entry.hours(), entry.hours() / 60]
    except (KeyError, ModelError):
        return []


def duration_agrees(record: Record, hours: float) -> bool:
    """Whether the row has a duration that can mean this many hours."""
    return any(agrees(stated, hours) for stated in possible_durations(record))


def agrees(stated_hours: float, hours: float) -> bool:
    """Whether a stated length is near enough: it may be rounded to a tenth of an hour, or be 2% off."""
    return abs(stated_hours - hours) <= 0.051 + 0.02 * hours


def required(record: Record, key: str) -> Entry:
    """A field that must be filled."""
    if key not in record.fields:
        hint = "; for what has not ended, give the end of the period" if key.startswith(("end", "duration")) else ""
        raise record.error(key, f"it is empty{hint}")
    return record.fields[key]
