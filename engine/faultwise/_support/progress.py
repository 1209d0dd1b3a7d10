"""Lets long work say how far it has come, to whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[str, float | None], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watch_progress(watcher: Callable[[str, float | None], None]) -> Iterator[None]:
    """Call `watcher(activity, fraction)` during long work in this thread. If it raises, the work stops."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(activity: str, fraction: float | None = None) -> None:
    if watcher := _watcher.get():
        watcher(activity, fraction)
