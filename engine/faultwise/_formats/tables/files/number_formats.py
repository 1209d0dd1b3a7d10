"""What a spreadsheet's stored number means under its format: a percentage, a time, a date, or a figure with a unit."""

import datetime
import functools
import re
from typing import Literal, NamedTuple

from faultwise._formats.tables.files.cells import Cell, clean
from faultwise._formats.units import unit_of

UNCALCULATED = Cell(fault="its formula has no stored value; open the workbook, recalculate it and save it")
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|(?P<code>general|\[(?:h+|m+|s+)\]|am/pm|a/p|e[-+]|[0#?%@;.,ymdhs])|\[[^\]]*\]|[_*].|(?P<bare>.)",
    re.IGNORECASE,
)
LONGEST_TIME = 25_000  # In days. More is a date, whatever part of it is shown.


class _Format(NamedTuple):
    kind: Literal["number", "percentage", "time", "date", "moment"]
    unit: str = ""


def number_cell(value: float, number_format: str, *, from_1904: bool = False) -> Cell:
    kind, unit = _format(number_format)
    if kind == "number":
        return Cell(str(value).removesuffix(".0"), True, unit)
    if kind == "percentage":
        return Cell(f"{value * 100:.15g}", True, f"% {unit}".strip())
    if value < 1 or (kind == "time" and value < LONGEST_TIME):
        return time_cell(value * 86400)
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    try:
        return date_cell(epoch + datetime.timedelta(milliseconds=round(value * 86_400_000)), has_time=kind != "date")
    except OverflowError:
        return Cell(fault=f"it is formatted as a date, which {value} cannot be")


def shows_time(number_format: str) -> bool:
    """Whether a date under this format is shown with its time of day."""
    return _format(number_format).kind in ("time", "moment")


def time_cell(seconds: float) -> Cell:
    minutes, milliseconds = divmod(round(abs(seconds) * 1000), 60_000)
    text = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return Cell(f"-{text}" if seconds < 0 else text, True)


def date_cell(moment: datetime.datetime, *, has_time: bool) -> Cell:
    return Cell(str(moment if has_time or moment.time() != datetime.time() else moment.date()), True)


@functools.lru_cache(maxsize=256)
def _format(number_format: str) -> _Format:
    codes = before = after = ""
    for token in _TOKEN.finditer(number_format):
        if token["code"] == ";":  # The other sections are for negative numbers, zero and text.
            break
        literal = token["quoted"] or token["escaped"] or token["currency"] or token["bare"] or ""
        if token["code"] == "." and after.strip():
            literal = "."
        elif token["code"]:
            codes += token["code"].lower().replace("general", "0")
            after = "" if codes[-1] in "0#?" else after
        before, after = (before, after + literal) if codes else (before + literal, after)
    has_date, has_time = bool(re.search("[yd]|mmm", codes)), bool(re.search(r"[hs]|\[m", codes))
    if has_date or has_time:
        return _Format("moment" if has_date and has_time else "date" if has_date else "time")
    unit = clean(after).strip("()") or (clean(before) if unit_of(before) else "")
    # A comma after the last digit shows thousands, so the stored number is not in the unit that is shown.
    return _Format("percentage" if "%" in codes else "number", f"1000 × {unit}" if unit and codes[-1:] == "," else unit)
