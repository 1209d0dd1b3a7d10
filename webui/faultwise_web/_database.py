"""The console's SQLite database: its schema, its migrations, and transactions that are on disk when they end."""

import os
import shutil
import sqlite3
import threading
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import faultwise

DEFAULT_FOLDER = "faultwise-data"
FILE_NAME = "faultwise.sqlite"
MODELS_FOLDER = "models"

# The schema's version is the number of these that have run. A released one is never changed: add another.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE journal (
            id INTEGER PRIMARY KEY, plant TEXT NOT NULL, revision INTEGER NOT NULL, time TEXT NOT NULL,
            user TEXT NOT NULL, event TEXT NOT NULL, state TEXT NOT NULL, note TEXT NOT NULL, risks TEXT NOT NULL)""",
        "CREATE INDEX journal_by_plant ON journal (plant, id)",
        "CREATE TRIGGER no_edits BEFORE UPDATE ON journal BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END",
        "CREATE TRIGGER no_cuts BEFORE DELETE ON journal BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END",
        """CREATE TABLE states (
            plant TEXT NOT NULL, event TEXT NOT NULL, entry INTEGER NOT NULL REFERENCES journal,
            PRIMARY KEY (plant, event))""",
        "CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL)",
        """CREATE TABLE credentials (
            id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, hash TEXT NOT NULL UNIQUE,
            user TEXT NOT NULL REFERENCES users ON DELETE CASCADE, label TEXT NOT NULL, created TEXT NOT NULL)""",
        "CREATE TABLE sign_in_attempts (user TEXT NOT NULL, address TEXT NOT NULL, time TEXT NOT NULL)",
        """CREATE TABLE file_versions (
            id INTEGER PRIMARY KEY, plant TEXT NOT NULL, file TEXT NOT NULL, time TEXT NOT NULL, user TEXT NOT NULL,
            comment TEXT NOT NULL, content BLOB NOT NULL)""",
        "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    )
]


class StorageError(faultwise.FaultwiseError):
    """The disk refused. Nothing was changed."""


def timestamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).isoformat(timespec="milliseconds")


class Database:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).resolve()
        self._lock = threading.RLock()
        path = self.folder / FILE_NAME
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not path.exists():
                path.touch(mode=0o600)
            self._connection = sqlite3.connect(path, timeout=10, isolation_level=None, check_same_thread=False)
            weakref.finalize(self, self._connection.close)
            self._connection.row_factory = sqlite3.Row
            for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                self._connection.execute(f"PRAGMA {pragma}")
        except (OSError, sqlite3.Error) as error:
            raise StorageError(f"{path} cannot be opened: {error}") from None
        if self._version() != len(MIGRATIONS):
            self._migrate()

    def _version(self) -> int:
        return int(self.rows("PRAGMA user_version")[0][0])

    def _migrate(self) -> None:
        with self.transaction() as connection:
            if (version := self._version()) > len(MIGRATIONS):
                raise StorageError(
                    f"{self.folder / FILE_NAME} has schema {version}, from a later release; upgrade Faultwise"
                )
            for statements in MIGRATIONS[version:]:
                for statement in statements:
                    connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock:
            try:
                return self._connection.execute(query, values).fetchall()
            except sqlite3.Error as error:
                raise StorageError(f"the database cannot be read: {error}") from None

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                self._connection.execute("BEGIN IMMEDIATE")
                yield self._connection
                self._connection.execute("COMMIT")
            except sqlite3.Error as error:
                raise StorageError(f"nothing was saved, because the database refused: {error}") from None
            finally:
                if self._connection.in_transaction:
                    self._connection.rollback()


def backup(output: str | os.PathLike[str], *, data: str | os.PathLike[str] = DEFAULT_FOLDER) -> None:
    """Copy the data folder to a new one, consistently, even while the console runs."""
    source, target = Path(data), Path(output)
    if not (source / FILE_NAME).is_file():
        raise faultwise.InputError(f"{source} holds no data of the console")
    if target.exists():
        raise faultwise.InputError(f"{target} exists already; choose a new folder")
    try:
        target.mkdir(mode=0o700, parents=True)
        with closing(sqlite3.connect(source / FILE_NAME)) as live, closing(sqlite3.connect(target / FILE_NAME)) as copy:
            live.backup(copy)
        if (source / MODELS_FOLDER).is_dir():
            shutil.copytree(source / MODELS_FOLDER, target / MODELS_FOLDER)
    except (OSError, sqlite3.Error) as error:
        raise StorageError(f"the backup to {target} failed: {error}") from None
