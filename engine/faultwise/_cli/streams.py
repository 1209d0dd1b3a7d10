"""Standard output and error that say so when they cannot be written, and never drop a part in silence."""

import io
import os
import re
import sys
from typing import Any, TextIO

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class StreamError(Exception):
    """Standard output or error cannot be written.

    It is no `OSError`, which argparse would swallow and other code would take for a fault of its own file.
    """


class _CheckedFile(io.FileIO):
    """Raises `StreamError` where a write fails. `title` names the stream in the message."""

    title = ""

    def write(self, content: Any, /) -> int:
        try:
            return super().write(content)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise StreamError(f"{self.title} cannot be written: {error.strerror}") from None


def without_codes(text: str) -> str:
    """Replaces control characters by "?", so that what a file says is never read as terminal codes."""
    return _CONTROL_CODES.sub("?", text)


def print_aside(*remarks: object) -> None:
    """Prints each remark on a line of standard error."""
    for remark in remarks:
        print(without_codes(str(remark)), file=sys.stderr)


def print_json(document: Any) -> None:
    """Prints strict JSON, indented if a person is reading."""
    import json

    print(json.dumps(document, allow_nan=False, indent=2 if sys.stdout.isatty() else None))


def check_streams() -> None:
    """Replaces the standard streams by ones that report a failed write, and escape what they cannot encode."""
    sys.stdout = _checked(sys.stdout, "standard output")
    sys.stderr = _checked(sys.stderr, "standard error")


def _checked(stream: TextIO | None, title: str) -> TextIO:
    if stream is None:  # It was closed on purpose.
        return io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", "backslashreplace")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    file = _CheckedFile(stream.fileno(), "w", closefd=False)
    file.title = title
    # Buffered even under `python -u`, whose streams ignore that only a part of a write went through.
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(io.BufferedWriter(file), stream.encoding, "backslashreplace", line_buffering=by_line)
