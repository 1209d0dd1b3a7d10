"""From a file to its records: the one way in which every kind of table is read.

A record is a row whose cells have become entries, as if the row were a mapping in a rule base. So the readers of
events, sections and switches need not know whether their input came from YAML or from a table.
"""

from collections.abc import Mapping
from typing import NamedTuple

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import Entry, is_flag
from faultwise._formats.quantities import Notation, written_unit
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.body.assumptions import warn_of_assumptions, warn_of_unused
from faultwise._formats.tables.body.columns import Column, InputTable, choose_columns
from faultwise._formats.tables.body.notation import notation_of
from faultwise._formats.tables.body.rows import body_rows, data_rows
from faultwise._formats.tables.body.unit_columns import UnitColumns, find_unit_headings
from faultwise._formats.tables.files.cells import Cell, Cells, Row, column_letter
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.header.sheet_choice import headers_in
from faultwise._formats.tables.header.title_units import fitting_unit
from faultwise._formats.units import clock_parts, unit_of
from faultwise._wording import choice_hint

_TICKS = ("x", "х", "y", "+", "✓", "✔")


class Record(NamedTuple):
    """One row of data.

    Attributes:
        fields: An entry for each role whose cell is filled, by key. It knows its unit, language and place. The reader
            of each kind of table edits these until they are the keys that a rule base would have.
        source: Where the row is.
        row: Its cells as they stand, with those that have no role.
        columns: The columns of its sheet, by the key of their role.
        sheet: The name of the sheet, or "" if the file has only one.
        header_source: Where the header is, for messages about a whole column.
    """

    fields: dict[str, Entry]
    source: Source
    row: Row
    columns: Mapping[str, Column]
    sheet: str
    header_source: Source

    def cell(self, key: str) -> Cell:
        return self.row.cell(self.columns[key].position)

    def unused_cells(self) -> Cells:
        """The row's cells in the columns that have no role."""
        used = {column.position for column in self.columns.values()}
        return {position: cell for position, cell in self.row.cells.items() if position not in used}

    def place(self, key: str) -> str:
        """What messages call the cell of a role, such as "cell Data!C7"."""
        sheet = f"{self.sheet}!" if self.sheet else ""
        return f"cell {sheet}{column_letter(self.columns[key].position)}{self.row.line}"

    def error(self, key: str, message: str) -> ModelError:
        return error_at(self.source, f"{self.place(key)} ({key}): {message}")

    def as_entry(self, name_key: str) -> Entry:
        """The row as one member of a section such as `events`: one field is its name, and the rest are its keys."""
        if name_key not in self.fields:
            raise error_at(self.source, f"{self.place(name_key)}: the {name_key} is missing")
        others = {key: entry for key, entry in self.fields.items() if key != name_key}
        return Entry(others, self.source, self.fields[name_key].text())


def read_records(
    content: bytes, file: str, kind: TableKind, problems: Problems, layout: TableLayout | None = None
) -> list[Record]:
    """Reads a table of the given kind from the content of a file.

    What is wrong with the whole table is raised. What is wrong with one row goes to `problems`, as warnings do, and the
    row is left out.
    """
    layout = layout or TableLayout()
    keys = [role.key for role in kind.roles]
    for key in (*layout.columns, *layout.units):
        if key not in keys:
            raise error_at(Source(file, 1), f"no column of this table can mean {key}{choice_hint(key, keys)}")
    records = []
    for header in headers_in(content, file, kind, layout, problems):
        records += _records_of_sheet(InputTable(file, kind, layout, header, body_rows(header, file, layout), problems))
    return records


def is_yes(entry: Entry) -> bool:
    """Whether a cell holds a tick or a word for yes. Anything else is taken as no."""
    return entry.text().casefold() in _TICKS or (is_flag(entry.text()) and entry.flag())


