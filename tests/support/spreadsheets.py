"""Writes rows as CSV, .xlsx, .xls or .ods. A merge is (top, bottom, left, right), from 0 and inclusive."""

import csv
import datetime
import io
from typing import NamedTuple


class Shown(NamedTuple):
    """A number, its format in Excel, and the text that this displays."""

    value: float
    number_format: str
    text: str


_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "dd.mm.yyyy",
    datetime.time: "h:mm",
    datetime.timedelta: "[h]:mm",
}


def delimited(rows, delimiter=",", encoding="utf-8"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(rows)
    return stream.getvalue().encode(encoding)


def _cells(rows):
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, Shown):
                yield line, column, value.value, value.number_format
            elif value not in (None, ""):
                yield line, column, value, _FORMATS.get(type(value), "General")


def _saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xlsx(rows, merges=(), **other_sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet_rows in {**other_sheets, "Data": rows}.items():
        sheet = book.create_sheet(name)
        for line, column, value, number_format in _cells(sheet_rows):
            sheet.cell(line + 1, column + 1, value).number_format = number_format
    for top, bottom, left, right in merges:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return _saved(book)


def xls(rows, merges=(), **other_sheets):
    import xlwt

    book, styles = xlwt.Workbook(), {}
    for name, sheet_rows in {**other_sheets, "Data": rows}.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, bottom, left, right in merges if sheet_rows is rows else ():
            sheet.merge(top, bottom, left, right)
        for line, column, value, number_format in _cells(sheet_rows):
            if isinstance(value, datetime.timedelta):
                value = value / datetime.timedelta(days=1)
            elif str(value).startswith("="):
                value = xlwt.Formula(value[1:])
            sheet.write(line, column, value, styles.setdefault(number_format, xlwt.easyxf("", number_format)))
    return _saved(book)


def ods(rows, merges=(), **other_sheets):
    from odf import opendocument, table

    book = opendocument.OpenDocumentSpreadsheet()
    for name, sheet_rows in {**other_sheets, "Data": rows}.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        spans = {(top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merges}
        for line, values in enumerate(sheet_rows):
            sheet.addElement(row := table.TableRow())
            for column, value in enumerate(values):
                row.addElement(cell := _ods_cell(value))
                if sheet_rows is rows and (line, column) in spans:
                    cell.setAttribute("numberrowsspanned", spans[line, column][0])
                    cell.setAttribute("numbercolumnsspanned", spans[line, column][1])
        # LibreOffice fills the sheet up with empty cells.
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    return _saved(book)


def _ods_cell(value):
    from odf import table, text

    if value in (None, ""):
        return table.TableCell()
    if str(value).startswith("="):
        return table.TableCell(formula=f"of:{value}")
    if isinstance(value, Shown):
        is_percentage = value.number_format.endswith("0%")
        cell = table.TableCell(valuetype="percentage" if is_percentage else "float", value=value.value)
    elif isinstance(value, datetime.date):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, datetime.time):
        cell = table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
    elif isinstance(value, datetime.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        cell = table.TableCell(valuetype="time", timevalue=f"PT{hours}H{minutes:02}M00S")
    else:
        cell = table.TableCell(
            **({"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value})
        )
    cell.addElement(text.P(text=value.text if isinstance(value, Shown) else str(value)))
    return cell


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
