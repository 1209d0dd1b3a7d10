"""Turns reports into one revision of the journal."""

from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import suppress
from typing import Any

import faultwise
from faultwise_web import _clock
from faultwise_web._answers import keep_advice
from faultwise_web._countdowns import worth_telling
from faultwise_web._database import timestamp
from faultwise_web._entries import (
    BACK,
    BOUNDS,
    COUNTDOWNS,
    IN_SERVICE,
    KIND_OF,
    OPEN,
    ORDER,
    OVERRIDE,
    POSITION_AFTER,
    STEP,
    STUCK,
    TRIP,
    TRIPPED,
    UNLOCATED,
    WORK,
    Entry,
    Live,
    Order,
    Report,
    protects,
)
from faultwise_web._journal import Journal
from faultwise_web._latching import with_trips
from faultwise_web._refusals import check_mark, check_note, check_outcome, checked
from faultwise_web._standing import Standing, standing_of
from faultwise_web._times import HOUR
from faultwise_web._works import Works

OUTCOMES = ("done", STUCK)
Steps = Sequence[faultwise.SwitchingStep]


class StaleError(Exception):
    def __init__(self, revision: int, what: str = "the situation has changed") -> None:
        super().__init__(f"{what}, and is now at revision {revision}; look at it, then try again")
        self.revision = revision


class Recorder:
    """Each method records all or nothing, and returns once that is on disk.

    `readings` holds what each point's device reads, or None where that is not known.
    """

    def __init__(
        self, journal: Journal, model: faultwise.Model, user: str, readings: Mapping[str, str | None] | None = None
    ) -> None:
        self._journal, self._model, self._user, self._readings = journal, model, user, readings or {}

    def report(self, reports: Sequence[Report], revision: int | None) -> Standing:
        """What a person says. A state that its device does not bear out overrides that point."""
        reports = [checked(self._model, report) for report in reports]
        if len({(KIND_OF.get(report.state), report.event) for report in reports}) < max(1, len(reports)):
            raise faultwise.InputError("report one or more events, each once")

        def entries(live: Live, steps: Steps) -> list[Entry]:
            for report in reports:
                check_mark(self._model, live, report, self._readings)
            return list(map(self._overriding, _entries(reports, steps)))

        return self._record(entries, revision)

    def tick(self, action: str, switch: str, outcome: str, note: str, revision: int) -> Standing:
        """The next step of the plan was done, or its switch did not operate."""
        check_note(note)
        if outcome not in OUTCOMES or action not in POSITION_AFTER:
            raise faultwise.InputError(f"a step's action is open or close, and its outcome {' or '.join(OUTCOMES)}")

        def entries(live: Live, steps: Steps) -> list[Entry]:
            if not steps or (steps[0].action, steps[0].switch) != (action, switch):
                raise StaleError(live.revision, f"to {action} {switch} is not the next step: the plan is another")
            if outcome == STUCK:
                return [Entry(switch, "locked", note, STUCK, {"action": action})]
            return _entries([Report(switch, POSITION_AFTER[action], note)], steps)

        return self._record(entries, revision)

    def signal(self, choose: Callable[[Live], Mapping[str, str]]) -> Standing:
        """What a device reads. A breaker or fuse that opens when no plan asks for it has tripped."""

        def entries(live: Live, steps: Steps) -> list[Entry]:
            read = _entries([Report(name, state) for name, state in choose(live).items()], steps)
            # One that carries load is asked for only in its turn.
            early = {step.switch for step in steps[len(read) :] if step.interrupts}
            unasked = {own.event for own in read if own.state == OPEN and (not own.cause or own.event in early)}
            trips = {name for name in unasked if protects(self._model, name)}
            return [Entry(own.event, TRIPPED) if own.event in trips else own for own in read]

        return self._record(entries, None)

    def plan(self, change: Callable[[Works], list[Entry]], revision: int | None) -> Standing:
        """Adds, moves or cancels planned works."""
        return self._record(
            lambda live, _: change(Works(self._journal.works(live), self._model, _clock.now())), revision
        )

    def _record(self, make: Callable[[Live, Steps], list[Entry]], revision: int | None) -> Standing:
        model = self._model
        while True:
            live = self._journal.live()
            if revision not in (None, live.revision):
                raise StaleError(live.revision)
            # All this is outside the transaction, so that a slow model holds up no other plant.
            steps = _steps(model, live)
            if not (entries := make(live, steps)):
                return standing_of(model, live)
            entries = with_trips(model, live, entries) if model.switches else entries
            time, returns = timestamp(), live.returns()
            entries = [_ending_its_return(own, returns)._replace(time=time) for own in entries]
            after = standing_of(model, live.after(entries))
            check_outcome(after, entries)
            is_new_order = not (steps or live.unlocated(model)) and _calls_for_switching(after, entries)
            number = live.revision + 1
            switching = number if is_new_order else live.switching
            entries = [own._replace(revision=number, user=self._user, switching=switching) for own in entries]
            entries = _with_outcome(entries, after)
            if self._journal.append(entries):
                return standing_of(model, live.after(entries)._replace(revision=number, switching=switching))

    def _overriding(self, entry: Entry) -> Entry:
        """A step is no override: its device will soon agree, and must then be heard."""
        state = OPEN if entry.state == TRIPPED else entry.state
        if entry.cause or state in KIND_OF or self._readings.get(entry.event, state) == state:
            return entry
        return entry.noting({OVERRIDE: True})


