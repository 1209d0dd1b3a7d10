"""Gives each role its one best column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import is_flag
from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.files.cells import Cell, Row, column_letter
from faultwise._formats.tables.header.headings import MOST_COLUMNS, Claim, Heading, named
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.header.search import Header
from faultwise._formats.tables.header.title_matching import Fit, forbids
from faultwise._formats.tables.header.title_units import fitting_unit, split_units
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.units import unit_of
from faultwise._wording import choice_hint, listing


class Column(NamedTuple):
    heading: Heading
    role: Role
    fit: Fit
    unit: str

    @property
    def position(self) -> int:
        return self.heading.position

    @property
    def is_sure(self) -> bool:
        return self.fit not in (Fit.LOOSE, Fit.PARTIAL)


class Reading(NamedTuple):
    """One sheet, while it is being read."""

    file: str
    kind: TableKind
    layout: TableLayout
    header: Header
    rows: list[Row]
    problems: Problems

    def values(self, position: int) -> list[Cell]:
        return [cell for row in self.rows if (cell := row.cell(position)).has_value and cell.merged_with != "left"]

    def has_bare(self, column: Column) -> bool:
        """Whether some figure depends on the column's unit."""
        return any(not cell.unit and written_unit(cell.text) == "" for cell in self.values(column.position))

    def free_headings(self) -> list[Heading]:
        """Of the columns that hold something, titled or not, and that the user has not said to ignore."""
        headings = {heading.position: heading for heading in self.header.headings}
        ignored = {heading.position for name in self.layout.ignore for heading in named(self.header.headings, name)}
        filled = {place for row in self.rows for place, cell in row.own_cells().items() if cell.has_value}
        return [headings.get(position, Heading(position)) for position in sorted(filled - ignored)[:MOST_COLUMNS]]

    def warn(self, message: str, line: int = 0) -> None:
        self.problems.warn(Source(self.file, line or self.header.line), self._placed(message))

    def error(self, message: str, line: int = 0) -> ModelError:
        return error_at(Source(self.file, line or self.header.line), self._placed(message))

    def _placed(self, message: str) -> str:
        return f"sheet {self.header.sheet.name}: {message}" if self.header.sheet.name else message


def choose_columns(reading: Reading, taken: Sequence[int]) -> dict[str, Column]:
    """`taken` are the positions that hold something else."""
    for name in reading.layout.ignore:
        if not named(reading.header.headings, name):
            known = [heading.shown for heading in reading.header.headings]
            raise reading.error(f"there is no column {name} to ignore{choice_hint(name, known)}")
    _check_stated(reading)
    columns, spare = {}, []
    for role in reading.kind.roles:
        own = [c for c in reading.header.claims if c.role is role and c.heading.position not in taken]
        own = sorted((claim for claim in own if _suits(claim, reading)), key=_order)
        if best := _best(own, reading, is_needed=any(role.key in group for group in reading.kind.needs)):
            columns[role.key] = _column(best, reading)
        spare += [claim for claim in own if claim is not best]
    roles = {role.key: role for role in reading.kind.roles}
    for heading, role, found in spare:
        if role.runner_up in roles and found.fit == Fit.EXACT and not heading.is_called("kind"):
            columns.setdefault(role.runner_up, Column(heading, roles[role.runner_up], Fit.LOOSE, ""))
    for group in reading.kind.needs:
        unreadable = [key for key in group if key in columns and columns[key].fit == Fit.UNREADABLE]
        if any(key in columns and key not in unreadable for key in group):
            # The table can do without these, unless each of their figures has a unit of its own.
            columns = {
                key: column for key, column in columns.items() if key not in unreadable or not reading.has_bare(column)
            }
    if lacks := reading.kind.lacks(columns):
        titles = listing([f"`{heading.shown}`" for heading in reading.header.headings], most=30)
        raise reading.error(
            f"none of the columns {titles} surely gives {' or '.join(lacks[0])};"
            f" say which does with {reading.kind.option('columns')}"
        )
    return columns


def _column(claim: Claim, reading: Reading) -> Column:
    is_explained = claim.role.key in reading.layout.units and claim.match.fit > Fit.EXACT
    return Column(claim.heading, claim.role, Fit.EXACT if is_explained else claim.match.fit, _unit(claim, reading))


def _check_stated(reading: Reading) -> None:
    keys: dict[int, str] = {}
    for heading, role, found in reading.header.claims:
        if found.fit == Fit.STATED:
            letter = column_letter(heading.position)
            if (other := keys.setdefault(heading.position, role.key)) != role.key and role.is_figure:
                raise reading.error(f"the column {letter} is named for both {other} and {role.key}")
            if not heading.pieces and not reading.values(heading.position):
                raise reading.error(f"the column {letter} is empty, and none has that title, so it is not {role.key}")


def _suits(claim: Claim, reading: Reading) -> bool:
    if claim.match.fit == Fit.STATED or not reading.rows:
        return True
    values = reading.values(claim.heading.position)
    if claim.role.holds == "flag":  # A "State" may say "in service" or the like.
        return any(is_flag(cell.text) for cell in values)
    if not values:
        is_copy = any(row.cell(claim.heading.position).merged_with == "left" for row in reading.header.rows)
        return claim.match.fit < Fit.PARTIAL and not is_copy
    is_doubtful = claim.role.is_figure and claim.match.fit in (Fit.LOOSE, Fit.PARTIAL)
    return not is_doubtful or any(cell.fault or re.search(r"\d", cell.text) for cell in values)


def _order(claim: Claim) -> tuple[object, ...]:
    rank = claim.match.rank if claim.role.holds == "text" else ()
    return claim.match.fit, forbids(claim.heading.above, claim.role), rank


def _best(claims: list[Claim], reading: Reading, *, is_needed: bool) -> Claim | None:
    tied = [claim for claim in claims if _order(claim) == _order(claims[0])]
    tied = [claim for claim in tied if reading.values(claim.heading.position)] or tied[:1]
    if len(tied) < 2:
        return tied[0] if tied else None
    letters, key = listing([column_letter(claim.heading.position) for claim in tied]), tied[0].role.key
    titles = "; ".join(claim.heading.shown for claim in tied)
    message = f"the columns {letters} {'all' if tied[2:] else 'both'} give {key} ({titles})"
    advice = f"choose one by its title or letter with {reading.kind.option('columns')}"
    if tied[0].role.holds == "text" and not is_needed:
        return tied[0]
    if tied[0].match.fit not in (Fit.LOOSE, Fit.PARTIAL) or tied[0].role.holds in ("text", "moment"):
        raise reading.error(f"{message}; {advice}")
    reading.warn(f"{message}, so none is used; {advice}")
    return None


def _unit(claim: Claim, reading: Reading) -> str:
    role, unit = claim.role, claim.match.unit
    if stated := reading.layout.units.get(role.key):
        if role.holds != "measure" and not fitting_unit(stated, role):
            raise reading.error(f"{stated} is not a unit that {role.key} can have")
        return fitting_unit(stated, role) or stated
    if not (above := fitting_unit(unit_above(claim.heading), role)):
        return unit
    if unit and unit_of(unit) != unit_of(above):
        raise reading.error(
            f"the column {claim.heading.shown} has another unit above it, {claim.heading.above};"
            f" state the right one with {reading.kind.option('unit')}"
        )
    return above


def unit_above(heading: Heading) -> str:
    """A unit alone, or one set apart as in "Times (days)". The end of "Plan for 2025 г." is none."""
    last: str = re.split(r"[,(\[]", heading.above.rstrip(")]"))[-1]
    text, units = split_units(f"({last})")
    return units[0] if len(units) == 1 and not text else ""
