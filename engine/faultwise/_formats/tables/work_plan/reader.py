"""A table of planned outages: the equipment, and from when until when."""

import re
from collections.abc import Mapping
from itertools import groupby

from faultwise._errors import InputError, Problem, Problems, Source
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.periods.reader import RowPeriod, read_periods
from faultwise._formats.tables.records import Record, read_records
from faultwise._formats.tables.work_plan.columns import works_of
from faultwise._formats.tables.work_plan.periods import PlanReader, is_called_off
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._model.works import Calendar, Work
from faultwise._wording import listing


def read_work_plan(
    plant: Plant, content: bytes, file: str, layout: TableLayout | None
) -> tuple[list[Work], tuple[Problem, ...]]:
    """The works that are not cancelled, and the warnings. Each day of a daily work is a work of its own."""
    problems, works, layout = Problems(), [], layout or TableLayout()
    labelled: dict[str, list[str]] = {}
    for name in plant.events:
        labelled.setdefault(plant.label(name).casefold(), []).append(name)
    kind = works_of([*plant.events, *plant.parts, *filter(None, labelled)])
    records: list[Record] = []
    with problems:
        records = read_records(content, file, kind, problems, layout)
        periods = read_periods(records, problems, layout.dates, PlanReader)
        for _, of_row in groupby(periods, lambda period: (period.record.sheet, period.record.source)):
            with problems:
                days = list(of_row)
                equipment = _equipment(plant, days[0].record, labelled)
                works += [_work(plant, equipment, period) for period in days]
    problems.raise_errors()
    if cancelled := [record for record in records if is_called_off(record)]:
        rows = listing([f"row {record.row.line}" for record in cancelled], most=20)
        problems.warn(cancelled[0].source, f"cancelled, and so left out: {rows}")
    if not records:
        problems.warn(Source(file, 1), "the table lists no works")
    return works, tuple(problems.in_order())


def _equipment(plant: Plant, record: Record, labelled: Mapping[str, list[str]]) -> tuple[str, ...]:
    """By name, or by a label that only one has. A cell may list several."""
    if "equipment" not in record.fields:
        raise record.error("equipment", "it is empty")

    def name_of(text: str) -> str:
        alike = labelled.get(text.casefold(), ())
        return alike[0] if len(alike) == 1 and not plant.is_statable(text) else text

    text = record.fields["equipment"].text()
    texts = [text] if plant.is_statable(name_of(text)) else filter(None, map(str.strip, re.split("[,;+\n]", text)))
    try:
        return plant.resolve(Situation(failed=map(name_of, texts))).failed
    except InputError as error:
        raise record.error("equipment", str(error)) from None


def _work(plant: Plant, equipment: tuple[str, ...], period: RowPeriod) -> Work:
    record, start = period.record, period.moment or period.start
    label = record.fields["label"].text() if "label" in record.fields else ""
    if period.day_number:  # A conflict or a move is then seen to be of that day alone.
        label = f"{label or listing([plant.label(name) for name in equipment])}, day {period.day_number}"
    try:
        return Work(equipment, start, Calendar(start).moment(period.end - period.start), label)
    except (InputError, OverflowError) as error:
        raise record.error("equipment", str(error)) from None
