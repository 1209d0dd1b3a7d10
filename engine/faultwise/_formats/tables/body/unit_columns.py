"""Columns that hold the unit of another column's figures, row by row, as "Unit" does beside "Repair time"."""

import re
from collections.abc import Mapping

from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.body.columns import Column, InputTable
from faultwise._formats.tables.files.cells import Cell, Row, column_letter
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.title_matching import Fit, matches_wholly
from faultwise._formats.tables.header.title_units import UNIT_TITLE, fitting_unit, normalised
from faultwise._formats.units import Unit, unit_of

_PIECES = re.compile(r"(pcs?|pieces?|each|ea|sets?|шт|компл|од|ед)\.?", re.IGNORECASE)
_LEFT, _RIGHT = -1, 1


def find_unit_headings(table: InputTable) -> list[Heading]:
    """The columns of units: those titled so that have some unit in them, and any others that hold nothing else."""
    with_role = {
        claim.position
        for claim in table.header.claims
        if claim.fit == Fit.STATED or (claim.fit == Fit.EXACT and not claim.heading.mentions_unit)
    }
    candidates = [heading for heading in table.filled_headings() if heading.position not in with_role]
    with_units = [heading for heading in candidates if _holds_units(heading, table)]
    # If one column "Unit" is of units, so is the next, even where none of its units is understood.
    titles = {heading.title for heading in with_units if heading.mentions_unit}
    return [heading for heading in candidates if heading in with_units or heading.title in titles]


def _holds_units(heading: Heading, table: InputTable) -> bool:
    texts = {cell.text for cell in table.values(heading.position)}
    if heading.mentions_unit:
        return any(map(_may_be_unit, texts))
    # Most single letters are too little to go by.
    return all(map(_can_only_be_unit, texts)) and any(len(text) > 1 or text in "hч%" for text in texts)


def _may_be_unit(text: str) -> bool:
    """A capital letter alone more often names a generating unit than years, days or seconds."""
    is_one_capital = len(text) == 1 and text.isupper()
    return bool(unit_of(text)) and written_unit(text) != "" and not is_one_capital


def _can_only_be_unit(text: str) -> bool:
    """Of the texts that name a unit, "1000 h" is a figure, and "annual" may tell of inspections or the like."""
    return bool(unit_of(text)) and not Cell(text).is_figure and not text.endswith(("ly", "ual"))


def means_pieces(text: str) -> bool:
    """Whether it is the unit of a count, such as "pcs", which inventories give and which changes no figure."""
    return bool(_PIECES.fullmatch(text))


class UnitColumns:
    """A table's columns of units, each with the columns of figures for which it may be meant."""

    def __init__(self, table: InputTable, headings: list[Heading], columns: Mapping[str, Column]) -> None:
        self._table = table
        figures = _columns_taking_units(table, columns)
        side = _side_of_figures(headings, figures)
        self._served: dict[Heading, list[Column]] = {}
        for heading in headings:
            rest_of_title = UNIT_TITLE.sub("", normalised(heading.title))
            named = [column for column in figures.values() if matches_wholly(rest_of_title, column.role)]
            if named:  # As by "MTTR unit".
                self._served[heading] = named
            elif side:
                self._served[heading] = [figures[heading.position + side]]
            else:
                self._served[heading] = list(figures.values())

    def units_in(self, row: Row) -> dict[str, str]:
        """The units that a row gives its bare numbers, by the key of their role."""
        units: dict[str, str] = {}
        for heading, served in self._served.items():
            cell = row.cell(heading.position)
            if cell.has_value and not means_pieces(cell.text):
                for column in self._columns_meant(row, heading, served):
                    units[column.role.key] = fitting_unit(cell.text, column.role)
        return units

    def _columns_meant(self, row: Row, heading: Heading, served: list[Column]) -> list[Column]:
        """Those of the `served` columns that take the unit in this row. Raises an error if that is not clear."""
        bare = [column for column in served if row.cell(column.position).is_bare_number]
        if not bare:
            return []
        text, place = row.cell(heading.position).text, f"cell {column_letter(heading.position)}{row.line}"
        unit = unit_of(text)
        if not unit:
            raise self._table.error(f"{place}: the unit {text} is not understood", row.line)
        fitting = [column for column in bare if fitting_unit(text, column.role)]
        if not fitting and len(served) == 1:
            raise self._table.error(f"{place}: {text} is not a unit that {bare[0].role.key} can have", row.line)
        meant = _clear_takers(unit, fitting, is_shared=len(served) > 1)
        if meant is None:
            advice = f"state each column's with {self._table.kind.option('unit')}"
            raise self._table.error(f"{place}: it is not clear whose unit {text} is; {advice}", row.line)
        return meant


def _clear_takers(unit: Unit, fitting: list[Column], *, is_shared: bool) -> list[Column] | None:
    """Which of the columns that could have a row's unit take it, or None if that is not clear."""
    lacking_unit = [column for column in fitting if not column.unit]
    if lacking_unit:  # Hours are taken anyway, so it does no harm to give them to several.
        return lacking_unit if len(lacking_unit) == 1 or unit == unit_of("h") else None
    if not fitting or any(unit_of(column.unit) == unit for column in fitting):
        return []  # It is for none of them, or only repeats the unit in a title.
    return None if is_shared else fitting  # It may overrule the title only of a column that has it to itself.


def _columns_taking_units(table: InputTable, columns: Mapping[str, Column]) -> dict[int, Column]:
    """The columns whose figures have a unit that the user has not stated, by position."""
    kinds = ["time", "rate", "share"]
    if "duration" not in columns:  # Beside one, starts and ends are seldom numbers, and 0830 must not take its unit.
        kinds.append("datetime")
    return {
        column.position: column
        for column in columns.values()
        if column.role.holds in kinds and column.role.key not in table.layout.units
    }


def _side_of_figures(headings: list[Heading], figures: Mapping[int, Column]) -> int | None:
    """The side on which each column of units has a column of figures to itself, if they are paired so."""
    for side in (_LEFT, _RIGHT):
        if headings and all(heading.position + side in figures for heading in headings):
            # A single column of units may be meant for any of the figures, unless it stands in their midst.
            is_paired = len(headings) > 1 or (side == _LEFT and headings[0].position < max(figures))
            return side if is_paired else None
    return None
