"""The entries of the journal, and how each is told to the engine. The words here are stored, so they never change."""

from collections.abc import Mapping
from datetime import datetime
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import faultwise

# What an entry's `state` can be, beside the state of an event or the position of a switch.
TRIPPED = "tripped"  # It is reported so, and journalled as `open`.
EXPECTED = "expected"
OVERRIDDEN, RELEASED = "overridden", "released"
WORK_PLANNED, WORK_MOVED, WORK_CANCELLED = "work_planned", "work_moved", "work_cancelled"
# A mark is said of something and leaves its state as it is.
MARKS = (
    *("locked", "unlocked"),
    *("tagged", "untagged"),
    *("passed", "not_passed", "unread"),
    "dismissed",
    *("observed", "withdrawn"),
    *(OVERRIDDEN, RELEASED),
    EXPECTED,
)

# An entry's `cause`: how it came about, where it was more than a plain report.
TRIP, UNLOCATED_TRIP = "trip", "unlocated_trip"
STEP, DID_NOT_OPERATE = "step", "did_not_operate"
WORK = "work"  # The work itself is under this key of the `detail`.
UNDONE = "undone"  # It is never stored. The checklist shows so a step whose switch was then reported back.

# The keys of an entry's `detail`.
ACTION = "action"  # of the step that was done or tried
AROUND = "around"  # as `StateReport.around`
LOCATES = "locates"  # as `StateReport.locates`
BACK = "back"  # when the item is expected back, or None if it no longer is
OVERRIDE = "override"  # true if the report goes against its signal, and so overrides it
BOUNDS = "bounds"  # of the goals that have no exact figure among the `risks`
COUNTDOWNS = "countdowns"  # the time, name and label of each that runs after the revision
ORDER = "order"  # the switching order under way from then on, with the steps that are done

_TRIP_BY_CAUSE: dict[str, Literal["located", "unlocated"]] = {TRIP: "located", UNLOCATED_TRIP: "unlocated"}
_CAUSE_BY_TRIP = {trip: cause for cause, trip in _TRIP_BY_CAUSE.items()}


class JournalEntry(NamedTuple):
    """One row of the journal. The entries that were recorded together are one revision.

    Attributes:
        event: What it is about: an event, a part of a group, a switch or an observation.
        id: Its place among the entries of all plants, or 0 until it is stored.
        risks: The probability of each goal just after the revision. The load that is off is as of then too.
        switching: The revision at which the switching order that was then under way began.
    """

    event: str
    state: str
    note: str = ""
    cause: str = ""
    detail: Mapping[str, Any] = MappingProxyType({})
    id: int = 0
    revision: int = 0
    time: str = ""
    user: str = ""
    risks: Mapping[str, float] = MappingProxyType({})
    customers_off: int | None = None
    power_off_kw: float | None = None
    switching: int = 0

    def with_detail(self, key: str, value: Any) -> "JournalEntry":
        return self._replace(detail={**self.detail, key: value})

    @property
    def bounds(self) -> dict[str, faultwise.Bounds]:
        """Of the goals that had only bounds just after the revision."""
        return {goal: faultwise.Bounds(**ends) for goal, ends in self.detail.get(BOUNDS, {}).items()}

    def subjects(self) -> list[tuple[str, str]]:
        """The kinds and names on which this is now the latest word, its main one first.

        They are the engine's, and three that only the console knows: `work`, `override` and `order`.
        """
        subjects = list(self.as_report().subjects)
        if self.cause == WORK:
            subjects.insert(0, (WORK, ""))
        elif self.state in (OVERRIDDEN, RELEASED):
            subjects.insert(0, (OVERRIDE, self.event))
        elif self.detail.get(OVERRIDE):
            subjects.append((OVERRIDE, self.event))
        if ORDER in self.detail:
            subjects.append((ORDER, ""))
        return subjects

    def as_report(self) -> faultwise.StateReport:
        """This entry for the engine. A planned work or an override says nothing of the plant's state."""
        is_for_the_console = self.cause == WORK or self.state in (OVERRIDDEN, RELEASED)
        back = self.detail.get(BACK)
        return faultwise.StateReport(
            self.event,
            None if is_for_the_console else self.state,
            datetime.fromisoformat(self.time),
            back=datetime.fromisoformat(back) if back else None,
            clears_back=BACK in self.detail and not back,
            origin=self,
            number=self.id,
            trip=_TRIP_BY_CAUSE.get(self.cause),
            around=self.detail.get(AROUND, {}),
            locates=tuple(self.detail.get(LOCATES, ())),
        )


def entry_for(report: faultwise.StateReport) -> JournalEntry:
    """The entry for a report that the engine has recorded: the one that it came from, with what the engine added."""
    entry: JournalEntry = report.origin or JournalEntry(report.name, "")
    if report.state:
        entry = entry._replace(state=report.state)
    if report.trip:
        entry = entry._replace(cause=_CAUSE_BY_TRIP[report.trip])
    if report.around:
        entry = entry.with_detail(AROUND, dict(report.around))
    if report.locates:
        entry = entry.with_detail(LOCATES, list(report.locates))
    if report.clears_back:
        entry = entry.with_detail(BACK, None)
    return entry
