"""Reads a log of outages: when each started, and when it ended or how long it lasted."""

from pathlib import Path
from typing import NamedTuple

from faultwise._errors import Problem, Problems, Source, error_at
from faultwise._formats.table_layout import TableLayout
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.periods.columns import DURATION, END_KEYS, START_KEYS, start_and_end_roles
from faultwise._formats.tables.periods.reader import RowPeriod, read_periods
from faultwise._formats.tables.records import read_records
from faultwise._formats.text import read_bytes
from faultwise._wording import figure

OUTAGES = TableKind((DURATION, *start_and_end_roles()), needs=(START_KEYS, END_KEYS), has_layout_flags=True)
_WITH_ROUNDING = 1 + 1e-12


class OutageLog(NamedTuple):
    """The `lengths` of the outages in hours, with those that overlap or touch joined, and the count of `rows`."""

    lengths: list[float]
    rows: int
    warnings: tuple[Problem, ...]


def read_outage_log(path: Path, period_hours: float, layout: TableLayout | None = None) -> OutageLog:
    """Reads a log, which must fit into the `period_hours` for which it was kept."""
    layout = layout or TableLayout()
    problems = Problems()
    content = read_bytes(path)
    outages = []
    with problems:
        outages = read_periods(read_records(content, str(path), OUTAGES, problems, layout), problems, layout.dates)
    problems.raise_errors()
    if not outages:
        problems.warn(Source(str(path), 1), "the log lists no outages")
    outages.sort(key=lambda outage: (outage.start, outage.end))
    for outage in outages:
        _require_within_period(outage, outages[0], period_hours)
    # Two outages of one day whose times are not known cannot be said to overlap.
    timed = [outage for outage in outages if outage.has_time]
    untimed = [outage for outage in outages if not outage.has_time]
    lengths = [outage.hours for outage in _joined(timed) + untimed]
    if sum(lengths) > period_hours * _WITH_ROUNDING:
        raise error_at(outages[-1].record.source, f"the outages add up to more than the period of {period_hours:g} h")
    return OutageLog(lengths, len(outages), problems.in_order())


def _joined(outages: list[RowPeriod]) -> list[RowPeriod]:
    """Joins the outages that overlap or touch. They must be sorted by their starts."""
    joined: list[RowPeriod] = []
    for outage in outages:
        if joined and outage.start <= joined[-1].end:
            joined[-1] = joined[-1]._replace(end=max(outage.end, joined[-1].end))
        else:
            joined.append(outage)
    return joined


def _require_within_period(outage: RowPeriod, first: RowPeriod, period_hours: float) -> None:
    """With dates, the period may begin as late as the first outage. With numbers of hours, it begins at 0."""
    span = outage.end - first.start if first.starts_at else outage.end
    if span > period_hours * _WITH_ROUNDING:
        hint = "" if first.starts_at else "; numbers are hours into the period, so format dates as dates"
        message = f"the log spans {figure(span, 6)} h, more than the period of {period_hours:g} h{hint}"
        raise error_at(outage.record.source, message)
