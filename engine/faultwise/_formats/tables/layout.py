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
_CHOICES = {"language": Language, "decimal": DecimalMark, "dates": DateOrder}


@dataclass(frozen=True, kw_only=True)
class TableLayout:
    """Whatever is left out is found from the table. A column goes by its title or its letter.

    `columns` and `units` are by meaning, such as `start` or `mttr`. `ignore` lists columns, and `skip` rows: by number,
    or by the text of their first cell.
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
            if isinstance(value := getattr(self, key), str | int):
                object.__setattr__(self, key, (value,))
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in get_args(choices):
                raise InputError(f"unknown {key} {value}{choice_hint(str(value), get_args(choices)[1:])}")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {self.encoding}; name one like utf-8, cp1251 or koi8-u") from None


def read_reference(entry: Entry) -> tuple[str, TableLayout]:
    """How a rule base names a table: by its file alone, or by a mapping with `file`."""
    if not isinstance(entry.content, dict):
        return entry.text(), TableLayout()
    fields = entry.fields(
        ("file", "sheet", "columns", "ignore", "skip", "encoding", "language", "decimal"), required=("file",)
    )
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    for key, column in fields["columns"].items() if "columns" in fields else ():
        parts = column.fields(("title", "unit")) if isinstance(column.content, dict) else {"title": column}
        columns |= {key: parts["title"].text()} if "title" in parts else {}
        units |= {key: parts["unit"].text()} if "unit" in parts else {}

    def texts(key: str) -> list[str]:
        return [element.text() for element in fields[key].elements()] if key in fields else []

    chosen = {key: fields[key].choice(get_args(choices)[1:]) for key, choices in _CHOICES.items() if key in fields}
    return fields["file"].text(), TableLayout(
        sheets=texts("sheet"),
        columns=columns,
        units=units,
        ignore=texts("ignore"),
        skip=texts("skip"),
        encoding=fields["encoding"].text() if "encoding" in fields else "",
        **chosen,
    )
