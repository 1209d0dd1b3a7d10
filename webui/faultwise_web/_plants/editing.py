"""Changes a plant's files safely: checked first, saved atomically, never over another's edit, and with a history."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Mapping
from pathlib import Path

import faultwise
from faultwise_web._clock import timestamp
from faultwise_web._plants.catalogue import MODEL_SUFFIXES, Catalogue
from faultwise_web._plants.preview import Preview, preview_of
from faultwise_web._plants.served_plant import ServedPlant
from faultwise_web._storage.database import Database, StorageError
from faultwise_web._storage.files import create_folder, write_file

TEXT_SUFFIXES = (*MODEL_SUFFIXES, ".csv", ".tsv")
_FILE_NAME = re.compile(r"\w[\w .()-]{0,100}\.(yaml|yml|xml|csv|tsv|xlsx|xlsm|xls|ods)", re.IGNORECASE)
_LONGEST_COMMENT = 500


class EditConflictError(Exception):
    """The file is no longer what the engineer started from."""


def fingerprint(content: bytes | None) -> str:
    """Tells one content of a file from another. None is a file that does not exist."""
    return "" if content is None else hashlib.sha256(content).hexdigest()


def _checked_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name):
        raise faultwise.InputError(
            f"{name} cannot be used: give it a plain name that ends in .yaml, .xml, .csv, .xlsx, .xls or .ods"
        )
    return name


def add_plant(catalogue: Catalogue, files: Mapping[str, bytes]) -> str:
    """Makes a new plant from uploaded files, and returns its name: that of the rule base that no other mentions."""
    models = [name for name in map(_checked_name, files) if Path(name).suffix.lower() in MODEL_SUFFIXES]
    roots = [name for name in models if not any(name.encode() in files[other] for other in models if other != name)]
    if len(roots) != 1:
        raise faultwise.InputError("choose one rule base, together with the files that it includes")
    name = Path(roots[0]).stem
    folder = catalogue.uploads / name
    if catalogue.find(name) or name in faultwise.examples() or folder.exists():
        raise faultwise.InputError(f"the name {name} is taken; rename the file, or change that plant in its editor")
    drafts = {folder / file: content for file, content in files.items()}
    preview = preview_of((folder / roots[0],), drafts, None, catalogue.budget)
    if preview.errors:
        raise faultwise.ModelError(preview.problems)
    try:
        create_folder(folder, files)
    except OSError as error:
        raise StorageError(f"nothing was saved: {error.strerror}") from None
    return name


class PlantFiles:
    """The files of one plant, by their names within its folder, and their earlier versions."""

    def __init__(self, plant: ServedPlant, database: Database) -> None:
        self._plant, self._database = plant, database
        self._version = plant.current_version()

    @property
    def _folder(self) -> Path:
        return self._plant.paths[0].parent.resolve()

    def names(self) -> list[str]:
        """The files that the model reads, and those that were saved for it."""
        saved = self._database.rows("SELECT DISTINCT file FROM file_versions WHERE plant = ?", self._plant.name)
        paths = [*self._plant.files, *(self._folder / row["file"] for row in saved)]
        inside = (path for path in map(Path.resolve, paths) if path.is_relative_to(self._folder) and path.is_file())
        return list(dict.fromkeys(path.relative_to(self._folder).as_posix() for path in inside))

    def path(self, file: str) -> Path:
        """The path of one of the plant's files, or of a new one beside them. Any other file is refused."""
        if file not in self.names() and os.path.lexists(self._folder / _checked_name(file)):
            raise faultwise.InputError(f"{file} is in the folder, but is not a file of this plant")
        return self._folder / file

    def content(self, file: str) -> bytes | None:
        path = self.path(file)
        return path.read_bytes() if path.is_file() else None

    def preview(self, file: str, content: bytes) -> Preview:
        paths = tuple(map(Path.resolve, self._plant.paths))
        return preview_of(paths, {self.path(file): content}, self._version.model, self._plant.budget)

    def save(self, file: str, content: bytes, base: str, user: str, comment: str) -> Preview:
        """Saves only if the returned preview has no errors. `base` is the fingerprint that the edit started from."""
        with self._plant.editing:
            preview = self.preview(file, content)
            old = self.content(file)
            if fingerprint(old) != base:
                raise EditConflictError
            if not preview.errors:
                self._plant.reload(self._store(file, old, content, user, comment[:_LONGEST_COMMENT]))
            return preview

    def _store(self, file: str, old: bytes | None, content: bytes, user: str, comment: str) -> tuple[Path, ...]:
        """Writes the file and its entry in the history, both or neither. Returns the plant's paths from now on."""
        # What is about to be replaced is safe before anything is touched.
        if old is not None and old != self._last_saved(file):
            with self._database.transaction() as connection:
                self._add_version(connection, file, old, "", "As found on disk")
        try:
            with self._database.transaction() as connection:
                self._add_version(connection, file, content, user, comment)
                return self._write(file, content)
        except OSError as error:
            raise StorageError(f"nothing was saved: {error.strerror}") from None
        except StorageError:
            if old is not None and not self._plant.is_bundled and self.content(file) != old:
                write_file(self.path(file), old)
            raise

    def _write(self, file: str, content: bytes) -> tuple[Path, ...]:
        """A bundled example is never changed: the plant moves to a copy of it."""
        plant = self._plant
        if not plant.is_bundled:
            write_file(self.path(file), content)
            return plant.paths
        contents = {name: self.path(name).read_bytes() for name in self.names()}
        create_folder(plant.own_folder, contents | {file: content})
        return (plant.own_folder / plant.paths[0].name,)

    def _add_version(self, connection: sqlite3.Connection, file: str, content: bytes, user: str, comment: str) -> None:
        statement = "INSERT INTO file_versions VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        connection.execute(statement, (self._plant.name, file, timestamp(), user, comment, content))

    def _last_saved(self, file: str) -> bytes | None:
        query = "SELECT content FROM file_versions WHERE plant = ? AND file = ? ORDER BY id DESC LIMIT 1"
        content: bytes | None = self._database.value(query, self._plant.name, file)
        return content

    def history(self, file: str) -> list[sqlite3.Row]:
        """The latest versions of a file, newest first, without their content."""
        query = (
            "SELECT id, time, user, comment FROM file_versions WHERE plant = ? AND file = ? ORDER BY id DESC LIMIT 100"
        )
        return self._database.rows(query, self._plant.name, file)

    def version(self, number: int) -> sqlite3.Row:
        """One version from the history: its `file`, `time` and `content`."""
        query = "SELECT file, time, content FROM file_versions WHERE plant = ? AND id = ?"
        if not (rows := self._database.rows(query, self._plant.name, str(number))):
            raise faultwise.InputError(f"there is no version {number} of this plant's files")
        return rows[0]
