"""The changes that the signed-in user makes to a plant's journal, from a page or through the API."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import faultwise
from faultwise_web._journal.entries import RELEASED, JournalEntry
from faultwise_web._journal.recorder import Recorder, StaleError
from faultwise_web._journal.reports import SubmittedReport
from faultwise_web._journal.state import JournalState
from faultwise_web._journal.works import PlannedWorks
from faultwise_web._requests.context import current_user, feed_of, journal_of, plant_named
from faultwise_web._storage.database import StorageError

REFUSALS = (StaleError, StorageError, faultwise.InputError, faultwise.ModelError)  # that a page shows in its place


def refusal_for_page(error: Exception) -> tuple[str, int]:
    """What a page says of one of the `REFUSALS`, and its HTTP status."""
    message = f"Not recorded: {str(error).rstrip('.')}."
    if isinstance(error, StaleError):
        return message, 409
    if isinstance(error, StorageError):
        return message, 507
    return message, 400


def record_reports(name: str, reports: Sequence[SubmittedReport], revision: int | None) -> JournalState:
    """Records the reports. What a point that they release reads now follows at once, in a revision of its own."""
    with _recorder(name) as recorder:
        state = recorder.record_reports(reports, revision)
        feed = feed_of(name)
        released = {report.event for report in reports if report.state == RELEASED}
        if not (feed and released):
            return state
        feed.catch_up(state.model, released)
        return journal_of(name).state(state.model)


def record_step(name: str, action: str, switch: str, outcome: str, note: str, revision: int) -> JournalState:
    with _recorder(name) as recorder:
        return recorder.record_step(action, switch, outcome, note, revision)


def record_works(name: str, change: Callable[[PlannedWorks], list[JournalEntry]], revision: int | None) -> None:
    with _recorder(name) as recorder:
        recorder.record_works(change, revision)


@contextmanager
def _recorder(name: str) -> Iterator[Recorder]:
    """A recorder for this user, who has the plant's journal to itself meanwhile."""
    plant, feed = plant_named(name), feed_of(name)
    model = plant.current_model()
    with plant.reporting:
        yield Recorder(journal_of(name), model, current_user().name, feed.readings() if feed else None)
