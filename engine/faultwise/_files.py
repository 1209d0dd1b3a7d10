"""Finding the bundled knowledge, and writing files so that a crash leaves the old or the new one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from faultwise._errors import InputError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries kb/ inside the package; a checkout has it at the top.
KNOWLEDGE = _PACKAGE / "kb" if (_PACKAGE / "kb").is_dir() else _PACKAGE.parent.parent / "kb"


def bundled(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((KNOWLEDGE / folder).glob("*.yaml"))}


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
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


def write_output(path: str | os.PathLike[str], content: str | bytes) -> None:
    try:
        with replacing(Path(path).resolve()) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
