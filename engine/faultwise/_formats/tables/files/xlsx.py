"""Excel's .xlsx workbooks."""

import datetime
import functools
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

# The public readers either fill in every cell up to the farthest one, or do not tell what is merged.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from faultwise._formats.tables.files.cells import EMPTY, Cell, Cells, Merge, Row, Sheet, clean, merged_rows
from faultwise._formats.tables.files.number_formats import UNCALCULATED, date_cell, number_cell, shows_time


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        return {**super().parse_cell(element), "is_formula": element.find(FORMULA_TAG) is not None}


def xlsx_sheets(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    # Programs that cannot calculate store 0 for each formula, and ask for it to be calculated on opening.
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings))
    return [
        Sheet(functools.partial(_rows, sheet, is_stale=is_stale), sheet.title, sheet.sheet_state != "visible")
        for sheet in book.worksheets
    ]


def _rows(sheet: Any, *, is_stale: bool) -> Iterator[Row]:
    from_1904 = sheet.parent.epoch.year == 1904

    @functools.cache
    def number_format(style: int) -> str:
        return str(openpyxl.cell.read_only.ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)

    def cell_of(found: dict[str, Any]) -> Cell:
        value, kind = found["value"], found["data_type"]
        if found["is_formula"] and kind == "n" and (value is None or (is_stale and value == 0)):
            return UNCALCULATED
        if kind == "e":
            return Cell(fault=f"it holds the error {value}")
        if isinstance(value, datetime.datetime):
            return date_cell(value, has_time=shows_time(number_format(found["style_id"] or 0)))
        if kind == "n" and value is not None:
            return number_cell(value, number_format(found["style_id"] or 0), from_1904=from_1904)
        return EMPTY if value is None else Cell(clean(str(value)))

    cells: dict[int, Cells] = {}
    with sheet._get_source() as source:
        parser: Any = _Parser(source, sheet._shared_strings, data_only=True)
        for line, row in parser.parse():
            if filled := {found["column"] - 1: cell for found in row if (cell := cell_of(found)) != EMPTY}:
                cells[line] = filled
    areas = parser.merged_cells.mergeCell if parser.merged_cells else ()
    return merged_rows(cells, (Merge(range(a.min_row, a.max_row + 1), range(a.min_col - 1, a.max_col)) for a in areas))
