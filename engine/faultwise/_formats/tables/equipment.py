"""An equipment table: one event in each row."""

import math
import re

from faultwise._errors import Problems, Source, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import Notation
from faultwise._formats.tables.equipment_columns import NUMERIC, Column, columns_of, is_header
from faultwise._formats.tables.sheets import Row, Sheet, column_letter, read_sheet

_NONE, _UNKNOWN = ("-", "–", "—", "none"), ("", "n/a", "na", "н/д", "null")
# Data sheets give one figure in several forms, each rounded to two or three digits.
_ROUNDING = 0.05


def read_equipment(content: bytes, file: str, problems: Problems) -> Entry:
    """The table in the shape of an `events` section."""
    sheet = read_sheet(content, file, is_header, "a `name` column, and one of `probability`, `failure_rate` or `mtbf`")
    columns = columns_of(sheet, Source(file, sheet.header.line), problems)
    languages = {column.language for column in columns.values()} - {""}
    mark = sheet.decimal_mark(column.position for column in columns.values() if column.key in NUMERIC)
    notation = Notation("", languages.pop() if len(languages) == 1 else "", mark)
    events: dict[str, Entry] = {}
    for row in sheet.rows:
        with problems:
            entry = _event(row, sheet, columns, notation, Source(file, row.line))
            if entry and "mttr" in columns and row.cell(columns["mttr"].position).text.casefold() in _UNKNOWN:
                _warn_if_unrepaired(entry, problems)
            if entry and events.setdefault(entry.key, entry) is not entry:
                raise entry.error(f"repeated (first on line {events[entry.key].source.line}); keep one")
    return Entry(dict(events), Source(file, sheet.header.line))


def _warn_if_unrepaired(entry: Entry, problems: Problems) -> None:
    keys = dict(entry.items()).keys()
    if keys & {"failure_rate", "mtbf"} and "test_interval" not in keys:
        problems.warn(entry.source, f"{entry.key} has no mttr, so it is never repaired; if that is meant, write -")


def _event(row: Row, sheet: Sheet, columns: dict[str, Column], notation: Notation, source: Source) -> Entry | None:
    sheet.refuse_overflow(row, source)
    fields: dict[str, Entry] = {}
    for key, column in columns.items():
        cell = row.cell(column.position)
        # Over a column of rates, "(year)" can only mean per year.
        unit = re.sub(r"^(?=[^\W\d]+$)(?!fit$|fpmh$)", "/", column.unit) if key == "failure_rate" else column.unit
        own = Notation(unit, column.language or notation.language, "." if cell.is_typed else notation.decimal_mark)
        entry = Entry(cell.text, source, f"cell {column_letter(column.position)}{row.line} ({key})", own)
        if cell.fault:
            raise entry.error(cell.fault)
        if cell.text.casefold() not in (*_NONE, *_UNKNOWN) or (cell.text and key == "name"):
            fields[key] = entry
    texts = [cell.text for cell in row.cells if cell.text]
    is_heading = fields.keys() <= {"name", "label"} and len(texts) == 1 and not re.search(r"^\S*\d\S*$", texts[0])
    if not fields or is_heading:
        return None
    if "name" not in fields:
        raise error_at(source, f"cell {column_letter(columns['name'].position)}{row.line}: the name is missing")
    name = fields.pop("name").text()
    return Entry(_without_repeats(fields), source, name)


def _without_repeats(fields: dict[str, Entry]) -> dict[str, Entry]:
    """The rate stands for an MTBF, and with a repair time for an unavailability, that agree with it."""
    if "failure_rate" not in fields and "mtbf" not in fields:
        return fields
    rate = fields["failure_rate"].rate() if "failure_rate" in fields else 1 / fields["mtbf"].hours(zero=False)
    if "failure_rate" in fields and (mtbf := fields.pop("mtbf", None)):
        _require_agreement(mtbf, mtbf.hours() * rate, 1.0)
    if "mttr" in fields and (probability := fields.pop("probability", None)):
        odds = rate * fields["mttr"].hours()
        _require_agreement(probability, probability.probability(), odds / (1 + odds))
    return fields


def _require_agreement(entry: Entry, stated: float, implied: float) -> None:
    if not math.isclose(stated, implied, rel_tol=_ROUNDING):
        raise entry.error(f"{entry.text()} contradicts the row's other figures; correct it, or leave it empty")
