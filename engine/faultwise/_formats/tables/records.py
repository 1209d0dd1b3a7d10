"""From a file to its rows of entries: the one way in which every kind of table is read."""

from collections.abc import Mapping
from typing import NamedTuple

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import Notation, written_unit
from faultwise._formats.tables.body.assumptions import warn_of_assumptions, warn_of_unused
from faultwise._formats.tables.body.columns import Column, Reading, choose_columns
from faultwise._formats.tables.body.notation import decimal_mark_of, language_of
from faultwise._formats.tables.body.rows import body_rows, data_rows
from faultwise._formats.tables.body.unit_columns import UnitColumns, unit_headings
from faultwise._formats.tables.files.cells import Row, column_letter
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.sheet_choice import headers_in
from faultwise._formats.tables.header.title_units import fitting_unit
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.units import clock_parts, unit_of
from faultwise._wording import choice_hint


class Record(NamedTuple):
    """A row. `fields` has an entry for each role whose cell is filled, which knows its unit, language and place."""

    fields: dict[str, Entry]
    source: Source
    row: Row
    columns: Mapping[str, Column]
    sheet: str
    header: Source

    def place(self, key: str) -> str:
        return f"cell {self.sheet and f'{self.sheet}!'}{column_letter(self.columns[key].position)}{self.row.line}"

    def error(self, key: str, message: str) -> ModelError:
        return error_at(self.source, f"{self.place(key)} ({key}): {message}")

    def entry(self, key: str) -> Entry:
        """The named row of a section, such as `events`."""
        if key not in self.fields:
            raise error_at(self.source, f"{self.place(key)}: the {key} is missing")
        return Entry(
            {own: entry for own, entry in self.fields.items() if own != key}, self.source, self.fields[key].text()
        )


def read_records(
    content: bytes, file: str, kind: TableKind, problems: Problems, layout: TableLayout | None = None
) -> list[Record]:
    """What is wrong with the whole table is raised. What is wrong with a row goes to `problems`, as warnings do."""
    layout, keys = layout or TableLayout(), [role.key for role in kind.roles]
    for key in (*layout.columns, *layout.units):
        if key not in keys:
            raise error_at(Source(file, 1), f"no column of this table can mean {key}{choice_hint(key, keys)}")
    return [
        record
        for header in headers_in(content, file, kind, layout, problems)
        for record in _records(Reading(file, kind, layout, header, body_rows(header, file, layout), problems))
    ]


def _records(reading: Reading) -> list[Record]:
    of_units = unit_headings(reading)
    taken = [heading.position for heading in of_units]
    columns = choose_columns(reading, taken)
    for key in reading.layout.units.keys() - columns.keys():
        raise reading.error(f"a unit is stated for {key}, but no column; name it with {reading.kind.option('columns')}")
    reading = reading._replace(rows=data_rows(reading, columns))
    units, notation = (
        UnitColumns(reading, of_units, columns),
        Notation("", language_of(reading, columns), decimal_mark_of(reading, columns)),
    )
    _refuse_unknown_units(reading, columns, notation)
    records = []
    for row in reading.rows:
        with reading.problems:
            _refuse_overflow(reading, row)
            records.append(_record(reading, row, columns, units.units_in(row), notation))
    taken += [column.position for column in columns.values()]
    unused = [heading for heading in reading.free_headings() if heading.position not in taken]
    warn_of_unused(reading, unused, columns)
    unitless = {
        key
        for record in records
        for key, entry in record.fields.items()
        if columns[key].role.is_timed and not entry.notation.unit and written_unit(entry.text()) == ""
    }
    warn_of_assumptions(reading, columns, unitless, unused)
    return records


def _record(
    reading: Reading, row: Row, columns: Mapping[str, Column], units: dict[str, str], shared: Notation
) -> Record:
    header = reading.header
    record = Record(
        {}, Source(reading.file, row.line), row, columns, header.sheet.name, Source(reading.file, header.line)
    )
    for key, column in columns.items():
        cell, unit = row.cell(column.position), units.get(key, column.unit)
        if cell.is_typed and ":" in cell.text and clock_parts(unit):  # A spreadsheet's time is known exactly.
            unit = ""
        if cell.fault:
            raise record.error(key, cell.fault)
        if cell.merged_with == "left" and column.role.holds != "text" and cell.has_value:
            raise record.error(key, "it is merged with the cell to its left, so it has no value of its own")
        if cell.has_value or (cell.text and key in reading.kind.needs[0] and not column.role.is_figure):
            # The text of a percentage is a hundred times its number, so it never goes without its sign.
            shows_unit = cell.unit and (column.role.holds not in ("text", "flag", "number") or cell.unit[0] == "%")
            text = f"{cell.text} {fitting_unit(cell.unit, column.role) or cell.unit}" if shows_unit else cell.text
            notation = Notation(unit, shared.language, "." if cell.is_typed else shared.decimal_mark)
            record.fields[key] = Entry(text, record.source, f"{record.place(key)} ({key})", notation)
    return record


def _refuse_overflow(reading: Reading, row: Row) -> None:
    """An unquoted decimal comma shifts the cells after it."""
    header = reading.header
    if header.sheet.delimiter == "," and header.rows and max(row.cells) > header.headings[-1].position:
        raise reading.error("the row has more cells than the header; quote a value that holds ','", row.line)


def _refuse_unknown_units(reading: Reading, columns: Mapping[str, Column], notation: Notation) -> None:
    """Once for the column, and only if some figure has no unit of its own."""
    option = reading.kind.option
    for key, column in columns.items():
        if not column.unit or column.role.holds == "measure" or not reading.has_bare(column):
            continue
        if not fitting_unit(column.unit, column.role):
            raise reading.error(
                f"the column {column.heading.shown} is taken as {key}, but its unit is not understood;"
                f" state it with {option('unit')}, or leave the column out with {option('ignore')}"
            )
        if (unit := unit_of(column.unit)) and unit.hours is None and not notation.language:
            raise reading.error(
                f"in the column {column.heading.shown}, 'год' is hours in Ukrainian but a year in Russian, and the"
                f" table does not show which it is in; say uk or ru with {option('language')}"
            )