def _records_of_sheet(table: InputTable) -> list[Record]:
    unit_headings = find_unit_headings(table)
    unit_positions = {heading.position for heading in unit_headings}
    columns = choose_columns(table, unit_positions)
    for key in table.layout.units:
        if key not in columns:
            raise table.error(f"a unit is stated for {key}, but no column; name it with {table.kind.option('columns')}")
    table = table._replace(rows=data_rows(table, columns))
    unit_columns = UnitColumns(table, unit_headings, columns)
    notation = notation_of(table, columns)
    _refuse_unknown_units(table, columns, notation)

    records = []
    for row in table.rows:
        with table.problems:
            _refuse_extra_cells(table, row)
            records.append(_record(table, row, columns, unit_columns.units_in(row), notation))

    used = unit_positions | {column.position for column in columns.values()}
    unused = [heading for heading in table.filled_headings() if heading.position not in used]
    warn_of_unused(table, unused, columns)
    warn_of_assumptions(table, columns, _keys_lacking_units(records), unused)
    return records


def _record(
    table: InputTable, row: Row, columns: Mapping[str, Column], units_in_row: Mapping[str, str], notation: Notation
) -> Record:
    source, header_source = Source(table.file, row.line), Source(table.file, table.header.line)
    record = Record({}, source, row, columns, table.header.sheet.name, header_source)
    for key, column in columns.items():
        cell = row.cell(column.position)
        if cell.error:
            raise record.error(key, cell.error)
        if cell.merged_with == "left" and column.role.holds != "text" and cell.has_value:
            raise record.error(key, "it is merged with the cell to its left, so it has no value of its own")
        is_name = key in table.kind.identifying_keys and not column.role.is_figure  # A name may well be "NA".
        if cell.has_value or (cell.text and is_name):
            cell_notation = _cell_notation(cell, units_in_row.get(key, column.unit), notation)
            place = f"{record.place(key)} ({key})"
            record.fields[key] = Entry(_text_with_unit(cell, column.role), source, place, cell_notation)
    return record


def _cell_notation(cell: Cell, unit: str, of_table: Notation) -> Notation:
    """How a cell is to be parsed. What a workbook stores as a number or a time is known exactly."""
    if not cell.is_typed:
        return Notation(unit, of_table.language, of_table.decimal_mark)
    if ":" in cell.text and clock_parts(unit):  # It is h:mm:ss, whatever pattern the title gives.
        unit = ""
    return Notation(unit, of_table.language, ".")


def _text_with_unit(cell: Cell, role: Role) -> str:
    """The cell's text, with the unit that its format shows if the role can have one."""
    # The text of a percentage is a hundred times its number, so it never goes without its sign.
    if cell.unit and (role.holds not in ("text", "flag", "number") or cell.unit.startswith("%")):
        return f"{cell.text} {fitting_unit(cell.unit, role) or cell.unit}"
    return cell.text


def _keys_lacking_units(records: list[Record]) -> set[str]:
    """The times and rates of which some figure has no unit from its cell, its row or its column."""
    return {
        key
        for record in records
        for key, entry in record.fields.items()
        if record.columns[key].role.needs_time_unit and not entry.notation.unit and written_unit(entry.text()) == ""
    }


def _refuse_extra_cells(table: InputTable, row: Row) -> None:
    """Refuses a row that is wider than its header, since an unquoted decimal comma shifts the cells after it."""
    header = table.header
    if header.sheet.delimiter == "," and header.rows and max(row.cells) > header.headings[-1].position:
        raise table.error("the row has more cells than the header; quote a value that holds ','", row.line)


def _refuse_unknown_units(table: InputTable, columns: Mapping[str, Column], notation: Notation) -> None:
    """Refuses a column's unit that cannot be used, once and not for each row, if some figure depends on it."""
    option = table.kind.option
    for key, column in columns.items():
        if not column.unit or column.role.holds == "measure" or not table.has_bare_numbers(column):
            continue
        if not fitting_unit(column.unit, column.role):
            raise table.error(
                f"the column {column.heading.shown} is taken as {key}, but its unit is not understood;"
                f" state it with {option('unit')}, or leave the column out with {option('ignore')}"
            )
        unit = unit_of(column.unit)
        if unit and unit.hours is None and not notation.language:
            raise table.error(
                f"in the column {column.heading.shown}, 'год' is hours in Ukrainian but a year in Russian, and the"
                f" table does not show which it is in; say uk or ru with {option('language')}"
            )
