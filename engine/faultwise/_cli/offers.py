"""`faultwise redundancy grid`."""

from argparse import Namespace

from faultwise._cli.arguments.common import by_name
from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._grid.offers.choose import choose_offers
from faultwise._grid.standing import wiring_of
from faultwise._loading import core_of
from faultwise._model.grid.equipment import Switchgear
from faultwise._wording import counted, figure

_AIMS = {"saidi": "SAIDI", "saifi": "SAIFI", "energy": "energy not supplied"}
_ROWS = {
    "saifi": "SAIFI, interruptions per customer",
    "saidi_hours": "SAIDI, hours per customer",
    "caidi_hours": "CAIDI, hours per interruption",
    "energy_not_supplied_kwh": "Energy not supplied, kWh",
}


def run(arguments: Namespace) -> None:
    budgets = by_name(arguments.budget, "--budget")
    model, situation = model_of(arguments), situation_of(arguments)
    with showing_progress():
        found = choose_offers(model, situation, budgets=budgets, minimise=arguments.minimise)
    if arguments.json:
        print_json(found.to_dict())
        return
    terminal, switches, aim = Terminal(), wiring_of(core_of(model).plant).grid.switches, _AIMS[found.minimised]
    terminal.title(model, situation)
    if found.chosen:
        verdict = f"the least {aim} within the budget" if found.optimal else f"the least {aim} found, unproved"
        terminal.heading(f"Buy {counted(len(found.chosen), 'offer')} for {figure(found.cost, 10)}: {verdict}.")
    else:
        terminal.heading(f"Buy nothing: no choice {'within the budget' if found.optimal else 'found'} lessens {aim}.")
    terminal.table(["Offer", "What", "Cost"], [(n, _what(switches[n]), switches[n].cost) for n in found.chosen])
    rows = [(label, getattr(found.before, key), getattr(found.after, key)) for key, label in _ROWS.items()]
    terminal.table(["A year", "Before", "After"], rows)
    for note in dict.fromkeys((*found.notes, *found.before.notes, *found.after.notes)):
        terminal.line(note, "dim", indent=2)


def _what(gear: Switchgear) -> str:
    place = f"on {gear.section} at {gear.nodes[0]}" if gear.section else f"between {' and '.join(gear.nodes)}"
    what = f"{'open ' * gear.is_open}{gear.kind} {place}"
    return f"{gear.label}: {what}" if gear.label else what
