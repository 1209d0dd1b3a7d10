"""Reads whether a work repeats, and on which days of the week.

Only daily repeats are followed. A row that may repeat in another way is refused if that could leave an outage out.
"""

from faultwise._formats.tables.periods.reader import PeriodReader, RowPeriod
from faultwise._formats.tables.records import Record
from faultwise._formats.tables.work_plan.words import (
    EVERY_DAY,
    answer_in,
    is_unbroken,
    is_weekly,
    repeats_seldom,
    weekdays_in,
)

_WEEK_HOURS = 7 * 24


def weekdays_of(reader: PeriodReader, record: Record) -> frozenset[int] | None:
    """The days of the week on which a daily work goes on, from 0 for Monday. None if it goes on without a break."""
    recurrence, work_type = answer_in(record, "recurrence"), answer_in(record, "type")
    if is_unbroken(recurrence) or is_unbroken(work_type):
        return None
    weekdays = weekdays_in(recurrence or work_type)
    if recurrence and not weekdays:
        message = f"{recurrence} is not understood, so the work is taken to go on without a break, start to end"
        reader.warn_once(recurrence, record.fields["recurrence"], message)
    listed = answer_in(record, "weekdays")
    if not listed or is_unbroken(listed):
        return weekdays
    listed_days = weekdays_in(listed)
    if weekdays and listed_days:
        return listed_days if weekdays == EVERY_DAY else listed_days | weekdays
    why = "it is not understood" if weekdays else "the work is not said to be daily"
    reader.warn_once(why, record.fields["weekdays"], f"{listed} is not used, since {why}")
    return weekdays


def refuse_unread_repeats(period: RowPeriod) -> None:
    """Refuses a work that is read as one unbroken period, if its row speaks of repeats that could lie beyond that."""
    record = period.record
    advice = "only a daily work can repeat; give each repeat a row of its own"
    if "repeat_until" in record.fields and not is_unbroken(answer_in(record, "recurrence")):
        raise record.error("repeat_until", advice)
    if period.hours > _WEEK_HOURS:  # It then covers the repeats.
        return
    for key in ("recurrence", "type"):
        text = answer_in(record, key)
        # A type may be any word, but a recurrence that is not understood may well be a repeat.
        is_unknown = key == "recurrence" and text and not is_unbroken(text) and not weekdays_in(text)
        if is_unknown or repeats_seldom(text) or is_weekly(text):
            raise record.error(key, f"{text} is not read as once or daily; {advice}")


def refuse_first_week_alone(record: Record, row_hours: float) -> None:
    """Refuses a weekly work whose row lasts a week or less, since that gives only its first time.

    One day's times with a `repeat_until` say all that is needed.
    """
    if row_hours > _WEEK_HOURS or (row_hours <= 24 and "repeat_until" in record.fields):
        return
    for key in ("recurrence", "type"):
        text = answer_in(record, key)
        if is_weekly(text):
            advice = "end it on the day of its last repeat, or give each repeat a row of its own"
            raise record.error(key, f"{text} repeats weekly, but the row lasts a week or less; {advice}")
