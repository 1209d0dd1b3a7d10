"""A limit on the address space (`ulimit -v` or `-d`). Native code aborts or hangs at it, so we keep clear of it.

Only Linux is asked. `resource` is imported inside the functions, since Windows lacks it.
"""

import math
import sys
from pathlib import Path

from faultwise._errors import LimitError

# The fields of /proc/self/statm that count against `ulimit -v` and against `ulimit -d`.
_TOTAL_PAGES = 0
_DATA_PAGES = 5
# glibc's number for the setting of `mallopt` that limits the number of heaps.
_M_ARENA_MAX = -8


def _limits() -> list[tuple[int, int]]:
    """Each limit that is set, in bytes, with the field of /proc/self/statm that counts against it."""
    if sys.platform != "linux":
        return []
    import resource

    limits = []
    for kind, field in ((resource.RLIMIT_AS, _TOTAL_PAGES), (resource.RLIMIT_DATA, _DATA_PAGES)):
        soft_limit, _ = resource.getrlimit(kind)
        if soft_limit != resource.RLIM_INFINITY:
            limits.append((soft_limit, field))
    return limits


def is_limited() -> bool:
    """Whether either limit is set."""
    return bool(_limits())


def free_mb() -> float:
    """The megabytes that are left under the tighter limit. Infinite if there is none, or if it cannot be read."""
    limits = _limits()
    if not limits:
        return math.inf
    import resource

    try:
        pages = Path("/proc/self/statm").read_bytes().split()
    except OSError:
        return math.inf
    return min(limit - int(pages[field]) * resource.getpagesize() for limit, field in limits) / 2**20


def too_little(work: str) -> LimitError:
    """The error for work that the limit leaves no room for. There must be a limit."""
    limit, field = min(_limits())
    flag = "-d" if field == _DATA_PAGES else "-v"
    return LimitError(
        f"the address-space limit of {limit >> 20:,} MB leaves too little memory for {work}; raise it (ulimit {flag})"
    )


def require(megabytes: float, work: str) -> None:
    """Raises `LimitError`, which names the work, unless so much of the address space is free."""
    if free_mb() < megabytes:
        raise too_little(work)


def share_one_heap() -> None:
    """Makes all threads share one heap, where glibc would set 64 MB aside for each.

    This changes the whole process, so only the command line does it.
    """
    import ctypes

    if configure := getattr(ctypes.CDLL(None), "mallopt", None):
        configure(_M_ARENA_MAX, 1)
