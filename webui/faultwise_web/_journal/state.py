"""What a plant's journal adds up to at one revision."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, partial

import faultwise
from faultwise_web import _clock
from faultwise_web._journal.entries import ORDER, OVERRIDE, RELEASED, JournalEntry
from faultwise_web._plants.answer_cache import advice_for
from faultwise_web._plants.equipment import SwitchingOrder


@dataclass(frozen=True, eq=False)
class JournalState:
    """The engine's live state, together with the entries behind it, which say who reported each thing and when.

    Attributes:
        switching: The revision at which the switching order under way began.
        latest: By kind and name, the latest entry on each subject, oldest first. It keeps names that the rule base
            has lost.
    """

    model: faultwise.Model
    live: faultwise.LiveState
    revision: int
    switching: int
    latest: Mapping[tuple[str, str], JournalEntry]

    def live_after(self, reports: Iterable[faultwise.StateReport]) -> faultwise.LiveState:
        """The engine's state after these. What is reported now is the latest word, even if the clock was set back."""
        in_order = []
        for report in reports:
            earlier = [self.latest[subject].as_report().time for subject in report.subjects if subject in self.latest]
            in_order.append(replace(report, time=max([report.time, *earlier])))
        return self.live.after(in_order)

    def followed_by(self, entries: Sequence[JournalEntry], live: faultwise.LiveState) -> "JournalState":
        """The state after one more revision, of which the engine has made `live`."""
        latest = dict(self.latest)
        for entry in entries:
            for subject in entry.subjects():
                latest.pop(subject, None)  # It moves to the end.
                latest[subject] = entry
        return JournalState(self.model, live, entries[-1].revision, entries[-1].switching, latest)

    @cached_property
    def current(self) -> faultwise.LiveSituation:
        """The situation at the moment when it is first asked for."""
        return self.live.at(_this_second(), check=partial(advice_for, self.model, order=self.order))

    @property
    def advice(self) -> faultwise.Advice:
        return advice_for(self.model, self.current.situation, self.order)

    @cached_property
    def order(self) -> SwitchingOrder:
        """The switching order under way, with the steps that are done."""
        entry = self.latest.get((ORDER, ""))
        steps = entry.detail[ORDER] if entry else ()
        return tuple((action, switch) for action, switch in steps if switch in self.model.switches)

    def latest_of(self, kind: str) -> dict[str, JournalEntry]:
        """By name, the latest entries of one kind, oldest first."""
        return {name: entry for (its_kind, name), entry in self.latest.items() if its_kind == kind}

    def marks(self, kind: str) -> dict[str, JournalEntry]:
        """The locks, tags or observations that are in force."""
        return self._entries(kind, self.live.marks(kind))

    @property
    def overrides(self) -> dict[str, JournalEntry]:
        """The points whose signal is not believed until it is released."""
        return {name: entry for name, entry in self.latest_of(OVERRIDE).items() if entry.state != RELEASED}

    @property
    def unlocated_trips(self) -> dict[str, JournalEntry]:
        return self._entries("trip", self.live.unlocated_trips)

    @property
    def indicators(self) -> dict[str, JournalEntry]:
        """The readings of fault indicators that count in the search for the faults behind those trips."""
        return self._entries("indicator", self.live.indicators)

    def _entries(self, kind: str, names: Iterable[str]) -> dict[str, JournalEntry]:
        return {name: self.latest[kind, name] for name in names}


def _this_second() -> datetime:
    """The present, rounded up. Pages that ask within a second share an answer, and never get too much time."""
    now = _clock.now()
    return now + timedelta(microseconds=-now.microsecond % 1_000_000)
