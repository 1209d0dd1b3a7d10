"""What a user may say about a table, so that the file itself needs no editing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from faultwise._errors import InputError
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import Language
from faultwise._wording import choice_hint

DateOrder = Literal["", "day-first", "month-first", "year-first"]
DecimalMark = Literal["", "point", "comma"]
# The fields that take one of a few words. An empty one is left to be found from the table.
_CHOICES = {
    key: [word for word in get_args(words) if word]
    for key, words in (("language", Language), ("decimal", DecimalMark), ("dates", DateOrder))
}
_REFERENCE_KEYS = ("file", "sheet", "columns", "ignore", "skip", "encoding", "language", "decimal")


@dataclass(frozen=True, kw_only=True)
class TableLayout:
    """How a table is laid out, where that cannot be found from the table itself.

    Whatever is left out is found from the table. A column is named by its title, or by its letter in a spreadsheet.
    For `sheets`, `ignore` and `skip`, one value alone counts as a list of one.

    Example::

        TableLayout(columns={"start": "Beginn", "duration": "C"}, units={"duration": "min"}, dates="day-first")

    Attributes:
        sheets: The names of the workbook's sheets to read. By default the one that fits best is read.
        columns: The column for each meaning, such as `start` or `mttr`.
        units: The unit of each meaning's bare numbers, such as `min` or `1/year`.
        ignore: Columns to leave out.
        skip: Rows to leave out, each by its number or by the text of its first cell.
        encoding: The encoding of a text file, such as `cp1251`.
        language: `uk` or `ru`. It settles whether the unit "год" is an hour or a year.
        decimal: `point` or `comma`. It settles whether 1,500 is above a thousand.
        dates: `day-first`, `month-first` or `year-first`. It settles dates such as 01/02/03.

    Raises:
        InputError: If the encoding, the language, the decimal mark or the order of dates is unknown.
    """

    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    skip: Sequence[str | int] = ()
    encoding: str = ""
    language: Language = ""
    decimal: DecimalMark = ""
    dates: DateOrder = ""

    def __post_init__(self) -> None:
        for key in ("sheets", "ignore", "skip"):
            value = getattr(self, key)
            if isinstance(value, str | int):
                object.__setattr__(self, key, (value,))
        for key, choices in _CHOICES.items():
            value = getattr(self, key)
            if value != "" and value not in choices:
                raise InputError(f"unknown {key} {value}{choice_hint(str(value), choices)}")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {self.encoding}; name one like utf-8, cp1251 or koi8-u") from None


def read_reference(entry: Entry) -> tuple[str, TableLayout]:
    """Reads how a rule base names a table: by its file alone, or by a mapping with `file` and the layout."""
    if not isinstance(entry.content, dict):
        return entry.text(), TableLayout()
    fields = entry.fields(_REFERENCE_KEYS, required=("file",))
    columns, units = _titles_and_units(fields["columns"]) if "columns" in fields else ({}, {})

    def texts(key: str) -> list[str]:
        return [element.text() for element in fields[key].elements()] if key in fields else []

    chosen = {key: fields[key].choice(choices) for key, choices in _CHOICES.items() if key in fields}
    return fields["file"].text(), TableLayout(
        sheets=texts("sheet"),
        columns=columns,
        units=units,
        ignore=texts("ignore"),
        skip=texts("skip"),
        encoding=fields["encoding"].text() if "encoding" in fields else "",
        **chosen,
    )


def _titles_and_units(columns: Entry) -> tuple[dict[str, str], dict[str, str]]:
    """Reads `columns:`, where each meaning has a title alone, or a mapping with `title`, `unit` or both."""
    titles = {}
    units = {}
    for key, column in columns.items():
        parts = column.fields(("title", "unit")) if isinstance(column.content, dict) else {"title": column}
        if "title" in parts:
            titles[key] = parts["title"].text()
        if "unit" in parts:
            units[key] = parts["unit"].text()
    return titles, units
