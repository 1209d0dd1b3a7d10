"""`faultwise locate`."""

from argparse import Namespace

from faultwise._cli.common import model_of, print_json, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._grid.locate import locate
from faultwise._loading import core_of
from faultwise._wording import figure

_MOST_ROWS = 15


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    reports = {key: getattr(arguments, key) for key in ("tripped", "passed", "not_passed")}
    found = locate(model, situation, **reports)
    if arguments.json:
        print_json(found.to_dict())
        return
    terminal, plant = Terminal(), core_of(model).plant
    terminal.title(model, situation)
    for key, names in reports.items():
        if names:
            terminal.line(f"{key.replace('_', ' ').capitalize()}: {', '.join(names)}")
    terminal.table(
        ["Fault on", "Chance"], [(plant.describe(n), own) for n, own in found.candidates.items()], _MOST_ROWS
    )
    if check := found.next_check:
        place = plant.describe_switch(check.switch)
        terminal.heading(
            f"Check the indicator at {place} next: the chance that it has passed is {figure(check.chance_passed)}."
        )
    elif min(found.candidates.values()) < 1:
        terminal.heading("No indicator can tell these apart.")
    for note in found.notes:
        terminal.line(note, "dim", indent=2)
