"""`faultwise redundancy plan`."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from faultwise._cli.inputs import by_name, model_for_a_search, require_suffix, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_aside, print_json
from faultwise._cli.terminal import Terminal
from faultwise._files import check_output, write_output
from faultwise._formats.loader import is_rule_base
from faultwise._loaded_model.model import Model, core_of
from faultwise._redundancy.plan import plan
from faultwise._redundancy.results import Plan
from faultwise._wording import figure


def run(arguments: Namespace) -> int:
    model = model_for_a_search(arguments)
    situation = situation_of(arguments)
    _check_outputs(arguments, model)
    with showing_progress():
        result = plan(
            model,
            situation,
            goal=arguments.goal,
            limit=arguments.limit,
            budgets=by_name(arguments.budget, "--budget"),
            seconds=arguments.time_limit,
            compare=arguments.compare or bool(arguments.plot),
        )
    written = _write_outputs(arguments, model, result)
    if arguments.json:
        print_json(result.to_dict())
        if not result.feasible:
            print_aside(result.summary)
    else:
        terminal = Terminal()
        terminal.title(model, situation)
        _show_plan(terminal, model, result)
        _show_comparisons(terminal, result)
        for path in written:
            terminal.heading(f"Wrote {path}.", "")
    return 0 if result.feasible else 1


def _check_outputs(arguments: Namespace, model: Model) -> None:
    """Refuses an output that cannot be written, before the search is spent on it."""
    require_suffix(arguments.output, ".yaml", ".yml")
    require_suffix(arguments.plot, ".svg")
    if arguments.output:
        check_output(arguments.output, _files_to_keep(model))
    if arguments.plot:
        check_output(arguments.plot, model.files)


def _write_outputs(arguments: Namespace, model: Model, result: Plan) -> list[str]:
    """Writes the changed rule base and the plot, where they were asked for and exist. Returns their paths."""
    written = []
    if arguments.output and result.feasible:
        from faultwise._redundancy.rule_base import planned_rule_base

        text = planned_rule_base(model, result, Path(arguments.output).parent)
        write_output(arguments.output, text, keep=_files_to_keep(model))
        written.append(arguments.output)
    if arguments.plot and result.trade_off:
        from faultwise._drawing.redundancy import trade_off

        write_output(arguments.plot, trade_off(result), keep=model.files)
        written.append(arguments.plot)
    return written


def _files_to_keep(model: Model) -> list[Path]:
    """The files that `--output` must not replace. A model that is named as one rule base may be planned in place."""
    first, *others = core_of(model).plant.paths
    if others or not is_rule_base(first):
        return list(model.files)
    return [file for file in model.files if file != first.resolve()]


def _amounts(uses: Mapping[str, float]) -> str:
    return ", ".join(f"{resource} {figure(amount, 9)}" for resource, amount in uses.items())


def _show_plan(terminal: Terminal, model: Model, result: Plan) -> None:
    describe = core_of(model).plant.describe
    terminal.heading(describe(result.goal))
    terminal.line(result.summary, indent=2)
    if not result.feasible:
        obstacles = [(describe(obstacle.event), obstacle.share, obstacle.reason) for obstacle in result.obstacles]
        terminal.table(["In the way", "Share of the risk", "Why"], obstacles)
        return
    changes = [(describe(change.event), change.text, _amounts(change.uses)) for change in result.changes]
    terminal.table(["Where", "What", "Uses"], changes)
    if result.changes and result.uses:
        terminal.heading(f"In all: {_amounts(result.uses)}")
        others = (result.goals_after or {}).items()
        terminal.facts((f"{model.label(goal)}, afterwards", risk) for goal, risk in others if goal != result.goal)


def _show_comparisons(terminal: Terminal, result: Plan) -> None:
    if result.equal_share and result.changes and result.feasible:
        share = result.equal_share
        terminal.heading(
            f"The equal-share rule would use {_amounts(share.uses)}, for a risk of {figure(share.probability)}.", ""
        )
    if result.duplication:
        terminal.heading("Two of everything that may be duplicated, ideally switched")
        terminal.facts(
            [
                ("As two whole channels", result.duplication.channel_level),
                ("Subsystem by subsystem", result.duplication.subsystem_level),
            ]
        )
    if result.trade_off:
        terminal.heading("The trade-off")
        terminal.table(
            ["Uses", "Risk", "Proved best"],
            [(_amounts(point.uses), point.probability, "yes" if point.optimal else "no") for point in result.trade_off],
        )
