"""The commands that assess a situation."""

from argparse import ArgumentParser

from faultwise._cli.flags.command import Command
from faultwise._cli.flags.shared import add_layout, add_measures, add_repeatable, add_situation
from faultwise._cli.flags.values import count, hours, moment, name_text


def _analyze(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--goal", "GOAL", "only this goal; any conclusion or event may be named")
    add_measures(parser)
    parser.add_argument("--time", type=hours, metavar="T", help="at this time after a start in working order")
    parser.add_argument("--importance", action="store_true", help="the role of each event")
    parser.add_argument("--explain", action="store_true", help="the rules in firing order, with probabilities")
    parser.add_argument("--cut-sets", type=int, metavar="N", help="count the minimal cut sets; list the N likeliest")
    parser.add_argument("--path-sets", type=int, metavar="N", help="the same for minimal path sets")
    parser.add_argument("--smallest-first", action="store_true", help="list the smallest sets, not the likeliest")
    parser.add_argument("--formula", action="store_true", help="the logic function and the probability polynomial")
    parser.add_argument(
        "--uncertainty",
        type=count,
        nargs="?",
        const=10_000,
        metavar="N",
        help="an interval from N samples of the uncertain figures",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="for --uncertainty; default: 0")
    add_situation(parser)


def _contingencies(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--goal", "GOAL", "only this goal")
    parser.add_argument("--depth", type=int, default=2, help="1 or 2 outages at a time; default: 2")
    parser.add_argument("--top", type=int, metavar="N", help="only the N worst")
    parser.add_argument("--minimal", action="store_true", help="drop outages with an event that adds nothing")
    add_situation(parser)


def _advise(parser: ArgumentParser) -> None:
    parser.add_argument("--detail", action="store_true", help="full figures, what has followed, and each goal's lists")
    add_situation(parser)


def _permit(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--out", "EVENT", "the equipment, or the section of a grid, to take out")
    parser.add_argument(
        "--budget", type=hours, metavar="TIME", help="the extra downtime that the job may be expected to cause"
    )
    parser.add_argument("--works", metavar="FILE", help="a table of planned outages to take into account")
    parser.add_argument("--start", type=moment, metavar="WHEN", help="such as '2027-03-01 08:00'; default: now")
    add_situation(parser)
    add_layout(parser)


def _schedule(parser: ArgumentParser) -> None:
    parser.add_argument("--works", required=True, metavar="FILE", help="a table with equipment, start and end")
    parser.add_argument("--not-before", type=moment, metavar="WHEN", help="propose no move of, or to, an earlier time")
    parser.add_argument("--chart", metavar="FILE", help="draw the timeline and the risk profile, as .svg")
    add_situation(parser)
    add_layout(parser)


def _why(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--name", required=True, type=name_text, help="the conclusion, such as bus_lost or 'supplied(bus_a)'"
    )
    add_situation(parser)


COMMANDS = [
    Command("analyze", "the probability of each goal, and why", "analyze.run", _analyze),
    Command("contingencies", "every single and double outage, ranked", "contingencies.run", _contingencies),
    Command("advise", "what to do now, what to restore, and what to protect", "advise.run", _advise),
    Command("permit", "whether equipment may be taken out now, and for how long", "permit.run", _permit),
    Command("schedule", "the risk through a plan of works, and their conflicts", "schedule.run", _schedule),
    Command("why", "the chain of rules behind a conclusion", "why.run", _why),
]
