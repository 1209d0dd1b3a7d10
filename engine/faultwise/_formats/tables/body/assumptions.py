"""Warnings of what was not used, or was read on an assumption."""

import difflib
import re
from collections.abc import Collection, Mapping

from faultwise._formats.grid_units import KILOMETRES, KILOWATTS, plain_unit
from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.body.columns import Column, Reading, unit_above
from faultwise._formats.tables.body.unit_columns import has_unit_title, is_count
from faultwise._formats.tables.files.cells import Cell
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.header.title_units import normal
from faultwise._formats.units import unit_of
from faultwise._wording import listing

_SERIAL = re.compile(r"(№|#|no|nr|n|s/n|sl|index|row|line|number|id|номер|unnamed: 0)?[. ]*([пз]/?п\.?|no\.?)?")
_STATE = re.compile(
    r"\b(status|state|normal position|in service|out of service|enabled|cancell?ed|статус|стан|состояние|положення"
    r"|положение|в роботі|в работе)\b|^(position|active|open|closed)$"
)
_UNIT_IN_NOTE = re.compile(r"(?:\b(?:in|per|в|у|на)\s+|[/(\[,]\s*)([^\W\d]{2,})")


def warn_of_unused(reading: Reading, unused: list[Heading], columns: Mapping[str, Column]) -> None:
    option = reading.kind.option
    advice = f"say what it is with {option('columns')}, or leave it out with {option('ignore')}"
    missing = {
        title: role.key
        for role in reading.kind.roles
        if role.key not in columns and role.is_figure and role.holds != "moment"
        for title in (role.key.replace("_", " "), *role.titles.split("|"))
        if title not in role.with_unit.split("|")
    }
    figures = []
    for heading in unused:
        if not _holds_figures(heading, reading.values(heading.position)):
            if what := _words_that_matter(reading, heading, columns):
                reading.warn(f"the column {heading.shown} is not used, though it holds {what}; {advice}")
            continue
        title = re.split(r"\s*[,(\[]", normal(heading.title))[0]
        is_short = len(title) < 5 and title[:1] == "m"
        close = difflib.get_close_matches(title, missing, 1, 0.75 if is_short else 0.85)
        if close and title not in missing and f"{title}s" not in missing and title[:2] == close[0][:2]:
            raise reading.error(
                f"unknown column {heading.shown}; did you mean {missing[close[0]]}? Correct it, {advice}"
            )
        figures.append(heading.shown)
    if figures[1:]:
        names = listing([f"`{title}`" for title in figures], most=len(figures))
        reading.warn(f"the columns {names} hold figures that are not used; for each, {advice}")
    elif figures:
        reading.warn(f"the column {figures[0]} holds figures that are not used; {advice}")


def _words_that_matter(reading: Reading, heading: Heading, columns: Mapping[str, Column]) -> str:
    """What a column of text holds that could change a number, if anything."""
    texts = {row.cell(heading.position).text for row in reading.rows}
    if _STATE.search(normal(heading.title)) and len({text.casefold() for text in texts}) > 1:
        return "states that differ from row to row"
    if pattern := reading.kind.telling_words:
        for text in sorted(texts):
            if found := re.search(pattern, text, re.IGNORECASE):
                return f"words such as `{found[0]}`"
    measures = [own for own in columns.values() if own.role.holds == "measure" and reading.has_bare(own)]
    units = set(map(plain_unit, texts)) & {*KILOMETRES, *KILOWATTS} - {plain_unit(own.unit) for own in measures}
    return "units of length or power" if measures and units and has_unit_title(heading) else ""


def _holds_figures(heading: Heading, cells: list[Cell]) -> bool:
    texts = [cell.text.rstrip(".") for cell in cells]
    if _SERIAL.fullmatch(normal(heading.title)) and all(text.isdecimal() and len(text) < 20 for text in texts):
        numbers = list(map(int, texts))
        if heading.title or (
            numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers))) and not heading.position
        ):
            return False
    units = [unit for cell in cells if (unit := written_unit(cell.text.lstrip("~≈<>≤≥ "))) is not None]
    return (
        any(not unit or unit_of(unit) for unit in units) or 2 * len(units) >= len(cells) or any(c.fault for c in cells)
    )


def warn_of_assumptions(
    reading: Reading, columns: Mapping[str, Column], unitless: Collection[str], unused: list[Heading]
) -> None:
    """`unitless` are the roles of which some figure has no unit at all."""
    option = reading.kind.option
    # A wrong column of names is soon found out, and a wrong label changes no number.
    harmless = {"label", *(key for group in reading.kind.needs for key in group)}
    for key, column in columns.items():
        if column.fit == Fit.PARTIAL and (column.role.is_figure or key not in harmless):
            reading.warn(
                f"the column {column.heading.shown} is taken as {key}; confirm that with {option('columns')},"
                f" or leave it out with {option('ignore')}"
            )
        if key in unitless and ((hint := _unread_unit(reading, column, unused)) or _may_lack_unit(column)):
            how = "per hour" if column.role.holds == "rate" else "in hours"
            why = f"`{hint[:60]}` is not understood as its unit" if hint else "it has no unit"
            reading.warn(f"the column {column.heading.shown} is read {how}, since {why}; give {option('unit')}")


def _may_lack_unit(column: Column) -> bool:
    """A bare MTTR is in hours by the format's rule. A bare duration is as often in minutes."""
    return column.fit != Fit.EXACT or column.role.key == "duration"


def _unread_unit(reading: Reading, column: Column, unused: list[Heading]) -> str:
    """Text nearby that may be meant as the column's unit."""
    for heading in filter(has_unit_title, unused):
        for cell in reading.values(heading.position):
            if not is_count(cell.text) and not cell.is_figure:
                return cell.text
    own_units = {other.above for other in reading.header.headings if unit_of(other.above)}
    for row in reading.header.before:
        for cell in row.cells.values():
            units = map(unit_of, _UNIT_IN_NOTE.findall(cell.text) if cell.text not in own_units else ())
            if any(unit and unit.hours != 1 for unit in units):
                return cell.text
    above = reading.header.before[-1].cell(column.position) if column.heading.above else Cell()
    is_short = len(above.text.split()) == 1 and not above.merged_with
    return above.text if above.has_value and (is_short or unit_above(column.heading)) else ""
