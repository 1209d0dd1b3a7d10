"""`faultwise restore`."""

from argparse import Namespace

from faultwise._cli.common import model_of, print_json, showing_progress, situation_of
from faultwise._cli.terminal import Terminal
from faultwise._grid.restore import restore
from faultwise._grid.results import SwitchingPlan
from faultwise._loading import Model, core_of
from faultwise._wording import counted, listing, power


def run(arguments: Namespace) -> None:
    model, situation = model_of(arguments), situation_of(arguments)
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
    show_plan(terminal, model, plan)


def show_plan(terminal: Terminal, model: Model, plan: SwitchingPlan) -> None:
    plant = core_of(model).plant
    rows = [
        (f"{number}.", f"{step.action.capitalize()} {plant.describe_switch(step.switch)}", step.reason)
        for number, step in enumerate(plan.steps, 1)
    ]
    terminal.table(["", "Step", "Why"], rows)
    if plan.waiting:
        terminal.heading("Must wait")
    for group in plan.waiting:
        names = listing([plant.load_label(name) for name in group.loads], most=4)
        size = f"{power(group.power_kw)}, {counted(group.customers, 'customer')}"
        terminal.line(f"{names} ({size}): {group.reason}.", indent=2)
    if top := plan.highest_loading:
        carried = f"{power(top.power_kw)} of {power(top.capacity_kw)}"
        terminal.heading(f"Highest loading: {top.name}, at {top.share:.0%} ({carried}).", "")
    elif plan.notes or plan.power_flow:
        terminal.line("")
    if (flow := plan.power_flow) and flow.lowest_voltage_at:
        found = f"the lowest voltage is {flow.lowest_voltage_pu:.3f} pu, at {plant.node_label(flow.lowest_voltage_at)}"
        if flow.highest_loading_at:
            found += f"; the highest loading is {flow.highest_loading_percent:.0f}%, on {flow.highest_loading_at}"
        terminal.line(f"By AC power flow, {found}.")
    for note in plan.notes:
        terminal.line(note, "dim")
