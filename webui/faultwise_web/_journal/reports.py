"""Reports as people send them, and the checks that they pass before they become entries."""

from typing import NamedTuple

import faultwise
from faultwise_web import _clock
from faultwise_web._clock import timestamp
from faultwise_web._journal.entries import BACK, JournalEntry
from faultwise_web._plants.equipment import IN_SERVICE, possible_states
from faultwise_web._times import parse_time_of_return

_LONGEST_NOTE = 2000


class SubmittedReport(NamedTuple):
    """A report from a form or the API, not yet checked.

    Attributes:
        back: The expected time of return, as it was typed. None leaves it as it is, and empty text clears it.
    """

    event: str
    state: str
    note: str = ""
    back: str | None = None


def checked_entry(model: faultwise.Model, report: SubmittedReport) -> JournalEntry:
    """Turns a report into an entry. Raises `InputError` if it makes no sense for this model in any state."""
    check_text(report.note)
    entry = JournalEntry(report.event, report.state, report.note, time=timestamp())
    if report.back:
        entry = entry.with_detail(BACK, timestamp(parse_time_of_return(report.back, _clock.now())))
    elif report.back is not None:
        entry = entry.with_detail(BACK, None)
    standard = entry.as_report().checked(model)
    if standard.state is not None and standard.state != entry.state:  # An observed trip is the report of a trip.
        return JournalEntry(standard.name, standard.state, entry.note, time=entry.time)
    return entry._replace(event=standard.name)


def check_known(model: faultwise.Model, name: str) -> None:
    """Raises the engine's `InputError`, which says what was probably meant, unless this is an item or a switch."""
    if not possible_states(model, name):
        faultwise.StateReport(name, IN_SERVICE, _clock.now()).checked(model)


def check_text(text: str, what: str = "a note", longest: int = _LONGEST_NOTE) -> None:
    """Refuses text that is too long, or that SQLite cannot store: half of a surrogate pair, or a null."""
    if len(text) > longest or any("\ud800" <= letter <= "\udfff" or letter == "\0" for letter in text):
        raise faultwise.InputError(f"{what} must be text of at most {longest} characters")
