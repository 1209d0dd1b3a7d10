"""Gives each role its one best column, with its unit. The cells below a title help to judge its claim."""

import re
from collections.abc import Collection
from typing import NamedTuple

from faultwise._errors import ModelError, Problems, Source, error_at
from faultwise._formats.entry import is_flag
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.files.cells import Cell, Row, column_letter
from faultwise._formats.tables.header.headings import MOST_COLUMNS, Claim, Heading, headings_named
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.header.search import Header
from faultwise._formats.tables.header.title_matching import Fit, has_forbidden_word
from faultwise._formats.tables.header.title_units import fitting_unit
from faultwise._formats.units import unit_of
from faultwise._wording import choice_hint, listing


class Column(NamedTuple):
    """The column that gives a role. `unit` is that of its figures that have none of their own, and may be empty."""

    heading: Heading
    role: Role
    fit: Fit
    unit: str

    @property
    def position(self) -> int:
        return self.heading.position


class InputTable(NamedTuple):
    """One sheet while it is being read: its header, the rows below that, and where its problems go."""

    file: str
    kind: TableKind
    layout: TableLayout
    header: Header
    rows: list[Row]
    problems: Problems

    def values(self, position: int) -> list[Cell]:
        """The cells of a column that hold something."""
        cells = (row.cell(position) for row in self.rows)
        return [cell for cell in cells if cell.has_value and cell.merged_with != "left"]

    def has_bare_numbers(self, column: Column) -> bool:
        """Whether some figure depends on the column's unit."""
        return any(cell.is_bare_number for cell in self.values(column.position))

    def filled_headings(self) -> list[Heading]:
        """The columns that hold something, titled or not, without those that the user has said to ignore."""
        titled = {heading.position: heading for heading in self.header.headings}
        filled = {position for row in self.rows for position, cell in row.original_cells().items() if cell.has_value}
        for name in self.layout.ignore:
            filled -= {heading.position for heading in headings_named(self.header.headings, name)}
        return [titled.get(position, Heading(position)) for position in sorted(filled)[:MOST_COLUMNS]]

    def warn(self, message: str, line: int = 0) -> None:
        """Records a warning at a line, or else at the header."""
        self.problems.warn(Source(self.file, line or self.header.line), self._with_sheet(message))

    def error(self, message: str, line: int = 0) -> ModelError:
        """Makes an error at a line, or else at the header."""
        return error_at(Source(self.file, line or self.header.line), self._with_sheet(message))

    def _with_sheet(self, message: str) -> str:
        return f"sheet {self.header.sheet.name}: {message}" if self.header.sheet.name else message


def choose_columns(table: InputTable, unit_positions: Collection[int]) -> dict[str, Column]:
    """The column for each role that has one, by key. The columns at `unit_positions` hold units, and get no role."""
    _check_ignored_columns(table)
    _check_stated_columns(table)
    columns = {}
    losers = []
    for role in table.kind.roles:
        claims = [claim for claim in table.header.claims if claim.role is role and claim.position not in unit_positions]
        claims = sorted((claim for claim in claims if _suits_cells(claim, table)), key=_preference)
        best = _best_claim(claims, table)
        if best:
            columns[role.key] = _column(best, table)
        losers += [claim for claim in claims if claim is not best]
    _add_runners_up(columns, losers, table.kind)
    _drop_needless_unreadable(columns, table)
    if unmet := table.kind.unmet_needs(columns):
        titles = listing([f"`{heading.shown}`" for heading in table.header.headings], most=30)
        raise table.error(
            f"none of the columns {titles} surely gives {' or '.join(unmet[0])};"
            f" say which does with {table.kind.option('columns')}"
        )
    return columns


def _check_ignored_columns(table: InputTable) -> None:
    for name in table.layout.ignore:
        if not headings_named(table.header.headings, name):
            known = [heading.shown for heading in table.header.headings]
            raise table.error(f"there is no column {name} to ignore{choice_hint(name, known)}")


def _check_stated_columns(table: InputTable) -> None:
    first_key_at: dict[int, str] = {}
    for claim in table.header.claims:
        if claim.fit != Fit.STATED:
            continue
        letter, key = column_letter(claim.position), claim.role.key
        first_key = first_key_at.setdefault(claim.position, key)
        if first_key != key and claim.role.is_figure:
            raise table.error(f"the column {letter} is named for both {first_key} and {key}")
        if not claim.heading.pieces and not table.values(claim.position):
            raise table.error(f"the column {letter} is empty, and none has that title, so it is not {key}")


