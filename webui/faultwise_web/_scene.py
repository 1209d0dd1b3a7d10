"""What a page is about."""

import copy
import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from flask import render_template, request

import faultwise
from faultwise_web import _answers, _clock
from faultwise_web._addresses import SITUATION_KEYS, TIME_KEYS, as_query, stated_in
from faultwise_web._context import feed_of, journal_of, plant_named, services, user
from faultwise_web._countdowns import holds_for
from faultwise_web._entries import IN_SERVICE, Entry, Order, usual_states
from faultwise_web._feed import Point, points_in
from faultwise_web._figures import risk
from faultwise_web._items import is_large, items_of
from faultwise_web._jobs import Job
from faultwise_web._signals import Snapshot
from faultwise_web._standing import Standing, adding, standing_of
from faultwise_web._works import Works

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
        self.now, self._expiries = _clock.now(), list[datetime]()
        keys = (*SITUATION_KEYS, *TIME_KEYS)
        stated = {key: [value for value in request.args.getlist(key) if value and not plain] for key in keys}
        self._stated = stated if self.is_supposed else {"observed": stated["observed"]}
        # What a link needs, to show the same situation on another page.
        self.query: dict[str, Any] = {**self._stated, "supposed": 1} if self.is_supposed else self._stated
        self.pulse = pulse(self.live.revision, self.version.number, self.signals)

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.model, self.live)

    @cached_property
    def situation(self) -> faultwise.Situation:
        return stated_in(self._stated) if self.is_supposed else adding(self.standing.situation, **self._stated)

    @cached_property
    def works(self) -> Works:
        return Works(journal_of(self.plant.name).works(self.live), self.model, self.now)

    @cached_property
    def state_key(self) -> str:
        """Changes when the live state does, by a report or by itself, but not as the times left run down."""
        phase: list[Hashable] = [*self.standing.overdue]
        if self.standing.situation.history:
            answer = self.standing.advice
            phase += [*answer.countdowns, *(step.name for step in answer.consequences)]
            phase += [risk(goal.probability, goal.bounds, 2) for goal in answer.goals.values()]
        return f"{self.live.revision}.{self.version.number}.{hash(tuple(phase))}"

    def expire_at(self, *times: datetime) -> None:
        self._expiries += times

    @property
    def until(self) -> datetime | None:
        """When a live page must be fetched again, though nothing has been reported."""
        times = [*self._expiries, *(time for time in self.live.returns().values() if time > self.now)]
        if faultwise.longest_delay(self.model) and (wait := holds_for(self.standing.advice)) is not None:
            times.append(self.standing.at + wait)
        return min(times, default=None)

    @property
    def order(self) -> Order:
        return () if self.is_supposed else self.live.order(self.model)

    @property
    def answer(self) -> faultwise.Advice:
        return _answers.advise(self.model, self.situation, self.order)

    @cached_property
    def points(self) -> dict[str, Point]:
        return points_in(self.signals, self.model, self.live) if self.signals and not self.is_supposed else {}

    def points_that(self, condition: str) -> list[str]:
        return [name for name, point in self.points.items() if getattr(point, condition)]

    @property
    def unusual(self) -> list[Entry]:
        """The last reports of all that is not in its usual state, even if the rule base has lost it."""
        usual = usual_states(self.model)
        return [own for name, own in self.live.of_kind("state").items() if own.state != usual.get(name, IN_SERVICE)]

    @property
    def off_normal(self) -> list[Entry]:
        return [own for own in self.unusual if own.event in self.model.switches]

    @property
    def is_large(self) -> bool:
        return is_large(self.model)

    def what_if(self, **more: Any) -> dict[str, Any]:
        return as_query(adding(self.situation, **more))

    def job(self, what: str, question: Hashable, work: Callable[[], object], *, most_seconds: float = math.inf) -> Job:
        """Work that may be long. All who ask the same question in the same situation share it."""
        situation: Hashable = self.situation
        if self.situation.history and not self.is_supposed:  # Its times run on, and the job must outlast them.
            situation = replace(self.situation, back={}, history={}), self.state_key
        job = Job(f"{self.plant.name}/{what}", user().name, self.model, {}, question=(what, question, situation))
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
