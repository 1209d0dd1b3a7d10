"""The flags of the commands that simulate."""

from typing import Any

from faultwise._cli.arguments.common import (
    add_measures,
    add_situation,
    command,
    count,
    hours,
    name_text,
    probability,
    repeatable,
)
from faultwise._cli.arguments.tables import add_layout


def _precision(text: str) -> tuple[float, bool]:
    return probability(text), text.strip().endswith("%")


def add_commands(commands: Any) -> None:
    simulate = command(commands, "simulate", "simulate.run", "the distribution of availability over a period")
    repeatable(simulate, "--goal", "GOAL", "only this goal")
    simulate.add_argument("--hours", type=hours, metavar="H", help="the operating period; default: the mission time")
    simulate.add_argument(
        "--runs", type=count, metavar="N", help="up to 1e9; default: 100,000; with --precision, the most to run"
    )
    simulate.add_argument(
        "--required", type=probability, metavar="K", help="an availability; default: from the goal's limit"
    )
    simulate.add_argument(
        "--precision",
        type=_precision,
        metavar="W",
        help="run until the mean is within ±W: 1e-6, or 2%% of the unavailability",
    )
    simulate.add_argument("--compare", action="store_true", help="try every safety programme, and recommend one")
    simulate.add_argument(
        "--acceptable", type=probability, default=0.05, metavar="P", help="the risk of a shortfall; default: 0.05"
    )
    simulate.add_argument("--workers", type=int, metavar="N", help="default: all cores")
    simulate.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_situation(simulate)

    forecast = command(commands, "forecast", "forecast.run", "the chance of each loss within the next hours")
    forecast.add_argument("--hours", type=hours, required=True, metavar="H", help="how far to look ahead")
    repeatable(forecast, "--goal", "GOAL", "only this goal")
    forecast.add_argument(
        "--precision", type=probability, default=0.05, metavar="W", help="±W of the chance; default: 5%%"
    )
    forecast.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    add_situation(forecast)

    adequacy = command(commands, "adequacy", "simulate.adequacy", "whether an outage log is plausible under the model")
    adequacy.add_argument("--log", required=True, metavar="FILE", help="a table with a start, and an end or a duration")
    adequacy.add_argument(
        "--hours", type=hours, required=True, metavar="H", help="how long the log was kept, such as '5 years'"
    )
    adequacy.add_argument("--goal", type=name_text, help="the goal whose outages these are")
    adequacy.add_argument("--runs", type=count, default=100_000, metavar="N", help="1000 to 1e9; default: 100,000")
    for parser in (simulate, adequacy):
        parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
        add_measures(parser)
    add_layout(adequacy)
