"""Excel's old .xls workbooks. xlrd reads them because it tells number formats, on which units and % depend."""

import functools
import io
from collections.abc import Iterator
from typing import Any

import xlrd

from faultwise._formats.tables.files.cells import EMPTY, Cell, Cells, Merge, Row, Sheet, clean, merged_rows
from faultwise._formats.tables.files.number_formats import number_cell

# The format does not tell a formula that was never calculated from one that gives "".
_NO_RESULT = Cell(fault="its formula has no stored value; recalculate the workbook, or write - for none")


def xls_sheets(content: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise ValueError("it is locked with a password")
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [Sheet(functools.partial(_rows, sheet), sheet.name, bool(sheet.visibility)) for sheet in book.sheets()]


def _rows(sheet: Any) -> Iterator[Row]:
    cells: dict[int, Cells] = {}
    for index in range(sheet.nrows):
        filled = {
            column: cell for column, found in enumerate(sheet.row(index)) if (cell := _cell(found, sheet.book)) != EMPTY
        }
        if set(filled.values()) - {_NO_RESULT}:
            cells[index + 1] = filled
    return merged_rows(
        cells,
        (Merge(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells),
    )


def _cell(found: Any, book: Any) -> Cell:
    if found.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number_format = book.format_map[book.xf_list[found.xf_index].format_key].format_str
        # Some date formats are left to the reader's locale, and have no text.
        usual = "yyyy-mm-dd" if found.ctype == xlrd.XL_CELL_DATE else ""
        return number_cell(found.value, number_format or usual, from_1904=bool(book.datemode))
    if found.ctype == xlrd.XL_CELL_ERROR:
        return Cell(fault=f"it holds the error {xlrd.error_text_from_code.get(found.value, found.value)}")
    if found.ctype == xlrd.XL_CELL_BOOLEAN:
        return Cell(str(bool(found.value)))
    return _NO_RESULT if found.ctype == xlrd.XL_CELL_TEXT and not found.value else Cell(clean(found.value))
