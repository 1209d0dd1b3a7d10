"""A copy of the files of a plant's last good version, for a restart that finds them broken."""

import base64
import json
import logging
from collections.abc import Sequence
from pathlib import Path

from faultwise_web._storage.files import write_file

LAST_GOOD_SUFFIX = ".last-good"
_log = logging.getLogger("faultwise.console")


class LastGoodCopy:
    """One plant's copy. It is a file beside the database, so that a load never waits for a writer."""

    def __init__(self, folder: Path, plant: str) -> None:
        self._path = folder / f"{plant}{LAST_GOOD_SUFFIX}"

    def keep(self, roots: Sequence[Path], files: Sequence[Path], read_at_ns: int) -> None:
        """Stores all the `files` of a model that was loaded from `roots`, in a load that began at `read_at_ns`."""
        try:
            contents = {str(path): base64.b64encode(path.read_bytes()).decode() for path in files}
            if any(path.stat().st_ctime_ns >= read_at_ns for path in files):
                return  # This is not what was loaded, and another load will follow.
            copy = json.dumps({"roots": _names(roots), "files": contents}).encode()
            if not self._path.is_file() or self._path.read_bytes() != copy:
                write_file(self._path, copy)
        except OSError as error:
            _log.warning("The last good version is not kept in %s: %s", self._path, error)

    def files(self, roots: Sequence[Path]) -> dict[Path, bytes]:
        """The content of each file. It is empty if there is no copy, or one of another model with the same name."""
        try:
            copy = json.loads(self._path.read_bytes())
            if copy["roots"] == _names(roots):
                return {Path(path): base64.b64decode(content) for path, content in copy["files"].items()}
        except (OSError, ValueError, KeyError, TypeError):
            pass
        return {}


def _names(paths: Sequence[Path]) -> list[str]:
    return [str(path.resolve()) for path in paths]
