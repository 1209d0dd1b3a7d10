"""What a page is about."""

import copy
import math
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

from flask import render_template, request

import faultwise
from faultwise_web import _answers
from faultwise_web._context import SITUATION_KEYS, as_query, feed_of, journal_of, plant_named, services, user
from faultwise_web._entries import OPEN, Entry
from faultwise_web._feed import Point, points_in
from faultwise_web._items import is_large, items_of
from faultwise_web._jobs import Job
from faultwise_web._signals import Snapshot
from faultwise_web._standing import Standing, adding, standing_of

# A small plant's page comes whole. A large one's comes at once, and fills in.
_PATIENCE_SECONDS = {False: 5.0, True: 0.05}


class Scene:
    """A plant in a situation: the live one, or one that is supposed and lives wholly in the page's address.

    Observations can be added to either. A `plain` scene is the live one, whatever the address says.
    """

    def __init__(self, name: str, *, supposed: bool = False, plain: bool = False) -> None:
        self.plant = plant_named(name)
        self.version = self.plant.ready()
        self.model = self.version.working_model
        self.is_supposed = supposed or ("supposed" in request.args and not plain)
        self.signals = feed.snapshot() if (feed := feed_of(name)) else None
        self.live = journal_of(name).live()
        stated = {key: [value for value in request.args.getlist(key) if value and not plain] for key in SITUATION_KEYS}
        self._stated = stated if self.is_supposed else {"observed": stated["observed"]}
        # What a link needs, to show the same situation on another page.
        self.query: dict[str, Any] = {**self._stated, "supposed": 1} if self.is_supposed else self._stated
        self.pulse = pulse(self.live.revision, self.version.number, self.signals)

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.model, self.live)

    @cached_property
    def situation(self) -> faultwise.Situation:
        return adding(faultwise.Situation() if self.is_supposed else self.standing.situation, **self._stated)

    @property
    def answer(self) -> faultwise.Advice:
        return _answers.advise(self.model, self.situation)

    @cached_property
    def points(self) -> dict[str, Point]:
        return points_in(self.signals, self.model, self.live) if self.signals and not self.is_supposed else {}

    def points_that(self, condition: str) -> list[str]:
        return [name for name, point in self.points.items() if getattr(point, condition)]

    @property
    def off_normal(self) -> list[Entry]:
        """The last reports of the switches that do not stand as they normally do."""
        switches, reported = self.model.switches, self.live.of_kind("state").items()
        return [own for name, own in reported if name in switches and switches[name].is_open != (own.state == OPEN)]

    @property
    def is_large(self) -> bool:
        return is_large(self.model)

    def what_if(self, **more: Any) -> dict[str, Any]:
        return as_query(adding(self.situation, **more))

    def job(self, what: str, question: Hashable, work: Callable[[], object], *, most_seconds: float = math.inf) -> Job:
        """Work that may be long. All who ask the same question in the same situation share it."""
        job = Job(f"{self.plant.name}/{what}", user().name, self.model, {}, question=(what, question, self.situation))
        if (found := services().page_jobs[what].share(job, work)) is job:
            job.finished.wait(min(most_seconds, _PATIENCE_SECONDS[self.is_large]))
        return copy.copy(found)  # The whole page sees it at one moment.

    def render(self, template: str, **values: Any) -> str:
        return render_template(
            template, scene=self, plant=self.plant, model=self.model, items=items_of(self.model), **values
        )


def pulse(revision: int, version: int, signals: Snapshot | None) -> str:
    """Changes whenever a live page would."""
    return f"{revision}.{version}.{signals.version if signals else 0}"
