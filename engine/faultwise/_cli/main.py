"""Parses the command line, runs one command, and turns every expected failure into a message."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from faultwise._cli.arguments import build_parser
from faultwise._errors import FaultwiseError

_MOST_LINES = 50


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = build_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return _dispatch(arguments)
    except FaultwiseError as error:
        lines = str(error).split("\n")
        more = [f"... and {len(lines) - _MOST_LINES} more; `faultwise check` lists them all"]
        print(*lines[:_MOST_LINES], *(more if len(lines) > _MOST_LINES else ()), sep="\n", file=sys.stderr)
        return 2
    except MemoryError:
        print("the machine ran out of memory; try a lower --memory-limit", file=sys.stderr)
        return 2


def _dispatch(arguments: argparse.Namespace) -> int:
    """A command's module is imported only when it runs: start-up time is most of a small analysis."""
    module, function = arguments.handler.split(".")
    handler = getattr(importlib.import_module(f"faultwise._cli.{module}"), function)
    return int(handler(arguments) or 0)


def run() -> NoReturn:
    # NumPy's linear algebra would start a thread per core, which costs more than it gains on these sizes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nStopped.", file=sys.stderr)
        status = 130
    except BrokenPipeError:
        status = 141
    sys.stderr.flush()
    os._exit(status)  # A losing variable order may still be busy in native code, which cannot be interrupted.
