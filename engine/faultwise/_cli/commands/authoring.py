"""The commands for those who write rule bases: `check`, `convert`, `report`, `init` and the like."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from faultwise._authoring import starter
from faultwise._cli.inputs import budget_of, model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_aside, print_json, without_codes
from faultwise._cli.terminal import Terminal
from faultwise._errors import Problem
from faultwise._loaded_model.model import examples, load
from faultwise._wording import counted


def run_check(arguments: Namespace) -> int:
    from faultwise._analyses.check import check

    with showing_progress():
        result = check(*arguments.model, budget=budget_of(arguments))
    if arguments.json:
        print_json(result.to_dict())
    elif result.problems:
        for problem in result.problems:
            print(without_codes(str(problem)))
        errors = sum(problem.severity == "error" for problem in result.problems)
        print(f"{counted(errors, 'error')}, {counted(len(result.problems) - errors, 'warning')}.")
    else:
        print("No problems found.")
    return 0 if result.passed else 1


def run_convert(arguments: Namespace) -> None:
    from faultwise._authoring.conversion import convert

    result = convert(load(*arguments.model), arguments.output)
    _announce_output(arguments, result.to_dict(), result.losses, result.warnings)


def run_report(arguments: Namespace) -> None:
    from faultwise._reports.report import report

    with showing_progress():
        model = model_of(arguments)
        report(model, arguments.output, situation_of(arguments))
    _announce_output(arguments, {"output": arguments.output, "warnings": list(map(asdict, model.warnings))})


def run_init(arguments: Namespace) -> None:
    path = starter.init(arguments.path)
    _announce_output(arguments, {"output": str(path)})
    if not arguments.json:
        print(f"Edit it, then run: faultwise check {path}")


def run_import_pandapower(arguments: Namespace) -> None:
    from faultwise._authoring.pandapower_import import import_pandapower

    result = import_pandapower(
        arguments.net,
        arguments.output,
        rates=arguments.rates,
        reserves=arguments.reserves,
        grid=arguments.grid,
        ties=arguments.ties,
        feeder_breakers=arguments.feeder_breakers,
        line_switches=arguments.line_switches,
    )
    _announce_output(arguments, result.to_dict(), result.notes, result.warnings)


def _announce_output(
    arguments: Namespace, result: dict[str, Any], remarks: Sequence[str] = (), warnings: Sequence[Problem] = ()
) -> None:
    """Says which file was written, or prints the `result` as JSON. Remarks and warnings go to standard error."""
    print_aside(*warnings, *(f"note: {remark}" for remark in remarks))
    if arguments.json:
        print_json(result)
    else:
        print(f"Wrote {result['output']}.")


def run_schema(_arguments: Namespace) -> None:
    print(starter.SCHEMA.read_text(encoding="utf-8"), end="")


def run_examples(arguments: Namespace) -> None:
    titles = {name: load(path).title for name, path in examples().items()}
    if arguments.json:
        print_json({"examples": titles})
    else:
        Terminal().facts(titles.items())
