"""A report before it has a format."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

Cell: TypeAlias = str | float | None


class Table(NamedTuple):
    """With `chart`, each column of numbers is also drawn against the first column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    chart: Literal["", "bars", "curves"] = ""


class Picture(NamedTuple):
    """`outline` says the same where SVG cannot be shown. It has no rows if other tables do that."""

    svg: str
    outline: Table


Block: TypeAlias = str | Table | Picture


class Chapter(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Document(NamedTuple):
    title: str
    sections: Sequence[Chapter]
