"""What the commands' flags share."""

import argparse
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from faultwise._errors import InputError

Value = TypeVar("Value")


def _quantity(parser: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        from faultwise._formats import quantities

        try:
            return float(getattr(quantities, f"parse_{parser}")(text))
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


number, hours, probability = _quantity("number"), _quantity("hours"), _quantity("probability")


def name_text(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def count(text: str) -> int:
    if (value := number(text)) != int(value):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number")
    return int(value)


def budget_amount(text: str) -> tuple[str, float]:
    resource, _, amount = text.rpartition("=")
    if not resource:
        raise argparse.ArgumentTypeError(f"write it like cost=100, not {text}")
    return name_text(resource.strip()), number(amount)


def event_time(text: str) -> tuple[str, float]:
    event, _, time = text.rpartition("=")
    if not event:
        raise argparse.ArgumentTypeError(f"write it like grid=20min, not {text}")
    return name_text(event.strip()), hours(time)


def by_name(pairs: Iterable[tuple[str, Value]], flag: str) -> dict[str, Value]:
    """From a repeated NAME=VALUE. A second value must not replace the first in silence."""
    values: dict[str, Value] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} names {name} twice; give it once")
    return values


def command(
    commands: Any, name: str, handler: str, summary: str, *, model: bool = True, json: bool = True
) -> argparse.ArgumentParser:
    # With abbreviations, --time on a command that has none would be taken for --time-limit.
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
    )
    parser.set_defaults(handler=handler)
    if json:
        parser.add_argument("--json", action="store_true", help="print one JSON document")
    if model:
        parser.add_argument("model", nargs="+", metavar="MODEL", help="the files of one model, or a bundled example")
        budget = add_limits(parser)
        budget.add_argument("--no-cache", action="store_true", help="neither read nor write diagrams on disk")
    return parser


def add_limits(parser: argparse.ArgumentParser) -> Any:
    limits = parser.add_argument_group("limits on the work")
    limits.add_argument(
        "--time-limit", type=number, default=60.0, metavar="SECONDS", help="for a diagram or a search; default: 60"
    )
    limits.add_argument(
        "--memory-limit", type=number, default=2048.0, metavar="MB", help="for the diagrams; default: 2048"
    )
    return limits


def repeatable(parser: Any, flag: str, metavar: str, summary: str) -> None:
    parser.add_argument(flag, action="append", default=[], type=name_text, metavar=metavar, help=summary)


def add_situation(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the situation (each flag may be repeated)")
    repeatable(group, "--failed", "EVENT", "it has occurred; an event with a state is on")
    repeatable(group, "--working", "EVENT", "it has surely not occurred; an event with a state is off")
    repeatable(group, "--observed", "NAME", "a symptom that is seen (or 'not NAME'), whose cause is not known")
    repeatable(group, "--open", "SWITCH", "on a grid: it stands open")
    repeatable(group, "--closed", "SWITCH", "on a grid: it stands closed")
    repeatable(group, "--locked", "SWITCH", "on a grid: it must not be operated")
    for flag, summary in (("--since", "how long it has been so; default: 0"), ("--back", "how long until it returns")):
        group.add_argument(flag, action="append", default=[], type=event_time, metavar="EVENT=TIME", help=summary)
    repeatable(group, "--scenario", "NAME", "a situation stored in the rule base")


def add_measures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measure",
        action="extend",
        nargs="+",
        default=[],
        type=name_text,
        metavar="NAME",
        help="safety measures in force",
    )
