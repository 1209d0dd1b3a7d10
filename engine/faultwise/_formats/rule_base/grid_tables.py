"""The rows of a grid's nodes, sections, switches and loads: written out, or in the tables that are named instead."""

import functools
from collections.abc import Iterator
from pathlib import Path

from faultwise._errors import InputError
from faultwise._formats.entry import Entry
from faultwise._formats.model_files import TABLE_SUFFIXES, ModelFiles
from faultwise._formats.plant_builder import PlantBuilder

TABLE_PARTS = ("nodes", "sections", "switches", "loads")


def is_table_file(part: str, value: str) -> bool:
    """Whether this value of a key `file` names a table. A node called `file` could have it as its label."""
    return part != "nodes" or value.strip().lower().endswith((*TABLE_SUFFIXES, ".txt"))


def rows_of(
    part: str, entry: Entry, file: Path, files: ModelFiles, builder: PlantBuilder
) -> Iterator[tuple[str, Entry]]:
    """The name and the entry of each row in one part of a `grid` section, which stands in `file`.

    A part that may come from tables is a mapping, a table, or a list of both.
    """
    may_have_tables = part in TABLE_PARTS
    elements = entry.elements() if may_have_tables else [entry]
    for element in elements:
        with builder.problems:
            if may_have_tables and _names_a_table(part, element):
                from faultwise._formats.tables.grid.reader import read_grid_table  # Most models have no tables.

                try:
                    rows = files.table(file, element, functools.partial(read_grid_table, part, builder.kinds))
                except InputError as error:
                    raise element.error(str(error)) from None
                yield from ((row.key, row) for row in rows)
            else:
                yield from element.items()


def _names_a_table(part: str, entry: Entry) -> bool:
    """Whether the entry is a file's name, or a mapping with `file` and a layout."""
    if not isinstance(entry.content, dict):
        return not entry.is_empty
    value = entry.content["file"].content if "file" in entry.content else None
    return isinstance(value, str) and is_table_file(part, value)
