"""`faultwise contingencies`."""

from argparse import Namespace

from faultwise._analyses.contingencies.command import contingencies
from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._loaded_model.model import core_of
from faultwise._risk.figures import in_figures, table_cell
from faultwise._wording import VERDICTS

_ROWS_OF_A_DIGEST = 20


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    is_digest = arguments.top is None and not arguments.json  # A person gets a short list, unless they ask for more.
    with showing_progress():
        result = contingencies(
            model,
            situation,
            goals=arguments.goal,
            depth=arguments.depth,
            top=_ROWS_OF_A_DIGEST if is_digest else arguments.top,
            minimal=is_digest or arguments.minimal,
        )
    if arguments.json:
        print_json(result.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    for name, goal in result.goals.items():
        has_limit = core_of(model).plant.limit(name) is not None
        verdicts = VERDICTS if has_limit else VERDICTS | {None: ""}
        terminal.heading(f"{goal.label}: {in_figures(goal.probability, goal.bounds)} with no further outage")
        rows = [
            (" + ".join(outage.events), table_cell(outage.probability, outage.bounds), verdicts[outage.within_limit])
            for outage in goal.outages
        ]
        terminal.table(["Outage", "Risk", "Limit"], rows)
    for note in result.notes:
        terminal.heading(note, "dim")
    if is_digest:
        terminal.heading("Outages with an event that adds nothing are left out. --top N or --json gives more.", "dim")
