"""`faultwise restore`."""

from argparse import Namespace

from faultwise._cli.inputs import model_of, situation_of
from faultwise._cli.progress import showing_progress
from faultwise._cli.streams import print_json
from faultwise._cli.terminal import Terminal
from faultwise._grid.switching.restore import restore
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loaded_model.model import Model, core_of
from faultwise._wording import counted, listing, power

_MOST_LOADS_NAMED = 4


def run(arguments: Namespace) -> None:
    model = model_of(arguments)
    situation = situation_of(arguments)
    with showing_progress():
        plan = restore(
            model,
            situation,
            seconds=arguments.time_limit,
            power_flow=arguments.power_flow,
            min_voltage_pu=arguments.min_voltage,
            max_voltage_pu=arguments.max_voltage,
            max_loading_percent=arguments.max_loading,
        )
    if arguments.json:
        print_json(plan.to_dict())
        return
    terminal = Terminal()
    terminal.title(model, situation)
    if plan.tripped:
        terminal.line(f"Tripped: {', '.join(plan.tripped)}")
    terminal.heading(plan.summary)
    show_switching_plan(terminal, model, plan)


def show_switching_plan(terminal: Terminal, model: Model, plan: SwitchingPlan) -> None:
    """The steps, the load that must wait, and the loading. `advise` and `permit` show their plans with it too."""
    plant = core_of(model).plant
    rows = [
        (f"{number}.", f"{step.action.capitalize()} {plant.describe_switch(step.switch)}", step.reason)
        for number, step in enumerate(plan.steps, 1)
    ]
    terminal.table(["", "Step", "Why"], rows)
    if plan.waiting:
        terminal.heading("Must wait")
    for group in plan.waiting:
        names = listing([plant.load_label(name) for name in group.loads], most=_MOST_LOADS_NAMED)
        size = f"{power(group.power_kw)}, {counted(group.customers, 'customer')}"
        terminal.line(f"{names} ({size}): {group.reason}.", indent=2)
    if loading := plan.highest_loading:
        carried = f"{power(loading.power_kw)} of {power(loading.capacity_kw)}"
        terminal.heading(f"Highest loading: {loading.name}, at {loading.share:.0%} ({carried}).", "")
    elif plan.notes or plan.power_flow:
        terminal.line("")
    flow = plan.power_flow
    if flow and flow.lowest_voltage_at:
        words = f"the lowest voltage is {flow.lowest_voltage_pu:.3f} pu, at {plant.node_label(flow.lowest_voltage_at)}"
        if flow.highest_loading_at:
            words += f"; the highest loading is {flow.highest_loading_percent:.0f}%, on {flow.highest_loading_at}"
        terminal.line(f"By AC power flow, {words}.")
    for note in plan.notes:
        terminal.line(note, "dim")
