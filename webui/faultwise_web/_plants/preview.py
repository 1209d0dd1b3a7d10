"""What a draft of a rule base would change, before it is saved."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import faultwise
from faultwise_web._plants.answer_cache import advice_for


class GoalChange(NamedTuple):
    """A goal in the usual situation, before and after the edit. It is None in a version that lacks it."""

    label: str
    before: faultwise.GoalAdvice | None
    after: faultwise.GoalAdvice | None


class Preview(NamedTuple):
    """A draft's errors and warnings, how its scenarios fare, and what becomes of each goal."""

    problems: tuple[faultwise.Problem, ...]
    expectations: tuple[faultwise.Expected, ...] = ()
    changes: tuple[GoalChange, ...] = ()

    @property
    def errors(self) -> int:
        return sum(problem.severity == "error" for problem in self.problems)


def preview_of(
    paths: tuple[Path, ...], drafts: Mapping[Path, bytes], in_use: faultwise.Model | None, budget: faultwise.Budget
) -> Preview:
    """Checks the model at `paths` with the `drafts` in place of its files, and compares it with the one in use."""
    # An engineer is waiting, and a mistake must not take the server's memory.
    budget = replace(budget, seconds=budget.seconds / 3, memory_mb=budget.memory_mb / 2)
    folder = paths[0].parent
    check = faultwise.Check(())
    changes: tuple[GoalChange, ...] = ()
    try:
        check = faultwise.check(*paths, budget=budget, within=folder, drafts=drafts)
        if check.passed or check.expectations:
            changes = _changes(in_use, faultwise.load(*paths, budget=budget, within=folder, drafts=drafts))
        problems = check.problems
    except faultwise.FaultwiseError as error:
        problems = (*check.problems, faultwise.Problem(str(paths[0]), 1, "error", str(error)))
    return Preview(tuple(_within(folder, problem) for problem in problems), check.expectations, changes)


def _changes(in_use: faultwise.Model | None, draft: faultwise.Model) -> tuple[GoalChange, ...]:
    before = advice_for(in_use).goals if in_use else {}
    after = advice_for(draft).goals
    goals = {**before, **after}
    return tuple(GoalChange(goal.label, before.get(name), after.get(name)) for name, goal in goals.items())


def _within(folder: Path, problem: faultwise.Problem) -> faultwise.Problem:
    """The problem with its files named as the editor names them, without the server's folders."""
    prefix = f"{folder}{os.sep}"
    file = problem.file.removeprefix(prefix).removeprefix("kb/examples/")
    return replace(problem, file=file, message=problem.message.replace(prefix, ""))
