"""The journal, its export, and the shift handover."""

import csv
import io
from datetime import UTC, datetime, timedelta

from flask import Blueprint, Response, send_file

from faultwise import charts
from faultwise_web._answers import advise
from faultwise_web._context import Scene, journal_of, whole_number
from faultwise_web._database import timestamp
from faultwise_web._pages.board import assessment

blueprint = Blueprint("journal", __name__, url_prefix="/plants/<name>")
_PAGE, _CHARTED, _MOST_CHARTS = 50, 1000, 12
_SHIFT_HOURS = 12


@blueprint.get("/journal")
def page(name: str) -> str:
    scene, journal = Scene(name, plain=True), journal_of(name)
    entries, now = journal.entries(_PAGE + 1, whole_number("before", None, 10**18)), datetime.now().astimezone()
    recent, pictures = journal.entries(_CHARTED)[::-1], {}
    for goal, advice in list(advise(scene.model, scene.situation).goals.items())[:_MOST_CHARTS]:
        if risks := [
            (datetime.fromisoformat(entry.time), entry.risks[goal]) for entry in recent if goal in entry.risks
        ]:
            pictures[advice.label] = charts.history(advice.label, risks, now, advice.limit)
    older = entries[_PAGE - 1].id if entries[_PAGE:] else None
    return scene.render("journal.html", entries=entries[:_PAGE], older=older, pictures=pictures)


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


@blueprint.get("/journal.csv")
def export(name: str) -> Response:
    entries = list(journal_of(name).everything())[::-1]
    goals = list({goal: None for entry in entries for goal in entry.risks})
    table = io.StringIO()
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["revision", "time", "user", "event", "state", "note", *(f"risk of {goal}" for goal in goals)])
    for entry in entries:
        texts = map(_as_text, (entry.user, entry.event, entry.state, entry.note))
        writer.writerow([entry.revision, entry.time, *texts, *(entry.risks.get(goal, "") for goal in goals)])
    content = io.BytesIO(table.getvalue().encode("utf-8-sig"))
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{name}-journal.csv")


@blueprint.get("/handover")
def handover(name: str) -> str:
    scene, hours = Scene(name, plain=True), whole_number("hours", _SHIFT_HOURS, 24 * 31) or _SHIFT_HOURS
    span = timedelta(hours=hours)
    since = timestamp(datetime.now(UTC) - span)
    entries, now = journal_of(name).recent(span), timestamp()
    stamps = [now, *(entry.time for entry in entries), since]
    is_clock_changed = stamps != sorted(stamps, reverse=True)
    return scene.render(
        "handover.html", entries=entries, hours=hours, now=now, is_clock_changed=is_clock_changed, **assessment(scene)
    )
