"""The commands and their flags."""

import argparse

from faultwise import __version__
from faultwise._cli.arguments import analyses, authoring, grid, locate, redundancy, service, simulation


def build_parser() -> argparse.ArgumentParser:
    from faultwise._cli.guidance import FIRST_STEPS, GuidingParser  # An analysis starts without it.

    parser = GuidingParser(
        prog="faultwise",
        description="Exact risk and advice for power supplies.",
        epilog=FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"faultwise {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    analyses.add_commands(commands)
    grid.add_commands(commands)
    locate.add_commands(commands)
    redundancy.add_commands(commands)
    simulation.add_commands(commands)
    authoring.add_commands(commands)
    service.add_commands(commands)
    return parser
