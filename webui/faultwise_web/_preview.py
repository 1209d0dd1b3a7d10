"""What a draft of a rule base would change, before it is saved."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import faultwise
from faultwise_web._answers import advise
from faultwise_web._figures import risk


class Preview(NamedTuple):
    """`risks` holds each goal's label, and its risk before and after in words."""

    problems: tuple[faultwise.Problem, ...]
    expectations: tuple[faultwise.Expected, ...] = ()
    risks: tuple[tuple[str, str, str], ...] = ()

    @property
    def errors(self) -> int:
        return sum(problem.severity == "error" for problem in self.problems)


def _change(old: faultwise.GoalAdvice | None, new: faultwise.GoalAdvice | None) -> tuple[str, str]:
    def words(goal: faultwise.GoalAdvice | None, digits: int) -> str:
        return risk(goal.probability, goal.bounds, digits) if goal else "n/a"

    is_same = new and not new.bounds and words(old, 9) == words(new, 9)
    return words(old, 4), "the same" if is_same else words(new, 4) if new else "removed"


def preview_of(
    paths: tuple[Path, ...], drafts: Mapping[Path, bytes], before: faultwise.Model | None, whole: faultwise.Budget
) -> Preview:
    # An engineer is waiting, and a mistake must not take the server's memory.
    budget = replace(whole, seconds=whole.seconds / 3, memory_mb=whole.memory_mb / 2)
    folder, found, risks = paths[0].parent, faultwise.Check(()), []
    try:
        found = faultwise.check(*paths, budget=budget, within=folder, drafts=drafts)
        if found.passed or found.expectations:
            after = faultwise.load(*paths, budget=budget, within=folder, drafts=drafts)
            old, new = (advise(model).goals if model else {} for model in (before, after))
            for name, goal in {**old, **new}.items():
                risks.append((goal.label, *_change(old.get(name), new.get(name))))
        problems = found.problems
    except faultwise.FaultwiseError as error:
        problems = (*found.problems, faultwise.Problem(str(paths[0]), 1, "error", str(error)))
    own = (f"{folder}{os.sep}", "kb/examples/")
    return Preview(
        tuple(
            replace(p, file=p.file.removeprefix(own[0]).removeprefix(own[1]), message=p.message.replace(own[0], ""))
            for p in problems
        ),
        found.expectations,
        tuple(risks),
    )
