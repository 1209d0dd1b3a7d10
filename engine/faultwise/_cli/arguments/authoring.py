"""The flags of the commands for those who write rule bases."""

from typing import Any

from faultwise._cli.arguments.common import add_situation, command


def add_commands(commands: Any) -> None:
    command(commands, "check", "authoring.check", "find every problem in a model, and verify its scenarios")
    convert = command(commands, "convert", "authoring.convert", "write a model as a rule base or as Open-PSA")
    convert.add_argument("--output", required=True, metavar="FILE", help="a .yaml or .xml file")
    report = command(commands, "report", "authoring.report", "write a report to print, or a workbook")
    report.add_argument("--output", required=True, metavar="FILE", help="an .html or .xlsx file")
    add_situation(report)

    init = command(commands, "init", "authoring.init", "write a commented rule base to start from", model=False)
    init.add_argument("path", nargs="?", default="plant.yaml", metavar="FILE", help="or a folder; default: plant.yaml")

    summary = "write a pandapower network as a rule base of its connectivity, not its power flow, or as a grid"
    net = command(commands, "import-pandapower", "authoring.import_pandapower", summary, model=False)
    net.add_argument("net", metavar="NET", help="a file from pandapower.to_json")
    net.add_argument("--output", required=True, metavar="FILE", help="a .yaml file")
    net.add_argument(
        "--rates",
        metavar="TABLE",
        help="figures for source, bus, line (per km), transformer, switch, converter, dc_link and impedance",
    )
    net.add_argument(
        "--reserves", action="store_true", help="open switches close when needed; by default they stay open"
    )
    grid = net.add_argument_group("as a grid, for restore, indices and locate")
    for flag, meaning in {
        "--grid": "write switches, loads, capacities and coordinates",
        "--ties": "lines that are out of service become open ties",
        "--feeder-breakers": "add a breaker where a branch leaves a source or a substation without one",
        "--line-switches": "add a disconnector at each end of a branch that has no switch",
    }.items():
        grid.add_argument(flag, action="store_true", help=meaning)

    command(commands, "schema", "authoring.schema", "print the JSON Schema of a rule base", model=False)
    command(commands, "examples", "authoring.examples", "list the bundled examples", model=False)
