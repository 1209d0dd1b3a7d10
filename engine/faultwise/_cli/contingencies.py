"""`faultwise contingencies`."""

from argparse import Namespace

from faultwise._analyses.contingencies import contingencies
from faultwise._analyses.estimates import cell, in_figures
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._loading import core_of
from faultwise._wording import VERDICTS

_USUAL_ROWS = 20


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    is_digest = arguments.top is None and not arguments.json
    top = _USUAL_ROWS if is_digest else arguments.top
    with showing_progress():
        result = contingencies(
            model,
            situation,
            goals=arguments.goal,
            depth=arguments.depth,
            top=top,
            minimal=is_digest or arguments.minimal,
        )
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    for name, goal in result.goals.items():
        verdicts = VERDICTS | ({None: ""} if core_of(model).plant.limit(name) is None else {})
        terminal.heading(f"{goal.label}: {in_figures(goal.probability, goal.bounds)} with no further outage")
        rows = [
            (" + ".join(outage.events), cell(outage.probability, outage.bounds), verdicts[outage.within_limit])
            for outage in goal.outages
        ]
        terminal.table(["Outage", "Risk", "Limit"], rows)
    for note in result.notes:
        terminal.heading(note, "dim")
    if is_digest:
        terminal.heading("Outages with an event that adds nothing are left out. --top N or --json gives more.", "dim")
