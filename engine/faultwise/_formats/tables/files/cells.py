"""A sheet as rows of cells with text in them, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from faultwise._formats.quantities import written_unit
from faultwise._formats.units import unit_of

MOST_ROWS = 200_000
MOST_CELLS = 5_000_000
NONE_MARKS = ("-", "–", "—", "none")  # What people write to say that a cell is empty on purpose.
_NO_VALUE = {*NONE_MARKS, "", "n/a", "na", "н/д", "null"}
_INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff\xad]"
_LETTERS = 26


class Cell(NamedTuple):
    """One cell of a sheet.

    Attributes:
        text: What it holds. A stored number or date is written out in one fixed notation.
        is_typed: Whether a workbook stores it as a number or a date, so that no notation can confuse it.
        unit: What its number format shows after the number.
        error: Why it has no usable value, as with #DIV/0!. This is reported only if the cell is needed.
        merged_with: For a cell that only repeats the first of a merged area: where that one lies.
    """

    text: str = ""
    is_typed: bool = False
    unit: str = ""
    error: str = ""
    merged_with: Literal["", "left", "above"] = ""

    @property
    def has_value(self) -> bool:
        """Whether it holds anything but a blank, a dash or "n/a". An error counts, so that it is not passed over."""
        return bool(self.error) or self.text.casefold() not in _NO_VALUE

    @property
    def is_figure(self) -> bool:
        """Whether it starts as a number, a time or a date does. The units 1/km/year and 10⁻⁶/h do not count."""
        may_be_unit = self.text.startswith(("1/", "10^", "10-", "10⁻", "10³"))
        if may_be_unit and (unit_of(self.text) or re.search(r"\b(km|км|mi|mile)\b", self.text)):
            return False
        return written_unit(self.text) is not None

    @property
    def is_bare_number(self) -> bool:
        """Whether it is a number with no unit, either in its text or in its format."""
        return not self.unit and written_unit(self.text) == ""


EMPTY = Cell()
Cells = dict[int, Cell]  # By the position of the column, from 0.


class Row(NamedTuple):
    """One row of a sheet. Only the cells that hold something are kept, so a far-away empty cell costs nothing."""

    line: int
    cells: Cells
    is_comment: bool = False

    def cell(self, position: int) -> Cell:
        return self.cells.get(position, EMPTY)

    def original_cells(self) -> Cells:
        """The cells, without those that only repeat a merged one."""
        return {position: cell for position, cell in self.cells.items() if not cell.merged_with}

    def first_text(self) -> str:
        return next((cell.text for cell in self.original_cells().values() if cell.text), "")

    @property
    def has_figures(self) -> bool:
        return any(cell.is_figure for cell in self.cells.values())


class Sheet(NamedTuple):
    """One sheet of a workbook, or a text file as one `delimiter` splits it.

    `rows` starts afresh at each call, and gives the rows that are not empty.
    """

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    is_hidden: bool = False
    delimiter: str = ""


class MergedArea(NamedTuple):
    """A rectangle of cells that a workbook shows as one."""

    lines: range
    columns: range


def column_letter(position: int) -> str:
    """The name that a spreadsheet gives a column: A for 0, and AA for 26."""
    rounds, place = divmod(position, _LETTERS)
    letter = chr(ord("A") + place)
    return column_letter(rounds - 1) + letter if rounds else letter


def column_position(letters: str) -> int:
    """The inverse of `column_letter`."""
    number = 0
    for letter in letters:
        number = number * _LETTERS + ord(letter) - ord("A") + 1
    return number - 1


def cleaned(text: str) -> str:
    """The text with single spaces, composed letters and no invisible signs."""
    if not text.isascii():
        text = re.sub(_INVISIBLE, "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def merged_rows(cells_by_line: dict[int, Cells], areas: Iterable[MergedArea]) -> Iterator[Row]:
    """The rows of a workbook's sheet, with each merged cell repeated over its area, as far as the sheet is filled."""
    last_line = max(cells_by_line, default=0)
    width = max((max(cells) for cells in cells_by_line.values()), default=0) + 1
    covered = 0
    for lines, columns in areas:
        first = cells_by_line.get(lines.start, {}).get(columns.start)
        if first is None:
            continue
        for line in range(lines.start, min(lines.stop, last_line + 1)):
            if line not in cells_by_line:
                continue
            if line > lines.start:
                cells_by_line[line][columns.start] = first._replace(merged_with="above")
            for column in range(columns.start + 1, min(columns.stop, width)):
                cells_by_line[line][column] = first._replace(merged_with="left")
        covered += min(len(lines), last_line) * min(len(columns), width)
        if covered > MOST_CELLS:
            raise ValueError(f"its merged areas cover more than {MOST_CELLS:,} cells")
    return (Row(line, dict(sorted(cells_by_line[line].items()))) for line in sorted(cells_by_line))
