"""The flags of `redundancy`."""

from typing import Any

from faultwise._cli.arguments.common import add_situation, budget_amount, command, name_text, probability


def add_commands(commands: Any) -> None:
    group = commands.add_parser("redundancy", help="how much redundancy to add, and where")
    kinds = group.add_subparsers(metavar="KIND", required=True)

    plan = command(kinds, "plan", "plan.run", "the cheapest plan for a limit, or the safest within a budget")
    plan.add_argument("--goal", type=name_text, help="default: the first")
    plan.add_argument("--limit", type=probability, metavar="Q", help="the risk to reach; default: the goal's own limit")
    plan.add_argument(
        "--budget",
        type=budget_amount,
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=AMOUNT",
        help="such as cost=100",
    )
    plan.add_argument("--compare", action="store_true", help="the trade-off of cost against risk, and duplication")
    plan.add_argument("--plot", metavar="FILE", help="draw the trade-off in an .svg file")
    plan.add_argument("--output", metavar="FILE", help="write the changed rule base, never over a file it includes")
    add_situation(plan)

    grid = command(kinds, "grid", "offers.run", "which of a grid's offered switches and ties to buy")
    grid.add_argument(
        "--budget", type=budget_amount, action="append", default=[], metavar="cost=AMOUNT", help="default: no limit"
    )
    grid.add_argument(
        "--minimise", "--minimize", choices=("saidi", "saifi", "energy"), default="saidi", help="default: saidi"
    )
    add_situation(grid)

    shares = command(kinds, "multiplicity", "redundancy.multiplicity", "units for subsystems in series", model=False)
    shares.add_argument("--target", type=probability, required=True, metavar="P", help="the reliability to reach")
    shares.add_argument("reliabilities", type=probability, nargs="+", metavar="p", help="each subsystem's reliability")
    shares.add_argument("--copies", type=int, metavar="M", help="compare M whole channels with M units of each")

    voting = command(kinds, "majority", "redundancy.majority", "whether majority voting pays", model=False)
    voting.add_argument("--element", type=probability, required=True, metavar="P", help="one element's reliability")
    voting.add_argument("--voter", type=probability, required=True, metavar="PM", help="the voter's reliability")
    voting.add_argument("--units", type=int, default=3, metavar="N", help="an odd number; default: 3")
