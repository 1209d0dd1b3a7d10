"""The one place where files become text."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from faultwise._errors import InputError, Source, error_at

MOST_BYTES = 32 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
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
    """Those that a file may be in, likeliest first."""

    names: list[str]
    is_sure: bool = True

    def doubt(self) -> str:
        return f"the file is not in UTF-8, and its encoding seems to be {self.names[0]}; if letters look wrong"


def encodings_of(content: bytes) -> Encodings:
    if marked := [name for mark, name in _MARKS if content.startswith(mark)]:
        return Encodings(marked[:1])
    start = content[:400]
    if start.count(0) > len(start) // 8:
        return Encodings(["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"])
    try:
        content.decode()
    except UnicodeDecodeError:
        # Whole characters of UTF-8 among the damage mean a damaged file, not a code page.
        lenient = content.decode(errors="replace")
        if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) <= lenient.count("\ufffd"):
            from faultwise._formats.code_pages import code_pages

            return Encodings(*code_pages(content))
    return Encodings(["utf-8"])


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
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
