"""Reads OpenDocument spreadsheets from their XML, since python-calamine tells neither merged cells nor shown units."""

import datetime
import functools
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from faultwise._errors import InputError
from faultwise._formats.quantities import Notation, parse_number, written_unit
from faultwise._formats.tables.files.cells import (
    EMPTY,
    MOST_CELLS,
    Cell,
    Cells,
    MergedArea,
    Row,
    Sheet,
    cleaned,
    merged_rows,
)
from faultwise._formats.tables.files.number_formats import (
    LONGEST_TIME_DAYS,
    SECONDS_PER_DAY,
    UNCALCULATED,
    date_cell,
    number_cell,
    time_cell,
)
from faultwise._formats.units import plain

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_DURATION = re.compile(
    r"(?P<minus>-?)P(?:(?P<days>\d+)D)?T?(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>[\d.]+)S)?"
)
_SECONDS_IN = {"days": SECONDS_PER_DAY, "hours": 3600, "minutes": 60, "seconds": 1}
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    root = fromstring(archive.read("content.xml"))
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    null_date = next(root.iter(f"{_TABLE}null-date"), root).get(f"{_TABLE}date-value", "1899-12-30")
    epoch = datetime.datetime.fromisoformat(null_date)
    return [
        Sheet(
            functools.partial(_rows, table, epoch),
            name=table.get(f"{_TABLE}name", ""),
            is_hidden=table.get(f"{_TABLE}style-name") in hidden_styles,
        )
        for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _rows(table: Element, epoch: datetime.datetime) -> Iterator[Row]:
    """The rows of one sheet. The format stores equal neighbours once, with the number of times that they repeat."""
    cells_by_line: dict[int, Cells] = {}
    areas = []
    cell_count = 0
    line = 1
    for row in table.iter(f"{_TABLE}table-row"):
        height = _count(row, "rows-repeated")
        column = 0
        for element in row:
            width = _count(element, "columns-repeated")
            cell = _cell(element, epoch) if element.tag == f"{_TABLE}table-cell" else EMPTY
            if cell != EMPTY:
                cell_count += width * height
                if cell_count > MOST_CELLS:
                    raise ValueError(f"it has more than {MOST_CELLS:,} cells")
                repeats = dict.fromkeys(range(column, column + width), cell)
                for repeated_line in range(line, line + height):
                    cells_by_line.setdefault(repeated_line, {}).update(repeats)
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    areas.append(MergedArea(range(line, line + down), range(column, column + across)))
            column += width
        line += height
    return merged_rows(cells_by_line, areas)


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _cell(element: Element, epoch: datetime.datetime) -> Cell:
    """Reads one cell. `epoch` is the day from which the workbook counts its dates and times."""
    shown = cleaned(" ".join(map(_text, element.findall(f"{_TEXT}p"))))
    if f"{_TABLE}formula" in element.attrib:
        if _FORMULA_ERROR.fullmatch(shown):
            return Cell(error=f"it holds the error {shown}")
        if _is_uncalculated(element):
            return UNCALCULATED
    match element.get(f"{_OFFICE}value-type"):
        case "percentage":
            share = float(element.attrib[f"{_OFFICE}value"])
            return number_cell(share, "0%")._replace(unit=written_unit(shown) or "%")
        case "float" | "currency":
            return _number_with_unit(float(element.attrib[f"{_OFFICE}value"]), shown)
        case "date":
            return _date(element.attrib[f"{_OFFICE}date-value"], shown, epoch)
        case "time":
            if duration := _DURATION.fullmatch(element.attrib[f"{_OFFICE}time-value"]):
                return _time(duration, epoch)
    return Cell(element.get(f"{_OFFICE}boolean-value") or shown or cleaned(element.get(f"{_OFFICE}string-value", "")))


def _is_uncalculated(formula: Element) -> bool:
    """Whether a formula's cell shows nothing and stores nothing but 0, as programs that cannot calculate leave it."""
    if formula.findall(f"{_TEXT}p") or formula.get(f"{_OFFICE}value-type") == "string":
        return False
    return formula.get(f"{_OFFICE}value", "0") in ("0", "0.0", "")


def _number_with_unit(stored: float, shown: str) -> Cell:
    unit = written_unit(shown) or ""
    if unit and _shows_thousands(stored, plain(shown).removesuffix(unit)):
        unit = f"1000 × {unit}"
    return number_cell(stored, "0")._replace(unit=unit)


def _shows_thousands(stored: float, shown: str) -> bool:
    """Whether the number shown is far below the one stored, whichever decimal mark it is written with."""
    try:
        with_point = parse_number(shown, Notation(decimal_mark="."))
        with_comma = parse_number(shown, Notation(decimal_mark=","))
    except InputError:
        return False
    return 0 < 100 * max(with_point, with_comma) < stored


def _date(stored: str, shown: str, epoch: datetime.datetime) -> Cell:
    when = datetime.datetime.fromisoformat(stored)
    stores_time = "T" in stored
    if stores_time and when.date() == epoch.date():  # Some programs store a bare time so.
        return time_cell((when.replace(tzinfo=None) - epoch).total_seconds())
    return date_cell(when, has_time=":" in shown if shown else stores_time)


def _time(duration: re.Match[str], epoch: datetime.datetime) -> Cell:
    seconds = sum(float(duration[part] or 0) * size for part, size in _SECONDS_IN.items())
    if duration["minus"]:
        return time_cell(-seconds)
    if seconds < LONGEST_TIME_DAYS * SECONDS_PER_DAY:
        return time_cell(seconds)
    try:  # It is a whole date, of which the format shows only the time.
        return date_cell(epoch + datetime.timedelta(milliseconds=round(seconds * 1000)), has_time=True)
    except OverflowError:
        return Cell(error=f"it is formatted as a time, which {duration[0]} cannot be")


def _text(element: Element) -> str:
    """All the text in an element, in which spaces, tabs and line breaks may be elements of their own."""
    space = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else ""
    return space + (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
