"""A table of outages: when each started, and when it ended or how long it lasted."""

from pathlib import Path
from typing import NamedTuple

from faultwise._errors import Problem, Problems, Source, error_at
from faultwise._formats.tables.header.roles import TableKind
from faultwise._formats.tables.layout import TableLayout
from faultwise._formats.tables.periods.columns import ENDS, PERIOD_ROLES, STARTS
from faultwise._formats.tables.periods.reader import RowPeriod, read_periods
from faultwise._formats.tables.records import read_records
from faultwise._formats.text import read_bytes
from faultwise._wording import figure

OUTAGES = TableKind(PERIOD_ROLES, needs=(STARTS, ENDS), by_flags=True)


class OutageLog(NamedTuple):
    lengths: list[float]  # In hours, with the outages that overlap or touch joined.
    rows: int
    warnings: tuple[Problem, ...]


def read_outage_log(path: Path, period_hours: float, layout: TableLayout | None = None) -> OutageLog:
    problems, periods, layout = Problems(), [], layout or TableLayout()
    content = read_bytes(path)
    with problems:
        periods = read_periods(read_records(content, str(path), OUTAGES, problems, layout), problems, layout.dates)
    problems.raise_errors()
    periods.sort(key=lambda period: (period.start, period.end))
    if not periods:
        problems.warn(Source(str(path), 1), "the log lists no outages")
    joined: list[list[float]] = []
    for period in periods:
        _require_within(period, periods[0], period_hours)
        if period.has_time and joined and period.start <= joined[-1][1]:
            joined[-1][1] = max(period.end, joined[-1][1])
        elif period.has_time:
            joined.append([period.start, period.end])
    # Two outages of one day whose times are not known cannot be said to overlap.
    lengths = [end - start for start, end in joined] + [p.end - p.start for p in periods if not p.has_time]
    if sum(lengths) > period_hours * (1 + 1e-12):
        raise error_at(periods[-1].record.source, f"the outages add up to more than the period of {period_hours:g} h")
    return OutageLog(lengths, len(periods), problems.in_order())


def _require_within(period: RowPeriod, first: RowPeriod, hours: float) -> None:
    if (reach := period.end - (first.start if first.moment else 0)) > hours * (1 + 1e-12):
        hint = "" if first.moment else "; numbers are hours into the period, so format dates as dates"
        message = f"the log spans {figure(reach, 6)} h, more than the period of {hours:g} h{hint}"
        raise error_at(period.record.source, message)
