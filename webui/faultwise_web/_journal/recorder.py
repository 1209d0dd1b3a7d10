"""Turns what a person or a device reports into one revision of the journal."""

from collections.abc import Callable, Mapping, Sequence

import faultwise
from faultwise_web import _clock
from faultwise_web._clock import timestamp
from faultwise_web._journal.countdowns import countdowns_to_store
from faultwise_web._journal.entries import (
    ACTION,
    BOUNDS,
    COUNTDOWNS,
    DID_NOT_OPERATE,
    MARKS,
    ORDER,
    OVERRIDDEN,
    OVERRIDE,
    RELEASED,
    STEP,
    TRIP,
    TRIPPED,
    UNLOCATED_TRIP,
    WORK,
    JournalEntry,
    entry_for,
)
from faultwise_web._journal.journal import Journal
from faultwise_web._journal.reports import SubmittedReport, check_text, checked_entry
from faultwise_web._journal.state import JournalState
from faultwise_web._journal.works import PlannedWorks
from faultwise_web._plants.answer_cache import keep_advice
from faultwise_web._plants.equipment import OPEN, POSITION_AFTER, SwitchingOrder, can_trip

_OUTCOMES_OF_A_STEP = ("done", DID_NOT_OPERATE)
Steps = Sequence[faultwise.SwitchingStep]


class StaleError(Exception):
    """The writer has not seen the latest revision."""

    def __init__(self, revision: int, what: str = "the situation has changed") -> None:
        super().__init__(f"{what}, and is now at revision {revision}; look at it, then try again")


class Recorder:
    """Writes to a journal for one author. Each method records all or nothing, and returns the state once it is on disk.

    A method that takes a `revision` raises `StaleError` unless that is the latest. With None, the last write wins.

    Args:
        readings: What each point's device reads, or None where that is not known.
    """

    def __init__(
        self, journal: Journal, model: faultwise.Model, author: str, readings: Mapping[str, str | None] | None = None
    ) -> None:
        self._journal = journal
        self._model = model
        self._author = author
        self._readings = readings or {}

    def record_reports(self, reports: Sequence[SubmittedReport], revision: int | None) -> JournalState:
        """Records what a person says. A state that its device does not bear out overrides that point."""
        reported = [checked_entry(self._model, report) for report in reports]
        main_subjects = {entry.subjects()[0] for entry in reported}
        if not reported or len(main_subjects) < len(reported):
            raise faultwise.InputError("report one or more events, each once")

        def make_entries(state: JournalState, steps: Steps) -> list[JournalEntry]:
            for entry in reported:
                self._check_override(state, entry)
            return [self._overriding_its_signal(entry) for entry in _with_steps_marked(reported, steps)]

        return self._record(make_entries, revision)

    def record_step(self, action: str, switch: str, outcome: str, note: str, revision: int) -> JournalState:
        """Records that the next step of the plan was done, or that its switch did not operate, which locks it."""
        check_text(note)
        if outcome not in _OUTCOMES_OF_A_STEP or action not in POSITION_AFTER:
            outcomes = " or ".join(_OUTCOMES_OF_A_STEP)
            raise faultwise.InputError(f"a step's action is open or close, and its outcome {outcomes}")

        def make_entries(state: JournalState, steps: Steps) -> list[JournalEntry]:
            if not steps or (steps[0].action, steps[0].switch) != (action, switch):
                raise StaleError(state.revision, f"to {action} {switch} is not the next step: the plan is another")
            if outcome == DID_NOT_OPERATE:
                return [JournalEntry(switch, "locked", note, DID_NOT_OPERATE, {ACTION: action})]
            return _with_steps_marked([JournalEntry(switch, POSITION_AFTER[action], note)], steps)

        return self._record(make_entries, revision)

    def record_readings(self, news_in: Callable[[JournalState], Mapping[str, str]]) -> JournalState:
        """Records what a device reads. A breaker or fuse that opens when no plan asks for it has tripped.

        `news_in` picks the readings that are news in the latest state.
        """

        def make_entries(state: JournalState, steps: Steps) -> list[JournalEntry]:
            entries = _with_steps_marked(
                [JournalEntry(name, reading) for name, reading in news_in(state).items()], steps
            )
            # A switch that carries load is asked for only in its turn.
            not_yet_due = {step.switch for step in steps[len(entries) :] if step.interrupts}

            def is_trip(entry: JournalEntry) -> bool:
                is_asked_for = entry.cause == STEP and entry.event not in not_yet_due
                return entry.state == OPEN and not is_asked_for and can_trip(self._model, entry.event)

            return [JournalEntry(entry.event, TRIPPED) if is_trip(entry) else entry for entry in entries]

        return self._record(make_entries, None)

    def record_works(self, change: Callable[[PlannedWorks], list[JournalEntry]], revision: int | None) -> JournalState:
        """Records the entries that `change` makes of the planned works, to add, move or cancel some."""

        def make_entries(state: JournalState, _steps: Steps) -> list[JournalEntry]:
            return change(PlannedWorks(self._journal.work_entries(state), self._model, _clock.now()))

        return self._record(make_entries, revision)

    def _record(
        self, make_entries: Callable[[JournalState, Steps], list[JournalEntry]], revision: int | None
    ) -> JournalState:
        """Makes a revision from the latest state and its planned steps. If another writer is first, it starts over.

        All but the append is outside the transaction, so that a slow model holds up no other plant.
        """
        while True:
            before = self._journal.state(self._model)
            if revision not in (None, before.revision):
                raise StaleError(before.revision)
            steps = _planned_steps(before)
            entries = make_entries(before, steps)
            if not entries:
                return before
            entries, live = self._revision_of(entries, before, steps)
            if self._journal.append(entries):
                return before.followed_by(entries, live)

    def _revision_of(
        self, reported: Sequence[JournalEntry], before: JournalState, steps: Steps
    ) -> tuple[list[JournalEntry], faultwise.LiveState]:
        """The whole revision, with the trips that follow and the figures after it, and the engine's new state."""
        time = timestamp()
        live = before.live_after(entry._replace(time=time).as_report() for entry in reported)
        entries = [
            entry_for(report)._replace(time=time, revision=before.revision + 1, user=self._author)
            for report in live.recorded
        ]
        after = before.followed_by(entries, live)
        _check_evidence(entries, after)
        is_order_under_way = bool(steps or before.live.unlocated_trips)
        begins_order = not is_order_under_way and _calls_for_switching(entries, after)
        switching = after.revision if begins_order else before.switching
        return _with_outcome([entry._replace(switching=switching) for entry in entries], after), live

    def _check_override(self, state: JournalState, entry: JournalEntry) -> None:
        """Only a point can be overridden. An override can be released even if its point is gone."""
        is_releasing = entry.state == RELEASED and entry.event in state.overrides
        if entry.state in (OVERRIDDEN, RELEASED) and not is_releasing and entry.event not in self._readings:
            raise faultwise.InputError(f"no device feeds {entry.event}")

    def _overriding_its_signal(self, entry: JournalEntry) -> JournalEntry:
        """Marks a report that its device does not bear out. Not a step: its device will agree, and must be heard."""
        if entry.cause == STEP or entry.state in MARKS or entry.event not in self._readings:
            return entry
        state = OPEN if entry.state == TRIPPED else entry.state
        return entry if self._readings[entry.event] == state else entry.with_detail(OVERRIDE, True)


