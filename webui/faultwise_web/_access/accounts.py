"""Users, their roles and their API tokens, as an administrator manages them. Only hashes of secrets are stored."""

import contextlib
import os
import re
from typing import NamedTuple

from werkzeug.security import generate_password_hash

from faultwise import InputError
from faultwise_web._access.credentials import issue
from faultwise_web._storage.database import DEFAULT_FOLDER, Database, StorageError

ROLES = ("viewer", "dispatcher", "engineer")  # Each may do all that those before it may.
_SHORTEST_PASSWORD = 10


class User(NamedTuple):
    """Someone who is signed in."""

    name: str
    role: str

    def may_act_as(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


class Accounts:
    """The accounts and API tokens in a data folder. A running console sees each change at once.

    Every method raises `FaultwiseError` if the database cannot be read or written, and then changes nothing.

    Args:
        data: The console's data folder. It is made if need be, and a database of an older release is migrated.

    Raises:
        FaultwiseError: The database cannot be opened, is empty, or is of a later release.
    """

    def __init__(self, data: str | os.PathLike[str] = DEFAULT_FOLDER) -> None:
        self._database = Database(data)

    def add(self, name: str, role: str, password: str) -> None:
        """Adds an account. From the first one on, everyone must sign in.

        Args:
            name: Up to 64 letters, digits and `. _ @ -`. Case matters.
            role: `viewer`, `dispatcher` or `engineer`.
            password: 10 characters or more.

        Raises:
            InputError: The name is taken, or an argument is not as above.
        """
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise InputError(f"{name!r} cannot be a user's name; use up to 64 letters, digits and . _ @ -")
        values = (name, _checked_role(role), _hashed_password(password))
        self._change("INSERT OR IGNORE INTO users VALUES (?, ?, ?)", values, f"the user {name} exists already")
        # It leaves the write-ahead log at once, so that even a careless copy of the one file asks for a sign-in.
        with contextlib.suppress(StorageError):
            self._database.rows("PRAGMA wal_checkpoint(FULL)")

    def set_role(self, name: str, role: str) -> None:
        """Changes a user's role, for sessions that are open and for tokens too.

        Args:
            name: The user.
            role: `viewer`, `dispatcher` or `engineer`.

        Raises:
            InputError: There is no such user or role.
        """
        values = (_checked_role(role), name)
        self._change("UPDATE users SET role = ? WHERE name = ?", values, f"there is no user {name}")

    def set_password(self, name: str, password: str) -> None:
        """Changes a user's password. That ends the user's sessions and lifts a lock-out, but keeps the tokens.

        Args:
            name: The user.
            password: 10 characters or more.

        Raises:
            InputError: There is no such user, or the password is too short.
        """
        values = (_hashed_password(password), name)
        with self._database.transaction() as connection:
            if not connection.execute("UPDATE users SET password_hash = ? WHERE name = ?", values).rowcount:
                raise InputError(f"there is no user {name}")
            connection.execute("DELETE FROM credentials WHERE user = ? AND kind = 'session'", (name,))
            connection.execute("DELETE FROM sign_in_attempts WHERE user = ?", (name,))

    def remove(self, name: str) -> None:
        """Removes an account, with its sessions and tokens. Its entries in the journal stay.

        Args:
            name: The user.

        Raises:
            InputError: There is no such user.
        """
        self._change("DELETE FROM users WHERE name = ?", (name,), f"there is no user {name}")

    def users(self) -> list[dict[str, str]]:
        """Lists the accounts.

        Returns:
            The `name` and `role` of each, in the order of the names.
        """
        return [dict(row) for row in self._database.rows("SELECT name, role FROM users ORDER BY name")]

    def create_token(self, name: str, label: str = "") -> str:
        """Makes a bearer token for the HTTP API, which acts as this user until it is revoked.

        Args:
            name: The user.
            label: What the token is for, as `tokens` will show it.

        Returns:
            The token. It cannot be shown again.

        Raises:
            InputError: There is no such user.
        """
        return issue(self._database, "token", name, label)

    def revoke_token(self, number: int) -> None:
        """Ends a token.

        Args:
            number: Its `id`, as `tokens` gives it.

        Raises:
            InputError: There is no such token.
        """
        statement = "DELETE FROM credentials WHERE id = ? AND kind = 'token'"
        self._change(statement, (str(number),), f"there is no token {number}")

    def tokens(self) -> list[dict[str, str]]:
        """Lists the tokens, without their secrets.

        Returns:
            For each, its `id` (a whole number), `user`, `label`, and the time in UTC when it was `created`.
        """
        query = "SELECT id, user, label, created FROM credentials WHERE kind = 'token'"
        return [dict(row) for row in self._database.rows(query)]

    def _change(self, statement: str, values: tuple[str, ...], refusal: str) -> None:
        """Runs a statement, and raises the `refusal` if it changed no row."""
        with self._database.transaction() as connection:
            if not connection.execute(statement, values).rowcount:
                raise InputError(refusal)


def _checked_role(role: str) -> str:
    if role not in ROLES:
        raise InputError(f"unknown role {role}; use {', '.join(ROLES)}")
    return role


def _hashed_password(password: str) -> str:
    if len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"a password needs {_SHORTEST_PASSWORD} characters or more")
    return generate_password_hash(password)
