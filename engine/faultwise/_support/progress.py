"""Lets long work say how far it has come, to whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[str, float | None], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watch_progress(watcher: Callable[[str, float | None], None]) -> Iterator[None]:
    """Follow the long work that this thread does inside a `with` block.

    Example::

        with faultwise.watch_progress(lambda activity, fraction: print(activity)):
            faultwise.simulate(model)

    Args:
        watcher: Is called now and then with what is being done, and with the fraction of it that is done, or None if
            that is not known. If it raises an exception, the work stops with that exception.

    Returns:
        A context manager.
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(activity: str, fraction: float | None = None) -> None:
    """Tell the watcher, if there is one. It may raise an exception to stop the work."""
    if watcher := _watcher.get():
        watcher(activity, fraction)
