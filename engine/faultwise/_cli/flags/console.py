"""The commands that belong to the web console."""

from argparse import ArgumentParser
from collections.abc import Callable

from faultwise._cli.flags.command import Command, CommandGroup
from faultwise._cli.flags.shared import add_limits, add_repeatable
from faultwise._cli.flags.values import name_text

_SERVER_LIBRARIES_MB = 850


def _serve(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="*", metavar="MODEL", help="a model, or a folder of them; default: the examples")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes a free one")
    parser.add_argument("--open", action="store_true", help="open the console in a browser")
    add_repeatable(parser, "--allow-host", "NAME", "a name by which browsers reach the console, on any port")
    parser.add_argument("--behind-tls", action="store_true", help="a proxy on this machine serves it as https")
    parser.add_argument("--signals", metavar="FILE", help="read states from the devices that this file names")
    parser.add_argument(
        "--shifts", default="07:00,19:00", metavar="TIMES", help="when they start; default: 07:00,19:00"
    )
    add_limits(parser)
    _add_data(parser)


def _signals(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the signals file")
    parser.add_argument("model", nargs="*", metavar="MODEL", help="a model to check the names and states against")


def _backup(parser: ArgumentParser) -> None:
    _add_data(parser)
    parser.add_argument("--output", required=True, metavar="DIR", help="a new folder, outside the data folder")


def _account(parser: ArgumentParser) -> None:
    _add_data(parser)
    parser.add_argument("name", type=name_text, metavar="NAME")


def _account_and_role(parser: ArgumentParser) -> None:
    _account(parser)
    parser.add_argument(
        "--role",
        required=True,
        choices=("viewer", "dispatcher", "engineer"),
        help="may look; also report changes; also edit rule bases",
    )


def _create_token(parser: ArgumentParser) -> None:
    _account(parser)
    parser.add_argument("--label", default="", help="what it is for")


def _revoke_token(parser: ArgumentParser) -> None:
    _add_data(parser)
    parser.add_argument("id", type=int, metavar="ID", help="as `faultwise token list` shows it")


def _add_data(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--data", default="faultwise-data", metavar="DIR", help="the console's data; default: faultwise-data"
    )


def _action(name: str, summary: str, handler: str, add_flags: Callable[[ArgumentParser], None]) -> Command:
    """A command that acts on the console's data, and so has neither a model nor `--json`."""
    return Command(name, summary, handler, add_flags, takes_model=False, has_json=False)


_USER_ACTIONS = [
    _action(
        "add",
        "add an account; the password is asked for, or read from standard input",
        "console.accounts.add_user",
        _account_and_role,
    ),
    _action("role", "change an account's role", "console.accounts.set_role", _account_and_role),
    _action("password", "change an account's password", "console.accounts.set_password", _account),
    _action("remove", "remove an account", "console.accounts.remove_user", _account),
    Command("list", "list the accounts", "console.accounts.list_users", _add_data, takes_model=False),
]
_TOKEN_ACTIONS = [
    _action("create", "print a new token that acts as this account", "console.accounts.create_token", _create_token),
    _action("revoke", "revoke a token", "console.accounts.revoke_token", _revoke_token),
    Command("list", "list the tokens", "console.accounts.list_tokens", _add_data, takes_model=False),
]
COMMANDS: list[Command | CommandGroup] = [
    Command(
        "serve",
        "run the console in the browser",
        "console.server.run_serve",
        _serve,
        takes_model=False,
        has_json=False,
        libraries_mb=_SERVER_LIBRARIES_MB,
    ),
    Command("signals", "read every point of a signals file once", "console.signals.run", _signals, takes_model=False),
    _action("backup", "copy the console's data, while it runs", "console.server.run_backup", _backup),
    CommandGroup("user", "the console's accounts", "ACTION", _USER_ACTIONS),
    CommandGroup("token", "tokens for the HTTP API", "ACTION", _TOKEN_ACTIONS),
]
