"""The flags that say how a table is laid out."""

import argparse
from typing import TYPE_CHECKING

from faultwise._cli.arguments.common import by_name, name_text, repeatable

if TYPE_CHECKING:
    from faultwise._formats.tables.layout import TableLayout


def _pair(text: str) -> tuple[str, str]:
    key, _, value = (part.strip() for part in name_text(text).partition("="))
    if not key or not value:
        raise argparse.ArgumentTypeError(f"write it like start=Beginn or duration=min, not {text}")
    return key, value


def add_layout(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the table's layout, where it is not found by itself")
    for flag, metavar, summary in (
        ("--column", "KEY=TITLE", "the title or letter of the column that gives start, end, duration, date..."),
        ("--unit", "KEY=UNIT", "the unit of a column, such as duration=min"),
    ):
        group.add_argument(flag, action="append", default=[], type=_pair, metavar=metavar, help=summary)
    repeatable(group, "--ignore-column", "TITLE", "leave this column out, with no warning")
    repeatable(group, "--skip-row", "ROW", "leave out the row with this number or first text")
    repeatable(group, "--sheet", "NAME", "read this sheet; may be repeated")
    group.add_argument("--dates", default="", choices=("day-first", "month-first", "year-first"), help="as in 01/02/03")
    group.add_argument("--decimal", default="", choices=("point", "comma"), help="the mark in 1,500 or 1.500")
    group.add_argument("--language", default="", choices=("uk", "ru"), help="Ukrainian or Russian, for the units")
    group.add_argument("--encoding", default="", metavar="NAME", help="such as cp1250")


def layout_of(arguments: argparse.Namespace) -> "TableLayout":
    from faultwise._formats.tables.layout import TableLayout

    return TableLayout(
        sheets=arguments.sheet,
        columns=by_name(arguments.column, "--column"),
        units=by_name(arguments.unit, "--unit"),
        ignore=arguments.ignore_column,
        skip=arguments.skip_row,
        **{key: getattr(arguments, key) for key in ("dates", "decimal", "language", "encoding")},
    )
