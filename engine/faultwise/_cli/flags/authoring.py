"""The commands for those who write rule bases."""

from argparse import ArgumentParser

from faultwise._cli.flags.command import LARGE_LIBRARIES_MB, Command
from faultwise._cli.flags.shared import add_situation


def _convert(parser: ArgumentParser) -> None:
    parser.add_argument("--output", required=True, metavar="FILE", help="a .yaml or .xml file")


def _report(parser: ArgumentParser) -> None:
    parser.add_argument("--output", required=True, metavar="FILE", help="an .html or .xlsx file")
    add_situation(parser)


def _init(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", default="plant.yaml", metavar="FILE", help="or a folder; default: plant.yaml"
    )


def _import_pandapower(parser: ArgumentParser) -> None:
    parser.add_argument("net", metavar="NET", help="a file from pandapower.to_json")
    parser.add_argument("--output", required=True, metavar="FILE", help="a .yaml file")
    parser.add_argument(
        "--rates",
        metavar="TABLE",
        help="figures for source, bus, line (per km), transformer, switch, converter, dc_link and impedance",
    )
    parser.add_argument(
        "--reserves", action="store_true", help="open switches close when needed; by default they stay open"
    )
    grid = parser.add_argument_group("as a grid, for restore, indices and locate")
    for flag, summary in {
        "--grid": "write switches, loads, capacities and coordinates",
        "--ties": "lines that are out of service become open ties",
        "--feeder-breakers": "add a breaker where a branch leaves a source or a substation without one",
        "--line-switches": "add a disconnector at each end of a branch that has no switch",
    }.items():
        grid.add_argument(flag, action="store_true", help=summary)


COMMANDS = [
    Command("check", "find every problem in a model, and verify its scenarios", "authoring.run_check"),
    Command("convert", "write a model as a rule base or as Open-PSA", "authoring.run_convert", _convert),
    Command("report", "write a report to print, or a workbook", "authoring.run_report", _report),
    Command("init", "write a commented rule base to start from", "authoring.run_init", _init, takes_model=False),
    Command(
        "import-pandapower",
        "write a pandapower network as a rule base of its connectivity, not its power flow, or as a grid",
        "authoring.run_import_pandapower",
        _import_pandapower,
        takes_model=False,
        libraries_mb=LARGE_LIBRARIES_MB,
    ),
    Command("schema", "print the JSON Schema of a rule base", "authoring.run_schema", takes_model=False),
    Command("examples", "list the bundled examples", "authoring.run_examples", takes_model=False),
]
