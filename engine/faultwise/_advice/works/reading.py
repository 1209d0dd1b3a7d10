"""Works as the public functions take them: from a table, or as they are."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from faultwise._errors import InputError, Problem
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.text import read_bytes
from faultwise._loading import Model, PathName, core_of
from faultwise._model.checks.situation_names import checked_situation
from faultwise._model.situation import Situation
from faultwise._model.works import Work


@dataclass(frozen=True)
class WorkTable:
    works: tuple[Work, ...]
    warnings: tuple[Problem, ...] = ()


def read_works(
    model: Model, path: PathName, *, content: bytes | None = None, layout: TableLayout | None = None
) -> WorkTable:
    """A table with the columns `equipment`, `start` and `end`. A `ModelError` lists every row that is wrong.

    Cancelled works are left out, and each day of a daily work is a `Work` of its own.
    With `content`, as of an upload, no file is opened, and `path` is only its name.
    """
    from faultwise._formats.tables.work_plan.reader import read_work_plan

    content = read_bytes(Path(path)) if content is None else content
    works, warnings = read_work_plan(core_of(model).plant, content, str(path), layout)
    return WorkTable(tuple(works), warnings)


def works_of(model: Model, works: PathName | Iterable[Work], layout: TableLayout | None) -> WorkTable:
    if isinstance(works, str | os.PathLike):
        return read_works(model, works, layout=layout)
    listed = tuple(works)
    for work in listed:
        if not isinstance(work, Work):
            raise InputError(f"the works must be a table's path or a sequence of `Work`, which {work!r} is not")
        checked_situation(core_of(model).plant, Situation(failed=work.equipment))
    return WorkTable(listed)
