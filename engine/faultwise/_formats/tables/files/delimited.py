"""Reads text files whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import functools
import io
import re
from collections.abc import Iterator

from faultwise._errors import Source, error_at
from faultwise._formats.tables.files.cells import Cell, Row, Sheet, cleaned
from faultwise._formats.text import decode

_DELIMITERS = ",;\t|"
_SAMPLE_LENGTH = 20_000  # In characters, from the start of the file.
_OTHER_FORMAT = re.compile(r"\s*(<(\?xml|!doctype|html|table|meta)|%PDF|MIME-Version)", re.IGNORECASE)


def delimited_sheets(content: bytes, file: str, encoding: str) -> list[Sheet]:
    """The file as each delimiter in it would split it, the commonest first. Only the header can tell which is meant."""
    text = decode(content, file, encoding)
    if _OTHER_FORMAT.match(text):
        raise error_at(Source(file, 1), "this is a web page, XML or PDF; open it in a spreadsheet and save it as .xlsx")
    sample = text[:_SAMPLE_LENGTH]
    delimiters = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    delimiters.sort(key=sample.count, reverse=True)
    return [Sheet(functools.partial(_rows, text, file, delimiter), delimiter=delimiter) for delimiter in delimiters]


def _rows(text: str, file: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if any(_swallows_rows(field, delimiter) for field in fields):
                raise csv.Error("a quotation mark is not closed")
            texts = (cleaned(_without_formula(field)) for field in fields)
            cells = {position: Cell(text) for position, text in enumerate(texts) if text}
            if cells:
                yield Row(line, cells, is_comment=fields[0].startswith("# "))
            line = reader.line_num + 1
    except csv.Error as error:
        raise error_at(Source(file, line), f"malformed CSV: {error}") from None


def _without_formula(field: str) -> str:
    """Unwraps ="007", which programs write to keep a spreadsheet from turning the text into a number."""
    return field[2:-1] if field.startswith('="') and field.endswith('"') else field


def _swallows_rows(field: str, delimiter: str) -> bool:
    """Whether a field of several lines holds what looks like further rows, as after a stray quotation mark."""
    return "\n" in field and bool(re.search(rf"\n[^\n]*{re.escape(delimiter)}\d", field))
