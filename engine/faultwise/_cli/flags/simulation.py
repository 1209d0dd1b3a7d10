"""The commands that simulate histories."""

from argparse import ArgumentParser

from faultwise._cli.flags.command import ANALYZE_MAY_FIT, LARGE_LIBRARIES_MB, OTHER_GOALS_MAY_FIT, Command
from faultwise._cli.flags.shared import add_layout, add_measures, add_repeatable, add_situation
from faultwise._cli.flags.values import count, hours, name_text, precision, probability


def _simulate(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--goal", "GOAL", "only this goal")
    parser.add_argument("--hours", type=hours, metavar="H", help="the operating period; default: the mission time")
    parser.add_argument(
        "--runs", type=count, metavar="N", help="up to 1e9; default: 100,000; with --precision, the most to run"
    )
    parser.add_argument(
        "--required", type=probability, metavar="K", help="an availability; default: from the goal's limit"
    )
    parser.add_argument(
        "--precision",
        type=precision,
        metavar="W",
        help="run until the mean is within ±W: 1e-6, or 2%% of the unavailability",
    )
    parser.add_argument("--compare", action="store_true", help="try every safety programme, and recommend one")
    parser.add_argument(
        "--acceptable", type=probability, default=0.05, metavar="P", help="the risk of a shortfall; default: 0.05"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="default: all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_situation(parser)
    _add_seed(parser)
    add_measures(parser)


def _forecast(parser: ArgumentParser) -> None:
    parser.add_argument("--hours", type=hours, required=True, metavar="H", help="how far to look ahead")
    add_repeatable(parser, "--goal", "GOAL", "only this goal")
    parser.add_argument(
        "--precision", type=probability, default=0.05, metavar="W", help="±W of the chance; default: 5%%"
    )
    _add_seed(parser)
    add_situation(parser)


def _adequacy(parser: ArgumentParser) -> None:
    parser.add_argument("--log", required=True, metavar="FILE", help="a table with a start, and an end or a duration")
    parser.add_argument(
        "--hours", type=hours, required=True, metavar="H", help="how long the log was kept, such as '5 years'"
    )
    parser.add_argument("--goal", type=name_text, help="the goal whose outages these are")
    parser.add_argument("--runs", type=count, default=100_000, metavar="N", help="1000 to 1e9; default: 100,000")
    _add_seed(parser)
    add_measures(parser)
    add_layout(parser)


def _add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")


COMMANDS = [
    Command(
        "simulate",
        "the distribution of availability over a period",
        "simulate.run",
        _simulate,
        libraries_mb=LARGE_LIBRARIES_MB,
        hints_if_too_hard=(ANALYZE_MAY_FIT, OTHER_GOALS_MAY_FIT),
    ),
    Command(
        "forecast",
        "the chance of each loss within the next hours",
        "forecast.run",
        _forecast,
        hints_if_too_hard=(OTHER_GOALS_MAY_FIT,),
    ),
    Command(
        "adequacy",
        "whether an outage log is plausible under the model",
        "adequacy.run",
        _adequacy,
        libraries_mb=LARGE_LIBRARIES_MB,
        hints_if_too_hard=(ANALYZE_MAY_FIT,),
    ),
]
