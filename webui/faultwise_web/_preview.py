"""What a draft of a rule base would change, before it is saved."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import faultwise
from faultwise_web._answers import advise

# An engineer is waiting, and a mistake must not take the server's memory.
_BUDGET = faultwise.Budget(seconds=20, memory_mb=1024)


class Preview(NamedTuple):
    """`risks` holds each goal's label, and its risk before and after."""

    problems: tuple[faultwise.Problem, ...]
    expectations: tuple[faultwise.Expected, ...] = ()
    risks: tuple[tuple[str, float | None, float | None], ...] = ()

    @property
    def errors(self) -> int:
        return sum(problem.severity == "error" for problem in self.problems)


def preview_of(paths: tuple[Path, ...], drafts: Mapping[Path, bytes], before: faultwise.Model | None) -> Preview:
    folder, found, risks = paths[0].parent, faultwise.Check(()), []
    try:
        found = faultwise.check(*paths, budget=_BUDGET, within=folder, drafts=drafts)
        if found.passed or found.expectations:
            after = faultwise.load(*paths, budget=_BUDGET, within=folder, drafts=drafts)
            old, new = (advise(model).goals if model else {} for model in (before, after))
            for name, goal in {**old, **new}.items():
                was, will_be = (goals[name].probability if name in goals else None for goals in (old, new))
                risks.append((goal.label, was, will_be))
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
