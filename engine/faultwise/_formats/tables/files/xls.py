"""Reads Excel's old .xls workbooks. xlrd is used because it tells the number formats, on which units and % depend."""

import functools
import io
from collections.abc import Iterator
from typing import Any

import xlrd

from faultwise._formats.tables.files.cells import EMPTY, Cell, Cells, MergedArea, Row, Sheet, cleaned, merged_rows
from faultwise._formats.tables.files.number_formats import number_cell

# The format does not tell a formula that was never calculated from one that gives "".
_NO_RESULT = Cell(error="its formula has no stored value; recalculate the workbook, or write - for none")


def xls_sheets(content: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise ValueError("it is locked with a password")
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [
        Sheet(functools.partial(_rows, sheet), sheet.name, is_hidden=bool(sheet.visibility)) for sheet in book.sheets()
    ]


def _rows(sheet: Any) -> Iterator[Row]:
    cells_by_line: dict[int, Cells] = {}
    for index in range(sheet.nrows):
        cells = (_cell(stored, sheet.book) for stored in sheet.row(index))
        filled = {position: cell for position, cell in enumerate(cells) if cell != EMPTY}
        if any(cell != _NO_RESULT for cell in filled.values()):
            cells_by_line[index + 1] = filled
    areas = (
        MergedArea(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells
    )
    return merged_rows(cells_by_line, areas)


def _cell(stored: Any, book: Any) -> Cell:
    if stored.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number_format = book.format_map[book.xf_list[stored.xf_index].format_key].format_str
        if not number_format:  # Some date formats are left to the reader's locale, and have no text.
            number_format = "yyyy-mm-dd" if stored.ctype == xlrd.XL_CELL_DATE else ""
        return number_cell(stored.value, number_format, from_1904=bool(book.datemode))
    if stored.ctype == xlrd.XL_CELL_ERROR:
        return Cell(error=f"it holds the error {xlrd.error_text_from_code.get(stored.value, stored.value)}")
    if stored.ctype == xlrd.XL_CELL_BOOLEAN:
        return Cell(str(bool(stored.value)))
    if stored.ctype == xlrd.XL_CELL_TEXT and not stored.value:
        return _NO_RESULT
    return Cell(cleaned(stored.value))
