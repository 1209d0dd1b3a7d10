"""Compiles a kernel with numba. Importing this takes half a second, so only large jobs do."""

from collections.abc import Callable
from typing import Any

import numba


def native(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # There is no writable place for the machine code.
        return numba.njit(nogil=True)(function)
