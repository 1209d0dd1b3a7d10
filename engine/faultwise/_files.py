"""Finding the bundled knowledge, and writing files so that a crash leaves the old or the new one whole."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from faultwise._errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries kb/ inside the package; a checkout has it at the top.
KNOWLEDGE = _PACKAGE / "kb" if (_PACKAGE / "kb").is_dir() else _PACKAGE.parent.parent / "kb"


def bundled(folder: str) -> dict[str, Path]:
    """The YAML files in a folder of kb/, by their names without the suffix."""
    return {path.stem: path for path in sorted((KNOWLEDGE / folder).glob("*.yaml"))}


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """A stream whose content replaces the file in one step when the block ends, unless it ends with an error.

    The content of a `durable` file is on the disk before it takes the old one's place.
    """
    draft = path.with_name(f".{path.name}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            if durable:
                os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_output(path: str | os.PathLike[str], keep: Iterable[Path]) -> None:
    """Refuses an output that has no place to go, or is one of the files in `keep` under whatever name."""
    for kept in keep:
        if same_file(path, kept):
            also = "" if Path(path).name == kept.name else f" ({kept})"
            raise InputError(f"{path}: the model is read from this file{also}, so it is not replaced. Name another.")
    target = os.path.realpath(path)
    # These never raise, unlike pathlib's.
    if not os.path.isdir(Path(target).parent):  # noqa: PTH112
        raise InputError(f"{path}: cannot be written: there is no folder {Path(target).parent}")
    if os.path.exists(target) and not os.path.isfile(target):  # noqa: PTH110, PTH113
        raise InputError(f"{path}: cannot be written: it is a folder or a device, not an ordinary file")


def same_file(path: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether two paths lead to one existing file."""
    # Resolved as a write resolves it: `gone/../plant.yaml` names a file even where `gone` does not exist.
    try:
        return Path(os.path.realpath(path)).samefile(os.path.realpath(other))
    except OSError:
        return False


def write_output(path: str | os.PathLike[str], content: str | bytes, *, keep: Iterable[Path] = ()) -> None:
    """Writes a file that the user has named, unless it is one of those in `keep`."""
    check_output(path, keep)
    try:
        with replacing(Path(os.path.realpath(path))) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
