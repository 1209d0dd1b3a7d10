"""A progress bar on standard error, for work that takes long enough to wait for."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from faultwise._support.progress import watch_progress

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_UNSHOWN = 0.5
_NEARLY_DONE = 0.999  # A full bar would stop its clock, though another activity may follow.


@contextmanager
def showing_progress() -> Iterator[None]:
    """Shows the progress that the engine reports within this block, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    started = time.monotonic()
    bar: Progress | None = None

    def show(activity: str, fraction: float | None) -> None:
        nonlocal bar
        if time.monotonic() <= started + _SECONDS_UNSHOWN:
            return
        if bar is None:
            bar = stack.enter_context(_new_bar(started))
        total = None if fraction is None else 1
        bar.update(bar.task_ids[0], description=activity, total=total, completed=min(fraction or 0, _NEARLY_DONE))

    with ExitStack() as stack, watch_progress(show):
        yield


def _new_bar(started: float) -> "Progress":
    """A bar that shows the time since `started`, in place of rich's guess at the time left."""
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, get_time=time.monotonic)
    bar.add_task("", total=None)
    bar.tasks[0].start_time = started
    return bar
