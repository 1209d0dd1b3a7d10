"""`PlantView`: the plant and the situation that one page is about. The templates have it as `view`."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from flask import render_template, request

import faultwise
from faultwise_web import _clock
from faultwise_web._jobs import Job
from faultwise_web._journal.entries import JournalEntry
from faultwise_web._journal.works import PlannedWorks
from faultwise_web._plants.answer_cache import advice_for
from faultwise_web._plants.equipment import IN_SERVICE, SwitchingOrder, is_large, items_of, usual_states
from faultwise_web._presentation.risk_words import risk
from faultwise_web._requests.context import current_user, journal_of, plant_named, services, signals_of
from faultwise_web._requests.situation_query import NAME_KEYS, TIME_KEYS, Query, as_query, parse_query
from faultwise_web._signals.feed import PointOnBoard, points_on_board
from faultwise_web._signals.status import SignalsSnapshot
from faultwise_web._times import HOUR

# How long a page waits for its job. A small plant's page comes whole. A large one's comes at once, and fills in.
_SMALL_PLANT_SECONDS = 5.0
_LARGE_PLANT_SECONDS = 0.05
_MINUTE = timedelta(minutes=1)
_REFRESH_IN_THE_LAST_MINUTE = timedelta(seconds=5)


class PlantView:
    """A plant in a situation, as of one request. Make it with `live`, `what_if` or `as_asked`.

    Attributes:
        is_what_if: Whether the situation is a supposed one, which lives wholly in the page's address.
        state: What the journal adds up to. A what-if has it too, for the planned works and the tags.
        signals: What the plant's devices read, if it has any.
        query: What a link needs, to show the same situation on another page.
        pulse: A text that changes whenever a live page would.
    """

    def __init__(self, name: str, stated: Query, *, is_what_if: bool) -> None:
        self.plant = plant_named(name)
        self.version = self.plant.current_version()
        self.model = self.version.working_model
        self.is_what_if = is_what_if
        self.signals = signals_of(name)
        self.state = journal_of(name).state(self.model)
        self.now = _clock.now()
        self.query = {**stated, "supposed": 1} if is_what_if else stated
        self.pulse = pulse_of(self.state.revision, self.version.number, self.signals)
        self._expiries: list[datetime] = []

    @classmethod
    def live(cls, name: str) -> "PlantView":
        """The live state, whatever the address says."""
        return cls(name, {"observed": []}, is_what_if=False)

    @classmethod
    def what_if(cls, name: str) -> "PlantView":
        """The situation in the address."""
        return cls(name, _in_address(*NAME_KEYS, *TIME_KEYS), is_what_if=True)

    @classmethod
    def as_asked(cls, name: str) -> "PlantView":
        """A what-if if the address says `supposed`, and else the live state with the observations in the address."""
        if "supposed" in request.args:
            return cls.what_if(name)
        return cls(name, _in_address("observed"), is_what_if=False)

    @cached_property
    def situation(self) -> faultwise.Situation:
        if self.is_what_if:
            return parse_query(self.query)
        return self.state.current.situation.adding(observed=self.query["observed"])

    @property
    def order(self) -> SwitchingOrder:
        return () if self.is_what_if else self.state.order

    @property
    def advice(self) -> faultwise.Advice:
        return advice_for(self.model, self.situation, self.order)

    @property
    def is_large(self) -> bool:
        return is_large(self.model)

    @cached_property
    def works(self) -> PlannedWorks:
        return PlannedWorks(journal_of(self.plant.name).work_entries(self.state), self.model, self.now)

    @cached_property
    def unlocated_trips(self) -> dict[str, JournalEntry]:
        """Those of the journal. A what-if has none."""
        return {} if self.is_what_if else self.state.unlocated_trips

    @cached_property
    def observations(self) -> dict[str, JournalEntry]:
        """Those that are shared in the journal. A what-if has none."""
        return {} if self.is_what_if else self.state.marks("observation")

    @property
    def locks_and_tags(self) -> list[JournalEntry]:
        """Those of the journal. A what-if has none."""
        return [] if self.is_what_if else [*self.state.marks("lock").values(), *self.state.marks("tag").values()]

    @property
    def unusual(self) -> list[JournalEntry]:
        """The last reports of all that is not in its usual state, even if the rule base has lost it."""
        usual = usual_states(self.model)
        latest = self.state.latest_of("state")
        return [entry for name, entry in latest.items() if entry.state != usual.get(name, IN_SERVICE)]

    @property
    def off_normal(self) -> list[JournalEntry]:
        """The last reports of the switches that are not in their normal position."""
        return [entry for entry in self.unusual if entry.event in self.model.switches]

    @cached_property
    def points(self) -> dict[str, PointOnBoard]:
        return points_on_board(self.signals, self.state) if self.signals and not self.is_what_if else {}

    def points_that(self, condition: str) -> list[str]:
        """The names of the points for which this field of `PointOnBoard` holds."""
        return [name for name, point in self.points.items() if getattr(point, condition)]

    def points_of(self, device: str) -> list[str]:
        """The names of a device's points, in alphabetical order."""
        return sorted((name for name, point in self.points.items() if point.device == device), key=str.lower)

    @cached_property
    def state_key(self) -> str:
        """A text that changes when the live state does, by a report or by itself, but not as countdowns run."""
        current = self.state.current
        phase: list[Hashable] = [*current.overdue]
        if current.situation.history:
            advice = self.state.advice
            phase += [*advice.countdowns, *(step.name for step in advice.consequences)]
            phase += [risk(goal.probability, goal.bounds, digits=2) for goal in advice.goals.values()]
        return f"{self.state.revision}.{self.version.number}.{hash(tuple(phase))}"

    def expire_at(self, *times: datetime) -> None:
        """Has a live page fetched again at the first of these times."""
        self._expiries += times

    @property
    def valid_until(self) -> datetime | None:
        """When a live page must be fetched again, though nothing has been reported."""
        current = self.state.current
        times = [*self._expiries, *(time for time in current.returns.values() if time > self.now)]
        if faultwise.longest_delay(self.model):
            times += [current.time + wait for wait in _waits_until_words_change(self.state.advice)]
        return min(times, default=None)

    def query_with_failed(self, events: Iterable[str]) -> Query:
        """The query of a what-if in which these have failed too."""
        return as_query(self.situation.adding(failed=events))

    def job(self, kind: str, question: Hashable, work: Callable[[], object], *, most_seconds: float = math.inf) -> Job:
        """Starts work that may be long, and waits a little for it. All who ask the same in one situation share it.

        It returns a copy, so that the whole page sees the job at one moment.
        """
        situation: Hashable = self.situation
        if self.situation.history and not self.is_what_if:  # Its times run on, and the job must outlast them.
            situation = replace(self.situation, back={}, history={}), self.state_key
        page = f"{self.plant.name}/{kind}"
        new_job = Job(page, current_user().name, self.model, {}, question=(kind, question, situation))
        job = services().page_jobs[kind].share(new_job, work)
        if job is new_job:
            job.finished.wait(min(most_seconds, _LARGE_PLANT_SECONDS if self.is_large else _SMALL_PLANT_SECONDS))
        return copy.copy(job)

    def render(self, template: str, **values: Any) -> str:
        return render_template(
            template, view=self, plant=self.plant, model=self.model, items=items_of(self.model), **values
        )


def pulse_of(revision: int, version: int, signals: SignalsSnapshot | None) -> str:
    """A text that changes with the journal, the model and the signals. An open page polls for it."""
    return f"{revision}.{version}.{signals.version if signals else 0}"


def _in_address(*keys: str) -> Query:
    return {key: [value for value in request.args.getlist(key) if value] for key in keys}


def _waits_until_words_change(advice: faultwise.Advice) -> list[timedelta]:
    """How long it is until the advice changes, and until each countdown's sentence would give another minute."""
    waits = [] if advice.next_change_hours is None else [advice.next_change_hours * HOUR]
    for hours in advice.countdowns.values():
        left = hours * HOUR
        if left >= _MINUTE:
            waits.append(left % _MINUTE + timedelta(milliseconds=1))
        else:
            waits.append(min(left, _REFRESH_IN_THE_LAST_MINUTE))
    return waits
