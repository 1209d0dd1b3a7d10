"""How long each delayed rule's condition has held: experta replays the known past, change by change."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from faultwise._inference.deduction import Firing
from faultwise._inference.revision import NormalState
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH

# An hour, counted from now, and what a name is from then on. None gives a conclusion back to its rules.
Change = tuple[float, str, bool | None]


class Timers:
    """The plant at one `hour`, which starts as now. `changes` are the names that are not as in the normal state."""

    def __init__(self, normal: NormalState, delays: Delays | None, changes: Mapping[str, bool]) -> None:
        """All has been so for ever."""
        self._normal, self._delays, self._rules = normal, delays, delays.rules if delays else ()
        self.changes, self.hour = dict(changes), -math.inf
        self._started: dict[Rule, float] = {}
        self.truth: dict[str, bool] = {}
        self.proofs: dict[str, Firing[bool]] = {}
        self._fire(())

    @classmethod
    def replayed(
        cls, normal: NormalState, delays: Delays, before: Mapping[str, bool], past: Sequence[Change]
    ) -> "Timers":
        """`past` is in order of time. What is older than the longest chain of delays needs no replay."""
        changes, recent = dict(before), [change for change in past if change[0] > INSTANT - delays.horizon]
        for change in past[: len(past) - len(recent)]:
            _apply(changes, change)
        timers = cls(normal, delays, changes)
        for index, change in enumerate(recent):
            timers.run_until(change[0])
            _apply(timers.changes, change)
            # Changes at one time are made together, so that one cause can hand over to another.
            if index + 1 == len(recent) or recent[index + 1][0] > change[0]:
                timers._fire(timers.waiting)
        timers.run_until(0.0)
        return timers

    @property
    def held(self) -> dict[Rule, float]:
        """By delayed rule whose condition holds: for how long it has, or infinity if for longer than matters."""
        return {rule: math.inf if start == -math.inf else self.hour - start for rule, start in self._started.items()}

    @property
    def left(self) -> dict[Rule, float]:
        """By delay that is running: the hours until it runs out."""
        left = {rule: rule.after_hours - hours for rule, hours in self.held.items()}
        return {rule: hours for rule, hours in left.items() if hours > INSTANT}

    @property
    def waiting(self) -> set[Rule]:
        return {*self.left, *(rule for rule in self._rules if rule not in self._started)}

    def _fire(self, waiting: Collection[Rule]) -> None:
        self.truth, self.proofs = self._normal.revised(self.changes, waiting)
        running = (rule for rule in self._rules if TRUTH.evaluate(rule.condition, self.truth))
        self._started = {rule: self._started.get(rule, self.hour) for rule in running}

    def expiries(self, until: float = math.inf) -> Iterator[float]:
        """Moves on to each hour at which a delay runs out, while nothing else changes."""
        while (left := self.left) and (hour := self.hour + min(left.values())) <= until + INSTANT:
            self.hour = hour
            self._fire(self.waiting)
            yield hour

    def run_until(self, hour: float) -> None:
        for _ in self.expiries(hour):
            pass
        self.hour = hour

    def with_changes(self, changes: Mapping[str, bool]) -> "Timers":
        """A copy, in which these change now."""
        other = object.__new__(Timers)
        vars(other).update(vars(self), changes=self.changes | dict(changes))
        if changes:
            other._fire(other.waiting)
        return other

    def without(self, names: Collection[str]) -> "Timers":
        """A copy, in which the rules decide these conclusions from now on."""
        other = self.with_changes({})
        other.changes = {name: state for name, state in self.changes.items() if name not in names}
        if names:
            other._fire(other.waiting)
        return other

    def released(self, observed: Collection[str]) -> "Timers":
        """An observation is about now. Only one that the rules do not bear out has a hidden cause, which lasts."""
        free = set(observed)
        while True:
            other = self.without(free)
            if not (unexplained := {name for name in free if other.truth[name] != self.truth[name]}):
                return other
            free -= unexplained


def _apply(changes: dict[str, bool], change: Change) -> None:
    if change[2] is None:
        changes.pop(change[1], None)
    else:
        changes[change[1]] = change[2]
