"""Keeps diagrams on disk, by the structure of the rules. The cache is only ever a short cut: any fault is a miss."""

import contextlib
import hashlib
import os
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from faultwise._diagrams.diagram import Diagram
from faultwise._files import replacing
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula

# Raise it whenever the layout, or the meaning of a rule, changes.
_VERSION = 1
_ARRAYS = ("high", "low", "level_starts", "level_sources", "part_starts", "module_roots", "roots")
MOST_BYTES = 1 << 30
MOST_ENTRIES = 500


def folder() -> Path:
    if chosen := os.environ.get("FAULTWISE_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache", "faultwise")


def key_of(rules: Sequence[Rule], roots: Sequence[Formula]) -> str:
    structure = (_VERSION, [(rule.condition, rule.conclusion) for rule in rules], tuple(roots))
    return hashlib.sha256(repr(structure).encode()).hexdigest()


def _checksum(key: str, arrays: Sequence[np.ndarray]) -> int:
    """Covers the key too, so that an entry under the wrong name is refused."""
    checksum = zlib.crc32(key.encode())
    for array in arrays:
        checksum = zlib.crc32(
            np.ascontiguousarray(array).data, zlib.crc32(repr((array.dtype.str, array.shape)).encode(), checksum)
        )
    return checksum


def fetch(key: str) -> Diagram | None:
    try:
        path = folder() / f"{key}.diagram"
        with path.open("rb") as stream:
            checksum, *arrays = (np.lib.format.read_array(stream, allow_pickle=False) for _ in range(len(_ARRAYS) + 2))
        if checksum.item() != _checksum(key, arrays):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return Diagram(tuple(arrays[0].tobytes().decode().split("\0")[:-1]), *arrays[1:])
    except Exception:  # A damaged header makes NumPy's parser raise almost anything.
        return None


def store(key: str, diagram: Diagram) -> None:
    names = np.frombuffer("".join(f"{name}\0" for name in diagram.events).encode(), np.uint8)
    arrays = [names, *(getattr(diagram, name) for name in _ARRAYS)]
    with contextlib.suppress(OSError, RuntimeError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(folder() / f"{key}.diagram", durable=False) as stream:
            for array in (np.array(_checksum(key, arrays)), *arrays):
                np.lib.format.write_array(stream, array, allow_pickle=False)
        _evict()


def _evict() -> None:
    """The least recently used go first, and with them the drafts that a killed process left."""
    entries = [(path.stat(), path) for path in folder().glob("*.diagram*")]
    total = 0
    for count, (status, path) in enumerate(sorted(entries, key=lambda entry: -entry[0].st_mtime_ns), 1):
        total += status.st_size
        if total > MOST_BYTES or count > MOST_ENTRIES:
            path.unlink(missing_ok=True)
