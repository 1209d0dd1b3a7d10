"""Reads addresses and intervals, as devices' manuals write them."""

import re

from faultwise._formats.entry import Entry


def whole_number(entry: Entry, most: int, hint: str = "") -> int:
    """A number from 0 to `most`, which may be in hexadecimal. `hint` ends the message for any other."""
    text = entry.text()
    value = int(text, 16) if re.fullmatch("0[xX][0-9a-fA-F]{1,16}", text) else entry.number()
    if value != int(value) or value > most:
        raise entry.error(f"{text} is not a whole number from 0 to {most}{hint}")
    return int(value)


def seconds(entry: Entry | None, default: float) -> float:
    """A time in seconds. It must have a unit, since a bare time is in hours elsewhere, which nobody means here."""
    if entry is None:
        return default
    text = entry.text()
    if not re.search(r"[^\W\d]|:", text):
        raise entry.error(f"{text} has no unit; write it like 1 s or 500 ms")
    if milliseconds := re.fullmatch(r"(.*\d)\s*(?:ms|мс)", text):
        value = Entry(milliseconds[1], entry.source, entry.key).number() / 1000
    else:
        value = round(entry.hours() * 3600, 6)
    if not 0.01 <= value <= 3600:
        raise entry.error(f"{text} is not between 10 ms and 1 h")
    return value
