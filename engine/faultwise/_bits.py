"""Truth values as the bits of one integer."""

import numpy as np
from numpy.typing import NDArray


def bits_of(truths: NDArray[np.bool_] | NDArray[np.uint8]) -> int:
    return int.from_bytes(np.packbits(truths, bitorder="little").tobytes(), "little")
