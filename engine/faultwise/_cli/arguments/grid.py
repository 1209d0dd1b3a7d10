"""The flags of the commands for grids."""

from typing import Any

from faultwise._cli.arguments.common import add_situation, command, number


def add_commands(commands: Any) -> None:
    restore = command(commands, "restore", "restore.run", "the switching order that brings back the most load")
    add_situation(restore)
    flow = restore.add_argument_group("the check by AC power flow, which needs pandapower")
    flow.add_argument("--power-flow", metavar="NET", help="the file that import-pandapower --grid was given")
    flow.add_argument("--min-voltage", type=number, metavar="PU", help="default: each bus's own, or 0.9")
    flow.add_argument("--max-voltage", type=number, metavar="PU", help="default: each bus's own, or 1.1")
    flow.add_argument("--max-loading", type=number, metavar="PERCENT", help="default: each branch's own, or 100")
    add_situation(
        command(
            commands,
            "indices",
            "indices.run",
            "how often and how long a grid's customers are off: SAIFI, SAIDI and more",
        )
    )
