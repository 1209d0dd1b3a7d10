"""Finds the rows of a sheet that are its header.

Every run of one to three rows near the top is tried as a header, and the one whose titles fit the table's needs best is
taken. It is then extended downwards over any rows of units or of further titles.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from faultwise._formats.entry import is_flag
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.files.cells import Row, Sheet
from faultwise._formats.tables.header.headings import Claim, Heading, claims_of, headings_of
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.title_matching import Fit, matches_wholly
from faultwise._formats.tables.header.title_units import is_unit_title
from faultwise._formats.units import plain, unit_of

_ROWS_SEARCHED = 50
_MOST_DEPTH = 3  # In rows. One more may be added by extending a header.
_MOST_LINES_TO_CAPTION = 2  # So one empty line may lie between a header and the row that counts as above it.
# Units that start as a figure does, such as 1/Jahr, 10⁻⁶/Std and 100 m.
_LIKE_A_UNIT = re.compile(r"1 ?/.+|(1e[-+]?\d+|10\^\(?[-+]?\d+\)?|10-\d+|1[ ,]?0[0 ,]*) ?(/|[^\W\d]).*", re.IGNORECASE)


class Header(NamedTuple):
    """The header of a sheet or, if something is `missing`, the nearest thing to one.

    Attributes:
        sheet: The sheet that it heads.
        rows_before: The rows above it.
        rows: Its own rows. There are none if the sheet has no titles and the user has given the columns by letter.
        headings: What stands over each column.
        claims: The roles that the columns claim.
        missing: The needs for which there is no column, in words.
        fit: The fit of the need that is met worst.
    """

    sheet: Sheet
    rows_before: list[Row]
    rows: list[Row]
    headings: list[Heading]
    claims: list[Claim]
    missing: list[str]
    fit: Fit

    @property
    def line(self) -> int:
        """The line at which messages about the whole table point."""
        if self.rows:
            return self.rows[0].line
        return self.rows_before[-1].line if self.rows_before else 1

    @property
    def body_start(self) -> int:
        """How many of the sheet's rows come before the body."""
        return len(self.rows_before) + len(self.rows)

    def body(self) -> Iterator[Row]:
        return itertools.islice(self.sheet.rows(), self.body_start, None)

    def shortfall(self) -> tuple[int, ...]:
        """A key by which better headers sort first. A column that the user has stated is as good as an exact title."""
        if self.missing:
            return len(self.missing), -len(self.claims), -len(self.headings)
        return 0, max(self.fit, Fit.EXACT)

    def stated_figure_positions(self) -> list[int]:
        """The columns of figures that the user has named."""
        return [claim.position for claim in self.claims if claim.fit == Fit.STATED and claim.role.is_figure]


def find_header(sheet: Sheet, kind: TableKind, layout: TableLayout) -> Header | None:
    """The first of the headers whose titles fit best. None if the sheet is empty."""
    return min(_Search(sheet, kind, layout).candidates(), key=Header.shortfall, default=None)


def is_header(row: Row, kind: TableKind, layout: TableLayout) -> bool:
    """Whether this row alone meets the table's needs, by titles that have no unknown word."""
    if len(row.cells) < 2 or not _has_only_words(row):
        return False
    claims = claims_of(headings_of([row]), kind, layout)
    return not kind.unmet_needs([claim.role.key for claim in claims if claim.fit in (Fit.EXACT, Fit.LOOSE)])


def _has_only_words(row: Row) -> bool:
    return not any(cell.is_figure or cell.error for cell in row.cells.values())


