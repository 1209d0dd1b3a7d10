"""A report as an Excel workbook: a sheet for each chapter, with numbers as numbers and text never as a formula."""

import io
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.chart import BarChart, Reference, ScatterChart
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from faultwise._reports.document import Cell, Content, Document, Picture, Table
from faultwise._wording import printable

_MOST_BARS = 12
_ROWS_PER_CHART = 16
# Excel's limits, in characters.
_LONGEST_SHEET_NAME = 31
_LONGEST_TEXT = 32_000
# Widths of columns, in characters.
_NUMBER_WIDTH = 16
_WIDEST_TEXT = 70


def workbook(document: Document) -> bytes:
    """The contents of an .xlsx file."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for number, chapter in enumerate(document.chapters, 1):
        name = re.sub(r"[\W_]+", " ", f"{number} {chapter.title}")[:_LONGEST_SHEET_NAME].strip()
        writer = _SheetWriter(book.create_sheet(name))
        writer.add_row([f"{document.title}: {chapter.title}"], bold=True)
        for content in chapter.contents:
            writer.add(content)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


class _SheetWriter:
    """Fills a sheet from the top. Charts go one below the other, to the right of the tables."""

    def __init__(self, sheet: Worksheet) -> None:
        self._sheet = sheet
        self._last_row = 0
        self._charts = 0
        sheet.page_setup.orientation = "landscape"

    def add(self, content: Content) -> None:
        """Adds a paragraph or a table, after an empty row. A picture is given by its outline, if that has rows."""
        if isinstance(content, Picture):
            if content.outline.rows:
                self.add(content.outline)
            return
        self.add_row([])
        if isinstance(content, str):
            self.add_row([content])
        else:
            self._add_table(content)

    def add_row(self, values: Sequence[Cell], *, bold: bool = False) -> None:
        self._last_row += 1
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                text = _fitted(value)
                cell = self._sheet.cell(self._last_row, column, text)
                cell.data_type = "s"
                cell.quotePrefix = text.startswith(("=", "+", "-", "@"))
                width = min(_WIDEST_TEXT, len(text) + 2)
            else:
                cell = self._sheet.cell(self._last_row, column, value)
                width = _NUMBER_WIDTH
            if bold:
                cell.font = Font(bold=True)
            if len(values) > 1:  # A paragraph runs on over the empty cells beside it.
                cell.alignment = Alignment(wrap_text=isinstance(value, str), vertical="top")
                dimensions = self._sheet.column_dimensions[cell.column_letter]
                dimensions.width = max(dimensions.width, width)

    def _add_table(self, table: Table) -> None:
        if table.title:
            self.add_row([table.title], bold=True)
        self.add_row(table.headers, bold=True)
        header_row = self._last_row
        for row in table.rows:
            self.add_row(row)
        if table.chart:
            for column in range(2, len(table.headers) + 1):
                self._add_chart(table, header_row, column)

    def _add_chart(self, table: Table, header_row: int, column: int) -> None:
        last_row = min(self._last_row, header_row + _MOST_BARS) if table.chart == "bars" else self._last_row
        labels = Reference(self._sheet, 1, header_row + 1, 1, last_row)
        values = Reference(self._sheet, column, header_row + 1, column, last_row)
        chart: BarChart | ScatterChart
        if table.chart == "bars":
            chart = BarChart(barDir="bar")
            chart.add_data(values)
            chart.set_categories(labels)
            chart.x_axis.scaling.orientation = "maxMin"
            chart.x_axis.tickLblPos = "low"
        else:
            chart = ScatterChart()
            chart.series.append(SeriesFactory(values, labels))
            chart.x_axis.title = table.headers[0]
            chart.x_axis.scaling.logBase = 10
        chart.title = table.headers[column - 1]
        chart.legend = None
        chart.x_axis.delete = chart.y_axis.delete = False
        self._sheet.add_chart(chart, f"F{3 + self._charts * _ROWS_PER_CHART}")
        self._charts += 1


def _fitted(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]} (cut short)"