def _with_outcome(entries: Sequence[Entry], after: Standing) -> list[Entry]:
    """Each has the figures just after the revision. The last also has the countdowns, and the order if that is new."""
    advice, goals = after.advice, after.advice.goals.items()
    risks = {name: own.probability for name, own in goals if own.probability is not None}
    off: dict[str, Any] = {"customers_off": advice.customers_off, "power_off_kw": advice.power_off_kw}
    entries = [entry._replace(risks=risks, **off) for entry in entries]
    if bounds := {name: own.bounds.to_dict() for name, own in goals if own.bounds}:
        entries = [entry.noting({BOUNDS: bounds}) for entry in entries]
    if told := [(timestamp(after.at + own.hours * HOUR), own.name, own.label) for own in worth_telling(advice)]:
        entries[-1] = entries[-1].noting({COUNTDOWNS: told})
    if (order := _order_from(after)) != after.live.order(after.model):
        keep_advice(after.model, after.situation, order, advice)
        entries[-1] = entries[-1].noting({ORDER: order})
    return entries


def _order_from(standing: Standing) -> Order:
    """The steps that are done stay in it, so that one that is undone comes back in its place."""
    plan, earlier = standing.advice.restoration, standing.live.order(standing.model)
    left = [(step.action, step.switch) for step in plan.steps] if plan else []
    settled = [(action, switch) for action, switch in earlier if all(switch != own for _, own in left)]
    done = [(action, switch) for action, switch in settled if standing.states[switch] == POSITION_AFTER[action]]
    return (*done, *left) if left else ()


def _ending_its_return(entry: Entry, returns: Container[str]) -> Entry:
    is_back = entry.state == IN_SERVICE and entry.event in returns
    return entry.noting({BACK: None}) if is_back else entry


def _entries(reports: Sequence[Report], steps: Steps) -> list[Entry]:
    """A position that the plan asks for is a step of it, but not a closing that comes before an opening it needs."""
    made, planned = {report[:2] for report in reports}, dict[tuple[str, str], dict[str, str]]()
    is_isolated = True
    for step in steps:
        change = step.switch, POSITION_AFTER[step.action]
        if step.action == "open" or is_isolated:
            planned[change] = {"action": step.action}
        is_isolated &= step.action == "close" or change in made
    return [Entry(*own[:3], STEP, planned[own[:2]]) if own[:2] in planned else _entry(own) for own in reports]


def _entry(report: Report) -> Entry:
    return Entry(*report[:3], detail={} if report.back is None else {BACK: report.back or None})


def _steps(model: faultwise.Model, live: Live) -> Steps:
    with suppress(faultwise.FaultwiseError):  # A state that has no plan must still be open to correction.
        if model.switches and (plan := standing_of(model, live).advice.restoration):
            return plan.steps
    return ()


def _calls_for_switching(after: Standing, entries: Sequence[Entry]) -> bool:
    """A lock that is taken off lets the last order go on, and begins none."""
    has_steps = bool(after.advice.restoration and after.advice.restoration.steps)
    changes = (entry for entry in entries if entry.state not in KIND_OF and entry.cause != WORK)
    return any(entry.cause in (TRIP, UNLOCATED) or has_steps for entry in changes)
