"""The one place where files become text."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from faultwise._errors import InputError, Source, error_at

MOST_BYTES = 32 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The content of an ordinary file of a bearable size. Anything else is an `InputError`."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder, not a file" if path.is_dir() else f"{path} is not an ordinary file")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is larger than the limit of {MOST_BYTES >> 20} MB; split it")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None


class Encodings(NamedTuple):
    """The encodings that a file may be in, likeliest first, and whether the first is beyond fair doubt."""

    names: list[str]
    is_sure: bool = True

    def doubt(self) -> str:
        """The start of the warning for when it is not sure. The caller adds what to do."""
        return f"the file is not in UTF-8, and its encoding seems to be {self.names[0]}; if letters look wrong"


def encodings_of(content: bytes) -> Encodings:
    """Tell the encoding by a byte order mark, or else by the zero bytes of UTF-16, as UTF-8, or as a code page."""
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return Encodings([name])
    start = content[:400]
    if start.count(0) > len(start) // 8:
        return Encodings(["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"])
    if _is_meant_as_utf8(content):
        return Encodings(["utf-8"])
    from faultwise._formats.code_pages import code_pages  # It is rarely needed.

    return Encodings(*code_pages(content))


def _is_meant_as_utf8(content: bytes) -> bool:
    """More whole characters of UTF-8 than broken ones mean a damaged file, and not a code page."""
    try:
        content.decode()
    except UnicodeDecodeError:
        lenient = content.decode(errors="replace")
        return len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > lenient.count("\ufffd")
    return True


def decode(content: bytes, file: str, encoding: str = "") -> str:
    """Text with plain newlines and composed letters, from any of the encodings that editors save."""
    encoding = encoding or encodings_of(content).names[0]
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise error_at(
            Source(file, content.count(b"\n", 0, error.start) + 1),
            f"byte {content[error.start]:#x} is not valid in the encoding {encoding}; save the file as UTF-8",
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")  # a byte order mark, and the end-of-file mark of DOS
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
