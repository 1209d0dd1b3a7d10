"""The flags of the commands for grids."""

from typing import Any

from faultwise._cli.arguments.common import add_situation, command


def add_commands(commands: Any) -> None:
    restore = command(commands, "restore", "restore.run", "the switching order that brings back the most load")
    add_situation(restore)
    add_situation(command(commands, "indices", "indices.run", "SAIFI, SAIDI and energy not supplied"))
