"""The flags of the commands that belong to the web application."""

import argparse
from typing import Any

from faultwise._cli.arguments.common import (
    add_limits,
    command,
    name_text,
    repeatable,
)


def add_commands(commands: Any) -> None:
    serve = command(commands, "serve", "service.serve", "run the console in the browser", model=False, json=False)
    serve.add_argument("model", nargs="*", metavar="MODEL", help="a model, or a folder of them; default: the examples")
    serve.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    serve.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes a free one")
    serve.add_argument("--open", action="store_true", help="open the console in a browser")
    repeatable(serve, "--allow-host", "NAME", "a name by which browsers reach the console, on any port")
    serve.add_argument("--behind-tls", action="store_true", help="a proxy on this machine serves it as https")
    serve.add_argument("--signals", metavar="FILE", help="read states from the devices that this file names")
    serve.add_argument("--shifts", default="07:00,19:00", metavar="TIMES", help="when they start; default: 07:00,19:00")
    add_limits(serve)
    _add_data(serve)
    signals = command(commands, "signals", "signals.run", "read every point of a signals file once", model=False)
    signals.add_argument("file", metavar="FILE", help="the signals file")
    signals.add_argument("model", nargs="*", metavar="MODEL", help="a model to check the names and states against")
    backup = _store_command(commands, "backup", "backup", "copy the console's data, while it runs")
    backup.add_argument("--output", required=True, metavar="DIR", help="a new folder, outside the data folder")

    users = commands.add_parser("user", help="the console's accounts").add_subparsers(metavar="ACTION", required=True)
    for action, handler, summary in (
        ("add", "add_user", "add an account; the password is asked for, or read from standard input"),
        ("role", "set_role", "change an account's role"),
        ("password", "set_password", "change an account's password"),
        ("remove", "remove_user", "remove an account"),
    ):
        parser = _store_command(users, action, handler, summary)
        parser.add_argument("name", type=name_text, metavar="NAME")
        if action in ("add", "role"):
            parser.add_argument(
                "--role",
                required=True,
                choices=("viewer", "dispatcher", "engineer"),
                help="may look; also report changes; also edit rule bases",
            )
    _store_command(users, "list", "list_users", "list the accounts")

    tokens = commands.add_parser("token", help="tokens for the HTTP API").add_subparsers(
        metavar="ACTION", required=True
    )
    create = _store_command(tokens, "create", "create_token", "print a new token that acts as this account")
    create.add_argument("name", type=name_text, metavar="NAME")
    create.add_argument("--label", default="", help="what it is for")
    revoke = _store_command(tokens, "revoke", "revoke_token", "revoke a token")
    revoke.add_argument("id", type=int, metavar="ID", help="as `faultwise token list` shows it")
    _store_command(tokens, "list", "list_tokens", "list the tokens")


def _store_command(commands: Any, name: str, handler: str, summary: str) -> argparse.ArgumentParser:
    parser = command(commands, name, f"service.{handler}", summary, model=False, json=name == "list")
    _add_data(parser)
    return parser


def _add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", default="faultwise-data", metavar="DIR", help="the console's data; default: faultwise-data"
    )
