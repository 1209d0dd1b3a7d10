"""Runs one command, and turns every expected failure into a message and an exit status."""

import contextlib
import gc
import importlib
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from faultwise import _address_space
from faultwise._cli.flags.command import USUAL_LIBRARIES_MB
from faultwise._cli.parser import parse
from faultwise._cli.streams import StreamError, check_streams, print_aside
from faultwise._errors import DiagramLimitError, FaultwiseError, LimitError

_MOST_LINES_OF_AN_ERROR = 50
# Exit statuses. The last two are those that a shell gives for SIGINT and SIGPIPE.
_FAILED = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def run() -> NoReturn:
    """The entry point of the program: sets the process up, runs `main`, and ends the process."""
    # NumPy's linear algebra would start a thread per core, which costs more than it gains on these sizes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000, 20, 20)  # A command makes many objects and little garbage.
    if _address_space.is_limited():
        _address_space.share_one_heap()
    check_streams()
    last_words = ""
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = _INTERRUPTED
        last_words = "\nStopped.\n"
    except BrokenPipeError:
        status = _PIPE_CLOSED
    except StreamError as error:
        status = _FAILED
        last_words = f"{error}\n"
    with contextlib.suppress(StreamError, BrokenPipeError):
        print(last_words, end="", file=sys.stderr, flush=True)
    os._exit(status)  # A losing variable order may still be busy in native code, which cannot be interrupted.


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command that these words name, by default those of the process, and returns its exit status."""
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return _call_handler(arguments)
    except FaultwiseError as error:
        _print_error(error)
    except MemoryError:
        if _address_space.is_limited():
            print(_address_space.too_little("this command"), file=sys.stderr)
        else:
            print("the machine ran out of memory; try a lower --memory-limit", file=sys.stderr)
    return _FAILED


def _call_handler(arguments: Namespace) -> int:
    """Imports the handler that the `Command` names, and calls it. No other command's module is imported."""
    module, _, function = arguments.handler.rpartition(".")
    _address_space.require(arguments.libraries_mb, "this command")
    try:
        handler = getattr(importlib.import_module(f"faultwise._cli.commands.{module}"), function)
        return int(handler(arguments) or 0)
    except DiagramLimitError as error:
        raise LimitError("\n".join([str(error), *arguments.hints_if_too_hard])) from None
    except (ImportError, RuntimeError, SystemError):  # That is how a library or a thread fails that finds no room.
        _address_space.require(USUAL_LIBRARIES_MB, "this command")
        raise


def _print_error(error: FaultwiseError) -> None:
    lines = str(error).split("\n")
    print_aside(*lines[:_MOST_LINES_OF_AN_ERROR])
    if len(lines) > _MOST_LINES_OF_AN_ERROR:
        print_aside(f"... and {len(lines) - _MOST_LINES_OF_AN_ERROR} more; `faultwise check` lists them all")
