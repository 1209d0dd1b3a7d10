"""`faultwise redundancy plan`."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from faultwise import _files
from faultwise._cli.arguments.common import by_name
from faultwise._cli.common import check_output, model_of, print_json, showing_progress, situation_of
from faultwise._cli.streams import print_aside
from faultwise._cli.terminal import Terminal
from faultwise._diagrams.budget import Budget
from faultwise._formats.loader import is_rule_base
from faultwise._loading import Model, core_of
from faultwise._planning.plan import plan
from faultwise._planning.results import Plan
from faultwise._wording import figure


def run(arguments: Namespace) -> int:
    # A short search still needs its diagram.
    model = model_of(Namespace(**vars(arguments) | {"time_limit": max(arguments.time_limit, Budget().seconds)}))
    situation = situation_of(arguments)
    check_output(arguments.output, ".yaml", ".yml")
    check_output(arguments.plot, ".svg")
    kept = _kept_files(model)
    for path, keep in ((arguments.output, kept), (arguments.plot, model.files)):
        if path:
            _files.check_output(path, keep)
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
    if arguments.output and result.feasible:
        from faultwise._planning.building import planned_rule_base

        text = planned_rule_base(model, result, Path(arguments.output).parent)
        _files.write_output(arguments.output, text, keep=kept)
    if arguments.plot and result.trade_off:
        from faultwise._drawing.redundancy import trade_off

        _files.write_output(arguments.plot, trade_off(result), keep=model.files)
    if not arguments.json:
        terminal = Terminal()
        terminal.title(model, situation)
        _show_plan(terminal, model, result)
        _show_comparisons(terminal, result)
        for path, is_written in ((arguments.output, result.feasible), (arguments.plot, result.trade_off)):
            if path and is_written:
                terminal.heading(f"Wrote {path}.", "")
    else:
        print_json(result.to_dict())
        if not result.feasible:
            print_aside(result.summary)
    return 0 if result.feasible else 1


def _kept_files(model: Model) -> list[Path]:
    """A model that is named as one rule base may be planned in place: the output is that file, amended."""
    first, *others = core_of(model).plant.paths
    return [file for file in model.files if others or file != first.resolve() or not is_rule_base(first)]


def _amounts(uses: Mapping[str, float]) -> str:
    return ", ".join(f"{resource} {figure(amount, 9)}" for resource, amount in uses.items())


def _show_plan(terminal: Terminal, model: Model, result: Plan) -> None:
    describe = core_of(model).plant.describe
    terminal.heading(describe(result.goal))
    terminal.line(result.summary, indent=2)
    if not result.feasible:
        terminal.table(
            ["In the way", "Share of the risk", "Why"],
            [(describe(o.event), o.share, o.reason) for o in result.obstacles],
        )
        return
    terminal.table(["Where", "What", "Uses"], [(describe(c.event), c.text, _amounts(c.uses)) for c in result.changes])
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
            [(_amounts(p.uses), p.probability, "yes" if p.optimal else "no") for p in result.trade_off],
        )
