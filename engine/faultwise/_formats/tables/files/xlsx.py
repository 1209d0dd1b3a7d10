"""Reads Excel's .xlsx workbooks with openpyxl."""

import datetime
import functools
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import openpyxl

# The public readers either fill in every cell up to the farthest one, or do not tell what is merged.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from faultwise._formats.tables.files.cells import EMPTY, Cell, Cells, MergedArea, Row, Sheet, cleaned, merged_rows
from faultwise._formats.tables.files.number_formats import UNCALCULATED, date_cell, number_cell, shows_time

_NUMBER_TYPE, _ERROR_TYPE = "n", "e"


class _Parser(WorkSheetParser):
    """Gives each cell's stored value, and also tells whether that came from a formula."""

    def parse_cell(self, element: Any) -> Any:
        return {**super().parse_cell(element), "is_formula": element.find(FORMULA_TAG) is not None}


def xlsx_sheets(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    # Programs that cannot calculate store 0 for each formula, and ask for it to be calculated on opening.
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings))
    return [
        Sheet(functools.partial(_rows, sheet, is_stale=is_stale), sheet.title, is_hidden=sheet.sheet_state != "visible")
        for sheet in book.worksheets
    ]


def _rows(sheet: Any, *, is_stale: bool) -> Iterator[Row]:
    @functools.cache
    def format_of(style: int | None) -> str:
        return str(openpyxl.cell.read_only.ReadOnlyCell(sheet, 1, 1, None, style_id=style or 0).number_format)

    from_1904 = sheet.parent.epoch.year == 1904
    cells_by_line: dict[int, Cells] = {}
    with sheet._get_source() as source:
        parser: Any = _Parser(source, sheet._shared_strings, data_only=True)
        for line, row in parser.parse():
            filled = {}
            for stored in row:
                cell = _cell(stored, format_of, is_stale=is_stale, from_1904=from_1904)
                if cell != EMPTY:
                    filled[stored["column"] - 1] = cell
            if filled:
                cells_by_line[line] = filled
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    areas = (
        MergedArea(range(area.min_row, area.max_row + 1), range(area.min_col - 1, area.max_col)) for area in merged
    )
    return merged_rows(cells_by_line, areas)


def _cell(stored: dict[str, Any], format_of: Callable[[int | None], str], *, is_stale: bool, from_1904: bool) -> Cell:
    """Reads one cell. `format_of` gives the number format of a style."""
    value, data_type = stored["value"], stored["data_type"]
    if stored["is_formula"] and data_type == _NUMBER_TYPE and (value is None or (is_stale and value == 0)):
        return UNCALCULATED
    if data_type == _ERROR_TYPE:
        return Cell(error=f"it holds the error {value}")
    if value is None:
        return EMPTY
    if isinstance(value, datetime.datetime):
        return date_cell(value, has_time=shows_time(format_of(stored["style_id"])))
    if data_type == _NUMBER_TYPE:
        return number_cell(value, format_of(stored["style_id"]), from_1904=from_1904)
    return Cell(cleaned(str(value)))
