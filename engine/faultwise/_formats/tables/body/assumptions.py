"""Warns of the columns that were not used, and of those that were read on an assumption.

Either could change a result without anyone noticing, so each warning names the option that settles it.
"""

import difflib
import re
from collections.abc import Collection, Mapping

from faultwise._formats.grid_units import KILOMETRES, KILOWATTS, plain_unit
from faultwise._formats.quantities import written_unit
from faultwise._formats.tables.body.columns import Column, InputTable
from faultwise._formats.tables.body.unit_columns import means_pieces
from faultwise._formats.tables.files.cells import Cell
from faultwise._formats.tables.header.headings import Heading
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.header.title_matching import Fit
from faultwise._formats.tables.header.title_units import before_unit, normalised
from faultwise._formats.units import unit_of
from faultwise._wording import listing

_SERIAL_NUMBER_TITLE = re.compile(
    r"(№|#|no|nr|n|s/n|sl|index|row|line|number|id|номер|unnamed: 0)?[. ]*([пз]/?п\.?|no\.?)?"
)
_MOST_SERIAL_DIGITS = 19
_STATE_TITLE = re.compile(
    r"\b(status|state|normal position|in service|out of service|enabled|cancell?ed|статус|стан|состояние|положення"
    r"|положение|в роботі|в работе)\b|^(position|active|open|closed)$"
)
_UNIT_IN_NOTE = re.compile(r"(?:\b(?:in|per|в|у|на)\s+|[/(\[,]\s*)([^\W\d]{2,})")
# How like a known title a misspelt one is. One wrong letter in MTTR or MTBF leaves three of four.
_LIKENESS, _LIKENESS_OF_ACRONYM = 0.85, 0.75


def warn_of_unused(table: InputTable, unused: list[Heading], columns: Mapping[str, Column]) -> None:
    """Names the unused columns that could matter. One with figures under a misspelt title is an error."""
    advice = f"say what it is with {table.kind.option('columns')}, or leave it out with {table.kind.option('ignore')}"
    absent_titles = _titles_of_absent_figures(table.kind, columns)
    with_figures = []
    for heading in unused:
        if _holds_figures(heading, table.values(heading.position)):
            if meant := _key_misspelt(heading, absent_titles):
                raise table.error(f"unknown column {heading.shown}; did you mean {meant}? Correct it, {advice}")
            with_figures.append(heading.shown)
        elif what := _words_that_matter(table, heading, columns):
            table.warn(f"the column {heading.shown} is not used, though it holds {what}; {advice}")
    if len(with_figures) > 1:
        names = listing([f"`{title}`" for title in with_figures], most=len(with_figures))
        table.warn(f"the columns {names} hold figures that are not used; for each, {advice}")
    elif with_figures:
        table.warn(f"the column {with_figures[0]} holds figures that are not used; {advice}")


def _titles_of_absent_figures(kind: TableKind, columns: Mapping[str, Column]) -> dict[str, str]:
    """Maps the sure titles of the figures for which the table has no column to the keys of their roles."""
    keys = {}
    for role in kind.roles:
        if role.key not in columns and role.is_figure and role.holds != "datetime":
            for title in (role.key.replace("_", " "), *role.titles.split("|")):
                if title not in role.with_unit.split("|"):
                    keys[title] = role.key
    return keys


def _key_misspelt(heading: Heading, key_by_title: Mapping[str, str]) -> str | None:
    """The role of whose title this one is a slip. It must start with the same two letters, as slips mostly do."""
    title = before_unit(heading.title)
    if title in key_by_title or f"{title}s" in key_by_title:
        return None
    is_acronym = len(title) <= len("mttr") and title.startswith("m")
    close = difflib.get_close_matches(title, key_by_title, 1, _LIKENESS_OF_ACRONYM if is_acronym else _LIKENESS)
    return key_by_title[close[0]] if close and close[0][:2] == title[:2] else None


def _holds_figures(heading: Heading, cells: list[Cell]) -> bool:
    """Whether a column has a plain number, a time, a rate or an error in it, or mostly starts with numbers."""
    if _holds_serial_numbers(heading, cells):
        return False
    after_numbers = [written_unit(cell.text.lstrip("~≈<>≤≥ ")) for cell in cells]
    units = [unit for unit in after_numbers if unit is not None]
    if any(unit == "" or unit_of(unit) for unit in units):
        return True
    return 2 * len(units) >= len(cells) or any(cell.error for cell in cells)


