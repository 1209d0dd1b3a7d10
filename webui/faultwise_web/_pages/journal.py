"""The journal, its export, and the shift handover."""

import csv
import io
from datetime import datetime, timedelta

from flask import Blueprint, Response, send_file

from faultwise import charts
from faultwise_web import _clock, _story
from faultwise_web._choice import priorities_of
from faultwise_web._context import journal_of, whole_number
from faultwise_web._countdowns import lapses
from faultwise_web._database import timestamp
from faultwise_web._entries import BACK, BOUNDS, WORK, Entry
from faultwise_web._pages.board import work_in_hand
from faultwise_web._phrases import worst_first
from faultwise_web._scene import Scene

blueprint = Blueprint("journal", __name__, url_prefix="/plants/<name>")
_PAGE, _CHARTED, _MOST_CHARTS = 50, 1000, 12
_SHIFT_HOURS, _MOST_PRIORITIES = 12, 3


@blueprint.get("/journal")
def page(name: str) -> str:
    scene, journal = Scene(name, plain=True), journal_of(name)
    entries, now = journal.entries(_PAGE + 1, whole_number("before", None, 10**18)), _clock.now().astimezone()
    recent, pictures = journal.entries(_CHARTED)[::-1], {}
    bounded = {goal for entry in recent for goal in entry.detail.get(BOUNDS, ())}
    points = [(entry.id, datetime.fromisoformat(entry.time), _at_worst(entry)) for entry in recent]
    points += [
        (own.after.id, own.time, _story.risks_after(own)) for own in lapses(recent, now, scene.answer.countdowns)
    ]
    points.sort(key=lambda point: point[:2])
    for goal, advice in worst_first(scene.answer.goals)[:_MOST_CHARTS]:
        if risks := [(time, own[goal]) for _, time, own in points if goal in own]:
            label = advice.label + " (upper bound, where only bounds were known)" * (goal in bounded)
            pictures[label] = charts.history(label, risks, now, advice.limit)
    older = entries[_PAGE - 1].id if entries[_PAGE:] else None
    return scene.render("journal.html", entries=entries[:_PAGE], older=older, pictures=pictures)


def _at_worst(entry: Entry) -> dict[str, float]:
    return {**entry.risks, **{goal: ends["upper"] for goal, ends in entry.detail.get(BOUNDS, {}).items()}}


def _cell(entry: Entry, goal: str) -> float | str:
    ends = entry.detail.get(BOUNDS, {}).get(goal)
    return f"between {ends['lower']} and {ends['upper']}" if ends else entry.risks.get(goal, "")


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


@blueprint.get("/journal.csv")
def export(name: str) -> Response:
    entries = list(journal_of(name).everything())[::-1]
    goals = list({goal: None for entry in entries for goal in _at_worst(entry)})
    table = io.StringIO()
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    of_grids = ("cause", "customers_off", "power_off_kw") * any(own.customers_off is not None for own in entries)
    of_times = ("back", "start", "end", "label") * any(BACK in own.detail or WORK in own.detail for own in entries)
    risks = (f"risk of {goal}" for goal in goals)
    writer.writerow(["revision", "time", "user", "event", "state", "note", *risks, *of_grids, *of_times])
    for entry in entries:
        texts = map(_as_text, (entry.user, entry.event, entry.state, entry.note))
        figures = (*(_cell(entry, goal) for goal in goals), *(getattr(entry, key) for key in of_grids))
        times = (_as_text(entry.detail.get(WORK, entry.detail).get(key) or "") for key in of_times)
        writer.writerow([entry.revision, entry.time, *texts, *figures, *times])
    content = io.BytesIO(table.getvalue().encode("utf-8-sig"))
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{name}-journal.csv")


@blueprint.get("/handover")
def handover(name: str) -> str:
    scene, hours = Scene(name, plain=True), whole_number("hours", _SHIFT_HOURS, 24 * 31) or _SHIFT_HOURS
    span, journal = timedelta(hours=hours), journal_of(name)
    since = timestamp(_clock.now() - span)
    entries, now = journal.recent(span), timestamp()
    stamps = [now, *(entry.time for entry in entries), since]
    is_clock_changed = stamps != sorted(stamps, reverse=True)
    before = next(iter(journal.entries(1, entries[-1].id if entries else None)), None)
    worst = [own for own, goal in worst_first(scene.answer.goals) if goal.band not in ("normal", "lost")]
    ran_out = list(lapses([*filter(None, [before]), *entries[::-1]], scene.standing.at, scene.answer.countdowns))
    return scene.render(
        "handover.html",
        entries=entries,
        story=list(_story.moments(entries[::-1], before, scene.model, ran_out, scene.now - span)),
        outages=list(_story.outages(entries[::-1], before)),
        priorities=priorities_of(scene, tuple(worst[:_MOST_PRIORITIES])),
        hours=hours,
        now=now,
        is_clock_changed=is_clock_changed,
        **work_in_hand(scene),
    )
