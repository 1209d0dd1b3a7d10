"""CSV and XLSX files as rows of text, however a person or a spreadsheet saved them."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, NamedTuple

from faultwise._errors import Source, error_at
from faultwise._formats.quantities import is_unit
from faultwise._formats.text import MOST_BYTES, decode

MOST_ROWS, MOST_COLUMNS = 200_000, 500
_HEADER_WITHIN = 50
_TOTALS = ("total", "totals", "grand total", "разом", "усього", "всього", "итого", "всего")
_DELIMITERS = ",;\t|"


class Cell(NamedTuple):
    """A spreadsheet stores `is_typed` values as numbers or dates, so no notation can confuse them."""

    text: str
    is_typed: bool = False
    fault: str = ""


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else Cell("")


class Sheet(NamedTuple):
    header: Row
    rows: list[Row]
    delimiter: str = ""

    def refuse_overflow(self, row: Row, source: Source) -> None:
        """An unquoted decimal comma shifts the cells after it."""
        titled = max(column for column, cell in enumerate(self.header.cells, 1) if cell.text)
        if self.delimiter and any(
            cell.text for cell in row.cells[titled if self.delimiter == "," else len(self.header.cells) :]
        ):
            raise error_at(
                source, f"the row has more cells than the header; quote a value that holds '{self.delimiter}'"
            )

    def decimal_mark(self, columns: Iterable[int]) -> Literal[".", ",", "?"]:
        """What the unmistakable numbers in these columns show, if they agree."""
        marks = {
            found[1]
            for column in columns
            for row in self.rows
            if not (cell := row.cell(column)).is_typed
            and not re.match(r"[1-9]\d{0,2}[.,]\d{3}(?![\deE])", cell.text)
            and (found := re.match(r"[\d\s]*([.,])\d", cell.text))
        }
        if not marks and self.delimiter == ",":
            return "?" if any(re.match(r"\d+,\d", cell.text) for row in self.rows for cell in row.cells) else "."
        return "." if marks == {"."} else "," if marks == {","} else "?"


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_sheet(content: bytes, file: str, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """The first table whose header `is_header` accepts. What stands above it, and empty rows, are left out."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise error_at(Source(file, 1), "this is an old .xls or a locked workbook; save it as .xlsx or CSV")
    tables = (
        _worksheets(content, file) if content.startswith(b"PK\x03\x04") else _delimited(decode(content, file), file)
    )
    for delimiter, rows in tables:
        filled = (row for row in rows if any(cell.text or cell.fault for cell in row.cells))
        for _, header in zip(range(_HEADER_WITHIN), filled, strict=False):
            if is_header([cell.text for cell in header.cells]):
                body = [row for _, row in zip(range(MOST_ROWS + 1), filled, strict=False)]
                if len(body) > MOST_ROWS:
                    raise error_at(Source(file, body[-1].line), f"the table has more than {MOST_ROWS:,} rows")
                # A long table may repeat its header, and end with a total.
                body = [row for row in body if row.cells != header.cells and not _is_total(row)]
                if body and _is_units(body[0]):
                    header = _with_units(header, body.pop(0))
                return Sheet(header, body, delimiter)
    raise error_at(Source(file, 1), f"no header row was found; the table needs {wanted}")


def _is_total(row: Row) -> bool:
    return next(cell.text for cell in (*row.cells, Cell("-")) if cell.text).casefold().rstrip(":") in _TOTALS


def _is_units(row: Row) -> bool:
    texts = [cell.text for cell in row.cells]
    return any(map(is_unit, texts)) and all(is_unit(text) or not re.search(r"\d", text) for text in texts)


def _with_units(header: Row, units: Row) -> Row:
    pairs = ((cell.text, units.cell(column).text) for column, cell in enumerate(header.cells))
    return Row(
        header.line, [Cell(f"{title} ({unit.strip('()[]')})" if is_unit(unit) else title) for title, unit in pairs]
    )


def _clean(text: str) -> str:
    return " ".join(re.sub("[\u200b\u200e\u200f\u2060\ufeff\xad]", "", unicodedata.normalize("NFC", text)).split())


def _delimited(text: str, file: str) -> Iterator[tuple[str, Iterator[Row]]]:
    def rows(delimiter: str) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if any(_swallows_rows(cell, delimiter) for cell in cells):
                    raise csv.Error("a quotation mark is not closed")
                if not (cells and cells[0].startswith("# ")):
                    yield Row(line, [Cell(_clean(re.sub(r'^="(.*)"$', r"\1", cell))) for cell in cells])
                line = reader.line_num + 1
        except csv.Error as error:
            raise error_at(Source(file, line), f"malformed CSV: {error}") from None

    start = text[:20_000]
    for delimiter in sorted((d for d in _DELIMITERS if d in start), key=lambda d: -start.count(d)) or ",":
        yield delimiter, rows(delimiter)


def _swallows_rows(cell: str, delimiter: str) -> bool:
    return "\n" in cell and bool(re.search(rf"\n[^\n]*{re.escape(delimiter)}\d", cell))


def _worksheets(content: bytes, file: str) -> Iterator[tuple[str, Iterator[Row]]]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 4 * MOST_BYTES:
            raise ValueError(f"it unpacks to more than {4 * MOST_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=x) for x in (True, False)
            )
            pairs = zip(values.worksheets, formulas.worksheets, strict=True)
            sheets = [list(_rows(*pair)) for pair in pairs if pair[0].sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise error_at(Source(file, 1), f"this is not a readable .xlsx workbook: {error}") from None
    return (("", iter(rows)) for rows in sheets)


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs write a wrong size, which would hide rows.
    for line, (cells, sources) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        yield Row(line, list(map(_cell, cells[:MOST_COLUMNS], sources)))


def _cell(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        is_uncomputed = source.data_type == "f" and cell.data_type == "n"
        return Cell("", fault="its formula has no stored value; open the workbook and save it" if is_uncomputed else "")
    if cell.data_type == "e":
        return Cell("", fault=f"it holds the error {value}")
    if isinstance(value, str):
        return Cell(_clean(value))
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return Cell(f"{value.total_seconds()} s", True)
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Cell(f"{value * 100:.15g}%", True)
    # A format such as 0" years" shows a unit that the bare number lacks.
    unit = re.fullmatch(r'[#0,.E+ ]+\\? ?"([^"]+)"', cell.number_format or "")
    return Cell(f"{value} {unit[1].strip()}" if unit else str(value), True)
