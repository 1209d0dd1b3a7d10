"""When the equipment in each row of a plan is out: by whole days, from one moment to another, or for a time each day.

A plan is read as a log is, but what it leaves open is taken to mean the longer outage.
"""

import math
import re
from datetime import date, datetime, timedelta

from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.tables.files.cells import column_letter
from faultwise._formats.tables.grid.switches import is_yes
from faultwise._formats.tables.periods.dates import Moment
from faultwise._formats.tables.periods.reader import (
    PeriodReader,
    RowPeriod,
    agrees,
    durations_in,
    filled,
    hour_of,
    on_day,
)
from faultwise._formats.tables.records import Record
from faultwise._formats.tables.work_plan.columns import (
    EVERY_DAY,
    WORKS,
    is_cancelled,
    is_standing,
    is_unbroken,
    is_weekly,
    is_working_time,
    repeats_seldom,
    weekdays_in,
)
from faultwise._wording import counted, figure

_MIDNIGHT, _HOUR, _DAY = timedelta(), timedelta(hours=1), timedelta(days=1)
_MOST_DAYS = 1100  # Of one daily work: three years.
_WEEK_HOURS = 7 * 24
_DAY_NUMBER, _MONTH_NUMBER = r"(0?[1-9]|[12]\d|3[01])", r"(0[1-9]|1[0-2])"
# A spreadsheet shortens 15.10 to 15.1.
_DATE_WITHOUT_YEAR = re.compile(rf"{_DAY_NUMBER}[.,]({_MONTH_NUMBER}|1)|0[1-9][.,]{_DAY_NUMBER}")
_SHORT_PACKED_DATE = re.compile(rf"\d\d{_MONTH_NUMBER}\d\d")
_PACKED_DATE = re.compile(r"\d{7,}([.,]\d+)?")  # As hours, these would be over a century.


