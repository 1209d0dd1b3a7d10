"""A report as an Excel workbook: a sheet for each section, with numbers as numbers and text never as a formula."""

import io
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.chart import BarChart, Reference, ScatterChart
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from faultwise._reports.document import Cell, Document, Picture, Table
from faultwise._wording import printable

_MOST_BARS, _ROWS_PER_CHART, _LONGEST_TEXT = 12, 16, 32_000


def workbook(document: Document) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for number, section in enumerate(document.sections, 1):
        name = re.sub(r"[\W_]+", " ", f"{number} {section.title}")[:31].strip()
        sheet = _Sheet(book.create_sheet(name))
        sheet.row([f"{document.title}: {section.title}"], bold=True)
        for block in section.blocks:
            if isinstance(block, Picture) and not block.outline.rows:
                continue
            sheet.row([])
            if isinstance(block, str):
                sheet.row([block])
            else:
                sheet.table(block.outline if isinstance(block, Picture) else block)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


class _Sheet:
    def __init__(self, sheet: Worksheet) -> None:
        self._sheet, self._line, self._charts = sheet, 0, 0
        sheet.page_setup.orientation = "landscape"

    def row(self, values: Sequence[Cell], *, bold: bool = False) -> None:
        self._line += 1
        for column, value in enumerate(values, 1):
            is_text = isinstance(value, str)
            if isinstance(value, str):
                value = printable(value)
                value = value if len(value) <= _LONGEST_TEXT else f"{value[:_LONGEST_TEXT]} (cut short)"
            cell = self._sheet.cell(self._line, column, value)
            if is_text:
                cell.data_type, cell.quotePrefix = "s", str(value).startswith(("=", "+", "-", "@"))
            if bold:
                cell.font = Font(bold=True)
            if len(values) > 1:
                cell.alignment = Alignment(wrap_text=is_text, vertical="top")
                widths = self._sheet.column_dimensions[cell.column_letter]
                widths.width = max(widths.width, min(70, len(str(value)) + 2) if is_text else 16)

    def table(self, table: Table) -> None:
        if table.title:
            self.row([table.title], bold=True)
        self.row(table.headers, bold=True)
        top = self._line
        for row in table.rows:
            self.row(row)
        for column in range(2, len(table.headers) + 1) if table.chart else ():
            self._chart(table, top, column)

    def _chart(self, table: Table, top: int, column: int) -> None:
        bottom = min(self._line, top + _MOST_BARS) if table.chart == "bars" else self._line
        labels, values = (Reference(self._sheet, own, top + 1, own, bottom) for own in (1, column))
        chart: BarChart | ScatterChart
        if table.chart == "bars":
            chart = BarChart(barDir="bar")
            chart.add_data(values)
            chart.set_categories(labels)
            chart.x_axis.scaling.orientation, chart.x_axis.tickLblPos = "maxMin", "low"
        else:
            chart = ScatterChart()
            chart.series.append(SeriesFactory(values, labels))
            chart.x_axis.title, chart.x_axis.scaling.logBase = table.headers[0], 10
        chart.title, chart.legend = table.headers[column - 1], None
        chart.x_axis.delete = chart.y_axis.delete = False
        self._sheet.add_chart(chart, f"F{3 + self._charts * _ROWS_PER_CHART}")
        self._charts += 1
