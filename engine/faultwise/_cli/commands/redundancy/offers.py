"""`faultwise redundancy grid`: which of the offered switches and ties to buy."""

from argparse import Namespace

from faultwise._cli.inputs import by_name, model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._grid.offers.choose import Purchase, choose_offers
from faultwise._grid.situation import wiring_of
from faultwise._loaded_model.model import core_of
from faultwise._model.grid.equipment import Switchgear
from faultwise._wording import counted, figure

_AIMS = {"saidi": "SAIDI", "saifi": "SAIFI", "energy": "energy not supplied"}
_INDICES = {
    "saifi": "SAIFI, interruptions per customer",
    "saidi_hours": "SAIDI, hours per customer",
    "caidi_hours": "CAIDI, hours per interruption",
    "energy_not_supplied_kwh": "Energy not supplied, kWh",
}


def run(arguments: Namespace) -> None:
    budgets = by_name(arguments.budget, "--budget")
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        purchase = choose_offers(model, situation, budgets=budgets, minimise=arguments.minimise)
    if arguments.json:
        print_json(purchase.to_dict())
        return
    switches = wiring_of(core_of(model).plant).grid.switches
    terminal = Terminal()
    terminal.title(model, situation)
    terminal.heading(_verdict(purchase))
    offers = [(name, _described(switches[name]), switches[name].cost) for name in purchase.chosen]
    terminal.table(["Offer", "What", "Cost"], offers)
    rows = [(label, getattr(purchase.before, key), getattr(purchase.after, key)) for key, label in _INDICES.items()]
    terminal.table(["A year", "Before", "After"], rows)
    for note in dict.fromkeys((*purchase.notes, *purchase.before.notes, *purchase.after.notes)):
        terminal.line(note, "dim", indent=2)


def _verdict(purchase: Purchase) -> str:
    aim = _AIMS[purchase.minimised]
    if not purchase.chosen:
        return f"Buy nothing: no choice {'within the budget' if purchase.optimal else 'found'} lessens {aim}."
    merit = f"the least {aim} within the budget" if purchase.optimal else f"the least {aim} found, unproved"
    return f"Buy {counted(len(purchase.chosen), 'offer')} for {figure(purchase.cost, 10)}: {merit}."


def _described(switch: Switchgear) -> str:
    kind = f"open {switch.kind}" if switch.is_open else switch.kind
    place = f"on {switch.section} at {switch.nodes[0]}" if switch.section else f"between {' and '.join(switch.nodes)}"
    return f"{switch.label}: {kind} {place}" if switch.label else f"{kind} {place}"
