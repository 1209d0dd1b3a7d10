"""The secrets that stand for a user: a browser's session, or a program's token. Only their hashes are stored."""

import hashlib
import secrets
from typing import Literal

from faultwise import InputError
from faultwise_web._clock import timestamp
from faultwise_web._storage.database import Database

CredentialKind = Literal["session", "token"]


def issue(database: Database, kind: CredentialKind, user: str, label: str = "") -> str:
    """Makes a new secret for a user, and returns it."""
    secret = f"fw_{secrets.token_urlsafe(32)}"
    statement = (
        "INSERT INTO credentials (kind, hash, user, label, created) SELECT ?, ?, name, ?, ? FROM users WHERE name = ?"
    )
    with database.transaction() as connection:
        if not connection.execute(statement, (kind, digest(secret), label, timestamp(), user)).rowcount:
            raise InputError(f"there is no user {user}")
    return secret


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
