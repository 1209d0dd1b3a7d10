"""The flags that several commands have. `inputs.py` turns them into a model, a situation or a table's layout."""

from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from faultwise._cli.flags.values import event_and_hours, key_and_text, name_text, number


def add_repeatable(
    parser: Any, flag: str, metavar: str, summary: str, read: Callable[[str], object] = name_text
) -> None:
    """Adds a flag whose values are gathered in a list, to a parser or to one of its groups."""
    parser.add_argument(flag, action="append", default=[], type=read, metavar=metavar, help=summary)


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="+", metavar="MODEL", help="the files of one model, or a bundled example")
    limits = add_limits(parser)
    limits.add_argument("--no-cache", action="store_true", help="neither read nor write diagrams on disk")


def add_limits(parser: ArgumentParser) -> Any:
    """Adds the budget of time and memory, and returns its group of flags."""
    limits = parser.add_argument_group("limits on the work")
    limits.add_argument(
        "--time-limit", type=number, default=60.0, metavar="SECONDS", help="for a diagram or a search; default: 60"
    )
    limits.add_argument(
        "--memory-limit", type=number, default=2048.0, metavar="MB", help="for the diagrams; default: 2048"
    )
    return limits


def add_situation(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the situation (each flag may be repeated)")
    add_repeatable(group, "--failed", "EVENT", "it has occurred; an event with a state is on")
    add_repeatable(group, "--working", "EVENT", "it has surely not occurred; an event with a state is off")
    add_repeatable(group, "--observed", "NAME", "a symptom that is seen (or 'not NAME'), whose cause is not known")
    add_repeatable(group, "--open", "SWITCH", "on a grid: it stands open")
    add_repeatable(group, "--closed", "SWITCH", "on a grid: it stands closed")
    add_repeatable(group, "--locked", "SWITCH", "on a grid: it must not be operated")
    add_repeatable(group, "--since", "EVENT=TIME", "how long it has been so; default: 0", event_and_hours)
    add_repeatable(group, "--back", "EVENT=TIME", "how long until it returns", event_and_hours)
    add_repeatable(group, "--scenario", "NAME", "a situation stored in the rule base")


def add_measures(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--measure",
        action="extend",
        nargs="+",
        default=[],
        type=name_text,
        metavar="NAME",
        help="safety measures in force",
    )


def add_layout(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the table's layout, where it is not found by itself")
    columns = "the title or letter of the column that gives start, end, duration, date..."
    add_repeatable(group, "--column", "KEY=TITLE", columns, key_and_text)
    add_repeatable(group, "--unit", "KEY=UNIT", "the unit of a column, such as duration=min", key_and_text)
    add_repeatable(group, "--ignore-column", "TITLE", "leave this column out, with no warning")
    add_repeatable(group, "--skip-row", "ROW", "leave out the row with this number or first text")
    add_repeatable(group, "--sheet", "NAME", "read this sheet; may be repeated")
    group.add_argument("--dates", default="", choices=("day-first", "month-first", "year-first"), help="as in 01/02/03")
    group.add_argument("--decimal", default="", choices=("point", "comma"), help="the mark in 1,500 or 1.500")
    group.add_argument("--language", default="", choices=("uk", "ru"), help="Ukrainian or Russian, for the units")
    group.add_argument("--encoding", default="", metavar="NAME", help="such as cp1250")
