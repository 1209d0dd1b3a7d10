"""`faultwise indices`."""

from argparse import Namespace

from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._grid.reliability.indices import indices
from faultwise._loaded_model.model import core_of
from faultwise._result import rank
from faultwise._wording import counted

_MOST_ROWS = 10


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        result = indices(model, situation)
    if arguments.json:
        print_json(result.to_dict())
        return
    plant = core_of(model).plant
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(f"A year, for {counted(result.customers, 'customer')}{'' if result.exact else ' (approximate)'}")
    terminal.facts(
        [
            ("SAIFI, interruptions per customer", result.saifi),
            ("SAIDI, hours per customer", result.saidi_hours),
            ("CAIDI, hours per interruption", result.caidi_hours),
            ("ASAI, availability", result.asai),
            ("Energy not supplied, kWh", result.energy_not_supplied_kwh),
        ]
    )
    for note in result.notes:
        terminal.line(note, "dim", indent=2)
    worst_first = sorted(result.loads.items(), key=lambda item: -rank(item[1].hours_per_year))
    loads = [
        (plant.load_label(name), load.interruptions_per_year, load.hours_per_year, load.energy_not_supplied_kwh)
        for name, load in worst_first
    ]
    terminal.table(["Worst-served load", "Interruptions", "Hours", "kWh"], loads, _MOST_ROWS)
    sections = [
        (plant.describe(name), share.saifi, share.saidi_hours, share.energy_not_supplied_kwh)
        for name, share in result.sections.items()
    ]
    terminal.table(["Largest contributor", "SAIFI", "SAIDI", "kWh"], sections, _MOST_ROWS)
