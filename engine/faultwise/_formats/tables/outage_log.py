"""A table of outages: the start and end of each, as dates or as hours into the period."""

import re
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path

from dateutil import parser as dates

from faultwise._errors import Problems, Source
from faultwise._formats.entry import Entry
from faultwise._formats.quantities import Notation
from faultwise._formats.tables.sheets import Sheet, column_letter, read_sheet
from faultwise._formats.text import read_bytes
from faultwise._wording import figure

_TITLES = {
    "start": re.compile(r"\b(start(ed)?|begin|began|from|поч[аи]т\w+|начал\w+)\b"),
    "end": re.compile(
        r"\b(end(ed)?|finish(ed)?|stop|to|until|restored|кін(ець|ця)|закінчення|кон(ец|ца)|окончани\w)\b"
    ),
}
_SHORT_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?![\d:])")
_HOURS = re.compile(r"[-+]?[\d\s']*[.,]?\d+([.,]\d+)?([eE][-+]?\d+)?\s*[^\W\d]*")


def _columns(titles: list[str]) -> dict[str, list[int]]:
    """One column for each end of an outage, or two if date and time stand apart."""
    words = [re.sub("(?<=[a-z])(?=[A-Z])|_", " ", title).casefold() for title in titles]
    found = {
        key: [index for index, title in enumerate(words) if pattern.search(title)] for key, pattern in _TITLES.items()
    }
    return found if all(found.values()) and set(found["start"]).isdisjoint(found["end"]) else {}


def read_outage_log(path: Path, period_hours: float) -> list[float]:
    """The length in hours of each outage, with those that overlap or touch joined."""
    file, problems = str(path), Problems()
    sheet = read_sheet(read_bytes(path), file, lambda titles: bool(_columns(titles)), "the columns `start` and `end`")
    rows = _entries(sheet, file)
    texts = [entry.content for row in rows for entry in row if isinstance(entry.content, str)]
    clock = _Clock(texts)
    spans = []
    for first, last in rows:
        with problems:
            start, end = clock.hour(first), clock.hour(last)
            if end < start:
                raise last.error(f"the outage ends ({last.text()}) before it starts ({first.text()})")
            spans.append((start, end, last))
    problems.raise_errors()
    spans.sort(key=lambda span: span[:2])
    joined: list[list[float]] = []
    for start, end, entry in spans:
        if (reach := end - (spans[0][0] if clock.has_dates else 0)) > period_hours * (1 + 1e-12):
            hint = "" if clock.has_dates else "; numbers are hours into the period, so format dates as dates"
            raise entry.error(f"the log spans {figure(reach, 6)} h, more than the period of {period_hours:g} h{hint}")
        if joined and start <= joined[-1][1]:
            joined[-1][1] = max(end, joined[-1][1])
        else:
            joined.append([start, end])
    return [end - start for start, end in joined]


def _entries(sheet: Sheet, file: str) -> list[list[Entry]]:
    columns = _columns([cell.text for cell in sheet.header.cells])
    mark = sheet.decimal_mark(own[0] for own in columns.values())
    rows = []
    for row in sheet.rows:
        sheet.refuse_overflow(row, Source(file, row.line))
        entries = []
        for key, own in columns.items():
            cells = [row.cell(column) for column in own]
            unit = re.search(r"[(\[,]\s*(\w+)", sheet.header.cells[own[0]].text)
            notation = Notation(unit[1] if unit else "", "", "." if cells[0].is_typed else mark)
            parts = [re.sub(" 00:00:00$", "", cell.text) if cells[1:] else cell.text for cell in cells]
            parts = [
                str(timedelta(seconds=float(p[:-2]))) if c.is_typed and p.endswith(" s") and cells[1:] else p
                for c, p in zip(cells, parts, strict=True)
            ]
            entries.append(
                Entry(
                    " ".join(parts).strip() or None,
                    Source(file, row.line),
                    f"cell {column_letter(own[0])}{row.line} ({key})",
                    notation,
                )
            )
            if cells[0].fault:
                raise entries[-1].error(cells[0].fault)
        if any(entry.content for entry in entries):
            rows.append(entries)
    return rows


class _Clock:
    """Whether 01/02 is in January or February is decided by the whole log, never by a guess."""

    def __init__(self, texts: list[str]) -> None:
        self.has_dates = 2 * sum(bool(_HOURS.fullmatch(text)) for text in texts) <= len(texts)
        short = [found for found in map(_SHORT_DATE.search, texts) if found]
        orders = {True for found in short if int(found[1]) > 12} | {False for found in short if int(found[3]) > 12}
        if not orders and all(found[2] == "." or int(found[1]) == int(found[3]) for found in short):
            orders = {True}  # Where dates have dots, the day comes first.
        self._day_first = orders.pop() if len(orders) == 1 else None
        self._has_zones: bool | None = None

    def hour(self, entry: Entry) -> float:
        if entry.content is None:
            raise entry.error("it is empty; for an outage that has not ended, give the end of the period")
        if not self.has_dates:
            return entry.hours()
        moment = self._moment(entry)
        if self._has_zones not in (None, has_zone := moment.tzinfo is not None):
            raise entry.error("some times have a time zone and others none; give all or none")
        self._has_zones = has_zone
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(2000, 1, 1, tzinfo=UTC)) / timedelta(hours=1)

    def _moment(self, entry: Entry) -> datetime:
        text = entry.text()
        is_short = bool(_SHORT_DATE.search(text))
        if is_short and self._day_first is None:
            raise entry.error(f"{text} could have the day or the month first; write dates like 2025-03-01 14:30")
        try:
            with warnings.catch_warnings(action="error"):  # An unknown time zone is only a warning there.
                first, second = (
                    dates.parse(text, default=default, dayfirst=is_short and bool(self._day_first))
                    for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
                )
            if first == second and not _HOURS.fullmatch(text):
                return first
        except (ValueError, OverflowError, Warning):
            pass
        raise entry.error(f"{text} is not a whole date; write it like 2025-03-01 14:30")
