"""Keeps diagrams on disk, by the structure of the rules, so that a change of figures rebuilds nothing.

The cache is only ever a short cut: any fault in reading is a miss, and any fault in writing is ignored.

An entry is a checksum, the size of each piece, and the pieces: the diagram's arrays, and then its events' names. It is
not NumPy's own format, whose header is read with `ast`: in Python 3.11 that can crash another thread that uses `ast`.
"""

import contextlib
import itertools
import os
import struct
import sys
import zlib
from _blake2 import blake2b  # as from hashlib, which would load OpenSSL too
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from faultwise._diagrams.diagram import Diagram
from faultwise._files import replacing
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula

# Raise it whenever the layout, or the meaning of a rule, changes.
_VERSION = 2
_ARRAYS = ("high", "low", "level_starts", "level_sources", "part_starts", "module_roots", "roots")
_CHECKSUM_BYTES = 4
_SIZES = struct.Struct(f"<{len(_ARRAYS) + 1}Q")
MOST_BYTES = 1 << 30
MOST_ENTRIES = 500


def folder() -> Path:
    """`FAULTWISE_CACHE`, or else the place that the system sets aside for a user's caches."""
    if chosen := os.environ.get("FAULTWISE_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache", "faultwise")


def digest_of(rules: Sequence[Rule]) -> str:
    """A hash of the rules' conditions and conclusions."""
    return _digest((_VERSION, [(rule.condition, rule.conclusion) for rule in rules]))


def key_of(digest: str, roots: Sequence[Formula], settled: Iterable[tuple[str, bool]]) -> str:
    """The name of the entry for these roots, under the rules that have this digest."""
    return _digest((digest, tuple(roots), sorted(settled)))


def _digest(structure: object) -> str:
    return blake2b(repr(structure).encode(), digest_size=32).hexdigest()


def _checksum(key: str, pieces: Iterable[bytes | memoryview]) -> bytes:
    """Covers the key too, so that an entry under the wrong name is refused."""
    checksum = zlib.crc32(key.encode())
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    return checksum.to_bytes(_CHECKSUM_BYTES)


def fetch(key: str) -> Diagram | None:
    """The stored diagram, or None if it is missing or damaged."""
    try:
        path = folder() / f"{key}.diagram"
        content = path.read_bytes()
    except (OSError, RuntimeError):
        return None
    body = memoryview(content)[_CHECKSUM_BYTES:]
    if len(body) < _SIZES.size or content[:_CHECKSUM_BYTES] != _checksum(key, [body]):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)  # Marks it as recently used.
    edges = itertools.accumulate(_SIZES.unpack_from(body), initial=_SIZES.size)
    *arrays, names = (body[start:end] for start, end in itertools.pairwise(edges))
    events = tuple(str(names, "utf-8").split("\0")[:-1])
    return Diagram(events, *(np.frombuffer(array, "<i4") for array in arrays))


def store(key: str, diagram: Diagram) -> None:
    """Writes an entry, and evicts others if the cache is then too large."""
    arrays = [np.ascontiguousarray(getattr(diagram, name), "<i4").view(np.uint8).data for name in _ARRAYS]
    names = "".join(f"{name}\0" for name in diagram.events).encode()
    pieces: list[bytes | memoryview] = [*arrays, names]
    pieces.insert(0, _SIZES.pack(*map(len, pieces)))
    with contextlib.suppress(OSError, RuntimeError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(folder() / f"{key}.diagram", durable=False) as stream:
            stream.writelines([_checksum(key, pieces), *pieces])
        _evict()


def _evict() -> None:
    """Removes the least recently used entries, and with them the drafts that a killed process left."""
    statuses = {path: path.stat() for path in folder().glob("*.diagram*")}
    newest_first = sorted(statuses, key=lambda path: -statuses[path].st_mtime_ns)
    total_bytes = 0
    for count, path in enumerate(newest_first, 1):
        total_bytes += statuses[path].st_size
        if total_bytes > MOST_BYTES or count > MOST_ENTRIES:
            path.unlink(missing_ok=True)
