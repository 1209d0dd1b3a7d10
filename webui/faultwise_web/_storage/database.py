"""The console's SQLite database: its schema, its migrations, and transactions that are on disk when they end."""

import math
import os
import sqlite3
import tempfile
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import faultwise

DEFAULT_FOLDER = "faultwise-data"
FILE_NAME = "faultwise.sqlite"
MODELS_FOLDER = "models"
_LOG_NAME = f"{FILE_NAME}-wal"
_PATIENCE_SECONDS = 10.0  # with another program that is writing
# Writes that queued behind one that has just given up have had their wait, and get only a short one.
_JUST_NOW_SECONDS, _SHORT_PATIENCE_SECONDS = 1.0, 0.1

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
    ),
    (
        "ALTER TABLE journal ADD COLUMN cause TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE journal ADD COLUMN detail TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE journal ADD COLUMN customers_off INTEGER",
        "ALTER TABLE journal ADD COLUMN power_off_kw REAL",
        "ALTER TABLE journal ADD COLUMN switching INTEGER NOT NULL DEFAULT 0",
        "CREATE INDEX journal_by_switching ON journal (plant, switching, cause)",
        "CREATE INDEX journal_by_event ON journal (plant, event, id)",
        "CREATE INDEX journal_of_works ON journal (plant, id) WHERE cause = 'work'",
        """CREATE TABLE last_words (
            plant TEXT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL, entry INTEGER NOT NULL REFERENCES journal,
            PRIMARY KEY (plant, kind, name))""",
        "INSERT INTO last_words SELECT plant, 'state', event, entry FROM states",
        "DROP TABLE states",
    ),
]


class StorageError(faultwise.FaultwiseError):
    """The disk refused. Nothing was changed."""


class DataLostError(StorageError):
    """The database's files were deleted or replaced while the console ran.

    SQLite would go on with files that have no name any more, and all that it took would be lost.
    """


def connect(path: Path) -> sqlite3.Connection:
    """Opens a database that the console has made. An empty one has lost its accounts, and must not pass for new."""
    if not path.stat().st_size:  # Opening a file of no bytes would delete its log.
        raise _emptied(path, "is empty")
    connection = sqlite3.connect(path, timeout=_PATIENCE_SECONDS, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    try:
        if not _schema_version(connection):
            raise _emptied(path, "is empty")
    except BaseException:
        connection.close()
        raise
    return connection


def _schema_version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _emptied(path: Path, fault: str) -> StorageError:
    return StorageError(
        f"{path} {fault}: its accounts and journal are lost. Restore a backup, or remove {FILE_NAME}* to begin anew"
    )


def _create(path: Path) -> None:
    """Makes a database that appears with its schema, so that no crash and no second process meets an empty one."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if path.with_name(_LOG_NAME).exists() and not path.exists():
        raise _emptied(path, "is missing, though its log is there")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".new-") as folder:
        draft = Path(folder, path.name)
        draft.touch(mode=0o600)
        with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            connection.execute("BEGIN")
            _migrate(connection, path)
            connection.execute("COMMIT")
            connection.execute("PRAGMA journal_mode = WAL")
        try:
            os.link(draft, path)  # Unlike a rename, it never replaces what another process has just made.
        except OSError:
            if not os.path.lexists(path):  # The file system has no links.
                draft.rename(path)


def _migrate(connection: sqlite3.Connection, path: Path) -> None:
    """Runs the migrations that this database has not had, in the caller's transaction."""
    version = _schema_version(connection)
    if version > len(MIGRATIONS):
        raise StorageError(f"{path} has schema {version}, from a later release; upgrade Faultwise")
    for statements in MIGRATIONS[version:]:
        for statement in statements:
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


class Database:
    """The database in a data folder, which is made or migrated as it is opened. Threads may share it.

    One connection writes. While a thread has that one, the others read what is committed through a second.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).resolve()
        self._writing = threading.RLock()
        self._reading = threading.Lock()
        self._gave_up_at = -math.inf
        path = self.folder / FILE_NAME
        try:
            if not path.exists():
                _create(path)
            self._writer = connect(path)
            weakref.finalize(self, self._writer.close)
            for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                self._writer.execute(f"PRAGMA {pragma}")
            self._reader = connect(path)
            weakref.finalize(self, self._reader.close)
        except (OSError, sqlite3.Error) as error:
            raise StorageError(f"{path} cannot be opened: {error}") from None
        self._files = self._file_identities()
        if self.value("PRAGMA user_version") != len(MIGRATIONS):
            with self.transaction() as connection:
                _migrate(connection, path)

    def _file_identities(self) -> list[tuple[int, int]]:
        """The device and inode of the database and of its log. One that is missing or emptied is left out."""
        identities = []
        for name in (FILE_NAME, _LOG_NAME):
            with suppress(OSError):
                status = (self.folder / name).stat()
                if status.st_size or name == _LOG_NAME:
                    identities.append((status.st_dev, status.st_ino))
        return identities

    def _check_present(self) -> None:
        if self._file_identities() != self._files:
            raise DataLostError(
                "the console's data folder, or the database in it, has been deleted or replaced;"
                " stop the console, restore a backup, and start it again"
            )

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        """Runs a query. It never waits for a write, and sees one that is under way only in that write's thread."""
        self._check_present()
        try:
            if not self._writing.acquire(blocking=False):
                with self._reading:
                    return self._reader.execute(query, values).fetchall()
            try:
                return self._writer.execute(query, values).fetchall()
            finally:
                self._writing.release()
        except sqlite3.Error as error:
            raise StorageError(f"the database cannot be read: {error}") from None

    def value(self, query: str, *values: Any) -> Any:
        """The first column of the first row of a query, or None if there is no row."""
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """A write that is on disk when the block ends, or else raises and changes nothing."""
        with self._writing:
            self._check_present()
            try:
                self._begin()
                yield self._writer
                self._writer.execute("COMMIT")
            except sqlite3.Error as error:
                raise StorageError(f"nothing was saved, because the database refused: {error}") from None
            finally:
                if self._writer.in_transaction:
                    self._writer.rollback()
            self._check_present()

    def _begin(self) -> None:
        has_just_given_up = time.monotonic() - self._gave_up_at < _JUST_NOW_SECONDS
        seconds = _SHORT_PATIENCE_SECONDS if has_just_given_up else _PATIENCE_SECONDS
        self._writer.execute(f"PRAGMA busy_timeout = {round(1000 * seconds)}")
        try:
            self._writer.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            self._gave_up_at = time.monotonic()
            raise
