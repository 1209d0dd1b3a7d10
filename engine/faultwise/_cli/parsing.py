"""Parses the command line. Setting up the flags of every command takes a tenth of a small analysis."""

import argparse
from collections.abc import Sequence
from typing import Any

from faultwise._cli.arguments import analyses, build_parser


class _Unasked:
    """Stands in for the parser of another command, and ignores its flags."""

    def __getattr__(self, _: str) -> "_Unasked":
        return self

    def __call__(self, *_: object, **__: object) -> "_Unasked":
        return self


class _OneCommand:
    def __init__(self, name: str) -> None:
        self._name = name
        self.parser: argparse.ArgumentParser | None = None

    def add_parser(self, name: str, **options: Any) -> argparse.ArgumentParser | _Unasked:
        if name != self._name:
            return _Unasked()
        options.pop("help", None)
        self.parser = argparse.ArgumentParser(f"faultwise {name}", **options)
        return self.parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """An analysis gets a parser of its own. Other commands, and words that it does not know, go to the whole one."""
    analyses.add_commands(command := _OneCommand(argv[0] if argv else ""))
    if command.parser:
        arguments, unknown = command.parser.parse_known_args(argv[1:])
        if not unknown:
            return arguments
    return build_parser().parse_args(argv)
