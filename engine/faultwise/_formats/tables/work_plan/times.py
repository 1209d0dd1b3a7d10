"""Reads the start and the end of a work.

A plan is read as a log is, but what it leaves open is taken to mean the longer outage. So a work that ends on a date
with no time lasts to the end of that day, where in a log it would end at 00:00.
"""

import math
import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from faultwise._formats.entry import Entry
from faultwise._formats.tables.files.cells import column_letter
from faultwise._formats.tables.periods.dates import DayAndTime
from faultwise._formats.tables.periods.reader import (
    DAY,
    HOUR,
    PeriodReader,
    RowPeriod,
    agrees,
    possible_durations,
    required,
)
from faultwise._formats.tables.records import Record
from faultwise._formats.tables.work_plan.recurrence import weekdays_of
from faultwise._formats.tables.work_plan.words import is_working_time
from faultwise._wording import counted

_MIDNIGHT = timedelta()
_DAY_NUMBER = r"(0?[1-9]|[12]\d|3[01])"
_MONTH_NUMBER = r"(0[1-9]|1[0-2])"
# A spreadsheet shortens 15.10 to 15.1.
_DATE_WITHOUT_YEAR = re.compile(rf"{_DAY_NUMBER}[.,]({_MONTH_NUMBER}|1)|0[1-9][.,]{_DAY_NUMBER}")
_SHORT_PACKED_DATE = re.compile(rf"\d\d{_MONTH_NUMBER}\d\d")
_PACKED_DATE = re.compile(r"\d{7,}([.,]\d+)?")  # As hours, these would be over a century.


class WorkTimes(NamedTuple):
    """The times of a row with dates, before it is known whether the work repeats.

    Attributes:
        record: The row.
        start_day: The day on which it starts.
        start: The start as it is written. It has no time if only the day is given.
        end: The end as it is written. It has no day if it is only a time, and no time if it is a whole day.
    """

    record: Record
    start_day: date
    start: DayAndTime
    end: DayAndTime

    @property
    def starts_at(self) -> datetime:
        return self.start.on(self.start_day)

    @property
    def lacks_a_time(self) -> bool:
        return self.start.time is None or self.end.time is None

    def end_on(self, day: date) -> datetime:
        """The end, if it falls on this day. With no time, that is the midnight after the day."""
        return self.end.on(day + DAY if self.end.time is None else day)


def read_times(reader: PeriodReader, record: Record) -> WorkTimes:
    """Reads the start and the end of a row with dates. A side with no zone of its own may take the other's."""
    start = _read_side(reader, record, reader.format.start_keys)
    start_day = reader.require_start_day(record, start)
    if reader.format.end_keys:
        end = _written_end(reader, record, start_day, start)
    elif "duration" in record.columns:
        end = _end_by_duration(reader, record, start_day, start)
    else:
        _allow_one_day(reader, record, start)
        end = DayAndTime(start_day)
    if end.day is None:  # A duration then says how many days pass.
        refuse_working_time(record)
    if start.time is None and not start.zone:
        start = start._replace(zone=end.zone)
    if (end.time is None or end.day is None) and not end.zone:
        end = end._replace(zone=start.zone)
    reader.require_zones_alike(record, start, end)
    return WorkTimes(record, start_day, start, end)


def unbroken_period(reader: PeriodReader, times: WorkTimes) -> RowPeriod:
    """The one period from the row's start to its end."""
    record, starts_at = times.record, times.starts_at
    ends_at = times.end_on(times.end.day or times.start_day)
    if times.end.day is None and reader.format.end_keys:
        ends_at = reader.next_time_on_clock(record, starts_at, ends_at)
    if times.end.time is None and ends_at <= starts_at:
        raise reader.backwards_error(record)
    period = RowPeriod.between(record, starts_at, ends_at)
    if times.lacks_a_time and min(possible_durations(record), default=0) <= period.hours:
        return period  # The work may well take only a part of its days.
    return reader.checked(period)


def undated_period(reader: PeriodReader, record: Record) -> RowPeriod:
    """The period of a row whose times are numbers of hours."""
    start_key = reader.format.start_keys[0]
    for key in reader.format.keys:
        if key.endswith("date"):
            raise record.error(key, f"{required(record, key).text()} is not a whole date; write it like 2027-03-01")
    if not reader.format.end_keys and "duration" not in record.columns:
        raise record.error(start_key, "no column gives the end; add one, or name it with --column")
    if weekdays_of(reader, record):
        raise record.error(start_key, "a work that repeats needs dates and times, not numbers of hours")
    _check_hours_are_no_dates(reader, record)
    return reader.period_in_hours(record)


def refuse_working_time(record: Record) -> None:
    """Refuses a length in working days or shifts. Read as time on the clock, it would end the work too early."""
    for key in ("duration", "weekdays"):  # A column "Working days" may count the days, or name them.
        entry = record.fields.get(key)
        if entry is None or not re.search(r"\d", entry.text()):
            continue
        heading = record.columns[key].heading
        if any(map(is_working_time, (entry.text(), heading.title, heading.above))):
            why = "working days, working hours and shifts are not read, since the working calendar is not known"
            raise entry.error(f"{why}; give the end date")


def start_entry(reader: PeriodReader, record: Record) -> Entry:
    """The cell with the start's time, or else that with its date."""
    keys = reader.format.start_keys
    return record.fields.get(keys[-1]) or record.fields[keys[0]]


