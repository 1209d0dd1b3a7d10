"""Parses the command line, runs one command, and turns every expected failure into a message."""

import argparse
import contextlib
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from faultwise import _address_space
from faultwise._cli.parsing import parse
from faultwise._cli.streams import StreamError, check_streams, print_aside
from faultwise._errors import DiagramLimitError, FaultwiseError, LimitError

_MOST_LINES = 50
# The address space that libraries and threads take as they start. Short of it, OpenBLAS exits or hangs.
_LIBRARIES_MB = 180
_MORE_MB = {"simulate.run": 550, "simulate.adequacy": 550, "authoring.import_pandapower": 550, "service.serve": 850}
_WHY_HARDER = (
    "This command keeps every event as a variable. `analyze` can write in those with a probability of 0 or 1,"
    " and so may solve a model that does not fit here."
)
_HINTS = {  # for the commands that stop where a diagram does not fit
    _WHY_HARDER: ("simulate.run", "simulate.adequacy", "plan.run"),
    "If only some goals are too hard, name the others with --goal.": ("simulate.run", "forecast.run"),
}


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return _dispatch(arguments)
    except FaultwiseError as error:
        lines = str(error).split("\n")
        more = [f"... and {len(lines) - _MOST_LINES} more; `faultwise check` lists them all"]
        print_aside(*lines[:_MOST_LINES], *(more if len(lines) > _MOST_LINES else ()))
        return 2
    except MemoryError:
        cause = "the machine ran out of memory; try a lower --memory-limit"
        print(_address_space.too_little("this command") if _address_space.is_limited() else cause, file=sys.stderr)
        return 2


def _dispatch(arguments: argparse.Namespace) -> int:
    """A command's module is imported only when it runs: start-up time is most of a small analysis."""
    module, function = arguments.handler.split(".")
    _address_space.require(_MORE_MB.get(arguments.handler, _LIBRARIES_MB), "this command")
    try:
        handler = getattr(importlib.import_module(f"faultwise._cli.{module}"), function)
        return int(handler(arguments) or 0)
    except DiagramLimitError as error:
        hints = [hint for hint, handlers in _HINTS.items() if arguments.handler in handlers]
        raise LimitError("\n".join([str(error), *hints])) from None
    except (ImportError, RuntimeError, SystemError):  # How a library or a thread fails that finds no room.
        _address_space.require(_LIBRARIES_MB, "this command")
        raise


def run() -> NoReturn:
    # NumPy's linear algebra would start a thread per core, which costs more than it gains on these sizes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000, 20, 20)
    if _address_space.is_limited():
        _address_space.share_one_heap()
    check_streams()
    last_words = ""
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status, last_words = 130, "\nStopped.\n"
    except BrokenPipeError:
        status = 141
    except StreamError as error:
        status, last_words = 2, f"{error}\n"
    with contextlib.suppress(StreamError, BrokenPipeError):
        print(last_words, end="", file=sys.stderr, flush=True)
    os._exit(status)  # A losing variable order may still be busy in native code, which cannot be interrupted.
