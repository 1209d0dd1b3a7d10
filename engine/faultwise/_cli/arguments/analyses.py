"""The flags of the commands that assess a situation."""

import argparse
from datetime import datetime
from typing import Any

from faultwise._cli.arguments.common import add_measures, add_situation, command, count, hours, name_text, repeatable
from faultwise._cli.arguments.tables import add_layout


def _moment(text: str) -> datetime | float:
    """A date and time, or hours for a table that counts them."""
    try:
        return hours(text) if "-" not in text[1:] else datetime.fromisoformat(text.strip())
    except (ValueError, argparse.ArgumentTypeError):
        raise argparse.ArgumentTypeError(f"write it like '2027-03-01 08:00', or as hours, not {text}") from None


def add_commands(commands: Any) -> None:
    analyze = command(commands, "analyze", "analyze.run", "the probability of each goal, and why")
    repeatable(analyze, "--goal", "GOAL", "only this goal; any conclusion or event may be named")
    add_measures(analyze)
    analyze.add_argument("--time", type=hours, metavar="T", help="at this time after a start in working order")
    analyze.add_argument("--importance", action="store_true", help="the role of each event")
    analyze.add_argument("--explain", action="store_true", help="the rules in firing order, with probabilities")
    analyze.add_argument("--cut-sets", type=int, metavar="N", help="count the minimal cut sets; list the N likeliest")
    analyze.add_argument("--path-sets", type=int, metavar="N", help="the same for minimal path sets")
    analyze.add_argument("--smallest-first", action="store_true", help="list the smallest sets, not the likeliest")
    analyze.add_argument("--formula", action="store_true", help="the logic function and the probability polynomial")
    analyze.add_argument(
        "--uncertainty",
        type=count,
        nargs="?",
        const=10_000,
        metavar="N",
        help="an interval from N samples of the uncertain figures",
    )
    analyze.add_argument("--seed", type=int, default=0, metavar="S", help="for --uncertainty; default: 0")
    add_situation(analyze)

    outages = command(commands, "contingencies", "contingencies.run", "every single and double outage, ranked")
    repeatable(outages, "--goal", "GOAL", "only this goal")
    outages.add_argument("--depth", type=int, default=2, help="1 or 2 outages at a time; default: 2")
    outages.add_argument("--top", type=int, metavar="N", help="only the N worst")
    outages.add_argument("--minimal", action="store_true", help="drop outages with an event that adds nothing")
    add_situation(outages)

    advise = command(commands, "advise", "advise.run", "what to do now, what to restore, and what to protect")
    advise.add_argument("--detail", action="store_true", help="full figures, what has followed, and each goal's lists")
    add_situation(advise)

    permit = command(commands, "permit", "permit.run", "whether equipment may be taken out now, and for how long")
    repeatable(permit, "--out", "EVENT", "the equipment, or the section of a grid, to take out")
    permit.add_argument(
        "--budget", type=hours, metavar="TIME", help="the extra downtime that the job may be expected to cause"
    )
    permit.add_argument("--works", metavar="FILE", help="a table of planned outages to take into account")
    permit.add_argument("--start", type=_moment, metavar="WHEN", help="such as '2027-03-01 08:00'; default: now")
    add_situation(permit)
    add_layout(permit)

    plan = command(commands, "schedule", "schedule.run", "the risk through a plan of works, and their conflicts")
    plan.add_argument("--works", required=True, metavar="FILE", help="a table with equipment, start and end")
    plan.add_argument("--not-before", type=_moment, metavar="WHEN", help="propose no move of, or to, an earlier time")
    plan.add_argument("--chart", metavar="FILE", help="draw the timeline and the risk profile, as .svg")
    add_situation(plan)
    add_layout(plan)

    why = command(commands, "why", "advise.why", "the chain of rules behind a conclusion")
    why.add_argument(
        "--name", required=True, type=name_text, help="the conclusion, such as bus_lost or 'supplied(bus_a)'"
    )
    add_situation(why)