def _planned_steps(state: JournalState) -> Steps:
    """The steps that are left of the plan on the board."""
    if not state.model.switches:
        return ()
    try:
        plan = state.advice.restoration
    except faultwise.FaultwiseError:  # A state that has no plan must still be open to correction.
        return ()
    return plan.steps if plan else ()


def _with_steps_marked(entries: Sequence[JournalEntry], steps: Steps) -> list[JournalEntry]:
    """Marks each position that the plan asks for as a step of it, but not a closing before an opening that it needs."""
    reported = {(entry.event, entry.state) for entry in entries}
    actions = {}  # by switch and position
    are_openings_done = True
    for step in steps:
        move = (step.switch, POSITION_AFTER[step.action])
        if step.action == "open" or are_openings_done:
            actions[move] = step.action
        if step.action == "open" and move not in reported:
            are_openings_done = False
    marked = []
    for entry in entries:
        action = actions.get((entry.event, entry.state))
        marked.append(entry._replace(cause=STEP, detail={ACTION: action}) if action else entry)
    return marked


def _check_evidence(entries: Sequence[JournalEntry], after: JournalState) -> None:
    """Refuses a new observation that cannot hold, and a reading of an indicator that leaves no place for the fault."""
    for entry in entries:
        if entry.state == "observed" and entry.event in after.current.set_aside:
            raise faultwise.InputError(f"“{after.model.label(entry.event)}” cannot hold with what is marked now")
        if entry.state in ("passed", "not_passed"):
            after.live.locate()


def _calls_for_switching(entries: Sequence[JournalEntry], after: JournalState) -> bool:
    """Whether the revision begins an incident. A mark never does: taking a lock off lets the last order go on."""
    changes = [entry for entry in entries if entry.state not in MARKS and entry.cause != WORK]
    plan = after.advice.restoration
    if changes and plan and plan.steps:
        return True
    return any(entry.cause in (TRIP, UNLOCATED_TRIP) for entry in changes)


def _with_outcome(entries: Sequence[JournalEntry], after: JournalState) -> list[JournalEntry]:
    """Gives each entry the figures after the revision. The last also gets the countdowns, and any new order."""
    advice = after.advice
    risks = {name: goal.probability for name, goal in advice.goals.items() if goal.probability is not None}
    bounds = {name: goal.bounds.to_dict() for name, goal in advice.goals.items() if goal.bounds}
    entries = [
        entry._replace(risks=risks, customers_off=advice.customers_off, power_off_kw=advice.power_off_kw)
        for entry in entries
    ]
    if bounds:
        entries = [entry.with_detail(BOUNDS, bounds) for entry in entries]
    if countdowns := countdowns_to_store(advice, after.current.time):
        entries[-1] = entries[-1].with_detail(COUNTDOWNS, countdowns)
    order = _order_from_the_plan(after)
    if order != after.order:
        keep_advice(after.model, after.current.situation, order, advice)
        entries[-1] = entries[-1].with_detail(ORDER, order)
    return entries


def _order_from_the_plan(state: JournalState) -> SwitchingOrder:
    """The order from now on. The steps that are done stay in it, so that one that is undone comes back in its place."""
    plan = state.advice.restoration
    if not plan or not plan.steps:
        return ()
    still_to_move = {step.switch for step in plan.steps}
    done = [
        (action, switch)
        for action, switch in state.order
        if switch not in still_to_move and state.live.states[switch] == POSITION_AFTER[action]
    ]
    return (*done, *((step.action, step.switch) for step in plan.steps))
