"""Compiles a kernel with numba. Importing this takes half a second, so only large jobs do."""

from collections.abc import Callable
from typing import Any

import numba


def native(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # There is no writable place for the machine code.
        return numba.njit(nogil=True, error_model="numpy")(function)


def inlined(function: Callable[..., Any]) -> Any:
    """For a kernel's helpers."""
    return numba.njit(inline="always", error_model="numpy")(function)
