"""The reports that have been recorded, and what they add up to."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from faultwise._live.equipment import CLOSED, Equipment, States
from faultwise._live.reports import DISMISSED, END_OF_MARK, StateReport

Past = Callable[[str], Iterable[StateReport]]  # From a name to all the reports on it, newest first.


@dataclass(frozen=True, eq=False)
class ReportLog:
    """An immutable log. It holds the latest report on each subject, and reads further back only on demand.

    Reports on names that the model no longer has are kept, and count for nothing.

    Attributes:
        stored: Reads the part of the log that the caller keeps.
        unstored: By name, the reports that came after that part, newest first.
        latest: By kind and name, the latest report on each subject, oldest first.
        last_number: The number of the newest report.
    """

    equipment: Equipment
    stored: Past
    unstored: Mapping[str, tuple[StateReport, ...]] = field(default_factory=dict)
    latest: Mapping[tuple[str, str], StateReport] = field(default_factory=dict)
    last_number: int = 0

    def numbered(self, reports: Iterable[StateReport]) -> list[StateReport]:
        """The reports, with the numbers that they get if they come next."""
        return [replace(report, number=number) for number, report in enumerate(reports, self.last_number + 1)]

    def followed_by(self, reports: Iterable[StateReport]) -> "ReportLog":
        """The log with these new reports at its end."""
        return self.with_recorded(self.numbered(reports), are_stored=False)

    def with_recorded(self, reports: Sequence[StateReport], *, are_stored: bool) -> "ReportLog":
        """The log with reports at its end that have their numbers already."""
        if not reports:
            return self
        latest = dict(self.latest)
        for report in reports:
            for subject in report.subjects:
                latest.pop(subject, None)  # It moves to the end.
                latest[subject] = report
        unstored = self.unstored if are_stored else self._unstored_with(reports)
        return ReportLog(self.equipment, self.stored, unstored, latest, reports[-1].number)

    def _unstored_with(self, reports: Sequence[StateReport]) -> dict[str, tuple[StateReport, ...]]:
        by_name: dict[str, list[StateReport]] = {}
        for report in reversed(reports):
            by_name.setdefault(report.name, []).append(report)
        longer = {name: (*newest, *self.unstored.get(name, ())) for name, newest in by_name.items()}
        return {**self.unstored, **longer}

    def past(self, name: str) -> Iterator[StateReport]:
        """All the reports on a name, newest first."""
        yield from self.unstored.get(name, ())
        yield from self.stored(name)

    def latest_of(self, kind: str) -> dict[str, StateReport]:
        """By name, the latest reports of one kind, oldest first."""
        return {name: report for (its_kind, name), report in self.latest.items() if its_kind == kind}

    def marks(self, kind: str) -> dict[str, StateReport]:
        """The locks, tags, readings of indicators or observations that have not been ended."""
        return {name: report for name, report in self.latest_of(kind).items() if report.state != END_OF_MARK[kind]}

    @cached_property
    def states(self) -> States:
        states = dict(self.equipment.usual_states)
        for name, report in self.latest_of("state").items():
            if report.state and report.state in self.equipment.possible_states(name):
                states[name] = report.state
        return states

    @cached_property
    def returns(self) -> dict[str, datetime]:
        """When each item is expected back, even if that time has passed."""
        return {name: report.back for name, report in self.latest_of("return").items() if report.back}

    @cached_property
    def locked(self) -> list[str]:
        return [name for name in self.marks("lock") if name in self.equipment.switches]

    @cached_property
    def latched(self) -> dict[str, StateReport]:
        """The switches that have tripped and have not been closed since, each with its trip or the fault behind it."""
        return {
            switch: report
            for switch, report in self.latest_of("trip").items()
            if report.state not in (CLOSED, DISMISSED) and self.equipment.can_trip(switch)
        }

    @cached_property
    def unlocated(self) -> dict[str, StateReport]:
        """The latched trips that no fault has explained yet."""
        return {switch: report for switch, report in self.latched.items() if report.trip == "unlocated"}

    @cached_property
    def indicators(self) -> dict[str, StateReport]:
        """The readings of fault indicators that were taken since the oldest unlocated trip."""
        if not self.unlocated:
            return {}
        oldest_trip = min(trip.number for trip in self.unlocated.values())
        return {
            switch: reading
            for switch, reading in self.marks("indicator").items()
            if reading.number > oldest_trip and switch in self.equipment.switches
        }

    def positions_around(self, switch: str) -> dict[str, str]:
        """How the switches around an unlocated trip stood just before it."""
        around = self.unlocated[switch].around
        return {name: position for name, position in around.items() if name in self.equipment.switches}

    def states_at_trips(self, switches: Iterable[str]) -> States:
        """The states, with the switches around these unlocated trips put back. Where two differ, the older counts."""
        states = dict(self.states)
        for switch in sorted(switches, key=lambda name: self.unlocated[name].number, reverse=True):
            states |= self.positions_around(switch)
        return states

    def states_when_it_tripped(self, switch: str) -> States:
        """Every state and position, as it was known just before this unlocated trip."""
        number = self.unlocated[switch].number
        states = dict(self.states)
        for name, latest in self.latest_of("state").items():
            if latest.number > number and name in states:
                possible = self.equipment.possible_states(name)
                earlier = (report.state for report in self.past(name) if report.number < number and report.state)
                states[name] = next(
                    (state for state in earlier if state in possible), self.equipment.usual_states[name]
                )
        return states | self.positions_around(switch)
