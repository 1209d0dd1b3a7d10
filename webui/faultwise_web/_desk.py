"""The changes that the signed-in person makes, from a page or through the API."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import faultwise
from faultwise_web._context import feed_of, journal_of, plant_named, user
from faultwise_web._database import StorageError
from faultwise_web._entries import Entry, Report
from faultwise_web._recording import Recorder, StaleError
from faultwise_web._standing import Standing, standing_of
from faultwise_web._works import Works

REFUSALS = (StaleError, StorageError, faultwise.InputError, faultwise.ModelError)


def refusal(error: Exception) -> tuple[str, int]:
    """What a page says of one of the `REFUSALS`, and its status."""
    status = 409 if isinstance(error, StaleError) else 507 if isinstance(error, StorageError) else 400
    return f"Not recorded: {str(error).rstrip('.')}.", status


@contextmanager
def _recorder(name: str) -> Iterator[Recorder]:
    plant, feed = plant_named(name), feed_of(name)
    model = plant.ready().working_model
    with plant.reporting:
        yield Recorder(journal_of(name), model, user().name, feed.readings() if feed else None)


def report(name: str, reports: Sequence[Report], revision: int | None) -> Standing:
    with _recorder(name) as recorder:
        standing = recorder.report(reports, revision)
        if (feed := feed_of(name)) and (released := {report.event for report in reports if report.state == "released"}):
            feed.believe(standing.model, released)
            return standing_of(standing.model, journal_of(name).live())
        return standing


def tick(name: str, action: str, switch: str, outcome: str, note: str, revision: int) -> Standing:
    with _recorder(name) as recorder:
        return recorder.tick(action, switch, outcome, note, revision)


def plan(name: str, change: Callable[[Works], list[Entry]], revision: int | None) -> None:
    with _recorder(name) as recorder:
        recorder.plan(change, revision)
