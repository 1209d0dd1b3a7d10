"""Tells the rows of data from the totals, subheadings, notes and repeated headers among them.

A row that is skipped is named in a warning, unless it is blank or only repeats the header.
"""

import itertools
import re
from collections.abc import Mapping

from faultwise._errors import Source, error_at
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.body.columns import Column, InputTable
from faultwise._formats.tables.files.cells import MOST_ROWS, Row
from faultwise._formats.tables.header.search import Header, is_header
from faultwise._wording import listing

_TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?( (for|of) .*)?|(разом|усього|всього|итого|всего)( .*)?):?", re.IGNORECASE
)
_WORD_WITH_DIGIT = re.compile(r"\S*\d\S*")
_DATE_OR_NUMBER = re.compile(r"\d[-:./]\d|^[\d\s.,]+$")


def body_rows(header: Header, file: str, layout: TableLayout) -> list[Row]:
    """The rows below the header, without its repeats on later pages, and without those that the user skips."""
    rows = list(itertools.islice(header.body(), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise error_at(Source(file, rows[-1].line), f"the table has more than {MOST_ROWS:,} rows")
    captions = [row for row in header.rows_before if not row.has_figures]
    page_top = [row.cells for row in (*captions, *header.rows)]
    if header.rows and rows and _starts_with_column_numbers(rows):
        page_top.append(rows[0].cells)
    return [row for row in rows if row.cells not in page_top and not _is_skipped_by_user(row, layout)]


def _is_skipped_by_user(row: Row, layout: TableLayout) -> bool:
    """Whether the layout skips the row, by its number or by the text of its first cell."""
    for name in map(str, layout.skip):
        of_row = str(row.line) if name.isdigit() else row.first_text()
        if name.casefold() == of_row.casefold():
            return True
    return False


def _starts_with_column_numbers(rows: list[Row]) -> bool:
    """Whether the first row is the 1, 2, 3 of a printed form. Above a row of plain numbers, it may be data."""
    texts = [cell.text for cell in rows[0].original_cells().values()]
    if len(texts) < 3 or len(rows) < 2 or texts != [str(number) for number in range(1, len(texts) + 1)]:
        return False
    return not all(re.fullmatch(r"[\d.,]+", cell.text) for cell in rows[1].cells.values())


def data_rows(table: InputTable, columns: Mapping[str, Column]) -> list[Row]:
    """The rows that are data. One warning names all the others that might have been."""
    judge = _RowJudge(table, columns)
    skipped = [row for row in table.header.rows_before if judge.looks_like_data(row)]
    rows = []
    for row in table.rows:
        if row.is_comment:
            if judge.is_data_commented_out(row):
                skipped.append(row)
        elif not row.has_figures and is_header(row, table.kind, table.layout):
            raise table.error("another table, with other titles, starts here; give it a sheet of its own", row.line)
        elif judge.is_empty(row):
            continue
        elif judge.is_total(row) or judge.is_subheading(row):
            skipped.append(row)
        else:
            rows.append(row)
    if skipped:
        _warn_of_skipped(table, skipped)
    return rows


def _warn_of_skipped(table: InputTable, skipped: list[Row]) -> None:
    names = listing([f"{row.line} ({row.first_text()[:40]})" for row in skipped], most=20)
    subject = f"row {names} is" if len(skipped) == 1 else f"the rows {names} are"
    table.warn(
        f"{subject} skipped, as a heading, a total or a note would be;"
        f" if that is right, say so with {table.kind.option('skip')}",
        skipped[0].line,
    )


class _RowJudge:
    """Judges rows by which of the table's columns they fill."""

    def __init__(self, table: InputTable, columns: Mapping[str, Column]) -> None:
        self._layout = table.layout
        self._role_count = len(columns)
        self._used = {column.position: column for column in columns.values()}
        self._identifying = [column for key, column in columns.items() if key in table.kind.identifying_keys]
        self._figure_positions = [column.position for column in columns.values() if column.role.holds != "text"]

    def looks_like_data(self, row: Row) -> bool:
        """Whether a row above the header has a name and a figure, and is about as full as a row of data."""
        return (
            any(row.cell(position).is_figure for position in self._figure_positions)
            and len(row.original_cells()) >= max(2, self._role_count - 1)
            and all(row.cell(column.position).text for column in self._identifying)
            and not _is_skipped_by_user(row, self._layout)
        )

    def is_data_commented_out(self, comment: Row) -> bool:
        """Whether a comment has a figure where data has one, after the first cell, which holds its #."""
        return any(comment.cell(position).is_figure for position in self._figure_positions if position > 0)

    def is_empty(self, row: Row) -> bool:
        """Whether it is the rest of a merged row, or a line of a form with only its number, zeros and dashes."""
        cells = row.original_cells()
        if not cells.keys().isdisjoint(self._used):
            return False
        if any(row.cell(column.position).merged_with == "above" for column in self._identifying):
            return True
        others = list(cells.values())
        if others and others[0].text.rstrip(".").isdigit():
            del others[0]
        return all(not cell.has_value or not cell.text.strip("0:.,") for cell in others)

    def is_total(self, row: Row) -> bool:
        """Whether it is a row of sums. Beside a name or a start, "Total" is only a word, such as an outage's extent."""
        says_total = bool(_TOTAL.fullmatch(row.first_text()))
        for column in self._identifying:
            cell = row.cell(column.position)
            is_count = cell.text.isdigit() and not column.role.is_figure
            if _TOTAL.fullmatch(cell.text):
                says_total = True
            elif cell.has_value and not is_count:
                return False
        return says_total

    def is_subheading(self, row: Row) -> bool:
        """Whether it is a subheading or a note, which has one cell of words or nothing in the columns that are read."""
        filled = [position for position, cell in row.original_cells().items() if cell.has_value]
        if not filled:
            return True
        if len(filled) == 1:
            return self._is_lone_text(row, filled[0])
        # With no name there is nothing to read, but an outage without its times is an omission.
        goes_by_name = not any(column.role.is_figure for column in self._identifying)
        return goes_by_name and self._used.keys().isdisjoint(filled)

    def _is_lone_text(self, row: Row, position: int) -> bool:
        """Whether a row's only cell is a text for people, and not data of which the rest is missing."""
        if position not in self._used or row.cell(position + 1).merged_with == "left":
            return True
        cell, column = row.cell(position), self._used[position]
        if cell.error or any(row.cell(other).merged_with == "above" for other in self._used):
            return False
        if column.role.holds == "text":
            return not _WORD_WITH_DIGIT.fullmatch(cell.text)  # T1 is a name whose figures are missing.
        return column in self._identifying and not _DATE_OR_NUMBER.search(cell.text)
