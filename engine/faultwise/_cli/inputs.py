"""Turns the flags that commands share into what the public functions take."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from faultwise._cli.streams import print_aside
from faultwise._diagrams.budget import Budget
from faultwise._errors import InputError, Problem
from faultwise._loaded_model.model import Model, load
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._formats.table_layout import TableLayout

Value = TypeVar("Value")


def budget_of(arguments: Namespace) -> Budget:
    return Budget(seconds=arguments.time_limit, memory_mb=arguments.memory_limit, cache=not arguments.no_cache)


def model_of(arguments: Namespace) -> Model:
    """Loads the model, and prints its warnings."""
    model = load(*arguments.model, budget=budget_of(arguments))
    print_aside(*model.warnings)
    return model


def model_for_a_search(arguments: Namespace) -> Model:
    """As `model_of`, where a short `--time-limit` is meant for a search. The diagram still gets its usual time."""
    for_the_diagram = Namespace(**vars(arguments))
    for_the_diagram.time_limit = max(arguments.time_limit, Budget().seconds)
    return model_of(for_the_diagram)


def situation_of(arguments: Namespace) -> Situation:
    return Situation(
        failed=arguments.failed,
        working=arguments.working,
        observed=arguments.observed,
        open=arguments.open,
        closed=arguments.closed,
        locked=arguments.locked,
        since=by_name(arguments.since, "--since"),
        back=by_name(arguments.back, "--back"),
        scenarios=arguments.scenario,
    )


def layout_of(arguments: Namespace) -> "TableLayout":
    from faultwise._formats.table_layout import TableLayout

    return TableLayout(
        sheets=arguments.sheet,
        columns=by_name(arguments.column, "--column"),
        units=by_name(arguments.unit, "--unit"),
        ignore=arguments.ignore_column,
        skip=arguments.skip_row,
        dates=arguments.dates,
        decimal=arguments.decimal,
        language=arguments.language,
        encoding=arguments.encoding,
    )


def print_table_warnings(model: Model, warnings: Iterable[Problem]) -> None:
    """Prints those of a result's warnings that `model_of` has not: the ones about a table."""
    print_aside(*(warning for warning in warnings if warning not in model.warnings))


def by_name(pairs: Iterable[tuple[str, Value]], flag: str) -> dict[str, Value]:
    """The values of a repeated NAME=VALUE flag. A second value must not replace the first in silence."""
    values: dict[str, Value] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} names {name} twice; give it once")
    return values


def require_suffix(path: str | None, *suffixes: str) -> None:
    """Refuses the name of an output file that ends otherwise. Call it before the work, so that none is wasted."""
    if path and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