class _Search:
    """Tries the rows at the top of one sheet as headers."""

    def __init__(self, sheet: Sheet, kind: TableKind, layout: TableLayout) -> None:
        self._sheet = sheet
        self._kind = kind
        self._layout = layout
        self._rows = list(itertools.islice(sheet.rows(), _ROWS_SEARCHED + 2 * _MOST_DEPTH))

    def candidates(self) -> Iterator[Header]:
        """The possible headers, until one is found that cannot be bettered."""
        for start, depth in self._places():
            header = self._header_at(start, depth)
            if not header.missing:
                header = self._extended(header)
            is_data = any(self._rows[start].cell(position).is_figure for position in header.stated_figure_positions())
            if is_data and depth == 1:
                untitled = self._header_at(start, 0)
                if not untitled.missing:
                    yield untitled
                    return
            elif not is_data and (header.missing or self._is_anchored(header) or self._is_last_before_figures(header)):
                yield header
                if not header.missing and header.fit <= Fit.EXACT:
                    return

    def _places(self) -> Iterator[tuple[int, int]]:
        """Where a header may start, and how deep it is. One row is preferred to titles put together from several."""
        for depth in range(1, _MOST_DEPTH + 1):
            for start in range(min(len(self._rows) - depth + 1, _ROWS_SEARCHED)):
                rows = self._rows[start : start + depth]
                if not rows[0].is_comment and (depth == 1 or all(map(_has_only_words, rows))):
                    yield start, depth

    def _header_at(self, start: int, depth: int) -> Header:
        rows_before, rows = self._rows[:start], self._rows[start : start + depth]
        headings = headings_of(rows, _row_above(rows, rows_before))
        claims = [claim for claim in claims_of(headings, self._kind, self._layout) if not self._is_unsplit(claim)]
        worst_fit = max(
            min((claim.fit for claim in claims if claim.role.key in group), default=Fit.UNREADABLE)
            for group in self._kind.needs
        )
        return Header(self._sheet, rows_before, rows, headings, claims, self._missing(claims), worst_fit)

    def _is_unsplit(self, claim: Claim) -> bool:
        """Whether a title is rather a whole line, which this delimiter has failed to split."""
        if not self._sheet.delimiter or claim.fit < Fit.PARTIAL:
            return False
        return any(sign in claim.heading.title for sign in ";\t|" if sign != self._sheet.delimiter)

    def _missing(self, claims: list[Claim]) -> list[str]:
        claimed, stated = {claim.role.key for claim in claims}, self._layout.columns
        titles = [f"the title {title}" for key, title in stated.items() if key not in claimed]
        return titles + [" or ".join(group) for group in self._kind.unmet_needs(claimed | set(stated))]

    def _is_anchored(self, header: Header) -> bool:
        """Whether titles tie the header to its rows. Any row would do for columns that are only given by letter."""
        stated = [claim for claim in header.claims if claim.fit == Fit.STATED]
        if all(claim.heading.is_called(self._layout.columns[claim.role.key]) for claim in stated):
            return True
        return any(self._identifies_row(claim) and claim.fit != Fit.STATED for claim in header.claims)

    def _is_last_before_figures(self, header: Header) -> bool:
        """Whether it is more than a caption, and the next value in the stated columns is a figure."""
        positions = header.stated_figure_positions()
        cells = (row.cell(position) for row in self._rows[header.body_start :] for position in positions)
        next_is_figure = next((cell.is_figure for cell in cells if cell.has_value), True)
        return next_is_figure and len(header.rows[0].original_cells()) > 1

    def _identifies_row(self, claim: Claim) -> bool:
        return claim.role.key in self._kind.identifying_keys

    def _extended(self, header: Header) -> Header:
        """The header with the rows of units or of further titles that follow it."""
        while not header.missing and len(header.rows) <= _MOST_DEPTH and header.body_start < len(self._rows):
            deeper = self._header_at(len(header.rows_before), len(header.rows) + 1)
            if not self._continues(header, deeper):
                break
            header = deeper
        return header

    def _continues(self, header: Header, deeper: Header) -> bool:
        """Whether the row that `deeper` adds belongs to the header, and is not the first row of data."""
        row = deeper.rows[-1]
        cells = row.original_cells()
        texts = {
            claim: cells[claim.position].text
            for claim in header.claims
            if claim.position in cells and cells[claim.position].has_value
        }
        if _has_only_words(row):
            return self._holds_titles_or_units(texts, deeper)
        return self._holds_only_units(texts, row)

    def _holds_titles_or_units(self, texts: dict[Claim, str], deeper: Header) -> bool:
        """Judges a row with no figure in it. `texts` are what it has under the header's claims."""
        if any(claim.role.holds == "flag" and is_flag(text) for claim, text in texts.items()):
            return False
        if any(_is_unit_for(claim, text, brackets="()[]") for claim, text in texts.items()):
            return True
        if any(self._is_value_for(claim, text, deeper) for claim, text in texts.items()):
            return False
        filled = deeper.rows[-1].original_cells()
        claims_with_text = [*texts, *(claim for claim in deeper.claims if claim.position in filled)]
        return any(claim.role.is_figure for claim in claims_with_text)

    def _is_value_for(self, claim: Claim, text: str, deeper: Header) -> bool:
        """Whether a text under a column of dates or of names is a date or a name, and no further piece of its title."""
        if claim.role.holds == "datetime":
            still_fits = any(other.position == claim.position and other.fit < Fit.PARTIAL for other in deeper.claims)
            return claim.fit == Fit.STATED or not still_fits
        if self._identifies_row(claim) and not claim.role.is_figure:
            return not is_unit_title(text) and not matches_wholly(text, claim.role)
        return False

    def _holds_only_units(self, texts: dict[Claim, str], row: Row) -> bool:
        """Whether a row with figures in it is one of units, and not one of data that lacks its name."""
        for claim, text in texts.items():
            if claim.role.holds == "datetime" or (self._identifies_row(claim) and not is_unit_title(text)):
                return False
        if any(_is_unit_for(claim, text) for claim, text in texts.items()):
            return True
        figures = [plain(cell.text) for cell in row.cells.values() if cell.is_figure or cell.error]
        return all(_LIKE_A_UNIT.fullmatch(text) and not unit_of(text) for text in figures)


def _row_above(rows: list[Row], rows_before: list[Row]) -> Row | None:
    """The row of words that stands close above these, if there is one."""
    if not rows or not rows_before:
        return None
    above = rows_before[-1]
    is_close = rows[0].line - above.line <= _MOST_LINES_TO_CAPTION
    return above if is_close and _has_only_words(above) else None


def _is_unit_for(claim: Claim, text: str, brackets: str = "") -> bool:
    """Whether a text under a column of figures can only be a unit. 1/year could also be a rate."""
    return claim.role.is_figure and bool(unit_of(text.strip(brackets))) and not text[0].isdigit()
