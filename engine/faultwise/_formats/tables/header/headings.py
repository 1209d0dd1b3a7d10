"""The heading of each column, gathered from the rows of a header, and the role that it claims."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.files.cells import NONE_MARKS, Row, column_letter, column_position
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.header.title_matching import Fit, TitleMatch, has_forbidden_word, match_title
from faultwise._formats.tables.header.title_units import (
    UNIT_TITLE,
    before_unit,
    is_scaled,
    normalised,
    split_units,
    stated_unit,
    units_set_apart,
)

MOST_COLUMNS = 500
_LONGEST_SHOWN = 80


class Heading(NamedTuple):
    """What stands over one column.

    Attributes:
        position: The column, from 0.
        pieces: Its texts in the rows of the header, from the top.
        above: Its text in the row just above the header, which may be a caption or a unit.
    """

    position: int
    pieces: tuple[str, ...] = ()
    above: str = ""

    @property
    def title(self) -> str:
        return ", ".join(self.pieces)

    @property
    def shown(self) -> str:
        """What messages call the column."""
        return self.title[:_LONGEST_SHOWN] or column_letter(self.position)

    @property
    def mentions_unit(self) -> bool:
        """Whether the title has the word "unit" in it, in some language."""
        return bool(UNIT_TITLE.search(normalised(self.title)))

    @property
    def unit_above(self) -> str:
        """The unit in `above`: alone, or set apart as in "Times (days)". The end of "Plan for 2025 г." is none."""
        last_part = re.split(r"[,(\[]", self.above.rstrip(")]"))[-1]
        text, units = units_set_apart(last_part)
        return units[0] if len(units) == 1 and not text else ""

    def is_called(self, name: str) -> bool:
        """Whether a user may mean it by this name: the whole title or a piece of it, with or without its unit."""
        forms = (self.title, " ".join(self.pieces), *self.pieces)
        return any(normalised(name) in (normalised(form), before_unit(form)) for form in forms)


class Claim(NamedTuple):
    """A column's claim to a role. Several columns may claim one role; `choose_columns` settles that."""

    heading: Heading
    role: Role
    match: TitleMatch

    @property
    def position(self) -> int:
        return self.heading.position

    @property
    def fit(self) -> Fit:
        return self.match.fit


def headings_of(rows: Sequence[Row], row_above: Row | None = None) -> list[Heading]:
    """The headings that these rows would give as a header, from left to right."""
    headings: dict[int, Heading] = {}
    positions = sorted({position for row in rows for position in row.cells})
    for position in positions[:MOST_COLUMNS]:
        texts = [row.cell(position).text for row in rows]
        if not texts[0] and position - 1 in headings:
            texts[0] = _group_title(headings[position - 1])
        above = row_above.cell(position).text if row_above else ""
        headings[position] = Heading(position, _pieces(texts), above)
    cells_above = row_above.original_cells() if row_above else {}
    if len(cells_above) > 1:  # A single cell is a caption. Among several, one may be the only title of its column.
        for position, cell in cells_above.items():
            headings.setdefault(position, Heading(position, (cell.text,)))
    return sorted(headings.values())


def _group_title(heading: Heading) -> str:
    """The top of a heading, if it may have been merged over the next column too. CSV keeps it over the first alone."""
    if len(heading.pieces) < 2 or any(units_set_apart(piece).units for piece in heading.pieces):
        return ""
    return heading.pieces[0]


def _pieces(texts: Sequence[str]) -> tuple[str, ...]:
    """The distinct texts over a column, without the square brackets that a row of units may have."""
    filled = [text for text in texts if text and text not in NONE_MARKS]
    return tuple(dict.fromkeys(text.strip("[]") if text.startswith("[") else text for text in filled))


def headings_named(headings: Sequence[Heading], name: str) -> list[Heading]:
    """The columns that a user means by a name: a whole title, or else a part of one, or else a column's letter."""
    if whole := [heading for heading in headings if heading.pieces and normalised(heading.title) == normalised(name)]:
        return whole
    if partly := [heading for heading in headings if heading.is_called(name)]:
        return partly
    if not re.fullmatch("[A-Z]{1,2}", name):
        return []
    position = column_position(name)
    return [heading for heading in headings if heading.position == position] or [Heading(position)]


def claims_of(headings: Sequence[Heading], kind: TableKind, layout: TableLayout) -> list[Claim]:
    """Lets each column claim the one role that fits it best. What the user has stated is not contested."""
    stated = _stated_claims(headings, kind, layout)
    settled = {claim.heading for claim in stated}
    for name in layout.ignore:
        settled.update(headings_named(headings, name))
    best_by_column = [_best_claims(heading, kind) for heading in headings if heading not in settled]
    return stated + _break_ties([tied for tied in best_by_column if tied], kind, layout)


def _stated_claims(headings: Sequence[Heading], kind: TableKind, layout: TableLayout) -> list[Claim]:
    return [
        Claim(heading, role, TitleMatch(Fit.STATED, stated_unit(heading.title, role)))
        for role in kind.roles
        if role.key in layout.columns
        for heading in headings_named(headings, layout.columns[role.key])
    ]


def _break_ties(best_by_column: list[list[Claim]], kind: TableKind, layout: TableLayout) -> list[Claim]:
    """Keeps each column's first claim, unless another column has that role too, and it can fill a need instead.

    Thus "Out" names the equipment, unless another column does and none is the start.
    """
    keys = [*layout.columns, *(tied[0].role.key for tied in best_by_column)]
    unclaimed = kind.needed_keys - set(keys)
    claims = []
    for first, *others in best_by_column:
        needed = next((claim for claim in others if claim.role.key in unclaimed), None)
        if needed and keys.count(first.role.key) > 1:
            keys[keys.index(first.role.key)] = needed.role.key
            claims.append(needed)
        elif first.role.key not in layout.columns:
            claims.append(first)
    return claims


def _best_claims(heading: Heading, kind: TableKind) -> list[Claim]:
    """The column's claims to all the roles that fit it equally well, and better than the rest."""

    def misfit(claim: Claim) -> tuple[int, ...]:
        return claim.fit, claim.match.unknown_words, -claim.match.title_words

    claims = [Claim(heading, role, match) for role in kind.roles if (match := _best_match(heading, role))]
    least = min(map(misfit, claims), default=())
    return [claim for claim in claims if misfit(claim) == least]


def _best_match(heading: Heading, role: Role) -> TitleMatch | None:
    """Tries the whole title and, in a header of several rows, those pieces that can stand for it."""
    titles = [heading.title]
    if len(heading.pieces) > 1:
        top, *rest = heading.pieces
        if not role.is_figure:
            titles += heading.pieces
        elif _only_groups_columns(top, role):
            titles.append(", ".join(rest))
    matches = filter(None, (match_title(title, role) for title in titles))
    return min(matches, key=lambda match: match.fit, default=None)


def _only_groups_columns(top: str, role: Role) -> bool:
    """Whether the top of a heading says nothing that could change its figures, as "Reliability data" does not."""
    has_unit = units_set_apart(top).units or split_units(top).units
    return not (has_unit or is_scaled(normalised(top)) or has_forbidden_word(top, role))
