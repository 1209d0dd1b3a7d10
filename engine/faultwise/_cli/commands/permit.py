"""`faultwise permit`."""

from argparse import Namespace

from faultwise._advice.permit.permit import permit
from faultwise._cli.commands.grid.restore import show_switching_plan
from faultwise._cli.inputs import layout_of, model_of, print_table_warnings, situation_of
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._errors import InputError
from faultwise._risk.figures import table_cell
from faultwise._wording import duration


def run(arguments: Namespace) -> None:
    if arguments.start is not None and not arguments.works:
        raise InputError("--start places the job among planned works; name their table with --works")
    model = model_of(arguments)
    situation = situation_of(arguments)
    answer = permit(
        model,
        arguments.out,
        situation,
        budget_hours=arguments.budget,
        works=arguments.works or (),
        start=arguments.start,
        layout=layout_of(arguments),
    )
    print_table_warnings(model, answer.warnings)
    if arguments.json:
        print_json(answer.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(answer.summary)
    rows = [
        (
            model.label(name),
            table_cell(goal.probability, goal.bounds),
            table_cell(goal.probability_if_out, goal.bounds_if_out),
            goal.limit,
            "any time" if goal.hours is None else duration(goal.hours, round_down=True),
        )
        for name, goal in answer.goals.items()
    ]
    terminal.table(["Goal", "Risk now", "If out", "Limit", "Allows"], rows)
    if answer.switching:
        show_switching_plan(terminal, model, answer.switching)
    for note in answer.notes:
        terminal.heading(note, "dim")
