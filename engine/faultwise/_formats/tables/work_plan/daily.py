"""Spreads a daily work over its days.

Such a row gives the first and the last day, and the hours of each: "1 March 08:00 to 5 March 17:00, daily" is five
periods of nine hours. A night belongs to the day on which it starts.
"""

from datetime import date, datetime, timedelta

from faultwise._formats.tables.periods.dates import DayAndTime
from faultwise._formats.tables.periods.reader import (
    DAY,
    HOUR,
    PeriodReader,
    RowPeriod,
    duration_agrees,
    possible_durations,
)
from faultwise._formats.tables.records import Record
from faultwise._formats.tables.work_plan.recurrence import refuse_first_week_alone
from faultwise._formats.tables.work_plan.times import WorkTimes, start_entry, unbroken_period
from faultwise._formats.tables.work_plan.words import EVERY_DAY
from faultwise._wording import figure

_MOST_DAYS = 1100  # Of one daily work: three years.


def daily_periods(reader: PeriodReader, times: WorkTimes, weekdays: frozenset[int]) -> list[RowPeriod]:
    """One period for each of the work's days that is among the `weekdays`. Days with no gap between are joined."""
    record = times.record
    _require_daily_times(reader, times)
    length = _length_of_each_day(reader, times)
    if times.lacks_a_time:
        message = "a daily work that lacks a time of day is taken to last day and night"
        reader.warn_once("daily", start_entry(reader, record), message)
        if times.start.time or times.end.time or weekdays == EVERY_DAY:
            return [_unbroken_to_last_repeat(reader, times)]
    days = [day for day in range(_count_days(reader, times)) if (times.start_day + day * DAY).weekday() in weekdays]
    if not days:
        raise start_entry(reader, record).error("none of the work's days is among those on which it repeats")
    periods = _joined_periods(record, [times.starts_at + day * DAY for day in days], length)
    _check_duration(reader, periods, length / HOUR, len(days))
    if length >= DAY or len(periods) == 1:
        return periods
    return [period._replace(day_number=number) for number, period in enumerate(periods, 1)]


def _require_daily_times(reader: PeriodReader, times: WorkTimes) -> None:
    record, starts_at = times.record, times.starts_at
    refuse_first_week_alone(record, (times.end_on(times.end.day or starts_at.date()) - starts_at) / HOUR)
    if times.start.zone != times.end.zone:
        raise start_entry(reader, record).error("a daily work must keep one time zone; give it a row for each")
    if not reader.format.end_keys and "duration" in record.columns and "repeat_until" not in record.fields:
        raise record.error("duration", "it does not say on how many days a daily work goes on; give its end")


def _length_of_each_day(reader: PeriodReader, times: WorkTimes) -> timedelta:
    """How long the work goes on each time. Equal or missing times of day mean the whole day."""
    if times.end.day is None:  # The row gives the first day alone.
        length = unbroken_period(reader, times).hours * HOUR
        return DAY if times.lacks_a_time else length
    if times.start.time is None or times.end.time is None:
        return DAY
    return (times.end.time - times.start.time) % DAY or DAY


def _unbroken_to_last_repeat(reader: PeriodReader, times: WorkTimes) -> RowPeriod:
    """One period to the row's end, or to the end of its `repeat_until` if that is later."""
    until = _repeat_until(reader, times.record)
    if until and (times.end.day is None or until >= times.end.day):
        times = times._replace(end=DayAndTime(until, None, times.end.zone))
    return unbroken_period(reader, times)


def _repeat_until(reader: PeriodReader, record: Record) -> date | None:
    entry = record.fields.get("repeat_until")
    return reader.whole_date(entry) if entry else None


def _count_days(reader: PeriodReader, times: WorkTimes) -> int:
    """The number of days from the work's first start to its last, with both."""
    record, start_day = times.record, times.start_day
    count = ((times.end.day or start_day) - start_day).days + 1
    if count < 1:
        raise reader.backwards_error(record)
    until = _repeat_until(reader, record)
    if count > 1 and _is_nightly(times):
        if until or not reader.format.splits_end:
            count -= 1  # A date and a time in one cell are when the last night ends.
        else:
            message = "a nightly work is taken to start on its last date too; if it ends then, give the day before"
            reader.warn_once("nightly", record.fields[reader.format.end_keys[0]], message)
    if until is None:
        _warn_if_done_once(reader, times)
    elif until < start_day:
        raise record.error("repeat_until", "it is before the start")
    else:
        count = max(count, (until - start_day).days + 1)
    if count > _MOST_DAYS:
        raise record.error(reader.format.start_keys[0], f"a daily work can have {_MOST_DAYS:,} days, not {count:,}")
    return count


def _is_nightly(times: WorkTimes) -> bool:
    """Whether each day's work runs past midnight."""
    return times.start.time is not None and times.end.time is not None and times.end.time <= times.start.time


def _warn_if_done_once(reader: PeriodReader, times: WorkTimes) -> None:
    entry = times.record.fields[reader.format.start_keys[0]]
    if times.end.day is None:
        message = "a daily work with no last day is taken to be done once; give its end a date"
        reader.warn_once("no last day", entry, message)
    elif times.end.day == times.start_day:
        message = "a daily work that ends on its first day is taken to be done once; give its last day as the end"
        reader.warn_once("one day", entry, message)


def _joined_periods(record: Record, starts: list[datetime], length: timedelta) -> list[RowPeriod]:
    """A period of this length from each start, with those that touch joined."""
    periods: list[RowPeriod] = []
    for starts_at in starts:
        period = RowPeriod.between(record, starts_at, starts_at + length)
        if periods and period.start <= periods[-1].end:
            periods[-1] = periods[-1]._replace(end=period.end)
        else:
            periods.append(period)
    return periods


def _check_duration(reader: PeriodReader, periods: list[RowPeriod], daily_hours: float, days: int) -> None:
    """Warns unless a duration beside the times is that of one day, of all, in whole days, or from first to last."""
    record = periods[0].record
    lengths = (daily_hours, daily_hours * days, 24 * days, periods[-1].end - periods[0].start)
    if possible_durations(record) and not any(duration_agrees(record, hours) for hours in lengths):
        entry = record.fields["duration"]
        reader.warn_once("duration", entry, f"the times give {figure(daily_hours)} h a day, not {entry.text()}")
