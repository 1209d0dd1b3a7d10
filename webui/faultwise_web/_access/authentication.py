"""Signing in and out, and telling who holds a session or a token."""

import functools
import secrets
from datetime import timedelta

from werkzeug.security import check_password_hash, generate_password_hash

from faultwise_web import _clock
from faultwise_web._access.accounts import User
from faultwise_web._access.credentials import CredentialKind, digest, issue
from faultwise_web._clock import timestamp
from faultwise_web._storage.database import Database

_SESSION_LIFE = timedelta(days=7)
_LONGEST_NAME = 100
_ATTEMPT_WINDOW = timedelta(minutes=15)
# Both are counted by address, so that a guesser elsewhere cannot lock a dispatcher out.
_ATTEMPTS_PER_USER = 5
_ATTEMPTS_PER_ADDRESS = 25


class TooManyAttemptsError(Exception):
    """This address must wait before it tries to sign in again."""


class Authenticator:
    """Tells the running console who is asking."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def has_accounts(self) -> bool:
        return bool(self._database.rows("SELECT 1 FROM users LIMIT 1"))

    def secret_key(self) -> str:
        """The key that signs the cookies. It is made once, so that sessions outlast a restart."""
        query = "SELECT value FROM settings WHERE name = 'secret_key'"
        if self._database.value(query) is None:
            with self._database.transaction() as connection:
                connection.execute("INSERT OR IGNORE INTO settings VALUES ('secret_key', ?)", (secrets.token_hex(32),))
        return str(self._database.value(query))

    def holder(self, kind: CredentialKind, secret: str) -> User | None:
        """The user whose session or token this is, or None if it is unknown or has expired."""
        oldest = timestamp(_clock.now() - _SESSION_LIFE) if kind == "session" else ""
        query = (
            "SELECT name, role FROM credentials JOIN users ON user = name WHERE kind = ? AND hash = ? AND created > ?"
        )
        rows = self._database.rows(query, kind, digest(secret), oldest)
        return User(*rows[0]) if rows else None

    def sign_in(self, name: str, password: str, address: str) -> str | None:
        """Returns a new session's secret, or None if the name or the password is wrong.

        The attempt is counted before it is judged, so guessing in parallel gains nothing.
        """
        name = name[:_LONGEST_NAME]
        self._count_attempt(name, address)
        password_hash = self._database.value("SELECT password_hash FROM users WHERE name = ?", name)
        is_right = check_password_hash(password_hash or _decoy_hash(), password)
        if not is_right or password_hash is None:
            return None
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM sign_in_attempts WHERE user = ? AND address = ?", (name, address))
        return issue(self._database, "session", name)

    def _count_attempt(self, name: str, address: str) -> None:
        """Raises `TooManyAttemptsError` if it is one too many. Old attempts and sessions are cleared on the way."""
        now = _clock.now()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM sign_in_attempts WHERE time < ?", (timestamp(now - _ATTEMPT_WINDOW),))
            connection.execute(
                "DELETE FROM credentials WHERE kind = 'session' AND created < ?", (timestamp(now - _SESSION_LIFE),)
            )
            attempts = connection.execute("SELECT user FROM sign_in_attempts WHERE address = ?", (address,))
            names_tried = [attempt["user"] for attempt in attempts]
            if names_tried.count(name) >= _ATTEMPTS_PER_USER or len(names_tried) >= _ATTEMPTS_PER_ADDRESS:
                raise TooManyAttemptsError
            connection.execute("INSERT INTO sign_in_attempts VALUES (?, ?, ?)", (name, address, timestamp(now)))

    def sign_out(self, secret: str) -> None:
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM credentials WHERE kind = 'session' AND hash = ?", (digest(secret),))


@functools.cache
def _decoy_hash() -> str:
    """A hash to check against for an unknown name, so that it takes as long to refuse as a wrong password."""
    return generate_password_hash(secrets.token_hex())
