"""A copy of the data folder that appears whole, or not at all."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import faultwise
from faultwise_web._storage.database import DEFAULT_FOLDER, FILE_NAME, MODELS_FOLDER, StorageError, connect
from faultwise_web._storage.last_good import LAST_GOOD_SUFFIX


def backup(output: str | os.PathLike[str], *, data: str | os.PathLike[str] = DEFAULT_FOLDER) -> None:
    """Copies the data folder to a new one, consistently, even while the console runs.

    The copy appears whole or not at all. To restore it, start the console with it as `data`.

    Args:
        output: The new folder. It must not exist, and must lie outside the data folder.
        data: The console's data folder.

    Raises:
        InputError: `data` holds no database, or `output` exists or lies inside it.
        FaultwiseError: The disk or the database refused, and nothing was written.
    """
    source, target = Path(data), Path(os.path.realpath(output))
    new_parents: list[Path] = []
    try:
        _check_folders(source, target, Path(output))
        new_parents = [folder for folder in target.parents if not folder.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".unfinished-backup-") as parent:
            draft = Path(parent, "data")
            _copy(source, draft)
            draft.rename(target)
    except (OSError, sqlite3.Error) as error:
        raise StorageError(f"the backup to {output} failed, and nothing was written: {_cause_of(error)}") from None
    finally:
        for folder in new_parents:
            with suppress(OSError):  # It stays if it holds the backup.
                folder.rmdir()


def _cause_of(error: Exception) -> object:
    """`copytree` gathers its failures in a list, and the first says enough."""
    if isinstance(error, shutil.Error):
        (_source, _target, cause), *_ = error.args[0]
        return cause
    return error


def _check_folders(source: Path, target: Path, output: Path) -> None:
    if not (source / FILE_NAME).is_file():
        raise faultwise.InputError(f"{source} holds no data of the console")
    if os.path.lexists(output) or target.exists():
        raise faultwise.InputError(f"{output} exists already; choose a new folder")
    copied = [folder for folder in (source, source / MODELS_FOLDER) if folder.is_dir()]
    if any(above.is_dir() and above.samefile(folder) for above in target.parents for folder in copied):
        raise faultwise.InputError(
            f"{output} is inside the data folder {source}, and would be lost with it; choose a folder elsewhere"
        )


def _copy(source: Path, draft: Path) -> None:
    draft.mkdir(mode=0o700)
    (draft / FILE_NAME).touch(mode=0o600)
    with closing(connect(source / FILE_NAME)) as live, closing(sqlite3.connect(draft / FILE_NAME)) as copy:
        live.backup(copy)
    for kept in source.glob(f"*{LAST_GOOD_SUFFIX}"):
        shutil.copy(kept, draft)
    if (source / MODELS_FOLDER).is_dir():
        # Uploads and saves that are under way are left out.
        shutil.copytree(
            source / MODELS_FOLDER, draft / MODELS_FOLDER, ignore=shutil.ignore_patterns(".new-*", ".saving-*")
        )
