"""The commands for those who write rule bases."""

import sys
from argparse import Namespace

from faultwise import _loading
from faultwise._cli.common import budget_of, print_json, showing_progress
from faultwise._cli.terminal import Terminal
from faultwise._wording import counted


def check(arguments: Namespace) -> int:
    from faultwise._analyses import checking

    with showing_progress():
        result = checking.check(*arguments.model, budget=budget_of(arguments))
    if arguments.json:
        print_json(result.to_dict())
    else:
        errors = sum(problem.severity == "error" for problem in result.problems)
        summary = f"{counted(errors, 'error')}, {counted(len(result.problems) - errors, 'warning')}."
        print(*result.problems, summary if result.problems else "No problems found.", sep="\n")
    return 0 if result.passed else 1


def convert(arguments: Namespace) -> None:
    from faultwise import _converting

    result = _converting.convert(_loading.load(*arguments.model), arguments.output)
    for loss in result.losses:
        print(f"warning: {loss}", file=sys.stderr)
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(f"Wrote {result.output}.")


def examples(arguments: Namespace) -> None:
    titles = {name: _loading.load(path).title for name, path in _loading.examples().items()}
    if arguments.json:
        print_json({"examples": titles})
    else:
        Terminal().facts(titles.items())
