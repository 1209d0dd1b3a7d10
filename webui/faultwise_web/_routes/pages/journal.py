"""The journal, its export, and the shift handover."""

import csv
import io
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from flask import Blueprint, Response, send_file

from faultwise import charts
from faultwise_web import _clock
from faultwise_web._clock import timestamp
from faultwise_web._journal.countdowns import expiries
from faultwise_web._journal.entries import BACK, WORK, JournalEntry
from faultwise_web._presentation.board import to_do_values
from faultwise_web._presentation.details_panel import goal_details
from faultwise_web._presentation.journal_words import outage_sentences, story_of
from faultwise_web._presentation.plant_view import PlantView
from faultwise_web._presentation.risk_words import worst_first
from faultwise_web._requests.context import journal_of
from faultwise_web._requests.inputs import whole_number_argument

blueprint = Blueprint("journal", __name__, url_prefix="/plants/<name>")
_ENTRIES_ON_A_PAGE = 50
_ENTRIES_CHARTED = 1000
_MOST_CHARTS = 12
_USUAL_HOURS, _MOST_HOURS = 12, 24 * 31  # that a handover covers
_GOALS_IN_A_HANDOVER = 3
_GRID_COLUMNS = ("cause", "customers_off", "power_off_kw")
_TIME_COLUMNS = ("back", "start", "end", "label")


class _RiskChange(NamedTuple):
    """The risks from some time on: that of an entry, or of a countdown that ran out after it."""

    entry_id: int
    time: datetime
    risks: dict[str, float]


@blueprint.get("/journal")
def page(name: str) -> str:
    view, journal = PlantView.live(name), journal_of(name)
    entries, older = journal.page(_ENTRIES_ON_A_PAGE, whole_number_argument("before"))
    pictures = _risk_charts(view, journal.entries(_ENTRIES_CHARTED)[::-1])
    return view.render("journal.html", entries=entries, older=older, pictures=pictures)


def _risk_charts(view: PlantView, oldest_first: Sequence[JournalEntry]) -> dict[str, str]:
    """By title, a chart of the risk over time for each of the worst goals."""
    now = view.now.astimezone()
    changes = [_RiskChange(entry.id, datetime.fromisoformat(entry.time), _at_worst(entry)) for entry in oldest_first]
    for expiry in expiries(oldest_first, now, view.advice.countdowns):
        changes.append(_RiskChange(expiry.after.id, expiry.time, expiry.risks))
    changes.sort(key=lambda change: (change.entry_id, change.time))
    bounded = {name for entry in oldest_first for name in entry.bounds}
    pictures = {}
    for name, goal in list(worst_first(view.advice.goals).items())[:_MOST_CHARTS]:
        if points := [(change.time, change.risks[name]) for change in changes if name in change.risks]:
            title = f"{goal.label} (upper bound, where only bounds were known)" if name in bounded else goal.label
            pictures[title] = charts.history(title, points, now, goal.limit)
    return pictures


def _at_worst(entry: JournalEntry) -> dict[str, float]:
    """Each goal's risk just after an entry, or its upper bound."""
    return {**entry.risks, **{goal: bounds.upper for goal, bounds in entry.bounds.items()}}


@blueprint.get("/journal.csv")
def export(name: str) -> Response:
    """The whole journal, oldest first. The columns of grids and of times are there only if some entry fills them."""
    entries = list(journal_of(name).all_entries())[::-1]
    goals = list(dict.fromkeys(goal for entry in entries for goal in _at_worst(entry)))
    grid_columns = _GRID_COLUMNS if any(entry.customers_off is not None for entry in entries) else ()
    time_columns = _TIME_COLUMNS if any(BACK in entry.detail or WORK in entry.detail for entry in entries) else ()
    table = io.StringIO()
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    risk_columns = [f"risk of {goal}" for goal in goals]
    writer.writerow(["revision", "time", "user", "event", "state", "note", *risk_columns, *grid_columns, *time_columns])
    writer.writerows(_csv_row(entry, goals, grid_columns, time_columns) for entry in entries)
    content = io.BytesIO(table.getvalue().encode("utf-8-sig"))
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{name}-journal.csv")


def _csv_row(
    entry: JournalEntry, goals: Sequence[str], grid_columns: Sequence[str], time_columns: Sequence[str]
) -> list[object]:
    bounds = {goal: f"between {ends.lower} and {ends.upper}" for goal, ends in entry.bounds.items()}
    times = entry.detail.get(WORK, entry.detail)
    return [
        entry.revision,
        entry.time,
        *map(_defused, (entry.user, entry.event, entry.state, entry.note)),
        *(bounds.get(goal) or entry.risks.get(goal, "") for goal in goals),
        *(getattr(entry, column) for column in grid_columns),
        *(_defused(times.get(column) or "") for column in time_columns),
    ]


def _defused(text: str) -> str:
    """Quotes text that starts like a formula, which a spreadsheet would run."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


@blueprint.get("/handover")
def handover(name: str) -> str:
    view, journal = PlantView.live(name), journal_of(name)
    hours = whole_number_argument("hours", _MOST_HOURS) or _USUAL_HOURS
    span = timedelta(hours=hours)
    since = _clock.now() - span
    newest_first = journal.recent(span)
    oldest_first = newest_first[::-1]
    now = timestamp()
    stamps = [timestamp(since), *(entry.time for entry in oldest_first), now]
    earlier = journal.entries(1, before=oldest_first[0].id if oldest_first else None)
    before = earlier[0] if earlier else None
    ran_out = list(expiries([*earlier, *oldest_first], view.state.current.time, view.advice.countdowns))
    at_risk = [name for name, goal in worst_first(view.advice.goals).items() if goal.band not in ("normal", "lost")]
    return view.render(
        "handover.html",
        entries=newest_first,
        story=story_of(oldest_first, before, view.model, ran_out, since),
        outages=list(outage_sentences(oldest_first, before)),
        goals_at_risk=goal_details(view, tuple(at_risk[:_GOALS_IN_A_HANDOVER])),
        hours=hours,
        now=now,
        is_clock_changed=stamps != sorted(stamps),
        **to_do_values(view),
    )
