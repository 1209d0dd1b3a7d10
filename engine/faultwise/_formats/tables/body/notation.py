"""How a table writes its figures: its decimal mark and its language.

The language matters for one word. "год" is an hour in Ukrainian, and a year in Russian.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

from faultwise._formats.quantities import Language, Notation, written_unit
from faultwise._formats.tables.body.columns import Column, InputTable
from faultwise._formats.units import unit_of

_YEAR_OR_HOUR = re.compile(r"\bгод\b", re.IGNORECASE)
# Letters, endings and words that the other language does not have.
_SIGNS: dict[Language, re.Pattern[str]] = {
    "uk": re.compile(
        r"[іїєґ]|[а-я]i|[бпвмфр]['’ʼ][яю]|[ае]ння\b|\b(назва|елемент\w*|опис|стан|загроза|небезпека|ремонту|початок"
        r"|початку|тривал\w+|одиниц\w+|вимикач\w*|хв|хвилин\w*|годин[аиу]?|рок(и|у|ах)|доб[аиу]|тис)\b"
    ),
    "ru": re.compile(
        r"[ыэъё]|\w{2}(ие|ия|ость)\b|\b(имя|время|отказ\w*|наработка|идентификатор|метка|подпись|требуется|нужно"
        r"|угроза|количество|интервал|начало|конец|изм|ч|час(а|ов)|лет|года|годах|мин|минут\w*|сут|сут(ки|ок)|мес)\b"
    ),
}
_THOUSANDS_OR_DATE = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?![\deE])|\d+\.\d+\.")  # Such as 1,234 and 14.05.2027.
_FRACTION = re.compile(r"[\d\s]*(?P<mark>[.,])\d")


def notation_of(table: InputTable, columns: Mapping[str, Column]) -> Notation:
    """The language and the decimal mark of a table, as the user has stated them or as its text shows them."""
    return Notation(
        language=table.layout.language or _language(table, columns), decimal_mark=_decimal_mark(table, columns)
    )


def _language(table: InputTable, columns: Mapping[str, Column]) -> Language:
    """The language, if the table uses "год" as a unit and shows one language clearly. Otherwise "".

    The titles and the units speak first. The other cells decide only if those say nothing.
    """
    cells = _foreign_texts(table)
    units = set(filter(_names_unit, cells))
    is_in_cells = any(map(_YEAR_OR_HOUR.search, units))
    if not is_in_cells and not any(_YEAR_OR_HOUR.search(column.unit) for column in columns.values()):
        return ""
    title_rows = (*table.header.rows_before[-1:], *table.header.rows)
    titles = [cell.text for row in title_rows for cell in row.cells.values()]
    languages = _languages_in([*titles, *units])
    if not languages:
        return _language_of_cells(table, cells)
    if is_in_cells and not _languages_in(units) and _languages_in(cells - units) - languages:
        return ""  # The titles are in one language, but whoever filled in the cells used the other.
    return languages.pop() if len(languages) == 1 else ""


def _foreign_texts(table: InputTable) -> set[str]:
    """The texts of the cells, with their shown units, that have letters beyond ASCII."""
    texts = (f"{cell.text} {cell.unit}" for row in table.rows for cell in row.cells.values())
    return {text for text in texts if not text.isascii()}


def _names_unit(text: str) -> bool:
    """Whether a text is a unit, or a number with one."""
    word_after_number, _, _ = (written_unit(text) or "").partition(" ")
    return bool(unit_of(text.strip()) or unit_of(word_after_number))


def _language_of_cells(table: InputTable, cells: set[str]) -> Language:
    """The one language of the cells and captions. That is weak evidence, so the user is asked to confirm it."""
    languages = _languages_in([*cells, *(row.first_text() for row in table.header.rows_before)])
    if len(languages) != 1:
        return ""
    meaning = "hours, since the cells are Ukrainian" if "uk" in languages else "a year, since the cells are Russian"
    table.warn(f"'год' is read as {meaning}; confirm that with {table.kind.option('language')}")
    return languages.pop()


def _languages_in(texts: Iterable[str]) -> set[Language]:
    text = "\n".join(text for text in texts if not text.isascii()).casefold()
    return {language for language, signs in _SIGNS.items() if signs.search(text)}


def _decimal_mark(table: InputTable, columns: Mapping[str, Column]) -> Literal[".", ",", "?"]:
    """The mark on which the unmistakable numbers agree, or "?" if it may be either."""
    if table.layout.decimal:
        return "." if table.layout.decimal == "point" else ","
    marks = _unmistakable_marks(table, columns)
    if marks == {"."}:
        return "."
    if marks == {","}:
        return ","
    if not marks and table.header.sheet.delimiter == ",":  # Such a file has points, unless a quoted number says not.
        has_comma = any(re.match(r"\d+,\d", cell.text) for row in table.rows for cell in row.cells.values())
        return "?" if has_comma else "."
    return "?"


def _unmistakable_marks(table: InputTable, columns: Mapping[str, Column]) -> set[str]:
    """The marks in the figures that are written as text and in which they cannot part thousands, as in 0,5."""
    marks = set()
    for column in columns.values():
        if not column.role.is_figure:
            continue
        for cell in table.values(column.position):
            fraction = _FRACTION.match(cell.text)
            if fraction and not cell.is_typed and not _THOUSANDS_OR_DATE.match(cell.text):
                marks.add(fraction["mark"])
    return marks
