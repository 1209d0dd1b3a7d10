"""Changes a plant's files safely: checked first, saved atomically, never over another's edit, and with a history."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Mapping
from pathlib import Path

import faultwise
from faultwise_web._catalogue import MODEL_SUFFIXES, Catalogue
from faultwise_web._database import Database, StorageError, timestamp
from faultwise_web._plant import Plant
from faultwise_web._preview import Preview, preview_of
from faultwise_web._saving import create_folder, write_file

TEXT_SUFFIXES = (*MODEL_SUFFIXES, ".csv", ".tsv")
_FILE_NAME = re.compile(r"\w[\w .()-]{0,100}\.(yaml|yml|xml|csv|tsv|xlsx|xlsm|xls|ods)", re.IGNORECASE)


class ConflictError(Exception):
    """The file is no longer what the engineer started from."""


def fingerprint(content: bytes | None) -> str:
    return "" if content is None else hashlib.sha256(content).hexdigest()


def _checked_name(name: str) -> str:
    if not _FILE_NAME.fullmatch(name):
        raise faultwise.InputError(
            f"{name} cannot be used: give it a plain name that ends in .yaml, .xml, .csv, .xlsx, .xls or .ods"
        )
    return name


def add_plant(catalogue: Catalogue, files: Mapping[str, bytes]) -> str:
    """A new plant from uploaded files. The rule base that none of the others mentions gives its name."""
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


class Workbench:
    """Files go by their names within the plant's folder."""

    def __init__(self, plant: Plant, database: Database) -> None:
        self._plant, self._database = plant, database
        self._version = plant.ready()

    @property
    def _folder(self) -> Path:
        return self._plant.paths[0].parent.resolve()

    def files(self) -> list[str]:
        """Those that the model reads, and those that were saved for it."""
        saved = self._database.rows("SELECT DISTINCT file FROM file_versions WHERE plant = ?", self._plant.name)
        paths = [*self._plant.files, *(self._folder / row[0] for row in saved)]
        inside = (path for path in map(Path.resolve, paths) if path.is_relative_to(self._folder) and path.is_file())
        return list({path.relative_to(self._folder).as_posix(): None for path in inside})

    def path(self, file: str) -> Path:
        """One of the plant's files, or a new one beside them."""
        if file not in self.files() and os.path.lexists(self._folder / _checked_name(file)):
            raise faultwise.InputError(f"{file} is in the folder, but is not a file of this plant")
        return self._folder / file

    def content(self, file: str) -> bytes | None:
        return path.read_bytes() if (path := self.path(file)).is_file() else None

    def preview(self, file: str, content: bytes) -> Preview:
        paths = tuple(map(Path.resolve, self._plant.paths))
        return preview_of(paths, {self.path(file): content}, self._version.model, self._plant.budget)

    def save(self, file: str, content: bytes, base: str, user: str, comment: str) -> Preview:
        """Saves only if the returned preview has no errors. `base` is the fingerprint that the edit started from."""
        with self._plant.editing:
            preview = self.preview(file, content)
            if fingerprint(old := self.content(file)) != base:
                raise ConflictError
            if not preview.errors:
                self._plant.reload(self._store(file, old, content, user, comment[:500]))
            return preview

    def _store(self, file: str, old: bytes | None, content: bytes, user: str, comment: str) -> tuple[Path, ...]:
        plant, last = self._plant, self.history(file)[:1]
        statement = "INSERT INTO file_versions VALUES (NULL, ?, ?, ?, ?, ?, ?)"
        # What is about to be replaced is safe before anything is touched.
        if old is not None and (not last or self.version(last[0]["id"])["content"] != old):
            with self._database.transaction() as connection:
                connection.execute(statement, (plant.name, file, timestamp(), "", "As found on disk", old))
        try:
            with self._database.transaction() as connection:
                connection.execute(statement, (plant.name, file, timestamp(), user, comment, content))
                if plant.is_bundled:
                    create_folder(
                        plant.own_folder, {own: self.path(own).read_bytes() for own in self.files()} | {file: content}
                    )
                    return (plant.own_folder / plant.paths[0].name,)
                write_file(self.path(file), content)
                return plant.paths
        except OSError as error:
            raise StorageError(f"nothing was saved: {error.strerror}") from None
        except StorageError:
            if old is not None and not plant.is_bundled and self.content(file) != old:
                write_file(self.path(file), old)
            raise

    def history(self, file: str) -> list[sqlite3.Row]:
        query = (
            "SELECT id, time, user, comment FROM file_versions WHERE plant = ? AND file = ? ORDER BY id DESC LIMIT 100"
        )
        return self._database.rows(query, self._plant.name, file)

    def version(self, number: int) -> sqlite3.Row:
        query = "SELECT file, time, content FROM file_versions WHERE plant = ? AND id = ?"
        if not (rows := self._database.rows(query, self._plant.name, str(number))):
            raise faultwise.InputError(f"there is no version {number} of this plant's files")
        return rows[0]
