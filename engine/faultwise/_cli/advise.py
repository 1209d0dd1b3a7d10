"""`faultwise advise` and `faultwise why`."""

from argparse import Namespace
from collections.abc import Sequence

from faultwise._advice.advise import advise
from faultwise._advice.priorities import GoalAdvice
from faultwise._analyses import state
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._loading import Model, core_of
from faultwise._wording import figure

_STYLES = {"urgent": "bold red", "warning": "bold yellow", "info": "bold cyan"}
_MOST_ROWS, _MOST_STEPS = 5, 30


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    with showing_progress():
        answer = advise(model, situation)
    if arguments.json:
        print_json(answer.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.table(
        ["Goal", "State", "Risk", "Usual", "Limit"],
        [[goal.label, _band(goal), goal.probability, goal.baseline, goal.limit] for goal in answer.goals.values()],
    )
    if answer.advice:
        terminal.heading("Advice")
    for item in answer.advice:
        terminal.line(f"{item.severity.upper()} ({item.rule})", _STYLES[item.severity], indent=2)
        terminal.line(item.text, indent=4)
    if answer.consequences:
        terminal.heading("What has followed")
        _show_steps(terminal, answer.consequences[:_MOST_STEPS], with_rules=False)
        if len(answer.consequences) > _MOST_STEPS:
            terminal.line(
                f"... and {len(answer.consequences) - _MOST_STEPS:,} more; --json gives them all", "dim", indent=2
            )
    is_observed = bool(core_of(model).plant.resolve(situation).observed)
    for goal in answer.goals.values():
        _show_priorities(terminal, model, goal, with_causes=is_observed)


def _band(goal: GoalAdvice) -> str:
    return "over the limit" if goal.band == "high" and goal.limit is not None else goal.band


def _show_priorities(terminal: Terminal, model: Model, goal: GoalAdvice, *, with_causes: bool) -> None:
    describe = core_of(model).plant.describe
    terminal.heading(f"{goal.label}: {figure(goal.probability)}")
    for note in goal.notes:
        terminal.line(note, "dim", indent=2)
    repairs = [(describe(item.event), figure(item.probability_after)) for item in goal.restore_first]
    unchanged = {figure(goal.probability): "no change"}
    terminal.table(["Restore first", "Risk after"], [(event, unchanged.get(after, after)) for event, after in repairs])
    terminal.table(
        ["Protect", "Risk if lost"], [[describe(i.event), i.probability_if_lost] for i in goal.protect], _MOST_ROWS
    )
    if with_causes:
        causes: list[list[str | float]] = [[describe(cause.event), cause.probability] for cause in goal.likely_causes]
        terminal.table(["Likely cause", "Probability"], causes, _MOST_ROWS)


def why(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    steps = state.why(model, arguments.name, situation)
    if arguments.json:
        print_json({"steps": [step.to_dict() for step in steps], "warnings": list(map(vars, model.warnings))})
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(f"Why: {steps[0].statement}")
    _show_steps(terminal, steps, with_rules=True)


def _show_steps(terminal: Terminal, steps: Sequence[state.Step], *, with_rules: bool) -> None:
    for step in steps:
        terminal.line(step.text, indent=2)
        for rule in step.rules if with_rules else ():
            terminal.line(
                f"{'by' if step.holds else 'not by'}: {rule.condition}  ({rule.file}:{rule.line})", "dim", indent=6
            )
