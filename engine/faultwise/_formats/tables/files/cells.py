"""A sheet as rows of text, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from faultwise._formats.quantities import written_unit
from faultwise._formats.units import unit_of

MOST_ROWS, MOST_CELLS = 200_000, 5_000_000
NONE = ("-", "–", "—", "none")
_NO_VALUE = {*NONE, "", "n/a", "na", "н/д", "null"}


class Cell(NamedTuple):
    text: str = ""
    is_typed: bool = False  # It is stored as a number or a date, so no notation can confuse it.
    unit: str = ""  # What its number format shows after the number.
    fault: str = ""
    merged_with: Literal["", "left", "above"] = ""  # Where the cell is that it repeats.

    @property
    def has_value(self) -> bool:
        return bool(self.fault) or self.text.casefold() not in _NO_VALUE

    @property
    def is_figure(self) -> bool:
        """Whether it starts as a number, a time or a date does. The units 1/km/year and 10⁻⁶/h do not."""
        may_be_unit = self.text.startswith(("1/", "10^", "10-", "10⁻", "10³"))
        is_unit = may_be_unit and (unit_of(self.text) or re.search(r"\b(km|км|mi|mile)\b", self.text))
        return not is_unit and written_unit(self.text) is not None


EMPTY = Cell()
Cells = dict[int, Cell]


class Row(NamedTuple):
    """Only the cells that hold something, by their column from 0. A far-away empty cell costs nothing."""

    line: int
    cells: Cells
    is_comment: bool = False

    def cell(self, column: int) -> Cell:
        return self.cells.get(column, EMPTY)

    def own_cells(self) -> Cells:
        return {column: cell for column, cell in self.cells.items() if not cell.merged_with}

    def first_text(self) -> str:
        return next((cell.text for cell in self.own_cells().values() if cell.text), "")


class Sheet(NamedTuple):
    rows: Callable[[], Iterator[Row]]  # Those that are not empty.
    name: str = ""
    is_hidden: bool = False
    delimiter: str = ""


class Merge(NamedTuple):
    lines: range
    columns: range


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def clean(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u200b\u200e\u200f\u2060\ufeff\xad]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def merged_rows(cells: dict[int, Cells], merges: Iterable[Merge]) -> Iterator[Row]:
    """A merged cell is repeated in every row that it spans, as far as the sheet is filled."""
    last, width, work = max(cells, default=0), max(map(max, cells.values()), default=0) + 1, 0
    for lines, columns in merges:
        if not (first := cells.get(lines.start, {}).get(columns.start)):
            continue
        for line in filter(cells.__contains__, range(lines.start, min(lines.stop, last + 1))):
            for column in range(columns.start, min(columns.stop, width)):
                if (line, column) != (lines.start, columns.start):
                    cells[line][column] = first._replace(merged_with="left" if column > columns.start else "above")
        if (work := work + min(len(lines), last) * min(len(columns), width)) > MOST_CELLS:
            raise ValueError(f"its merged areas cover more than {MOST_CELLS:,} cells")
    return (Row(line, dict(sorted(cells[line].items()))) for line in sorted(cells))
