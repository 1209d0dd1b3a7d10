"""What the columns of an equipment table mean, by their titles in English, Ukrainian or Russian."""

import difflib
import re
from typing import Literal, NamedTuple

from faultwise._errors import Problems, Source
from faultwise._formats.entry import is_flag
from faultwise._formats.quantities import is_unit
from faultwise._formats.tables.sheets import Sheet, column_letter

Language = Literal["", "uk", "ru"]
# For each key: its other titles in English, in Ukrainian and in Russian. Of two columns, the earlier title wins.
_TITLES = {
    "name": (
        "id|tag|event|code|equipment|element|item|component|kind",
        "ім'я|позначення|код|ідентифікатор|назва|найменування|елемент|обладнання|подія",
        "имя|обозначение|код|идентификатор|название|наименование|элемент|оборудование|событие",
    ),
    "label": ("description|title", "опис|мітка|підпис", "описание|метка|подпись"),
    "probability": (
        "failure probability|probability of failure|unavailability|prob",
        "ймовірність|імовірність|ймовірність відмови|імовірність відмови",
        "вероятность|вероятность отказа",
    ),
    "failure_rate": (
        "rate|lambda|λ|failures|failure frequency",
        "інтенсивність відмов|інтенсивність|частота відмов|параметр потоку відмов",
        "интенсивность отказов|интенсивность|частота отказов|параметр потока отказов",
    ),
    "mtbf": (
        "mttf|mean time between failures|mean time to failure",
        "напрацювання на відмову|середнє напрацювання на відмову|наробіток на відмову|середній наробіток на відмову",
        "наработка на отказ|средняя наработка на отказ|наработка до отказа",
    ),
    "mttr": (
        "repair time|mean time to repair|mean repair time|mean down time|mdt",
        "час відновлення|середній час відновлення|час ремонту|тривалість ремонту",
        "время восстановления|среднее время восстановления|время ремонта|длительность ремонта",
    ),
    "units": ("", "кількість одиниць", "количество единиц"),
    "need": ("needed", "потрібно", "требуется|нужно"),
    "voter": ("", "мажоритарний елемент", "мажоритарный элемент"),
    "state": ("", "стан", "состояние"),
    "hazard": ("", "загроза|небезпека", "угроза|опасность"),
    "test_interval": ("", "інтервал перевірок", "интервал проверок"),
    "repair_law": ("", "закон відновлення", "закон восстановления"),
    **dict.fromkeys(("switch", "beta", "first_test", "error_factor", "repair_error_factor"), ("", "", "")),
}
_LANGUAGES: tuple[Language, ...] = ("", "uk", "ru")
_TIMED = ("failure_rate", "mtbf", "mttr", "test_interval", "first_test")
NUMERIC = (*_TIMED, "probability", "voter", "switch", "beta", "error_factor", "repair_error_factor")
_MAIN = {"probability", "failure_rate", "mtbf", "state"}
_KEYS = {
    title: (key, language)
    for key, titles in _TITLES.items()
    for language, spellings in zip(_LANGUAGES, titles, strict=True)
    for title in (key.replace("_", " "), *spellings.split("|"))[bool(language) :]
    if title
}
_TITLE = re.compile(f"({'|'.join(sorted(_KEYS, key=len, reverse=True))})(?!\\w)(.*)")
_UNIT_NOISE = re.compile(r"^[\s,:(\[]*(?:λ\s*[,(]?\s*)?(?:(?:in|в|у)\s+)?|[\s)\]:*]*$")


class Column(NamedTuple):
    position: int
    key: str
    title: str
    unit: str
    language: Language


def _column(position: int, text: str) -> Column | None:
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold().replace("’", "'").replace("ʼ", "'")
    if not (found := _TITLE.fullmatch(" ".join(re.sub(r"_|-(?!\d)", " ", spaced).split()))):
        return None
    (key, language), unit = _KEYS[found[1]], _UNIT_NOISE.sub("", found[2])
    if (other := _KEYS.get(unit)) and (other[0] == key or {key, other[0]} <= {"name", "label"}):
        key, unit = other[0], ""  # Such as "Equipment name".
    if unit and (key not in NUMERIC or re.search(r"\b(source|notes?|comments?|basis|ref\w*|джерело|источник)\b", unit)):
        return None
    # These words also title columns of other things, such as "Switch type", or a count of "Failures".
    if (
        found[1] in ("rate", "failures", "switch", "voter", "beta")
        and not is_unit(unit)
        and (unit or found[1] == "failures")
    ):
        return None
    return Column(position, key, found[1], unit, language)


def is_header(texts: list[str]) -> bool:
    keys = {column.key for column in map(_column, range(len(texts)), texts) if column}
    return "name" in keys and not keys.isdisjoint(_MAIN)


def columns_of(sheet: Sheet, source: Source, problems: Problems) -> dict[str, Column]:
    found, ignored = [], []
    for position, cell in enumerate(sheet.header.cells):
        column = _column(position, cell.text)
        if column and column.key == "state" and not any(is_flag(row.cell(position).text) for row in sheet.rows):
            continue  # It says "in service" or the like, and has nothing to do with switches.
        if column:
            found.append(column)
        elif cell.text:
            ignored.append(cell.text)
            if position and problems.pedantic and any(row.cell(position).text[:1].isdigit() for row in sheet.rows):
                problems.warn(source, f"the column {cell.text} holds figures, but is not an event key, and is ignored")
    columns: dict[str, Column] = {}
    for column in sorted(found, key=lambda column: list(_KEYS).index(column.title)):
        if (first := columns.setdefault(column.key, column)) is column:
            continue
        if column.key in ("name", "label") and column.title != first.title:
            if column.title != "kind" and "label" not in {other.key for other in found}:
                columns.setdefault("label", column._replace(key="label"))
        else:
            letters = f"{column_letter(first.position)} and {column_letter(column.position)}"
            problems.error(source, f"the columns {letters} both give {column.key}; keep one")
    # An extra column is harmless, but a misspelt one would silently drop its figures.
    missing = [title for title, (key, _) in _KEYS.items() if key not in columns and key in (*NUMERIC, "units", "need")]
    missing = [title for title in missing if title != "failures"]
    for text in ignored:
        title = re.split(r"\s*[,(\[]", text.casefold())[0].replace("_", " ")
        if close := difflib.get_close_matches(title, missing, 1, 0.75 if len(title) < 5 and title[:1] == "m" else 0.85):
            problems.error(
                source, f"unknown column {text}; did you mean {close[0]}? If not, give it a more distinct title"
            )
        elif "mttr" not in columns and re.search("repair|restor|mttr|ремонт|віднов|восстан", title):
            problems.warn(source, f"the column {text} is ignored, so nothing is repaired; to use it, title it mttr")
    return columns