def _holds_serial_numbers(heading: Heading, cells: list[Cell]) -> bool:
    """Whether a column only numbers the rows. With no title, it must be the first, and count up from 0 or 1."""
    texts = [cell.text.rstrip(".") for cell in cells]
    are_whole_numbers = all(text.isdecimal() and len(text) <= _MOST_SERIAL_DIGITS for text in texts)
    if not are_whole_numbers or not _SERIAL_NUMBER_TITLE.fullmatch(normalised(heading.title)):
        return False
    if heading.title:
        return True
    numbers = list(map(int, texts))
    return heading.position == 0 and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _words_that_matter(table: InputTable, heading: Heading, columns: Mapping[str, Column]) -> str:
    """Describes what a column of text holds that could change a result. Empty if there is nothing."""
    texts = {row.cell(heading.position).text for row in table.rows}
    if _STATE_TITLE.search(normalised(heading.title)) and len({text.casefold() for text in texts}) > 1:
        return "states that differ from row to row"
    if table.kind.significant_words:
        for text in sorted(texts):
            if word := re.search(table.kind.significant_words, text, re.IGNORECASE):
                return f"words such as `{word[0]}`"
    if heading.mentions_unit and _has_other_units_of_measures(table, texts, columns):
        return "units of length or power"
    return ""


def _has_other_units_of_measures(table: InputTable, texts: set[str], columns: Mapping[str, Column]) -> bool:
    """Whether the texts name a unit of length or power other than those in which bare measures are read."""
    measures = [column for column in columns.values() if column.role.holds == "measure"]
    in_use = {plain_unit(column.unit) for column in measures if table.has_bare_numbers(column)}
    named = set(map(plain_unit, texts)) & {*KILOMETRES, *KILOWATTS}
    return bool(in_use and named - in_use)


def warn_of_assumptions(
    table: InputTable, columns: Mapping[str, Column], unitless: Collection[str], unused: list[Heading]
) -> None:
    """Names the columns whose role or unit was assumed. `unitless` are the roles of which a figure has no unit."""
    option = table.kind.option
    # A wrong column of names is soon found out, and a wrong label changes no number.
    harmless = {"label", *table.kind.needed_keys}
    for key, column in columns.items():
        if column.fit == Fit.PARTIAL and (column.role.is_figure or key not in harmless):
            table.warn(
                f"the column {column.heading.shown} is taken as {key}; confirm that with {option('columns')},"
                f" or leave it out with {option('ignore')}"
            )
        if key in unitless and (doubt := _doubt_about_hours(table, column, unused)):
            how = "per hour" if column.role.holds == "rate" else "in hours"
            table.warn(f"the column {column.heading.shown} is read {how}, since {doubt}; give {option('unit')}")


def _doubt_about_hours(table: InputTable, column: Column, unused: list[Heading]) -> str:
    """Why a column with no unit may not be in hours. Empty if there is no reason to think so."""
    if text := _text_in_unit_column(table, unused) or _note_with_unit(table) or _word_above(table, column):
        return f"`{text[:60]}` is not understood as its unit"
    # A bare MTTR is in hours by the format's rule. A bare duration is as often in minutes.
    if column.fit != Fit.EXACT or column.role.key == "duration":
        return "it has no unit"
    return ""


def _text_in_unit_column(table: InputTable, unused: list[Heading]) -> str:
    """The first word in an unused column that is titled "Unit"."""
    for heading in unused:
        if heading.mentions_unit:
            for cell in table.values(heading.position):
                if not means_pieces(cell.text) and not cell.is_figure:
                    return cell.text
    return ""


def _note_with_unit(table: InputTable) -> str:
    """The first text above the header that speaks of another unit than hours, such as "All times in minutes"."""
    units_of_columns = {heading.above for heading in table.header.headings if unit_of(heading.above)}
    for row in table.header.rows_before:
        for cell in row.cells.values():
            units = map(unit_of, _UNIT_IN_NOTE.findall(cell.text))
            if cell.text not in units_of_columns and any(unit and unit.hours != 1 for unit in units):
                return cell.text
    return ""


def _word_above(table: InputTable, column: Column) -> str:
    """The text just above the column's title, if it is one word or ends in a unit."""
    if not column.heading.above:
        return ""
    cell = table.header.rows_before[-1].cell(column.position)
    is_one_word = len(cell.text.split()) == 1 and not cell.merged_with
    return cell.text if cell.has_value and (is_one_word or column.heading.unit_above) else ""
