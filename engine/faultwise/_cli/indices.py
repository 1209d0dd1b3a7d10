"""`faultwise indices`."""

from argparse import Namespace

from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._grid.indices import indices
from faultwise._loading import core_of
from faultwise._result import rank
from faultwise._wording import counted

_MOST_ROWS = 10


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
    with showing_progress():
        found = indices(model, situation)
    if arguments.json:
        print_json(found.to_dict())
        return
    terminal, plant = Terminal(), core_of(model).plant
    terminal.title(model, situation)
    terminal.heading(f"A year, for {counted(found.customers, 'customer')}{'' if found.exact else ' (approximate)'}")
    terminal.facts(
        [
            ("SAIFI, interruptions per customer", found.saifi),
            ("SAIDI, hours per customer", found.saidi_hours),
            ("CAIDI, hours per interruption", found.caidi_hours),
            ("ASAI, availability", found.asai),
            ("Energy not supplied, kWh", found.energy_not_supplied_kwh),
        ]
    )
    for note in found.notes:
        terminal.line(note, "dim", indent=2)
    worst = sorted(found.loads.items(), key=lambda item: -rank(item[1].hours_per_year))
    loads = [(plant.load_label(name), *vars(own).values()) for name, own in worst]
    terminal.table(["Worst-served load", "Interruptions", "Hours", "kWh"], loads, _MOST_ROWS)
    sections = [(plant.describe(name), *vars(own).values()) for name, own in found.sections.items()]
    terminal.table(["Largest contributor", "SAIFI", "SAIDI", "kWh"], sections, _MOST_ROWS)
