"""The commands for those who write rule bases."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from faultwise import _loading
from faultwise._authoring import starter
from faultwise._cli.common import budget_of, model_of, print_json, showing_progress, situation_of
from faultwise._cli.streams import print_aside, without_codes
from faultwise._cli.terminal import Terminal
from faultwise._errors import Problem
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
        lines = [*map(str, result.problems), summary] if result.problems else ["No problems found."]
        print(without_codes("\n".join(lines)))
    return 0 if result.passed else 1


def convert(arguments: Namespace) -> None:
    from faultwise._authoring import conversion

    result = conversion.convert(_loading.load(*arguments.model), arguments.output)
    _wrote(arguments, result.to_dict(), result.losses, result.warnings)


def report(arguments: Namespace) -> None:
    from faultwise._reports.report import report as write_report

    with showing_progress():
        write_report(model := model_of(arguments), arguments.output, situation_of(arguments))
    _wrote(arguments, {"output": arguments.output, "warnings": list(map(asdict, model.warnings))})


def init(arguments: Namespace) -> None:
    path = starter.init(arguments.path)
    _wrote(arguments, {"output": str(path)})
    if not arguments.json:
        print(f"Edit it, then run: faultwise check {path}")


def import_pandapower(arguments: Namespace) -> None:
    from faultwise._authoring import pandapower_import

    keys = ("rates", "reserves", "grid", "ties", "feeder_breakers", "line_switches")
    options = {key: getattr(arguments, key) for key in keys}
    result = pandapower_import.import_pandapower(arguments.net, arguments.output, **options)
    _wrote(arguments, result.to_dict(), result.notes, result.warnings)


def _wrote(
    arguments: Namespace, result: dict[str, Any], remarks: Sequence[str] = (), warnings: Sequence[Problem] = ()
) -> None:
    print_aside(*warnings, *(f"note: {remark}" for remark in remarks))
    if arguments.json:
        print_json(result)
    else:
        print(f"Wrote {result['output']}.")


def schema(_arguments: Namespace) -> None:
    print(starter.SCHEMA.read_text(encoding="utf-8"), end="")


def examples(arguments: Namespace) -> None:
    titles = {name: _loading.load(path).title for name, path in _loading.examples().items()}
    if arguments.json:
        print_json({"examples": titles})
    else:
        Terminal().facts(titles.items())