def _check_hours_are_no_dates(reader: PeriodReader, record: Record) -> None:
    """Some ways to write a date also pass for a number. A stated unit settles it."""
    entries = [required(record, key) for key in reader.format.keys]
    if any(entry.notation.unit for entry in entries):
        return
    for entry in entries:
        if _PACKED_DATE.fullmatch(entry.text()):
            raise entry.error(f"{entry.text()} looks like a date, not a number of hours; write it like 2027-03-01")
    for pattern, what in ((_DATE_WITHOUT_YEAR, "a date with no year"), (_SHORT_PACKED_DATE, "a date")):
        if all(pattern.fullmatch(entry.text()) for entry in entries):
            advice = "write dates like 2027-03-01, or put (h) in the title"
            message = f"{entries[0].text()} is read as a number of hours, though it looks like {what}; {advice}"
            reader.warn_once(what, entries[0], message)


def _read_side(reader: PeriodReader, record: Record, keys: list[str], start_day: date | None = None) -> DayAndTime:
    """As `PeriodReader.day_and_time`, but the time beside a date may be empty."""
    if keys[-1] in record.fields:
        return reader.day_and_time(record, keys, start_day)
    written = reader.day_and_time(record, keys[:1], start_day)
    return written._replace(time=None) if written.time == _MIDNIGHT else written  # Among dates, 00:00 is no time.


def _written_end(reader: PeriodReader, record: Record, start_day: date, start: DayAndTime) -> DayAndTime:
    """The end of a work in a table that has a column for it."""
    time_format = reader.format
    key = time_format.end_keys[0]
    if key not in record.fields:
        has_date_from_and_to = (
            time_format.splits_start and time_format.start_keys[0] == "date" and not _has_end_date_column(reader)
        )
        if not has_date_from_and_to or start.time is not None:
            raise record.error(key, "it is empty; for a work of one day, give that day again")
        reader.warn_once("all day", record.fields["date"], "a work with no times is taken to last all that day")
        return DayAndTime(start_day)
    end = _read_side(reader, record, time_format.end_keys, start_day)
    if end.day is None and (time_format.splits_end or _may_be_date_without_year(reader, record, start)):
        entry = record.fields[key]
        raise entry.error(f"{entry.text()} is not a whole date; write it like 2027-03-01")
    if end.day and end.time == _MIDNIGHT and _midnight_means_whole_day(reader, record, end.day - start_day, start):
        return end._replace(time=None)
    return end


def _has_end_date_column(reader: PeriodReader) -> bool:
    return reader.format.splits_end or reader.format.end_keys[0] == "end_date"


def _may_be_date_without_year(reader: PeriodReader, record: Record, start: DayAndTime) -> bool:
    """Whether an end such as 14.05 may be a date, though it would pass for five past two."""
    key = reader.format.end_keys[0]
    text = record.fields[key].text()
    if ":" in text:
        return False
    start_has_colon = ":" in start_entry(reader, record).text()
    return start.time is None or ("." in text and start_has_colon) or key == "end_date"


def _midnight_means_whole_day(reader: PeriodReader, record: Record, days: timedelta, start: DayAndTime) -> bool:
    """Whether an end at 00:00 may be a bare date, to which a spreadsheet or a database has added that time.

    `days` lie between the dates of the start and the end. Unless a duration settles the doubt, the user is warned.
    """
    hours_to_midnight = (days - (start.time or _MIDNIGHT)) / HOUR
    if any(stated and agrees(stated, hours_to_midnight) for stated in possible_durations(record)):
        return False
    key = reader.format.end_keys[-1]
    is_typed = not reader.format.splits_end and record.cell(key).is_typed
    starts_at_midnight = not start.time
    if starts_at_midnight and (is_typed or key == "end_date" or not days):
        message = "a work from 00:00 to 00:00 is taken to include its last day; if not, end it at 23:59 the day before"
        reader.warn_once("day at midnight", record.fields[key], message)
        return True
    # Beside a column of dates, 00:00 may mean the midnight that ends the day. A daily work keeps that day anyway.
    if starts_at_midnight or is_typed or (_has_end_date_column(reader) and not weekdays_of(reader, record)):
        message = "an end at 00:00 leaves that day out; to include it, give the date with no time"
        reader.warn_once("midnight", record.fields[key], message)
    return False


def _end_by_duration(reader: PeriodReader, record: Record, start_day: date, start: DayAndTime) -> DayAndTime:
    """The end of a work that has a length. With no time of day, it takes whole days."""
    duration = required(record, "duration")
    hours = duration.hours()
    if start.time is not None:
        return DayAndTime(None, start.time + hours * HOUR, start.zone)
    if not hours:
        raise record.error("duration", "it must be above 0")
    days = math.ceil(hours / 24)
    message = f"the work has no time of day, so it is taken to last {counted(days, 'whole day')} from 00:00"
    reader.warn_once("whole days", duration, message)
    return DayAndTime(start_day + (days - 1) * DAY)


def _allow_one_day(reader: PeriodReader, record: Record, start: DayAndTime) -> None:
    """Lets a table with only a date list works of one day, unless a column that is not understood could say more."""
    advice = "add a column for the end, or name it with --column"
    if start.time is not None or reader.format.start_keys != ["date"]:
        raise record.error(reader.format.start_keys[-1], f"the work has a start but no end; {advice}")
    first_used = min(column.position for column in record.columns.values())  # Before it, there may be a serial number.
    for position, cell in record.unused_cells().items():
        may_be_a_time = cell.is_figure or re.search(r"\b20\d\d\b", cell.text)
        if may_be_a_time and position > first_used:
            raise record.error("date", f"the work has no end, unless column {column_letter(position)} is; {advice}")
    reader.warn_once("all day", record.fields["date"], "a work with no end is taken to last all that day")
