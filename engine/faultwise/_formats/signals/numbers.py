"""Addresses and intervals, as devices' manuals write them."""

import re

from faultwise._formats.entry import Entry


def whole_number(entry: Entry, most: int, hint: str = "") -> int:
    text = entry.text()
    value = int(text, 16) if re.fullmatch("0[xX][0-9a-fA-F]{1,16}", text) else entry.number()
    if value != int(value) or value > most:
        raise entry.error(f"{text} is not a whole number from 0 to {most}{hint}")
    return int(value)


def seconds(entry: Entry | None, usual: float) -> float:
    """A bare time is hours elsewhere, which nobody means here, so the unit must be written."""
    if entry is None:
        return usual
    if not re.search(r"[^\W\d]|:", text := entry.text()):
        raise entry.error(f"{text} has no unit; write it like 1 s or 500 ms")
    if short := re.fullmatch(r"(.*\d)\s*(?:ms|мс)", text):
        value = Entry(short[1], entry.source, entry.key).number() / 1000
    else:
        value = round(entry.hours() * 3600, 6)
    if not 0.01 <= value <= 3600:
        raise entry.error(f"{text} is not between 10 ms and 1 h")
    return value
