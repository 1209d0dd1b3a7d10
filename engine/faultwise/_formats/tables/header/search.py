"""Finds the rows of a sheet that are its header."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultwise._formats.entry import is_flag
from faultwise._formats.tables.files.cells import Row, Sheet
from faultwise._formats.tables.header.headings import Claim, Heading, claims_of, headings_of
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.title_matching import Fit, match
from faultwise._formats.tables.header.title_units import is_unit_title
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.units import plain, unit_of

_WITHIN, _DEEPEST = 50, 3
# Units that start as a figure does, such as 1/Jahr, 10⁻⁶/Std and 100 m.
_LIKE_A_UNIT = re.compile(r"1 ?/.+|(1e[-+]?\d+|10\^\(?[-+]?\d+\)?|10-\d+|1[ ,]?0[0 ,]*) ?(/|[^\W\d]).*", re.IGNORECASE)


class Header(NamedTuple):
    """Perhaps only the nearest thing to one: see `lacks`."""

    sheet: Sheet
    before: list[Row]
    rows: list[Row]  # Empty, if the user has given every column by its letter.
    headings: list[Heading]
    claims: list[Claim]
    lacks: list[str]  # In words.
    fit: Fit

    @property
    def line(self) -> int:
        return (self.rows or self.before[-1:] or [Row(1, {})])[0].line

    def body(self) -> Iterator[Row]:
        return itertools.islice(self.sheet.rows(), len(self.before) + len(self.rows), None)

    def shortfall(self) -> tuple[int, ...]:
        """Less is better."""
        if self.lacks:
            return len(self.lacks), -len(self.claims), -len(self.headings)
        return 0, max(self.fit, Fit.EXACT)


def find_header(sheet: Sheet, kind: TableKind, layout: TableLayout) -> Header | None:
    """The first of the rows whose titles fit best. None if the sheet is empty."""
    rows = list(itertools.islice(sheet.rows(), _WITHIN + 2 * _DEEPEST))
    search, found = _Search(sheet, rows, kind, layout), []
    # A header that is whole in one row is preferred to one that is put together from several.
    for depth, start in itertools.product(range(1, _DEEPEST + 1), range(min(len(rows), _WITHIN))):
        block = rows[start : start + depth]
        if block[0].is_comment or len(block) < depth or (depth > 1 and not all(map(_is_wordy, block))):
            continue
        if not (header := search.at(start, depth)).lacks:
            header = search.extended(header)
        if search.is_data(block[0], header):
            if depth == 1 and not (bare := search.at(start, 0)).lacks:
                found.append(bare)
                break
        elif header.lacks or search.leads_to_data(header):
            found.append(header)
            if header.shortfall() == (0, Fit.EXACT):
                break
    return min(found, key=Header.shortfall, default=None)


def is_header(row: Row, kind: TableKind, layout: TableLayout) -> bool:
    claims = claims_of(headings_of([row], None), kind, layout) if _is_wordy(row) and len(row.cells) > 1 else []
    return not kind.lacks([claim.role.key for claim in claims if Fit.STATED < claim.match.fit < Fit.PARTIAL])


def _is_wordy(row: Row) -> bool:
    return not any(cell.is_figure or cell.fault for cell in row.cells.values())


class _Search(NamedTuple):
    sheet: Sheet
    rows: list[Row]
    kind: TableKind
    layout: TableLayout

    def at(self, start: int, depth: int) -> Header:
        before, block = self.rows[:start], self.rows[start : start + depth]
        above = before[-1] if before and block and block[0].line - before[-1].line <= 2 else None
        headings = headings_of(block, above if above and _is_wordy(above) else None)
        claims = claims_of(headings, self.kind, self.layout)
        if self.sheet.delimiter:  # Split at the wrong sign, a whole line could pass for a title.
            others = set(";\t|") - {self.sheet.delimiter}
            claims = [c for c in claims if c.match.fit < Fit.PARTIAL or others.isdisjoint(c.heading.title)]
        keys = {claim.role.key for claim in claims}
        lacks = [f"the title {title}" for key, title in self.layout.columns.items() if key not in keys]
        lacks += [" or ".join(group) for group in self.kind.lacks(keys | set(self.layout.columns))]
        fits = [
            min((claim.match.fit for claim in claims if claim.role.key in group), default=Fit.UNREADABLE)
            for group in self.kind.needs
        ]
        return Header(self.sheet, before, block, headings, claims, lacks, max(fits))

    def extended(self, header: Header) -> Header:
        """With the rows of units or of further titles that follow it."""
        start, depth = len(header.before), len(header.rows)
        if depth <= _DEEPEST and (below := self.rows[start + depth : start + depth + 1]):
            deeper = self.at(start, depth + 1)
            if self._continues(header, deeper, below[0]):
                return deeper if deeper.lacks else self.extended(deeper)
        return header

    def _continues(self, header: Header, deeper: Header, row: Row) -> bool:
        texts = {claim: row.own_cells().get(claim.heading.position) for claim in header.claims}
        filled = {claim: cell.text for claim, cell in texts.items() if cell and cell.has_value}
        if not _is_wordy(row):
            return self._holds_only_units(row, filled)
        if any(claim.role.holds == "flag" and is_flag(text) for claim, text in filled.items()):
            return False
        units = (text for claim, text in filled.items() if claim.role.is_figure and unit_of(text.strip("()[]")))
        if any(not text[0].isdigit() for text in units):  # Beside a name, 1/year would be a rate.
            return True
        known = {claim.heading.position for claim in deeper.claims if claim.match.fit < Fit.PARTIAL}
        for claim, text in filled.items():
            if claim.role.holds == "moment" and (claim.match.fit == Fit.STATED or claim.heading.position not in known):
                return False
            is_name = claim.role.key in self.kind.needs[0] and not claim.role.is_figure
            if is_name and not is_unit_title(text) and (not (own := match(text, claim.role)) or own.strangers):
                return False
        return any(
            claim.role.is_figure and claim.heading.position in row.own_cells() for claim in deeper.claims
        ) or any(claim.role.is_figure for claim in filled)

    def _holds_only_units(self, row: Row, filled: dict[Claim, str]) -> bool:
        """Whether a row with figures in it is one of units, and not one of data that lacks its name."""
        for claim, text in filled.items():
            if claim.role.holds == "moment" or (claim.role.key in self.kind.needs[0] and not is_unit_title(text)):
                return False
        if any(claim.role.is_figure and unit_of(text) and not text[0].isdigit() for claim, text in filled.items()):
            return True
        figures = [plain(cell.text) for cell in row.cells.values() if cell.is_figure or cell.fault]
        return all(_LIKE_A_UNIT.fullmatch(text) and not unit_of(text) for text in figures)

    def is_data(self, row: Row, header: Header) -> bool:
        return any(row.cell(position).is_figure for position in _stated_figures(header))

    def leads_to_data(self, header: Header) -> bool:
        """Any row would do as the header of columns that go by their letters, so the last before the figures is."""
        if all(
            claim.heading.is_called(self.layout.columns[claim.role.key])
            for claim in header.claims
            if claim.match.fit == Fit.STATED
        ) or any(claim.role.key in self.kind.needs[0] and claim.match.fit != Fit.STATED for claim in header.claims):
            return True
        positions = _stated_figures(header)
        cells = (
            row.cell(position) for row in self.rows[len(header.before) + len(header.rows) :] for position in positions
        )
        return next((cell.is_figure for cell in cells if cell.has_value), True) and len(header.rows[0].own_cells()) > 1


def _stated_figures(header: Header) -> Sequence[int]:
    return [claim.heading.position for claim in header.claims if claim.match.fit == Fit.STATED and claim.role.is_figure]
