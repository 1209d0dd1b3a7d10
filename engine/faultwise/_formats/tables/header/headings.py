"""What stands over one column, and which role that claims."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from faultwise._formats.tables.files.cells import NONE, Row, column_letter
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.header.title_matching import Fit, Match, forbids, match
from faultwise._formats.tables.header.title_units import is_scaled, normal, split_units, stated_unit
from faultwise._formats.tables.layout import TableLayout

MOST_COLUMNS = 500


class Heading(NamedTuple):
    position: int
    pieces: tuple[str, ...] = ()  # One from each row of the header.
    above: str = ""  # What stands over the header here.

    @property
    def title(self) -> str:
        return ", ".join(self.pieces)

    @property
    def shown(self) -> str:
        return self.title[:80] or column_letter(self.position)

    def is_called(self, name: str) -> bool:
        forms = (self.title, " ".join(self.pieces), *self.pieces)
        return any(normal(name) in (normal(form), re.split(r"\s*[,(\[]", normal(form))[0]) for form in forms)


class Claim(NamedTuple):
    heading: Heading
    role: Role
    match: Match


def headings_of(block: Sequence[Row], above: Row | None) -> list[Heading]:
    headings: list[Heading] = []
    for position in sorted({position for row in block for position in row.cells})[:MOST_COLUMNS]:
        texts = [row.cell(position).text for row in block]
        # In CSV, a title that was merged over several columns stands over the first alone.
        left = headings[-1] if headings and headings[-1].position == position - 1 else Heading(0)
        if not texts[0] and left.pieces[1:] and not any(split_units(f"({piece})")[1] for piece in left.pieces):
            texts[0] = left.pieces[0]
        pieces = dict.fromkeys(
            text.strip("[]") if text[0] == "[" else text for text in texts if text not in ("", *NONE)
        )
        headings.append(Heading(position, tuple(pieces), above.cell(position).text if above else ""))
    taken = {heading.position for heading in headings}
    cells = above.own_cells() if above and len(above.own_cells()) > 1 else {}
    return sorted([*headings, *(Heading(place, (cell.text,)) for place, cell in cells.items() if place not in taken)])


def named(headings: Sequence[Heading], name: str) -> list[Heading]:
    """The columns that a user means by a title, or else by a letter."""
    whole = [heading for heading in headings if heading.pieces and normal(heading.title) == normal(name)]
    if found := whole or [heading for heading in headings if heading.is_called(name)]:
        return found
    if not re.fullmatch("[A-Z]{1,2}", name):
        return []
    position = sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(name))) - 1
    return [heading for heading in headings if heading.position == position] or [Heading(position)]


def claims_of(headings: Sequence[Heading], kind: TableKind, layout: TableLayout) -> list[Claim]:
    """Each column claims the one role that fits it best. What the user has stated is not contested."""
    claims = [
        Claim(heading, role, Match(Fit.STATED, stated_unit(heading.title, role)))
        for role in kind.roles
        if role.key in layout.columns
        for heading in named(headings, layout.columns[role.key])
    ]
    settled = {claim.heading for claim in claims}.union(*(named(headings, name) for name in layout.ignore))
    choices = [_best_claims(heading, kind) for heading in headings if heading not in settled]
    choices = [tied for tied in choices if tied]
    keys = [*layout.columns, *(tied[0].role.key for tied in choices)]
    unclaimed = {key for group in kind.needs for key in group} - set(keys)
    for best, *others in choices:
        # "Out" names the equipment, unless another column does and none is the start.
        needed = [claim for claim in others if claim.role.key in unclaimed]
        if needed and keys.count(best.role.key) > 1:
            keys[keys.index(best.role.key)] = needed[0].role.key
            claims.append(needed[0])
        elif best.role.key not in layout.columns:
            claims.append(best)
    return claims


def _best_claims(heading: Heading, kind: TableKind) -> list[Claim]:
    """For all the roles that fit this column equally well, and better than the rest."""

    def misfit(claim: Claim) -> tuple[int, ...]:
        return claim.match.fit, claim.match.strangers, -claim.match.covered

    claims = [Claim(heading, role, found) for role in kind.roles if (found := _match(heading, role))]
    least = min(map(misfit, claims), default=())
    return [claim for claim in claims if misfit(claim) == least]


def _match(heading: Heading, role: Role) -> Match | None:
    titles = [heading.title]
    if heading.pieces[1:]:
        top, *rest = heading.pieces
        if not role.is_figure:
            titles += heading.pieces
        elif not (split_units(f"({top})")[1] or split_units(top)[1] or is_scaled(normal(top)) or forbids(top, role)):
            titles.append(", ".join(rest))  # The top may only group the columns, as "Reliability data" does.
    return min(filter(None, (match(title, role) for title in titles)), key=lambda found: found.fit, default=None)
