"""Who may use the console. Only hashes of passwords, sessions and tokens are stored."""

import contextlib
import functools
import hashlib
import os
import re
import secrets
from datetime import timedelta
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from faultwise import InputError
from faultwise_web import _clock
from faultwise_web._database import DEFAULT_FOLDER, Database, StorageError, timestamp

ROLES = ("viewer", "dispatcher", "engineer")
SESSION_LIFE = timedelta(days=7)
_SHORTEST_PASSWORD = 10
_ATTEMPT_WINDOW = timedelta(minutes=15)
# Counted by address, so that a guesser elsewhere cannot lock a dispatcher out.
_ATTEMPTS_PER_USER, _ATTEMPTS_PER_ADDRESS = 5, 25


class User(NamedTuple):
    name: str
    role: str

    def may_act_as(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


class TooManyAttemptsError(Exception):
    pass


class Accounts:
    """The accounts and API tokens in a data folder. A running console sees each change at once."""

    def __init__(self, data: str | os.PathLike[str] = DEFAULT_FOLDER) -> None:
        self._database = Database(data)

    def add(self, name: str, role: str, password: str) -> None:
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise InputError(f"{name!r} cannot be a user's name; use up to 64 letters, digits and . _ @ -")
        values = (name, _checked_role(role), _hashed_password(password))
        self._change("INSERT OR IGNORE INTO users VALUES (?, ?, ?)", values, f"the user {name} exists already")
        # Out of the log at once, so that even a careless copy of the one file asks for a sign-in.
        with contextlib.suppress(StorageError):
            self._database.rows("PRAGMA wal_checkpoint(FULL)")

    def set_role(self, name: str, role: str) -> None:
        self._change(
            "UPDATE users SET role = ? WHERE name = ?", (_checked_role(role), name), f"there is no user {name}"
        )

    def set_password(self, name: str, password: str) -> None:
        """Also ends the user's sessions, and lifts a lock-out."""
        values = (_hashed_password(password), name)
        with self._database.transaction() as connection:
            if not connection.execute("UPDATE users SET password_hash = ? WHERE name = ?", values).rowcount:
                raise InputError(f"there is no user {name}")
            connection.execute("DELETE FROM credentials WHERE user = ? AND kind = 'session'", (name,))
            connection.execute("DELETE FROM sign_in_attempts WHERE user = ?", (name,))

    def remove(self, name: str) -> None:
        self._change("DELETE FROM users WHERE name = ?", (name,), f"there is no user {name}")

    def users(self) -> list[dict[str, str]]:
        return list(map(dict, self._database.rows("SELECT name, role FROM users ORDER BY name")))

    def create_token(self, name: str, label: str = "") -> str:
        """A bearer token that acts as this user. It cannot be shown again."""
        return _issue(self._database, "token", name, label)

    def revoke_token(self, number: int) -> None:
        self._change(
            "DELETE FROM credentials WHERE id = ? AND kind = 'token'", (str(number),), f"there is no token {number}"
        )

    def tokens(self) -> list[dict[str, str]]:
        return list(
            map(dict, self._database.rows("SELECT id, user, label, created FROM credentials WHERE kind = 'token'"))
        )

    def _change(self, statement: str, values: tuple[str, ...], refusal: str) -> None:
        with self._database.transaction() as connection:
            if not connection.execute(statement, values).rowcount:
                raise InputError(refusal)


class Gatekeeper:
    """Tells the running console who is asking."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def has_accounts(self) -> bool:
        return bool(self._database.rows("SELECT 1 FROM users LIMIT 1"))

    def secret_key(self) -> str:
        query = "SELECT value FROM settings WHERE name = 'secret_key'"
        if not self._database.rows(query):
            with self._database.transaction() as connection:
                connection.execute("INSERT OR IGNORE INTO settings VALUES ('secret_key', ?)", (secrets.token_hex(32),))
        return str(self._database.rows(query)[0][0])

    def holder(self, kind: str, secret: str) -> User | None:
        oldest = timestamp(_clock.now() - SESSION_LIFE) if kind == "session" else ""
        query = (
            "SELECT name, role FROM credentials JOIN users ON user = name WHERE kind = ? AND hash = ? AND created > ?"
        )
        return next((User(*row) for row in self._database.rows(query, kind, _digest(secret), oldest)), None)

    def sign_in(self, name: str, password: str, address: str) -> str | None:
        """A new session's secret. The attempt is counted before it is judged, so guessing in parallel gains nothing."""
        name, now = name[:100], _clock.now()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM sign_in_attempts WHERE time < ?", (timestamp(now - _ATTEMPT_WINDOW),))
            connection.execute(
                "DELETE FROM credentials WHERE kind = 'session' AND created < ?", (timestamp(now - SESSION_LIFE),)
            )
            tried = [
                row[0] for row in connection.execute("SELECT user FROM sign_in_attempts WHERE address = ?", (address,))
            ]
            if tried.count(name) >= _ATTEMPTS_PER_USER or len(tried) >= _ATTEMPTS_PER_ADDRESS:
                raise TooManyAttemptsError
            connection.execute("INSERT INTO sign_in_attempts VALUES (?, ?, ?)", (name, address, timestamp(now)))
        known = self._database.rows("SELECT password_hash FROM users WHERE name = ?", name)
        if not check_password_hash(known[0][0] if known else _decoy(), password) or not known:
            return None
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM sign_in_attempts WHERE user = ? AND address = ?", (name, address))
        return _issue(self._database, "session", name, "")

    def sign_out(self, secret: str) -> None:
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM credentials WHERE kind = 'session' AND hash = ?", (_digest(secret),))


def _issue(database: Database, kind: str, name: str, label: str) -> str:
    secret = f"fw_{secrets.token_urlsafe(32)}"
    statement = (
        "INSERT INTO credentials (kind, hash, user, label, created) SELECT ?, ?, name, ?, ? FROM users WHERE name = ?"
    )
    with database.transaction() as connection:
        if not connection.execute(statement, (kind, _digest(secret), label, timestamp(), name)).rowcount:
            raise InputError(f"there is no user {name}")
    return secret


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@functools.cache
def _decoy() -> str:
    """An unknown name takes as long to refuse as a wrong password."""
    return generate_password_hash(secrets.token_hex())


def _checked_role(role: str) -> str:
    if role not in ROLES:
        raise InputError(f"unknown role {role}; use {', '.join(ROLES)}")
    return role


def _hashed_password(password: str) -> str:
    if len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"a password needs {_SHORTEST_PASSWORD} characters or more")
    return generate_password_hash(password)
