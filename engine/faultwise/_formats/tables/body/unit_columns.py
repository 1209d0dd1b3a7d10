"""Columns that hold the unit of another column's figures, row by row."""

import re
from collections.abc import Mapping

from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.body.columns import Column, Reading
from faultwise._formats.tables.files.cells import Cell, Row, column_letter
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.title_matching import Fit, match
from faultwise._formats.tables.header.title_units import UNIT_TITLE, fitting_unit, normal
from faultwise._formats.units import unit_of

_PIECES = re.compile(r"(pcs?|pieces?|each|ea|sets?|шт|компл|од|ед)\.?", re.IGNORECASE)


def unit_headings(reading: Reading) -> list[Heading]:
    """Those with such a title and some unit below it, and any others that hold nothing but units."""
    settled = {
        heading.position
        for heading, role, found in reading.header.claims
        if found.fit == Fit.STATED or (found.fit == Fit.EXACT and not has_unit_title(heading))
    }
    free = [heading for heading in reading.free_headings() if heading.position not in settled]
    found = [heading for heading in free if _holds_units(heading, reading)]
    titles = {heading.title for heading in found if has_unit_title(heading)}
    return [heading for heading in free if heading in found or heading.title in titles]


def _holds_units(heading: Heading, reading: Reading) -> bool:
    texts = {cell.text for cell in reading.values(heading.position)}
    if has_unit_title(heading):
        # Capital letters alone more often name generating units than years, days and seconds.
        return any(
            unit_of(text) and written_unit(text) != "" and (len(text) > 1 or not text.isupper()) for text in texts
        )
    # "1000 h" is a figure, and "annual" tells of something else, such as inspections.
    is_pure = all(unit_of(text) and not Cell(text).is_figure and not text.endswith(("ly", "ual")) for text in texts)
    return is_pure and any(len(text) > 1 or text in "hч%" for text in texts)


def has_unit_title(heading: Heading) -> bool:
    return bool(UNIT_TITLE.search(normal(heading.title)))


def is_count(text: str) -> bool:
    return bool(_PIECES.fullmatch(text))


class UnitColumns:
    def __init__(self, reading: Reading, headings: list[Heading], columns: Mapping[str, Column]) -> None:
        self._reading = reading
        # Beside a duration, starts and ends are seldom numbers, and 0830 must not take its unit.
        holds = ("time", "rate", "share") if "duration" in columns else ("time", "rate", "share", "moment")
        figures = {
            column.position: column
            for column in columns.values()
            if column.role.holds in holds and column.role.key not in reading.layout.units
        }
        side = next((side for side in (-1, 1) if all(h.position + side in figures for h in headings)), 0)
        self._owners: dict[Heading, list[Column]] = {}
        for heading in headings:
            rest = UNIT_TITLE.sub("", normal(heading.title))
            titled = [column for column in figures.values() if (own := match(rest, column.role)) and not own.strangers]
            # One column of units at the end of the figures may be meant for any of them.
            is_paired = side and (headings[1:] or (side < 0 and heading.position < max(figures)))
            self._owners[heading] = titled or ([figures[heading.position + side]] if is_paired else [*figures.values()])

    def units_in(self, row: Row) -> dict[str, str]:
        """By role."""
        units: dict[str, str] = {}
        for heading, owners in self._owners.items():
            if not (cell := row.cell(heading.position)).has_value or is_count(cell.text):
                continue
            place = f"cell {column_letter(heading.position)}{row.line}"
            bare = [
                c for c in owners if not row.cell(c.position).unit and written_unit(row.cell(c.position).text) == ""
            ]
            if not (unit := unit_of(cell.text)):
                if bare:
                    raise self._reading.error(f"{place}: the unit {cell.text} is not understood", row.line)
                continue
            fitting = [column for column in bare if fitting_unit(cell.text, column.role)]
            untitled = [column for column in fitting if not column.unit]
            agreeing = [column for column in fitting if column.unit and unit_of(column.unit) == unit]
            chosen = untitled or ([] if agreeing else fitting)
            if (chosen[1:] and (unit.kind, unit.hours, unit.scale) != ("time", 1, 1)) or (
                chosen and not untitled and owners[1:]
            ):
                raise self._reading.error(
                    f"{place}: it is not clear whose unit {cell.text} is; state each column's with"
                    f" {self._reading.kind.option('unit')}",
                    row.line,
                )
            if bare and not fitting and not owners[1:]:
                raise self._reading.error(
                    f"{place}: {cell.text} is not a unit that {bare[0].role.key} can have", row.line
                )
            units |= {column.role.key: fitting_unit(cell.text, column.role) for column in chosen}
        return units
