"""The changes that the signed-in person makes, from a page or through the API."""

from collections.abc import Callable, Sequence

from faultwise_web._context import feed_of, journal_of, plant_named, user
from faultwise_web._entries import Entry, Report
from faultwise_web._recording import Recorder
from faultwise_web._standing import Standing, standing_of
from faultwise_web._works import Works


def report(name: str, reports: Sequence[Report], revision: int | None) -> Standing:
    plant, journal, feed = plant_named(name), journal_of(name), feed_of(name)
    model = plant.ready().working_model
    with plant.reporting:
        standing = Recorder(journal, model, user().name, feed.readings() if feed else None).report(reports, revision)
        if feed and (released := {report.event for report in reports if report.state == "released"}):
            feed.believe(model, released)
            return standing_of(model, journal.live())
        return standing


def tick(name: str, action: str, switch: str, outcome: str, note: str, revision: int) -> Standing:
    plant = plant_named(name)
    model = plant.ready().working_model
    with plant.reporting:
        return Recorder(journal_of(name), model, user().name).tick(action, switch, outcome, note, revision)


def plan(name: str, change: Callable[[Works], list[Entry]], revision: int | None) -> None:
    plant = plant_named(name)
    model = plant.ready().working_model
    with plant.reporting:
        Recorder(journal_of(name), model, user().name).plan(change, revision)
