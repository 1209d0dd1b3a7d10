"""Works as the public functions take them: from a table, or as they are."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from faultwise._errors import InputError, Problem
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.text import read_bytes
from faultwise._loaded_model.model import Model, PathName, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.situation import Situation
from faultwise._model.works import Work


@dataclass(frozen=True)
class WorkTable:
    """The answer of `read_works`.

    Attributes:
        works: The planned works in the table.
        warnings: What was doubtful in reading it.
    """

    works: tuple[Work, ...]
    warnings: tuple[Problem, ...] = ()


def read_works(
    model: Model, path: PathName, *, content: bytes | None = None, layout: TableLayout | None = None
) -> WorkTable:
    """Reads a table of planned works, with the columns `equipment`, `start` and `end`.

    Cancelled works are left out, and each day of a daily work is a `Work` of its own.

    Args:
        model: The plant whose equipment the table names.
        path: The table's file.
        content: The bytes of the table, as of an upload. No file is then opened, and `path` is only its name.
        layout: How the table is laid out, where that is not found by itself.

    Returns:
        The works, and any warnings.

    Raises:
        ModelError: If the table is wrong. It lists every row that is.
        InputError: If the file cannot be read.
    """
    from faultwise._formats.tables.work_plan.reader import read_work_plan

    if content is None:
        content = read_bytes(Path(path))
    works, warnings = read_work_plan(core_of(model).plant, content, str(path), layout)
    return WorkTable(tuple(works), warnings)


def works_of(model: Model, works: PathName | Iterable[Work], layout: TableLayout | None) -> WorkTable:
    """The `works` that `schedule` or `permit` was given: read if they are a path, and else checked."""
    if isinstance(works, str | os.PathLike):
        return read_works(model, works, layout=layout)
    listed = tuple(works)
    for work in listed:
        if not isinstance(work, Work):
            raise InputError(f"the works must be a table's path or a sequence of `Work`, which {work!r} is not")
        checked_situation(core_of(model).plant, Situation(failed=work.equipment))
    return WorkTable(listed)
