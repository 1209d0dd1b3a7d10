"""The flags of `locate`."""

from typing import Any

from faultwise._cli.arguments.common import add_situation, command, name_text, repeatable


def add_commands(commands: Any) -> None:
    locate = command(commands, "locate", "locate.run", "where the fault lies after a trip, and where to look next")
    reports = locate.add_argument_group("the reports (each flag may be repeated)")
    reports.add_argument(
        "--tripped", action="append", required=True, type=name_text, metavar="SWITCH", help="it has just tripped"
    )
    repeatable(reports, "--passed", "SWITCH", "its fault indicator shows that the fault lies beyond it")
    repeatable(reports, "--not-passed", "SWITCH", "its fault indicator shows that the fault does not")
    add_situation(locate)
