"""The kinds of `faultwise redundancy`."""

from argparse import ArgumentParser

from faultwise._cli.flags.command import ANALYZE_MAY_FIT, Command, CommandGroup
from faultwise._cli.flags.shared import add_repeatable, add_situation
from faultwise._cli.flags.values import name_text, probability, resource_and_amount


def _plan(parser: ArgumentParser) -> None:
    parser.add_argument("--goal", type=name_text, help="default: the first")
    parser.add_argument(
        "--limit", type=probability, metavar="Q", help="the risk to reach; default: the goal's own limit"
    )
    parser.add_argument(
        "--budget",
        type=resource_and_amount,
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=AMOUNT",
        help="such as cost=100",
    )
    parser.add_argument("--compare", action="store_true", help="the trade-off of cost against risk, and duplication")
    parser.add_argument("--plot", metavar="FILE", help="draw the trade-off in an .svg file")
    parser.add_argument("--output", metavar="FILE", help="write the changed rule base, never over a file it includes")
    add_situation(parser)


def _grid(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--budget", "cost=AMOUNT", "default: no limit", resource_and_amount)
    parser.add_argument(
        "--minimise", "--minimize", choices=("saidi", "saifi", "energy"), default="saidi", help="default: saidi"
    )
    add_situation(parser)


def _multiplicity(parser: ArgumentParser) -> None:
    parser.add_argument("--target", type=probability, required=True, metavar="P", help="the reliability to reach")
    parser.add_argument("reliabilities", type=probability, nargs="+", metavar="p", help="each subsystem's reliability")
    parser.add_argument("--copies", type=int, metavar="M", help="compare M whole channels with M units of each")


def _majority(parser: ArgumentParser) -> None:
    parser.add_argument("--element", type=probability, required=True, metavar="P", help="one element's reliability")
    parser.add_argument("--voter", type=probability, required=True, metavar="PM", help="the voter's reliability")
    parser.add_argument("--units", type=int, default=3, metavar="N", help="an odd number; default: 3")


_KINDS = [
    Command(
        "plan",
        "the cheapest plan for a limit, or the safest within a budget",
        "redundancy.plan.run",
        _plan,
        hints_if_too_hard=(ANALYZE_MAY_FIT,),
    ),
    Command("grid", "which of a grid's offered switches and ties to buy", "redundancy.offers.run", _grid),
    Command(
        "multiplicity",
        "units for subsystems in series",
        "redundancy.closed_forms.run_multiplicity",
        _multiplicity,
        takes_model=False,
    ),
    Command(
        "majority", "whether majority voting pays", "redundancy.closed_forms.run_majority", _majority, takes_model=False
    ),
]
COMMANDS = [CommandGroup("redundancy", "how much redundancy to add, and where", "KIND", _KINDS)]
