"""OpenDocument spreadsheets. They are read here because python-calamine tells neither merged cells nor shown units."""

import datetime
import functools
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from faultwise._errors import InputError
from faultwise._formats.quantities import Notation, parse_number, written_unit
from faultwise._formats.tables.files.cells import EMPTY, MOST_CELLS, Cell, Cells, Merge, Row, Sheet, clean, merged_rows
from faultwise._formats.tables.files.number_formats import LONGEST_TIME, UNCALCULATED, date_cell, number_cell, time_cell
from faultwise._formats.units import plain

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    null_date = next(root.iter(f"{_TABLE}null-date"), root).get(f"{_TABLE}date-value", "1899-12-30")
    epoch = datetime.datetime.fromisoformat(null_date)
    return [
        Sheet(
            functools.partial(_rows, table, epoch),
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name") in hidden,
        )
        for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _rows(table: ElementTree.Element, epoch: datetime.datetime) -> Iterator[Row]:
    cells: dict[int, Cells] = {}
    merges, line, count = [], 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        height, column = _number(row, "rows-repeated"), 0
        for element in row:
            width = _number(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element, epoch)) != EMPTY:
                if (count := count + width * height) > MOST_CELLS:
                    raise ValueError(f"it has more than {MOST_CELLS:,} cells")
                for own in range(line, line + height):
                    cells.setdefault(own, {}).update(dict.fromkeys(range(column, column + width), cell))
                down, across = _number(element, "rows-spanned"), _number(element, "columns-spanned")
                if down * across > 1:
                    merges.append(Merge(range(line, line + down), range(column, column + across)))
            column += width
        line += height
    return merged_rows(cells, merges)


def _number(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _cell(element: ElementTree.Element, epoch: datetime.datetime) -> Cell:
    """`epoch` is the day from which the workbook counts its dates and times."""
    paragraphs, kind = element.findall(f"{_TEXT}p"), element.get(f"{_OFFICE}value-type")
    shown = clean(" ".join(map(_text, paragraphs)))
    if f"{_TABLE}formula" in element.attrib:
        if re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown):
            return Cell(fault=f"it holds the error {shown}")
        if not paragraphs and kind != "string" and element.get(f"{_OFFICE}value", "0") in ("0", "0.0", ""):
            return UNCALCULATED
    if kind == "percentage":
        return number_cell(float(element.attrib[f"{_OFFICE}value"]), "0%")._replace(unit=written_unit(shown) or "%")
    if kind in ("float", "currency"):
        number, unit = float(element.attrib[f"{_OFFICE}value"]), written_unit(shown) or ""
        if unit and _shows_thousands(number, plain(shown).removesuffix(unit)):
            unit = f"1000 × {unit}"
        return number_cell(number, "0")._replace(unit=unit)
    if kind == "date":
        value = element.attrib[f"{_OFFICE}date-value"]
        moment = datetime.datetime.fromisoformat(value)
        if "T" in value and moment.date() == epoch.date():  # Some programs store a bare time so.
            return time_cell((moment.replace(tzinfo=None) - epoch).total_seconds())
        return date_cell(moment, has_time=":" in shown if shown else "T" in value)
    if kind == "time" and (found := _DURATION.fullmatch(element.attrib[f"{_OFFICE}time-value"])):
        seconds = sum(
            float(part or 0) * size for part, size in zip(found.groups()[1:], (86400, 3600, 60, 1), strict=True)
        )
        if not found[1] and seconds >= LONGEST_TIME * 86400:  # A whole date, of which the format shows only the time.
            try:
                return date_cell(epoch + datetime.timedelta(milliseconds=round(seconds * 1000)), has_time=True)
            except OverflowError:
                return Cell(fault=f"it is formatted as a time, which {found[0]} cannot be")
        return time_cell(-seconds if found[1] else seconds)
    return Cell(element.get(f"{_OFFICE}boolean-value") or shown or clean(element.get(f"{_OFFICE}string-value", "")))


def _shows_thousands(stored: float, shown: str) -> bool:
    """Then the stored number is not in the unit that is shown. The decimal mark may be either."""
    try:
        readings = [
            parse_number(shown, notation) for notation in (Notation(decimal_mark="."), Notation(decimal_mark=","))
        ]
    except InputError:
        return False
    return 0 < 100 * max(readings) < stored


def _text(element: ElementTree.Element) -> str:
    space = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else ""
    return space + (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
