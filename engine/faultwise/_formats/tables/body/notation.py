"""How a table writes its figures: its decimal mark, and its language, on which the meaning of "год" depends."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

from faultwise._formats.quantities import Language, written_unit
from faultwise._formats.tables.body.columns import Column, Reading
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


def _languages_in(texts: Iterable[str]) -> set[Language]:
    text = "\n".join(text for text in texts if not text.isascii()).casefold()
    return {language for language, signs in _SIGNS.items() if signs.search(text)}


def language_of(reading: Reading, columns: Mapping[str, Column]) -> Language:
    """The titles speak for the units in them. The cells decide if the titles do not, and must agree for their own."""
    if reading.layout.language:
        return reading.layout.language
    titles = [cell.text for row in (*reading.header.before[-1:], *reading.header.rows) for cell in row.cells.values()]
    texts = (f"{cell.text} {cell.unit}" for row in reading.rows for cell in row.cells.values())
    cells = {text for text in texts if not text.isascii()}
    units = {text for text in cells if unit_of(text.strip()) or unit_of((written_unit(text) or "").partition(" ")[0])}
    is_in_cells = any(map(_YEAR_OR_HOUR.search, units))
    if not is_in_cells and not any(_YEAR_OR_HOUR.search(column.unit) for column in columns.values()):
        return ""
    found = _languages_in([*titles, *units])
    if not found and len(found := _languages_in([*cells, *(row.first_text() for row in reading.header.before)])) == 1:
        meaning = "hours, since the cells are Ukrainian" if "uk" in found else "a year, since the cells are Russian"
        reading.warn(f"'год' is read as {meaning}; confirm that with {reading.kind.option('language')}")
    elif is_in_cells and len(found) == 1 and _languages_in(cells - units) - found and not _languages_in(units):
        return ""
    return found.pop() if len(found) == 1 else ""


def decimal_mark_of(reading: Reading, columns: Mapping[str, Column]) -> Literal[".", ",", "?"]:
    """What the unmistakable numbers show, if they agree."""
    if reading.layout.decimal:
        return "." if reading.layout.decimal == "point" else ","
    marks = {
        found[1]
        for column in columns.values()
        if column.role.is_figure
        for cell in reading.values(column.position)
        if not cell.is_typed
        and not re.match(r"[1-9]\d{0,2}[.,]\d{3}(?![\deE])|\d+\.\d+\.", cell.text)
        and (found := re.match(r"[\d\s]*([.,])\d", cell.text))
    }
    if not marks and reading.header.sheet.delimiter == ",":
        return (
            "?" if any(re.match(r"\d+,\d", cell.text) for row in reading.rows for cell in row.cells.values()) else "."
        )
    return "." if marks == {"."} else "," if marks == {","} else "?"
