"""`faultwise locate`."""

from argparse import Namespace

from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._grid.fault_location.locate import locate
from faultwise._loaded_model.model import core_of
from faultwise._wording import figure

_MOST_ROWS = 15


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    location = locate(
        model, situation, tripped=arguments.tripped, passed=arguments.passed, not_passed=arguments.not_passed
    )
    if arguments.json:
        print_json(location.to_dict())
        return
    plant = core_of(model).plant
    terminal = Terminal()
    terminal.title(model, situation)
    reports = {"Tripped": arguments.tripped, "Passed": arguments.passed, "Not passed": arguments.not_passed}
    for title, switches in reports.items():
        if switches:
            terminal.line(f"{title}: {', '.join(switches)}")
    rows = [(plant.describe(name), chance) for name, chance in location.candidates.items()]
    terminal.table(["Fault on", "Chance"], rows, _MOST_ROWS)
    if check := location.next_check:
        place = plant.describe_switch(check.switch)
        terminal.heading(
            f"Check the indicator at {place} next: the chance that it has passed is {figure(check.chance_passed)}."
        )
    elif min(location.candidates.values()) < 1:
        terminal.heading("No indicator can tell these apart.")
    for note in location.notes:
        terminal.line(note, "dim", indent=2)
