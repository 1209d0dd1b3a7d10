"""Turns arrays of truth values into the bits of integers, and back."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


def bits_of(truths: NDArray[np.bool_] | NDArray[np.uint8]) -> int:
    """The integer whose bit k is the truth at position k."""
    return int.from_bytes(np.packbits(truths, bitorder="little").tobytes(), "little")


def table_of(rows: Iterable[int], width: int) -> NDArray[np.uint8]:
    """A row of 0 and 1 for each integer, which has no bit beyond the `width`."""
    size = width // 8 + 1
    packed = np.frombuffer(b"".join([bits.to_bytes(size, "little") for bits in rows]), np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, count=width, bitorder="little")
