"""Compiles a kernel with numba, which takes half a second to import, so only large jobs do."""

import contextlib
import functools
import logging
import pickle
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from faultwise import _address_space

_COMPILER_MB = 350  # LLVM aborts when it gets no memory.


def native(function: Callable[..., Any], uses: Path | None = None) -> Callable[..., Any]:
    """The function as machine code, compiled at its first call.

    The code is kept on disk if it can be. A fault there costs only the time to compile again. numba compiles anew
    only if the kernel's own file changes, so one that `uses` helpers or constants from other files names their folder.
    """
    if uses:  # The name of the file in the cache comes from the function's.
        sources = b"".join(path.read_bytes() for path in sorted(uses.rglob("*.py")))
        function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    kernel = uncached = _numba().njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # There is no writable place.
        kernel = _numba().njit(cache=True, nogil=True, error_model="numpy")(function)

    def run(*arguments: Any) -> Any:
        nonlocal kernel
        try:
            return kernel(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError) as error:  # From the cache, before the kernel has started.
            logging.getLogger("faultwise").warning(
                "warning: numba's cache in %s cannot be used (%s), so each run compiles anew; NUMBA_CACHE_DIR moves it",
                kernel.stats.cache_path,
                getattr(error, "strerror", error),
            )
            if not kernel.signatures:  # If only the saving failed, the code is in memory.
                kernel = uncached
            return kernel(*arguments)

    return run


def kernel_helper(function: Callable[..., Any]) -> Any:
    """Marks a function that only kernels call. It is inlined, and must neither make an array nor return one.

    numba would count references to each array that a helper is given, which makes the simulator over ten times slower.
    Its option `_nrt` turns that off. That option is private, so it is left out if numba no longer has it.
    """
    numba = _numba()
    options = {"_nrt": False} if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt") else {}
    as_helper = numba.njit(
        forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", **options
    )
    return as_helper(function)


@functools.cache
def _numba() -> Any:
    """Imports numba, if the address space has room for it."""
    _address_space.require(_COMPILER_MB, "the compiler, numba")
    import numba

    return numba
