"""A limit on the address space (`ulimit -v` or `-d`). Native code aborts or hangs at it, so we keep clear of it."""

import math
import sys
from pathlib import Path

from faultwise._errors import LimitError

_M_ARENA_MAX = -8


def _limits() -> list[tuple[int, int]]:
    """Each limit in bytes, with the field of /proc/self/statm that counts against it."""
    if sys.platform != "linux":
        return []
    import resource

    limits = ((resource.getrlimit(resource.RLIMIT_AS)[0], 0), (resource.getrlimit(resource.RLIMIT_DATA)[0], 5))
    return [(limit, field) for limit, field in limits if limit != resource.RLIM_INFINITY]


def is_limited() -> bool:
    return bool(_limits())


def free_mb() -> float:
    if not (limits := _limits()):
        return math.inf
    import resource

    try:
        pages = Path("/proc/self/statm").read_bytes().split()
    except OSError:
        return math.inf
    return min(limit - int(pages[field]) * resource.getpagesize() for limit, field in limits) / 2**20


def too_little(work: str) -> LimitError:
    limit, field = min(_limits())
    return LimitError(
        f"the address-space limit of {limit >> 20:,} MB leaves too little memory for {work};"
        f" raise it (ulimit {'-d' if field else '-v'})"
    )


def require(megabytes: float, work: str) -> None:
    if free_mb() < megabytes:
        raise too_little(work)


def share_one_heap() -> None:
    """glibc sets 64 MB aside for each thread's heap. This changes the whole process, so only the command does it."""
    import ctypes

    if configure := getattr(ctypes.CDLL(None), "mallopt", None):
        configure(_M_ARENA_MAX, 1)
