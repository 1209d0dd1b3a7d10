"""What a spreadsheet's stored number means under its format: a percentage, a time, a date, or a figure with a unit.

A spreadsheet stores dates and times as numbers of days. Only the cell's format, such as `hh:mm` or `0.0 "min"`, tells
them from other numbers, and it may show a unit that is stored nowhere else.
"""

import datetime
import functools
import re
from typing import Literal, NamedTuple

from faultwise._formats.tables.files.cells import Cell, cleaned
from faultwise._formats.units import unit_of

UNCALCULATED = Cell(error="its formula has no stored value; open the workbook, recalculate it and save it")
SECONDS_PER_DAY = 86_400
LONGEST_TIME_DAYS = 25_000  # More is a date, whatever part of it is shown.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|(?P<code>general|\[(?:h+|m+|s+)\]|am/pm|a/p|e[-+]|[0#?%@;.,ymdhs])|\[[^\]]*\]|[_*].|(?P<bare>.)",
    re.IGNORECASE,
)
_DIGIT_CODES = "0#?"


class _Meaning(NamedTuple):
    """What a format makes of a number."""

    kind: Literal["number", "percentage", "time", "date", "datetime"]
    unit: str = ""


class _FormatParts(NamedTuple):
    """A format's placeholders, and the fixed text that it shows before the first of them and after the last digit."""

    codes: str
    before: str
    after: str


def number_cell(value: float, number_format: str, *, from_1904: bool = False) -> Cell:
    """The cell for a stored number. `from_1904` is for workbooks that count their days from that year."""
    kind, unit = _meaning(number_format)
    if kind == "number":
        return Cell(str(value).removesuffix(".0"), is_typed=True, unit=unit)
    if kind == "percentage":
        return Cell(f"{value * 100:.15g}", is_typed=True, unit=f"% {unit}".strip())
    if value < 1 or (kind == "time" and value < LONGEST_TIME_DAYS):
        return time_cell(value * SECONDS_PER_DAY)
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    try:
        since_epoch = datetime.timedelta(milliseconds=round(value * (1000 * SECONDS_PER_DAY)))
        return date_cell(epoch + since_epoch, has_time=kind != "date")
    except OverflowError:
        return Cell(error=f"it is formatted as a date, which {value} cannot be")


def shows_time(number_format: str) -> bool:
    """Whether a date under this format is shown with its time of day."""
    return _meaning(number_format).kind in ("time", "datetime")


def time_cell(seconds: float) -> Cell:
    """The cell for a length of time or a time of day, written like 1:30:00."""
    minutes, milliseconds = divmod(round(abs(seconds) * 1000), 60_000)
    text = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return Cell(f"-{text}" if seconds < 0 else text, is_typed=True)


def date_cell(when: datetime.datetime, *, has_time: bool) -> Cell:
    """The cell for a date. Midnight is written out only if the sheet shows a time."""
    is_only_a_day = not has_time and when.time() == datetime.time()
    return Cell(str(when.date() if is_only_a_day else when), is_typed=True)


@functools.lru_cache(maxsize=256)
def _meaning(number_format: str) -> _Meaning:
    codes, before, after = _split_format(number_format)
    has_time = bool(re.search(r"[hs]|\[m", codes))
    if re.search("[yd]|mmm", codes):
        return _Meaning("datetime" if has_time else "date")
    if has_time:
        return _Meaning("time")
    unit = cleaned(after).strip("()")
    if not unit and unit_of(before):
        unit = cleaned(before)
    if unit and codes.endswith(","):
        # A comma after the last digit shows thousands, so the stored number is not in the unit that is shown.
        unit = f"1000 × {unit}"
    return _Meaning("percentage" if "%" in codes else "number", unit)


def _split_format(number_format: str) -> _FormatParts:
    codes = before = after = ""
    for token in _TOKEN.finditer(number_format):
        code = token["code"]
        if code == ";":  # The other sections are for negative numbers, zero and text.
            break
        if code == "." and after.strip():  # It ends an abbreviation, and is no decimal point.
            after += "."
        elif code:
            codes += code.lower().replace("general", "0")
            if codes[-1] in _DIGIT_CODES:
                after = ""
        elif codes:
            after += _fixed_text(token)
        else:
            before += _fixed_text(token)
    return _FormatParts(codes, before, after)


def _fixed_text(token: re.Match[str]) -> str:
    """What a token shows as it stands. Colours, conditions and padding show nothing."""
    return token["quoted"] or token["escaped"] or token["currency"] or token["bare"] or ""
