"""What a newcomer sees who names no command, or mistypes one."""

import argparse
import re
from typing import NoReturn

from faultwise._wording import suggestion

FIRST_STEPS = """\
to start:
  faultwise advise hospital --scenario storm   try a bundled example
  faultwise serve                              see the examples in a browser
  faultwise init                               write a rule base of your own

`faultwise COMMAND --help` lists a command's flags."""


class GuidingParser(argparse.ArgumentParser):
    """The parsers of its commands are of this class too. An error keeps argparse's status of 2."""

    def error(self, message: str) -> NoReturn:
        for commands in (action for action in self._actions if action.nargs == argparse.PARSER):
            if message.endswith(f"required: {commands.metavar}"):
                self.exit(2, self.format_help())
            if typed := re.match(f"argument {commands.metavar}: invalid choice: '(.*?)'", message):
                hint = suggestion(typed[1], list(commands.choices or ())) or f"; `{self.prog} --help` lists them"
                super().error(f"there is no command {typed[1]}{hint}")
        super().error(message)
