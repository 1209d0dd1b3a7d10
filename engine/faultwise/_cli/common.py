"""What the commands share: the model, the situation, and JSON output."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from faultwise._diagrams.budget import Budget
from faultwise._errors import InputError
from faultwise._loading import Model, load
from faultwise._model.situation import Situation
from faultwise._progress import watch_progress


def budget_of(arguments: Namespace) -> Budget:
    return Budget(seconds=arguments.time_limit, memory_mb=arguments.memory_limit, cache=not arguments.no_cache)


def model_of(arguments: Namespace) -> Model:
    model = load(*arguments.model, budget=budget_of(arguments))
    for warning in model.warnings:
        print(warning, file=sys.stderr)
    return model


def situation_of(arguments: Namespace) -> Situation:
    keys = ("failed", "working", "observed", "open", "closed", "locked")
    stated = {key: getattr(arguments, key) for key in keys}
    return Situation(scenarios=arguments.scenario, since=dict(arguments.since), back=dict(arguments.back), **stated)


def check_output(path: str | None, *suffixes: str) -> None:
    """Before the work, so that none is wasted."""
    if path and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False, indent=2 if sys.stdout.isatty() else None))


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
    display = Progress(*columns, console=Console(stderr=True), transient=True)
    task = display.add_task("", total=None)

    def show(activity: str, fraction: float | None) -> None:
        if (display.tasks[0].elapsed or 0) > 0.5:
            display.update(
                task, description=activity, total=None if fraction is None else 1, completed=min(fraction or 0, 0.999)
            )
            display.start()

    try:
        with watch_progress(show):
            yield
    finally:
        if display.live.is_started:
            display.stop()
