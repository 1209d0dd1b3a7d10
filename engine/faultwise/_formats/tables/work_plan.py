"""A table of planned outages: the equipment, and from when until when."""

import re
from collections.abc import Mapping
from dataclasses import replace

from faultwise._errors import InputError, Problem, Problems, Source
from faultwise._formats.tables.equipment_columns import NAME
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.period_columns import ENDS, PERIOD_ROLES, STARTS
from faultwise._formats.tables.periods import Period, read_periods
from faultwise._formats.tables.records import Record, read_records
from faultwise._formats.tables.roles import Role, TableKind
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._model.works import Calendar, Work

_EQUIPMENT = Role(
    "equipment",
    titles="asset|element|item|component|section|tag|обладнання|устаткування|елемент|оборудование|элемент",
    loose=f"name|out|line|{NAME.loose}|{NAME.titles}",
    alone=f"out|line|{NAME.alone}",
    filler=f"name|id|out|of|service|назва|найменування|название|наименование|{NAME.filler}",
    never=NAME.never,
)
_LABEL = Role(
    "label",
    titles="work|job|task|description|робота|роботи|работа|работы|опис|описание",
    loose="title|reason|note|notes|comment|примітка|примечание",
    filler="of|work|planned|вид|зміст|содержание|робіт|работ",
)
# In a plan, unlike a log, the planned times are the ones that are meant.
_PLANNED = "planned|scheduled|план*|заплан*"
_TIMES = [
    replace(role, filler=f"{role.filler}|{_PLANNED}", never="customer*|average|mean" if role.never else "")
    for role in PERIOD_ROLES
]
WORKS = TableKind((_EQUIPMENT, *_TIMES, _LABEL), needs=(("equipment",), STARTS, ENDS), by_flags=True)


def read_work_plan(
    plant: Plant, content: bytes, file: str, layout: TableLayout | None
) -> tuple[list[Work], tuple[Problem, ...]]:
    problems, works, layout = Problems(), [], layout or TableLayout()
    labelled: dict[str, list[str]] = {}
    for name in plant.events:
        labelled.setdefault(plant.label(name).casefold(), []).append(name)
    with problems:
        for period in read_periods(read_records(content, file, WORKS, problems, layout), problems, layout.dates):
            with problems:
                works.append(_work(_equipment(plant, period.record, labelled), period, problems))
    problems.raise_errors()
    if not works:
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


def _work(equipment: tuple[str, ...], period: Period, problems: Problems) -> Work:
    record, start = period.record, period.moment or period.start
    if not period.has_time:
        problems.warn(record.source, "the work has no time of day, so it is taken to start at 00:00")
    label = record.fields["label"].text() if "label" in record.fields else ""
    try:
        return Work(equipment, start, Calendar(start).moment(period.end - period.start), label)
    except (InputError, OverflowError) as error:
        raise record.error("equipment", str(error)) from None