class PlanReader(PeriodReader):
    """Reads the rows of one sheet of works."""

    other_moments = ("repeat_until",)

    def periods(self, record: Record) -> list[RowPeriod]:
        """One period, or one for each day of a daily work, or none for a cancelled one."""
        if is_called_off(record):
            return []
        self._warn_of_unheeded_words(record)
        if not self.shape.ends:
            self._refuse_working_time(record)
        if not self.shape.has_dates:
            return [self._in_hours(record)]
        first = self._given(record, self.shape.starts, None)
        if (start_day := first.day) is None:
            raise record.error(
                self.shape.starts[0], f"{filled(record, self.shape.starts[0]).text()} is not a whole date"
            )
        last = self._last(record, start_day, first)
        if last.day is None:  # A duration then says how many days pass.
            self._refuse_working_time(record)
        if first.time is None and not first.zone:
            first = first._replace(zone=last.zone)
        if (last.time is None or last.day is None) and not last.zone:
            last = last._replace(zone=first.zone)
        if bool(first.zone) != bool(last.zone):
            raise record.error(self.shape.ends[-1], "some times have a time zone and others none; give all or none")
        begin = on_day(start_day, first)
        if weekdays := self._weekdays(record):
            self._refuse_one_week(record, begin, last)
            return self._daily(record, begin, first, last, weekdays)
        period = self._unbroken(record, begin, first, last)
        self._refuse_unread_repeats(record, period)
        return [period]

    def _warn_of_unheeded_words(self, record: Record) -> None:
        for key in ("status", "cancelled"):
            text = _answer(record, key)
            if text and not is_standing(text) and (key, text) != ("cancelled", "no"):
                message = f"{record.fields[key].text()} is not taken to mean cancelled, so the work counts"
                self.warn_once(text, record.fields[key], message)
        is_explained = not record.fields.keys().isdisjoint(("status", "cancelled", "recurrence"))
        label = record.fields.get("label")
        if label and not is_explained and (found := re.search(WORKS.telling_words, label.text(), re.IGNORECASE)):
            message = f"`{found[0]}` is not heeded here; give it in a column `status` or `recurrence`"
            self.warn_once(found[0], label, message)

    def _refuse_working_time(self, record: Record) -> None:
        """Read as time on the clock, it would end the work too early."""
        for key in ("duration", "weekdays"):  # A column "Working days" may count the days, or name them.
            if not (entry := record.fields.get(key)) or not re.search(r"\d", entry.text()):
                continue
            heading = record.columns[key].heading
            if any(map(is_working_time, (entry.text(), heading.title, heading.above))):
                why = "working days, working hours and shifts are not read, since the working calendar is not known"
                raise entry.error(f"{why}; give the end date")

    def _check_hours_are_no_dates(self, record: Record) -> None:
        """Some ways to write a date also pass for a number. A stated unit settles it."""
        entries = [filled(record, key) for key in (*self.shape.starts, *self.shape.ends)]
        if any(entry.notation.unit for entry in entries):
            return
        for entry in entries:
            if _PACKED_DATE.fullmatch(entry.text()):
                raise entry.error(f"{entry.text()} looks like a date, not a number of hours; write it like 2027-03-01")
        for pattern, what in ((_DATE_WITHOUT_YEAR, "a date with no year"), (_SHORT_PACKED_DATE, "a date")):
            if all(pattern.fullmatch(entry.text()) for entry in entries):
                advice = "write dates like 2027-03-01, or put (h) in the title"
                message = f"{entries[0].text()} is read as a number of hours, though it looks like {what}; {advice}"
                self.warn_once(what, entries[0], message)

    def _in_hours(self, record: Record) -> RowPeriod:
        for key in (*self.shape.starts, *self.shape.ends):
            if key.endswith("date"):
                raise record.error(key, f"{filled(record, key).text()} is not a whole date; write it like 2027-03-01")
        if not self.shape.ends and "duration" not in record.columns:
            raise record.error(self.shape.starts[0], "no column gives the end; add one, or name it with --column")
        if self._weekdays(record):
            raise record.error(self.shape.starts[0], "a work that repeats needs dates and times, not numbers of hours")
        self._check_hours_are_no_dates(record)
        period = self.period(record)
        self._refuse_unread_repeats(record, period)
        return period

    def _given(self, record: Record, keys: list[str], start_day: date | None) -> Moment:
        """As `moment`, but the time beside a date may be empty."""
        if keys[-1] in record.fields:
            return self.moment(record, keys, start_day)
        moment = self.moment(record, keys[:1], start_day)
        return moment._replace(time=moment.time or None)  # In a column of dates, 00:00 is no time.

    def _start_entry(self, record: Record) -> Entry:
        """The cell with the start's time, or else that with its date."""
        return record.fields.get(self.shape.starts[-1]) or record.fields[self.shape.starts[0]]

    def _last(self, record: Record, start_day: date, first: Moment) -> Moment:
        """The end as it is written. It has no day if it is only a time, and no time if it is only a day."""
        starts, ends = self.shape.starts, self.shape.ends
        if not ends and "duration" in record.columns:
            hours = filled(record, "duration").hours()
            if first.time is None:
                return self._last_day(record, start_day, hours)
            return Moment(None, first.time + hours * _HOUR, first.zone)
        if not ends:
            self._require_one_day(record, first)
            return Moment(start_day)
        if ends[0] not in record.fields:
            if starts[0] == "date" and starts[1:] and first.time is None and ends != ["end_date"] and not ends[1:]:
                self.warn_once("all day", record.fields["date"], "a work with no times is taken to last all that day")
                return Moment(start_day)
            raise record.error(ends[0], "it is empty; for a work of one day, give that day again")
        last, entry = self._given(record, ends, start_day), record.fields[ends[0]]
        # 14.05 would pass for five past two, though the start has no time, or writes it with a colon.
        is_unlike_start = first.time is None or ("." in entry.text() and ":" in self._start_entry(record).text())
        may_be_a_date = ":" not in entry.text() and (is_unlike_start or ends[0] == "end_date")
        if last.day is None and (may_be_a_date or ends[1:]):
            raise entry.error(f"{entry.text()} is not a whole date; write it like 2027-03-01")
        if self._is_only_a_day(record, first, last):
            return last._replace(time=None)
        return last

    def _last_day(self, record: Record, start_day: date, hours: float) -> Moment:
        """Of a work that has a length, but no time of day."""
        if not hours:
            raise record.error("duration", "it must be above 0")
        days = math.ceil(hours / 24)
        message = f"the work has no time of day, so it is taken to last {counted(days, 'whole day')} from 00:00"
        self.warn_once("whole days", record.fields["duration"], message)
        return Moment(start_day + (days - 1) * _DAY)

    def _require_one_day(self, record: Record, first: Moment) -> None:
        """A table with only a date lists works of one day, unless a column that is not understood could say more."""
        advice = "add a column for the end, or name it with --column"
        if first.time is not None or self.shape.starts != ["date"]:
            raise record.error(self.shape.starts[-1], f"the work has a start but no end; {advice}")
        used = {column.position for column in record.columns.values()}
        for position, cell in record.row.cells.items():
            may_be_a_time = cell.is_figure or re.search(r"\b20\d\d\b", cell.text)
            if may_be_a_time and position not in used and position > min(used):
                raise record.error("date", f"the work has no end, unless column {column_letter(position)} is; {advice}")
        self.warn_once("all day", record.fields["date"], "a work with no end is taken to last all that day")

    def _is_only_a_day(self, record: Record, first: Moment, last: Moment) -> bool:
        """Whether an end at 00:00 may be a bare date, to which a spreadsheet or a database has added that time."""
        if last.time != _MIDNIGHT or not last.day or not first.day:
            return False
        key, hours = self.shape.ends[-1], (last.day - first.day) / _HOUR
        is_typed = not self.shape.ends[1:] and record.row.cell(record.columns[key].position).is_typed
        if any(agrees(stated, hours - (first.time or _MIDNIGHT) / _HOUR) for stated in durations_in(record) if stated):
            return False
        if not first.time and (is_typed or key == "end_date" or not hours):
            message = (
                "a work from 00:00 to 00:00 is taken to include its last day; if not, end it at 23:59 the day before"
            )
            self.warn_once("day at midnight", record.fields[key], message)
            return True
        # Beside a column of dates, 00:00 may mean the midnight that ends the day. A daily work keeps that day anyway.
        is_beside_date = self.shape.ends[0] == "end_date" or bool(self.shape.ends[1:])
        if not first.time or is_typed or (is_beside_date and not self._weekdays(record)):
            message = "an end at 00:00 leaves that day out; to include it, give the date with no time"
            self.warn_once("midnight", record.fields[key], message)
        return False

    def _unbroken(self, record: Record, begin: datetime, first: Moment, last: Moment) -> RowPeriod:
        if last.day is None:
            finish = on_day(first.day or begin.date(), last)
            finish = self.next_time(record, begin, finish) if self.shape.ends else finish
        else:
            finish = on_day(last.day, last) if last.time is not None else on_day(last.day + _DAY, last)
        period = RowPeriod(record, hour_of(begin), hour_of(finish), begin)
        if last.time is None and finish <= begin:
            raise self.backwards(record)
        lacks_a_time = first.time is None or last.time is None
        if lacks_a_time and min(durations_in(record), default=0) <= period.end - period.start:
            return period  # The work may well take only a part of its days.
        return self.checked(period)

    def _weekdays(self, record: Record) -> frozenset[int] | None:
        """The days of the week on which a daily work goes on. None if it goes on without a break."""
        said = {key: _answer(record, key) for key in ("recurrence", "type", "weekdays") if key in record.fields}
        recurrence, named = said.get("recurrence", ""), said.get("weekdays", "")
        if is_unbroken(recurrence) or is_unbroken(said.get("type", "")):
            return None
        weekdays = weekdays_in(recurrence or said.get("type", ""))
        if recurrence and not weekdays:
            message = f"{recurrence} is not understood, so the work is taken to go on without a break, start to end"
            self.warn_once(recurrence, record.fields["recurrence"], message)
        if not named or is_unbroken(named):
            return weekdays
        if weekdays and (listed := weekdays_in(named)):
            return listed if weekdays == EVERY_DAY else listed | weekdays
        why = "it is not understood" if weekdays else "the work is not said to be daily"
        self.warn_once(why, record.fields["weekdays"], f"{named} is not used, since {why}")
        return weekdays

    def _refuse_unread_repeats(self, record: Record, period: RowPeriod) -> None:
        """Repeats that could lie beyond this period would be left out."""
        advice = "only a daily work can repeat; give each repeat a row of its own"
        if "repeat_until" in record.fields and not is_unbroken(_answer(record, "recurrence")):
            raise record.error("repeat_until", advice)
        for key in ("recurrence", "type"):
            text = _answer(record, key)
            # A type may be any word, but a recurrence that is not understood may well be a repeat.
            is_unknown = key == "recurrence" and text and not is_unbroken(text) and not weekdays_in(text)
            if (is_unknown or repeats_seldom(text) or is_weekly(text)) and period.end - period.start <= _WEEK_HOURS:
                raise record.error(key, f"{text} is not read as once or daily; {advice}")

    def _refuse_one_week(self, record: Record, begin: datetime, last: Moment) -> None:
        """A weekly work whose row lasts a week or less gives only its first time, unless it has a last day."""
        finish = on_day(last.day or begin.date(), last) + (_DAY if last.time is None else _MIDNIGHT)
        hours = (finish - begin) / _HOUR
        if hours > _WEEK_HOURS or (hours <= 24 and "repeat_until" in record.fields):
            return
        for key in ("recurrence", "type"):
            if is_weekly(text := _answer(record, key)):
                advice = "end it on the day of its last repeat, or give each repeat a row of its own"
                raise record.error(key, f"{text} repeats weekly, but the row lasts a week or less; {advice}")

    def _daily(
        self, record: Record, begin: datetime, first: Moment, last: Moment, weekdays: frozenset[int]
    ) -> list[RowPeriod]:
        """A night belongs to the day on which it starts. Days that leave no gap between them are joined."""
        entry = self._start_entry(record)
        if first.zone != last.zone:
            raise entry.error("a daily work must keep one time zone; give it a row for each")
        if not self.shape.ends and "duration" in record.columns and "repeat_until" not in record.fields:
            raise record.error("duration", "it does not say on how many days a daily work goes on; give its end")
        once = None if last.day else self._unbroken(record, begin, first, last)
        if first.time is None or last.time is None:
            self.warn_once("daily", entry, "a daily work that lacks a time of day is taken to last day and night")
            if first.time or last.time or weekdays == EVERY_DAY:
                until = self._repeat_until(record)
                last = Moment(until, None, last.zone) if until and until >= (last.day or until) else last
                return [self._unbroken(record, begin, first, last)]
            length = _DAY
        elif once:
            length = (once.end - once.start) * _HOUR
        else:
            length = (last.time - first.time) % _DAY or _DAY
        first_day = (begin - (first.time or _MIDNIGHT)).date()
        count = self._count_days(record, first_day, first, last)
        starts = [begin + day * _DAY for day in range(count) if (first_day + day * _DAY).weekday() in weekdays]
        if not starts:
            raise entry.error("none of the work's days is among those on which it repeats")
        periods: list[RowPeriod] = []
        for start in starts:
            if periods and hour_of(start) <= periods[-1].end:
                periods[-1] = periods[-1]._replace(end=hour_of(start + length))
            else:
                periods.append(RowPeriod(record, hour_of(start), hour_of(start + length), start))
        self._check_daily_duration(record, length / _HOUR, len(starts), periods[-1].end - periods[0].start)
        if length >= _DAY or not periods[1:]:
            return periods
        return [period._replace(day_number=number) for number, period in enumerate(periods, 1)]

    def _count_days(self, record: Record, first_day: date, first: Moment, last: Moment) -> int:
        """The days from a daily work's first start to its last, with both."""
        count = ((last.day or first_day) - first_day).days + 1
        if count < 1:
            raise self.backwards(record)
        until = self._repeat_until(record)
        is_overnight = first.time is not None and last.time is not None and last.time <= first.time
        if is_overnight and count > 1:
            if until or not self.shape.ends[1:]:
                count -= 1  # A whole moment is when the last night ends.
            else:
                message = "a nightly work is taken to start on its last date too; if it ends then, give the day before"
                self.warn_once("nightly", record.fields[self.shape.ends[0]], message)
        if until and until < first_day:
            raise record.error("repeat_until", "it is before the start")
        if until:
            count = max(count, (until - first_day).days + 1)
        elif not last.day:
            message = "a daily work with no last day is taken to be done once; give its end a date"
            self.warn_once("no last day", record.fields[self.shape.starts[0]], message)
        elif last.day == first_day:
            message = "a daily work that ends on its first day is taken to be done once; give its last day as the end"
            self.warn_once("one day", record.fields[self.shape.starts[0]], message)
        if count > _MOST_DAYS:
            raise record.error(self.shape.starts[0], f"a daily work can have {_MOST_DAYS:,} days, not {count:,}")
        return count

    def _repeat_until(self, record: Record) -> date | None:
        if not (entry := record.fields.get("repeat_until")):
            return None
        if not (day := self.parsed(entry).day):
            raise entry.error(f"{entry.text()} is not a whole date")
        return day

    def _check_daily_duration(self, record: Record, hours: float, days: int, whole_hours: float) -> None:
        """A duration beside the times may be that of one day, of all, or from the first start to the last end."""
        lengths, stated = (hours, hours * days, 24 * days, whole_hours), durations_in(record)
        if stated and not any(agrees(duration, length) for duration in stated for length in lengths):
            entry = record.fields["duration"]
            self.warn_once("duration", entry, f"the times give {figure(hours)} h a day, not {entry.text()}")


def is_called_off(record: Record) -> bool:
    """Whether the row's status says cancelled, or its column of cancellations says yes."""
    if "cancelled" in record.fields and is_yes(record.fields["cancelled"]):
        return True
    return any(is_cancelled(_answer(record, key)) for key in ("status", "cancelled"))


def _answer(record: Record, key: str) -> str:
    """The cell's text. A yes under a title such as "Daily" stands for that title."""
    entry = record.fields.get(key)
    if entry is None:
        return ""
    title = record.columns[key].heading.title.rstrip("?")
    if is_yes(entry):
        return title
    if is_flag(entry.text()) or entry.text().casefold() == "n":
        return "no"
    return entry.text()
