"""How a command is declared."""

from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any, NamedTuple

from faultwise._cli.flags.shared import add_model

# The address space that libraries and threads take as they start. Short of it, OpenBLAS exits or hangs.
USUAL_LIBRARIES_MB = 180
LARGE_LIBRARIES_MB = 550  # with numba or pandapower

# Hints for the commands that stop where a diagram does not fit.
ANALYZE_MAY_FIT = (
    "This command keeps every event as a variable. `analyze` can write in those with a probability of 0 or 1,"
    " and so may solve a model that does not fit here."
)
OTHER_GOALS_MAY_FIT = "If only some goals are too hard, name the others with --goal."


class Command(NamedTuple):
    """One command of the command line.

    Attributes:
        name: What the user types.
        summary: Its line in `--help`, with a small first letter and no full stop.
        handler: The function that runs it, as "module.function" under `_cli/commands`.
        add_flags: Adds the command's own flags to its parser.
        takes_model: Whether it has the MODEL argument, and the limits on the work.
        has_json: Whether it has `--json`.
        libraries_mb: The address space that it needs to start.
        hints_if_too_hard: Lines that are added to the error where a diagram does not fit.
    """

    name: str
    summary: str
    handler: str
    add_flags: Callable[[ArgumentParser], None] | None = None
    takes_model: bool = True
    has_json: bool = True
    libraries_mb: int = USUAL_LIBRARIES_MB
    hints_if_too_hard: tuple[str, ...] = ()

    def add_to(self, subparsers: Any) -> None:
        """Adds the command to what `add_subparsers` returned."""
        self.set_up(subparsers.add_parser(self.name, help=self.summary))

    def set_up(self, parser: ArgumentParser) -> None:
        """Gives an empty parser this command's description and flags, and what `main` needs to run it."""
        parser.description = f"{self.summary[0].upper()}{self.summary[1:]}."
        parser.allow_abbrev = False  # Or --time, on a command that has none, would be taken for --time-limit.
        parser.set_defaults(
            handler=self.handler, libraries_mb=self.libraries_mb, hints_if_too_hard=self.hints_if_too_hard
        )
        if self.has_json:
            parser.add_argument("--json", action="store_true", help="print one JSON document")
        if self.takes_model:
            add_model(parser)
        if self.add_flags:
            self.add_flags(parser)


class CommandGroup(NamedTuple):
    """Commands that share their first word, such as `user add` and `user list`. `metavar` stands for the second."""

    name: str
    summary: str
    metavar: str
    commands: list[Command]

    def add_to(self, subparsers: Any) -> None:
        """Adds the group and its commands to what `add_subparsers` returned."""
        parser = subparsers.add_parser(self.name, help=self.summary)
        members = parser.add_subparsers(metavar=self.metavar, required=True)
        for command in self.commands:
            command.add_to(members)
