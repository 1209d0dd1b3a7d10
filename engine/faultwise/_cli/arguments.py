"""The commands and their flags."""

import argparse
import unicodedata
from collections.abc import Callable
from typing import Any

from faultwise import __version__
from faultwise._errors import InputError


def _quantity(parser: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        from faultwise._formats import quantities

        try:
            return float(getattr(quantities, f"parse_{parser}")(text))
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


_number, _hours, _probability = _quantity("number"), _quantity("hours"), _quantity("probability")


def _name(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _count(text: str) -> int:
    if (value := _number(text)) != int(value):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number")
    return int(value)


def _budget(text: str) -> tuple[str, float]:
    resource, _, amount = text.rpartition("=")
    if not resource:
        raise argparse.ArgumentTypeError(f"write it like cost=100, not {text}")
    return _name(resource.strip()), _number(amount)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="faultwise",
        description="Exact risk and advice for power supplies.",
        epilog="Try: faultwise advise hospital --scenario storm",
    )
    parser.add_argument("--version", action="version", version=f"faultwise {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _add_analyses(commands)
    _add_redundancy(commands)
    _add_simulation(commands)
    _add_authoring(commands)
    _add_service(commands)
    return parser


def _command(
    commands: Any, name: str, handler: str, summary: str, *, model: bool = True, json: bool = True
) -> argparse.ArgumentParser:
    # With abbreviations, --time on a command that has none would be taken for --time-limit.
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
    )
    parser.set_defaults(handler=handler)
    if json:
        parser.add_argument("--json", action="store_true", help="print one JSON document")
    if model:
        parser.add_argument("model", nargs="+", metavar="MODEL", help="the files of one model, or a bundled example")
        budget = parser.add_argument_group("limits on the work")
        budget.add_argument("--time-limit", type=_number, default=60.0, metavar="SECONDS", help="default: 60")
        budget.add_argument("--memory-limit", type=_number, default=2048.0, metavar="MB", help="default: 2048")
        budget.add_argument("--no-cache", action="store_true", help="neither read nor write diagrams on disk")
    return parser


def _repeatable(parser: Any, flag: str, metavar: str, summary: str) -> None:
    parser.add_argument(flag, action="append", default=[], type=_name, metavar=metavar, help=summary)


def _add_situation(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the situation (each flag may be repeated)")
    _repeatable(group, "--failed", "EVENT", "it has occurred; for a switch, it is on")
    _repeatable(group, "--working", "EVENT", "it has surely not occurred; for a switch, it is off")
    _repeatable(group, "--observed", "NAME", "it is known to hold (or 'not NAME'); all else is conditioned on it")
    _repeatable(group, "--scenario", "NAME", "a situation stored in the rule base")


def _add_analyses(commands: Any) -> None:
    analyze = _command(commands, "analyze", "analyze.run", "the probability of each goal, and why")
    _repeatable(analyze, "--goal", "GOAL", "only this goal; any conclusion or event may be named")
    _add_measures(analyze)
    analyze.add_argument("--time", type=_hours, metavar="T", help="at this time after a start in working order")
    analyze.add_argument("--importance", action="store_true", help="the role of each event")
    analyze.add_argument("--explain", action="store_true", help="the rules in firing order, with probabilities")
    analyze.add_argument("--cut-sets", type=int, metavar="N", help="count the minimal cut sets; list the N likeliest")
    analyze.add_argument("--path-sets", type=int, metavar="N", help="the same for minimal path sets")
    analyze.add_argument("--smallest-first", action="store_true", help="list the smallest sets, not the likeliest")
    analyze.add_argument("--formula", action="store_true", help="the logic function and the probability polynomial")
    analyze.add_argument(
        "--uncertainty",
        type=_count,
        nargs="?",
        const=10_000,
        metavar="N",
        help="an interval from N samples of the uncertain figures",
    )
    analyze.add_argument("--seed", type=int, default=0, metavar="S", help="for --uncertainty; default: 0")
    _add_situation(analyze)

    outages = _command(commands, "contingencies", "contingencies.run", "every single and double outage, ranked")
    _repeatable(outages, "--goal", "GOAL", "only this goal")
    outages.add_argument("--depth", type=int, default=2, help="1 or 2 outages at a time; default: 2")
    outages.add_argument("--top", type=int, metavar="N", help="only the N worst")
    outages.add_argument("--minimal", action="store_true", help="drop outages with an event that adds nothing")
    _add_situation(outages)

    advise = _command(commands, "advise", "advise.run", "what has followed, what to restore, and what to protect")
    _add_situation(advise)

    permit = _command(commands, "permit", "permit.run", "whether equipment may be taken out now, and for how long")
    _repeatable(permit, "--out", "EVENT", "the equipment to take out")
    permit.add_argument(
        "--budget", type=_hours, metavar="TIME", help="the extra downtime that the job may be expected to cause"
    )
    _add_situation(permit)

    why = _command(commands, "why", "advise.why", "the chain of rules behind a conclusion")
    why.add_argument("--name", required=True, type=_name, help="the conclusion, such as bus_lost or 'supplied(bus_a)'")
    _add_situation(why)


def _add_redundancy(commands: Any) -> None:
    group = commands.add_parser("redundancy", help="how much redundancy to add, and where")
    kinds = group.add_subparsers(metavar="KIND", required=True)

    plan = _command(kinds, "plan", "plan.run", "the cheapest plan for a limit, or the safest within a budget")
    plan.add_argument("--goal", type=_name, help="default: the first")
    plan.add_argument(
        "--limit", type=_probability, metavar="Q", help="the risk to reach; default: the goal's own limit"
    )
    plan.add_argument(
        "--budget", type=_budget, action="extend", nargs="+", default=[], metavar="NAME=AMOUNT", help="such as cost=100"
    )
    plan.add_argument("--compare", action="store_true", help="the trade-off of cost against risk, and duplication")
    plan.add_argument("--plot", metavar="FILE", help="draw the trade-off in an .svg file")
    plan.add_argument("--output", metavar="FILE", help="write the changed rule base")
    _add_situation(plan)

    shares = _command(kinds, "multiplicity", "redundancy.multiplicity", "units for subsystems in series", model=False)
    shares.add_argument("--target", type=_probability, required=True, metavar="P", help="the reliability to reach")
    shares.add_argument("reliabilities", type=_probability, nargs="+", metavar="p", help="each subsystem's reliability")
    shares.add_argument("--copies", type=int, metavar="M", help="compare M whole channels with M units of each")

    voting = _command(kinds, "majority", "redundancy.majority", "whether majority voting pays", model=False)
    voting.add_argument("--element", type=_probability, required=True, metavar="P", help="one element's reliability")
    voting.add_argument("--voter", type=_probability, required=True, metavar="PM", help="the voter's reliability")
    voting.add_argument("--units", type=int, default=3, metavar="N", help="an odd number; default: 3")


def _precision(text: str) -> tuple[float, bool]:
    return _probability(text), text.strip().endswith("%")


def _add_simulation(commands: Any) -> None:
    simulate = _command(commands, "simulate", "simulate.run", "the distribution of availability over a period")
    _repeatable(simulate, "--goal", "GOAL", "only this goal")
    simulate.add_argument("--hours", type=_hours, metavar="H", help="the operating period; default: the mission time")
    simulate.add_argument(
        "--runs", type=_count, metavar="N", help="default: 100,000; with --precision, the most to run"
    )
    simulate.add_argument(
        "--required", type=_probability, metavar="K", help="an availability; default: from the goal's limit"
    )
    simulate.add_argument(
        "--precision",
        type=_precision,
        metavar="W",
        help="run until the mean is within ±W: 1e-6, or 2%% of the unavailability",
    )
    simulate.add_argument("--compare", action="store_true", help="try every safety programme, and recommend one")
    simulate.add_argument(
        "--acceptable", type=_probability, default=0.05, metavar="P", help="the risk of a shortfall; default: 0.05"
    )
    simulate.add_argument("--workers", type=int, metavar="N", help="default: all cores")
    simulate.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_situation(simulate)

    adequacy = _command(commands, "adequacy", "simulate.adequacy", "whether an outage log is plausible under the model")
    adequacy.add_argument("--log", required=True, metavar="FILE", help="a table with the columns start and end")
    adequacy.add_argument(
        "--hours", type=_hours, required=True, metavar="H", help="how long the log was kept, such as '5 years'"
    )
    adequacy.add_argument("--goal", type=_name, help="the goal whose outages these are")
    adequacy.add_argument("--runs", type=_count, default=100_000, metavar="N", help="default: 100,000")
    for parser in (simulate, adequacy):
        parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
        _add_measures(parser)


def _add_measures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measure", action="extend", nargs="+", default=[], type=_name, metavar="NAME", help="safety measures in force"
    )


def _add_authoring(commands: Any) -> None:
    _command(commands, "check", "authoring.check", "find every problem in a model, and verify its scenarios")
    convert = _command(commands, "convert", "authoring.convert", "write a model as a rule base or as Open-PSA")
    convert.add_argument("--output", required=True, metavar="FILE", help="a .yaml or .xml file")
    report = _command(commands, "report", "authoring.report", "write a report to print, or a workbook")
    report.add_argument("--output", required=True, metavar="FILE", help="an .html or .xlsx file")
    _add_situation(report)

    init = _command(commands, "init", "authoring.init", "write a commented rule base to start from", model=False)
    init.add_argument("path", nargs="?", default="plant.yaml", metavar="FILE", help="or a folder; default: plant.yaml")

    summary = "write a pandapower network as a rule base of its connectivity, not its power flow"
    net = _command(commands, "import-pandapower", "authoring.import_pandapower", summary, model=False)
    net.add_argument("net", metavar="NET", help="a file from pandapower.to_json")
    net.add_argument("--output", required=True, metavar="FILE", help="a .yaml file")
    net.add_argument("--rates", metavar="TABLE", help="figures for source, bus, line (per km), transformer and switch")
    net.add_argument(
        "--reserves", action="store_true", help="open switches close when needed; by default they stay open"
    )

    _command(commands, "schema", "authoring.schema", "print the JSON Schema of a rule base", model=False)
    _command(commands, "examples", "authoring.examples", "list the bundled examples", model=False)


def _add_service(commands: Any) -> None:
    serve = _command(commands, "serve", "service.serve", "run the console in the browser", model=False, json=False)
    serve.add_argument("model", nargs="*", metavar="MODEL", help="a model, or a folder of them; default: the examples")
    serve.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    serve.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes a free one")
    serve.add_argument("--open", action="store_true", help="open the console in a browser")
    _repeatable(serve, "--allow-host", "NAME", "a name by which browsers reach the console")
    serve.add_argument("--behind-tls", action="store_true", help="a proxy on this machine serves it as https")
    _add_data(serve)
    backup = _store_command(commands, "backup", "backup", "copy the console's data, while it runs")
    backup.add_argument("--output", required=True, metavar="DIR", help="a new folder")

    users = commands.add_parser("user", help="the console's accounts").add_subparsers(metavar="ACTION", required=True)
    for action, handler, summary in (
        ("add", "add_user", "add an account; the password is asked for, or read from standard input"),
        ("role", "set_role", "change an account's role"),
        ("password", "set_password", "change an account's password"),
        ("remove", "remove_user", "remove an account"),
    ):
        parser = _store_command(users, action, handler, summary)
        parser.add_argument("name", type=_name, metavar="NAME")
        if action in ("add", "role"):
            parser.add_argument("--role", required=True, choices=("viewer", "dispatcher", "engineer"))
    _store_command(users, "list", "list_users", "list the accounts")

    tokens = commands.add_parser("token", help="tokens for the HTTP API").add_subparsers(
        metavar="ACTION", required=True
    )
    create = _store_command(tokens, "create", "create_token", "print a new token that acts as this account")
    create.add_argument("name", type=_name, metavar="NAME")
    create.add_argument("--label", default="", help="what it is for")
    _store_command(tokens, "revoke", "revoke_token", "revoke a token").add_argument("id", type=int, metavar="ID")
    _store_command(tokens, "list", "list_tokens", "list the tokens")


def _store_command(commands: Any, name: str, handler: str, summary: str) -> argparse.ArgumentParser:
    parser = _command(commands, name, f"service.{handler}", summary, model=False, json=name == "list")
    _add_data(parser)
    return parser


def _add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", default="faultwise-data", metavar="DIR", help="the console's data; default: faultwise-data"
    )
