"""A report before it has a format."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

Cell: TypeAlias = str | float | None


class Table(NamedTuple):
    """Rows under headers. With a `chart`, each column of numbers is also drawn against the first column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    chart: Literal["", "bars", "curves"] = ""


class Picture(NamedTuple):
    """A drawing. Its `outline` gives its title, and says the same where SVG cannot be shown.

    The outline has no rows if other tables do that.
    """

    svg: str
    outline: Table


# Text is a paragraph.
Content: TypeAlias = str | Table | Picture


class Chapter(NamedTuple):
    """A heading in the page, or a sheet in the workbook."""

    title: str
    contents: Sequence[Content]


class Document(NamedTuple):
    """A whole report."""

    title: str
    chapters: Sequence[Chapter]
