"""Files and folders that appear whole, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path


def write_file(path: Path, content: bytes) -> None:
    """Replaces a file in one step, and keeps its permissions."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".saving-") as folder:
        draft = Path(folder, path.name)
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)


def create_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Makes a new folder with these files in one step."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".new-") as parent:
        draft = Path(parent, "model")
        draft.mkdir()
        for name, content in files.items():
            write_file(draft / name, content)
        draft.rename(folder)
