"""Parses the command line, and guides a newcomer who names no command or mistypes one."""

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn

from faultwise import __version__
from faultwise._cli.flags import analyses
from faultwise._cli.flags.command import Command, CommandGroup
from faultwise._wording import suggestion

_FIRST_STEPS = """\
to start:
  faultwise advise hospital --scenario storm   try a bundled example
  faultwise serve                              see the examples in a browser
  faultwise init                               write a rule base of your own

`faultwise COMMAND --help` lists a command's flags."""


def all_commands() -> Iterator[Command | CommandGroup]:
    """In the order of `faultwise --help`. An analysis starts sooner for not importing the other declarations."""
    yield from analyses.COMMANDS
    from faultwise._cli.flags import authoring, console, grid, redundancy, simulation

    for module in (grid, redundancy, simulation, authoring, console):
        yield from module.COMMANDS


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The flags of the command that these words name. On an error, or after `--help`, it raises `SystemExit`.

    Setting up the flags of every command would take a tenth of a small analysis. So the named command first gets a
    parser of its own, and only what that one does not understand goes to the whole parser.
    """
    for command in all_commands():
        if argv and argv[0] == command.name and isinstance(command, Command):
            parser = argparse.ArgumentParser(f"faultwise {command.name}")
            command.set_up(parser)
            arguments, unknown = parser.parse_known_args(argv[1:])
            if not unknown:
                return arguments
    return build_parser().parse_args(argv)


def build_parser() -> argparse.ArgumentParser:
    """The parser of all the commands."""
    parser = _GuidingParser(
        prog="faultwise",
        description="Exact risk and advice for power supplies.",
        epilog=_FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"faultwise {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in all_commands():
        command.add_to(subparsers)
    return parser


class _GuidingParser(argparse.ArgumentParser):
    """Shows the help where no command is named, and suggests one where it is mistyped.

    The parsers of its commands are of this class too. argparse tells these cases apart only in its message.
    """

    def error(self, message: str) -> NoReturn:
        commands = next((action for action in self._actions if action.nargs == argparse.PARSER), None)
        if commands is None:
            super().error(message)
        if message.endswith(f"required: {commands.metavar}"):
            self.exit(2, self.format_help())
        if mistyped := re.match(f"argument {commands.metavar}: invalid choice: '(?P<word>.*?)'", message):
            word = mistyped["word"]
            hint = suggestion(word, list(commands.choices or ())) or f"; `{self.prog} --help` lists them"
            message = f"there is no command {word}{hint}"
        super().error(message)
