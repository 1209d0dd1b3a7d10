"""What the commands share: the model, the situation, and JSON output."""

import functools
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from faultwise._cli.arguments.common import by_name
from faultwise._cli.streams import print_aside
from faultwise._diagrams.budget import Budget
from faultwise._errors import InputError
from faultwise._loading import Model, load
from faultwise._model.situation import Situation
from faultwise._progress import watch_progress

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_UNSHOWN = 0.5


def budget_of(arguments: Namespace) -> Budget:
    return Budget(seconds=arguments.time_limit, memory_mb=arguments.memory_limit, cache=not arguments.no_cache)


def model_of(arguments: Namespace) -> Model:
    model = load(*arguments.model, budget=budget_of(arguments))
    print_aside(*model.warnings)
    return model


def situation_of(arguments: Namespace) -> Situation:
    keys = ("failed", "working", "observed", "open", "closed", "locked")
    stated = {key: getattr(arguments, key) for key in keys}
    since, back = by_name(arguments.since, "--since"), by_name(arguments.back, "--back")
    return Situation(scenarios=arguments.scenario, since=since, back=back, **stated)


def check_output(path: str | None, *suffixes: str) -> None:
    """Before the work, so that none is wasted."""
    if path and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")


def print_json(document: Any) -> None:
    import json

    print(json.dumps(document, allow_nan=False, indent=2 if sys.stdout.isatty() else None))


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, once the work has taken long enough to wait for."""
    started = time.monotonic()
    with ExitStack() as stack:

        @functools.cache
        def display() -> "Progress":
            from rich.console import Console
            from rich.progress import Progress, TimeElapsedColumn

            columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
            progress = Progress(*columns, console=Console(stderr=True), transient=True, get_time=time.monotonic)
            progress.add_task("", total=None)
            progress.tasks[0].start_time = started
            return stack.enter_context(progress)

        def show(activity: str, fraction: float | None) -> None:
            if time.monotonic() > started + _SECONDS_UNSHOWN:
                total, completed = None if fraction is None else 1, min(fraction or 0, 0.999)
                display().update(display().task_ids[0], description=activity, total=total, completed=completed)

        if sys.stderr.isatty():
            stack.enter_context(watch_progress(show))
        yield
