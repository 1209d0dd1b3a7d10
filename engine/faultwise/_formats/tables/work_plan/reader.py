"""Reads a table of planned outages into works: the equipment, and from when until when."""

import re
from collections.abc import Mapping
from itertools import groupby

from faultwise._errors import InputError, Problem, Problems, Source
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.periods.reader import PeriodReader, RowPeriod, read_periods
from faultwise._formats.tables.records import Record, is_yes, read_records
from faultwise._formats.tables.work_plan.columns import table_of_works
from faultwise._formats.tables.work_plan.daily import daily_periods
from faultwise._formats.tables.work_plan.recurrence import refuse_unread_repeats, weekdays_of
from faultwise._formats.tables.work_plan.times import read_times, refuse_working_time, unbroken_period, undated_period
from faultwise._formats.tables.work_plan.words import SIGNIFICANT_WORDS, answer_in, goes_ahead, is_cancelled
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._model.works import Calendar, Work
from faultwise._wording import listing


def read_work_plan(
    plant: Plant, content: bytes, file: str, layout: TableLayout | None
) -> tuple[list[Work], tuple[Problem, ...]]:
    """The works that are not cancelled, and the warnings. Each day of a daily work is a work of its own."""
    layout = layout or TableLayout()
    problems = Problems()
    names_by_label: dict[str, list[str]] = {}
    for name in plant.events:
        names_by_label.setdefault(plant.label(name).casefold(), []).append(name)
    kind = table_of_works([*plant.events, *plant.parts, *filter(None, names_by_label)])
    records: list[Record] = []
    works = []
    with problems:
        records = read_records(content, file, kind, problems, layout)
        periods = read_periods(records, problems, layout.dates, _PlanReader)
        for record, of_row in groupby(periods, lambda period: period.record):
            with problems:
                equipment = _equipment(plant, record, names_by_label)
                works += [_work(plant, equipment, period) for period in of_row]
    problems.raise_errors()
    if cancelled := [record for record in records if _is_called_off(record)]:
        rows = listing([f"row {record.row.line}" for record in cancelled], most=20)
        problems.warn(cancelled[0].source, f"cancelled, and so left out: {rows}")
    if not records:
        problems.warn(Source(file, 1), "the table lists no works")
    return works, problems.in_order()


class _PlanReader(PeriodReader):
    """Reads the times of the rows of one sheet of works."""

    other_datetime_keys = ("repeat_until",)

    def periods(self, record: Record) -> list[RowPeriod]:
        """One period, or one for each day of a daily work, or none for a cancelled one."""
        if _is_called_off(record):
            return []
        self._warn_of_unheeded_words(record)
        if not self.format.end_keys:
            refuse_working_time(record)
        if self.format.has_dates:
            times = read_times(self, record)
            if weekdays := weekdays_of(self, record):
                return daily_periods(self, times, weekdays)
            period = unbroken_period(self, times)
        else:
            period = undated_period(self, record)
        refuse_unread_repeats(period)
        return [period]

    def _warn_of_unheeded_words(self, record: Record) -> None:
        """Warns of a status that is not understood, and of a word such as "cancelled" or "daily" in a label."""
        for key in ("status", "cancelled"):
            text = answer_in(record, key)
            is_not_cancelled = key == "cancelled" and text == "no"
            if text and not goes_ahead(text) and not is_not_cancelled:
                message = f"{record.fields[key].text()} is not taken to mean cancelled, so the work counts"
                self.warn_once(text, record.fields[key], message)
        label = record.fields.get("label")
        if label is None or any(key in record.fields for key in ("status", "cancelled", "recurrence")):
            return
        if word := re.search(SIGNIFICANT_WORDS, label.text(), re.IGNORECASE):
            message = f"`{word[0]}` is not heeded here; give it in a column `status` or `recurrence`"
            self.warn_once(word[0], label, message)


def _is_called_off(record: Record) -> bool:
    """Whether the row's status says cancelled, or its column of cancellations says yes."""
    if "cancelled" in record.fields and is_yes(record.fields["cancelled"]):
        return True
    return any(is_cancelled(answer_in(record, key)) for key in ("status", "cancelled"))


def _equipment(plant: Plant, record: Record, names_by_label: Mapping[str, list[str]]) -> tuple[str, ...]:
    """The names of what the row takes out. A cell may list several, each by name or by a label that only one has."""
    if "equipment" not in record.fields:
        raise record.error("equipment", "it is empty")

    def name_of(text: str) -> str:
        labelled = names_by_label.get(text.casefold(), ())
        return labelled[0] if len(labelled) == 1 and not plant.is_statable(text) else text

    cell = record.fields["equipment"].text()
    if plant.is_statable(name_of(cell)):
        names = [name_of(cell)]
    else:
        names = [name_of(part.strip()) for part in re.split("[,;+\n]", cell) if part.strip()]
    try:
        return checked_situation(plant, Situation(failed=names)).failed
    except InputError as error:
        raise record.error("equipment", str(error)) from None


def _work(plant: Plant, equipment: tuple[str, ...], period: RowPeriod) -> Work:
    record = period.record
    label = record.fields["label"].text() if "label" in record.fields else ""
    if period.day_number:  # A conflict or a move is then seen to be of that day alone.
        label = f"{label or listing([plant.label(name) for name in equipment])}, day {period.day_number}"
    start = period.starts_at or period.start
    try:
        return Work(equipment, start, Calendar(start).moment(period.hours), label)
    except (InputError, OverflowError) as error:
        raise record.error("equipment", str(error)) from None
