"""The commands for grids."""

from argparse import ArgumentParser

from faultwise._cli.flags.command import Command
from faultwise._cli.flags.shared import add_repeatable, add_situation
from faultwise._cli.flags.values import name_text, number


def _restore(parser: ArgumentParser) -> None:
    add_situation(parser)
    flow = parser.add_argument_group("the check by AC power flow, which needs pandapower")
    flow.add_argument("--power-flow", metavar="NET", help="the file that import-pandapower --grid was given")
    flow.add_argument("--min-voltage", type=number, metavar="PU", help="default: each bus's own, or 0.9")
    flow.add_argument("--max-voltage", type=number, metavar="PU", help="default: each bus's own, or 1.1")
    flow.add_argument("--max-loading", type=number, metavar="PERCENT", help="default: each branch's own, or 100")


def _locate(parser: ArgumentParser) -> None:
    reports = parser.add_argument_group("the reports (each flag may be repeated)")
    reports.add_argument(
        "--tripped", action="append", required=True, type=name_text, metavar="SWITCH", help="it has just tripped"
    )
    add_repeatable(reports, "--passed", "SWITCH", "its fault indicator shows that the fault lies beyond it")
    add_repeatable(reports, "--not-passed", "SWITCH", "its fault indicator shows that the fault does not")
    add_situation(parser)


COMMANDS = [
    Command("restore", "the switching order that brings back the most load", "grid.restore.run", _restore),
    Command(
        "indices",
        "how often and how long a grid's customers are off: SAIFI, SAIDI and more",
        "grid.indices.run",
        add_situation,
    ),
    Command("locate", "where the fault lies after a trip, and where to look next", "grid.locate.run", _locate),
]
