"""CSV and its kin."""

import csv
import functools
import io
import re
from collections.abc import Iterator

from faultwise._errors import Source, error_at
from faultwise._formats.tables.files.cells import Cell, Row, Sheet, clean

_DELIMITERS = ",;\t|"


def delimited_sheets(text: str, file: str) -> list[Sheet]:
    """The text as each delimiter would split it. Only the header can tell which is meant."""
    start = text[:20_000]
    delimiters = sorted((d for d in _DELIMITERS if d in start), key=lambda d: -start.count(d)) or [","]
    return [Sheet(functools.partial(_rows, text, file, delimiter), delimiter=delimiter) for delimiter in delimiters]


def _rows(text: str, file: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if any(_swallows_rows(field, delimiter) for field in fields):
                raise csv.Error("a quotation mark is not closed")
            texts = (clean(field[2:-1] if field[:2] + field[-1:] == '=""' else field) for field in fields)
            if cells := {column: Cell(text) for column, text in enumerate(texts) if text}:
                yield Row(line, cells, fields[0].startswith("# "))
            line = reader.line_num + 1
    except csv.Error as error:
        raise error_at(Source(file, line), f"malformed CSV: {error}") from None


def _swallows_rows(field: str, delimiter: str) -> bool:
    return "\n" in field and bool(re.search(rf"\n[^\n]*{re.escape(delimiter)}\d", field))
