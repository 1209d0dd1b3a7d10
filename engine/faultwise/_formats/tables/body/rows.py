"""Which rows below a header are data. Those that are not are named, unless they only repeat the header."""

import itertools
import re
from collections.abc import Mapping

from faultwise._errors import Source, error_at
from faultwise._formats.tables.body.columns import Column, Reading
from faultwise._formats.tables.files.cells import MOST_ROWS, Row
from faultwise._formats.tables.header.search import Header, is_header
from faultwise._formats.tables.layout import TableLayout
from faultwise._wording import listing

_TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?( (for|of) .*)?|(разом|усього|всього|итого|всего)( .*)?):?", re.IGNORECASE
)


def body_rows(header: Header, file: str, layout: TableLayout) -> list[Row]:
    """Without repeats of the header, and without what the user has said to skip."""
    rows = list(itertools.islice(header.body(), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise error_at(Source(file, rows[-1].line), f"the table has more than {MOST_ROWS:,} rows")
    repeated = [row.cells for row in (*header.before, *header.rows) if row in header.rows or not _has_figures(row)]
    if header.rows and rows and _numbers_the_columns(rows, header):
        repeated.append(rows[0].cells)
    return [row for row in rows if row.cells not in repeated and not is_waived(row, layout)]


def is_waived(row: Row, layout: TableLayout) -> bool:
    return any(
        str(name) == str(row.line) if str(name).isdigit() else str(name).casefold() == row.first_text().casefold()
        for name in layout.skip
    )


def _has_figures(row: Row) -> bool:
    return any(cell.is_figure for cell in row.cells.values())


def _numbers_the_columns(rows: list[Row], header: Header) -> bool:
    """Printed forms have a row of 1, 2, 3 below their titles."""
    texts = [cell.text for cell in rows[0].own_cells().values()]
    is_plain = all(re.fullmatch(r"[\d.,]+", cell.text) for row in rows[1:2] for cell in row.cells.values())
    return len(texts) > 2 and texts == [str(number + 1) for number in range(len(texts))] and not is_plain


def data_rows(reading: Reading, columns: Mapping[str, Column]) -> list[Row]:
    keys = [column for key, column in columns.items() if key in reading.kind.needs[0]]
    figures = [column.position for column in columns.values() if column.role.holds != "text"]
    skipped = [
        row
        for row in reading.header.before
        if any(row.cell(position).is_figure for position in figures)
        and len(row.own_cells()) >= max(2, len(columns) - 1)
        and all(row.cell(key.position).text for key in keys)
        and not is_waived(row, reading.layout)
    ]
    rows, used = [], {column.position: column for column in columns.values()}
    for row in reading.rows:
        if not row.is_comment and not _has_figures(row) and is_header(row, reading.kind, reading.layout):
            raise reading.error("another table, with other titles, starts here; give it a sheet of its own", row.line)
        if row.is_comment:
            skipped += [row] if any(row.cell(position).is_figure for position in figures if position) else []
        elif row.own_cells().keys().isdisjoint(used) and (
            _is_blank(row) or any(row.cell(key.position).merged_with == "above" for key in keys)
        ):
            continue  # A numbered line of a form that is not filled in, or the rest of a merged row.
        elif _is_total(row, keys) or _is_heading(row, keys, used):
            skipped.append(row)
        else:
            rows.append(row)
    if skipped:
        names = listing([f"{row.line} ({row.first_text()[:40]})" for row in skipped], most=20)
        reading.warn(
            f"{'the rows' if skipped[1:] else 'row'} {names} {'are' if skipped[1:] else 'is'} skipped, as a heading, a"
            f" total or a note would be; if that is right, say so with {reading.kind.option('skip')}",
            skipped[0].line,
        )
    return rows


def _is_blank(row: Row) -> bool:
    cells = list(row.own_cells().values())
    cells = cells[1:] if cells and cells[0].text.rstrip(".").isdigit() else cells
    return all(not cell.has_value or not cell.text.strip("0:.,") for cell in cells)


def _is_total(row: Row, keys: list[Column]) -> bool:
    """Beside a name or a start, "Total" is only a word, such as the extent of an outage."""
    cells = [(key, row.cell(key.position)) for key in keys]
    return any(_TOTAL.fullmatch(text) for text in (row.first_text(), *(cell.text for _, cell in cells))) and all(
        not cell.has_value or _TOTAL.fullmatch(cell.text) or (cell.text.isdigit() and not key.role.is_figure)
        for key, cell in cells
    )


def _is_heading(row: Row, keys: list[Column], used: Mapping[int, Column]) -> bool:
    own = {position: cell for position, cell in row.own_cells().items() if cell.has_value}
    if len(own) != 1:
        # With no name there is nothing to read, but an outage without its times is an omission.
        return not own or (own.keys().isdisjoint(used) and not any(key.role.is_figure for key in keys))
    ((position, cell),) = own.items()
    if position not in used or row.cell(position + 1).merged_with == "left":
        return True
    if cell.fault or any(row.cell(place).merged_with == "above" for place in used):
        return False
    if used[position].role.holds == "text":
        return not re.fullmatch(r"\S*\d\S*", cell.text)  # T1 is a name whose figures are missing.
    return used[position] in keys and not re.search(r"\d[-:./]\d|^[\d\s.,]+$", cell.text)