def _suits_cells(claim: Claim, table: InputTable) -> bool:
    """Whether the cells below a title bear out its claim."""
    if claim.fit == Fit.STATED or not table.rows:
        return True
    values = table.values(claim.position)
    if claim.role.holds == "flag":  # A "State" may say "in service" or the like.
        return any(is_flag(cell.text) for cell in values)
    if not values:
        repeats_title = any(row.cell(claim.position).merged_with == "left" for row in table.header.rows)
        return claim.fit < Fit.PARTIAL and not repeats_title
    if claim.role.is_figure and claim.fit.is_doubtful:
        return any(cell.error or re.search(r"\d", cell.text) for cell in values)
    return True


def _preference(claim: Claim) -> tuple[object, ...]:
    """Less is better. Only text goes by the order of a role's titles, since between figures that would be a guess."""
    rank = claim.match.rank if claim.role.holds == "text" else ()
    return claim.fit, has_forbidden_word(claim.heading.above, claim.role), rank


def _best_claim(claims: list[Claim], table: InputTable) -> Claim | None:
    """The first of the sorted claims to one role. A tie that could change a result is refused, or none is taken."""
    if not claims:
        return None
    tied = [claim for claim in claims if _preference(claim) == _preference(claims[0]) and table.values(claim.position)]
    best = tied[0] if tied else claims[0]
    role = best.role
    if len(tied) < 2 or (role.holds == "text" and role.key not in table.kind.needed_keys):
        return best
    letters = listing([column_letter(claim.position) for claim in tied])
    titles = "; ".join(claim.heading.shown for claim in tied)
    message = f"the columns {letters} {'both' if len(tied) == 2 else 'all'} give {role.key} ({titles})"
    advice = f"choose one by its title or letter with {table.kind.option('columns')}"
    if not best.fit.is_doubtful or role.holds in ("text", "datetime"):
        raise table.error(f"{message}; {advice}")
    table.warn(f"{message}, so none is used; {advice}")
    return None


def _column(claim: Claim, table: InputTable) -> Column:
    """The column for a claim that has won. A user who states its unit has confirmed its role too."""
    fit = min(claim.fit, Fit.EXACT) if claim.role.key in table.layout.units else claim.fit
    return Column(claim.heading, claim.role, fit, _unit(claim, table))


def _unit(claim: Claim, table: InputTable) -> str:
    """The unit that the user has stated, or else the one in the title or above it."""
    role, in_title = claim.role, claim.match.unit
    if stated := table.layout.units.get(role.key):
        if role.holds != "measure" and not fitting_unit(stated, role):
            raise table.error(f"{stated} is not a unit that {role.key} can have")
        return fitting_unit(stated, role) or stated
    above = fitting_unit(claim.heading.unit_above, role)
    if above and in_title and unit_of(in_title) != unit_of(above):
        raise table.error(
            f"the column {claim.heading.shown} has another unit above it, {claim.heading.above};"
            f" state the right one with {table.kind.option('unit')}"
        )
    return above or in_title


def _add_runners_up(columns: dict[str, Column], losers: list[Claim], kind: TableKind) -> None:
    """Gives a column that has lost its role the role's `runner_up`: beside an "ID", a "Name" is the label."""
    roles = {role.key: role for role in kind.roles}
    for claim in losers:
        runner_up = roles.get(claim.role.runner_up)
        if runner_up and claim.fit == Fit.EXACT and not claim.heading.is_called("kind"):
            columns.setdefault(runner_up.key, Column(claim.heading, runner_up, Fit.LOOSE, ""))


def _drop_needless_unreadable(columns: dict[str, Column], table: InputTable) -> None:
    """Drops a column whose figures depend on a unit that is not understood, if another column meets the same need."""
    for group in table.kind.needs:
        keys = [key for key in group if key in columns]
        unreadable = [key for key in keys if columns[key].fit == Fit.UNREADABLE]
        if len(unreadable) < len(keys):
            for key in unreadable:
                if table.has_bare_numbers(columns[key]):
                    del columns[key]
