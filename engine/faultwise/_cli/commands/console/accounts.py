"""`faultwise user` and `faultwise token`: the console's accounts."""

import getpass
import sys
from argparse import Namespace
from pathlib import Path

import faultwise_web
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._errors import InputError


def _accounts(arguments: Namespace) -> faultwise_web.Accounts:
    """The accounts in a data folder that exists. Only `user add` may create one."""
    if not Path(arguments.data).is_dir():
        raise InputError(f"there is no data folder {Path(arguments.data).resolve()}; name the console's with --data")
    return faultwise_web.Accounts(arguments.data)


def _new_password() -> str:
    """Asks for a password, or reads it from a pipe. The command line is no place for one: others can read it."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("Password: ")
    if password != getpass.getpass("Again: "):
        raise InputError("the two passwords differ; nothing was changed")
    return password


def add_user(arguments: Namespace) -> None:
    faultwise_web.Accounts(arguments.data).add(arguments.name, arguments.role, _new_password())
    print(f"Added {arguments.name} as {arguments.role} in {Path(arguments.data).resolve()}.")
    print("A console that runs with this folder as its --data now asks everyone to sign in.")


def set_password(arguments: Namespace) -> None:
    _accounts(arguments).set_password(arguments.name, _new_password())
    print(f"Changed the password of {arguments.name}, who is now signed out everywhere.")


def set_role(arguments: Namespace) -> None:
    _accounts(arguments).set_role(arguments.name, arguments.role)
    print(f"{arguments.name} is now {arguments.role}.")


def remove_user(arguments: Namespace) -> None:
    _accounts(arguments).remove(arguments.name)
    print(f"Removed {arguments.name}, with every session and token.")


def list_users(arguments: Namespace) -> None:
    _show_list("users", _accounts(arguments).users(), arguments)


def create_token(arguments: Namespace) -> None:
    print(_accounts(arguments).create_token(arguments.name, arguments.label))
    print("Keep this token safe: it cannot be shown again.", file=sys.stderr)


def revoke_token(arguments: Namespace) -> None:
    _accounts(arguments).revoke_token(arguments.id)
    print(f"Revoked token {arguments.id}.")


def list_tokens(arguments: Namespace) -> None:
    _show_list("tokens", _accounts(arguments).tokens(), arguments)


def _show_list(what: str, rows: list[dict[str, str]], arguments: Namespace) -> None:
    if arguments.json:
        print_json({what: rows})
    elif rows:
        Terminal().table([key.capitalize() for key in rows[0]], [list(map(str, row.values())) for row in rows])
    else:
        print(f"There are no {what}.")
