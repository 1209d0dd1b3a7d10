"""How long each delayed rule's condition has held: experta fires the rules on truth values, change by change."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from faultwise._inference.deduction import Firing
from faultwise._inference.revision import NormalState
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH

# What is known to be so or not: an event, a position, a conclusion, or the whole condition of a rule.
Subject: TypeAlias = str | Rule


@dataclass(frozen=True, eq=False)
class Timers:
    """The plant at one hour, counted from now. What is not known to have failed works.

    `known` has what is not left to the normal state and the rules. `not_yet` are the delayed conclusions that an
    observation rules out: once one of them follows, the observations that rest on it are out of date.
    """

    normal: NormalState
    delays: Delays | None
    known: Mapping[Subject, bool]
    not_yet: frozenset[str] = frozenset()
    hour: float = -math.inf
    truth: Mapping[str, bool] = field(default_factory=dict)
    proofs: Mapping[str, Firing[bool]] = field(default_factory=dict)
    _started: Mapping[Rule, float] = field(default_factory=dict)
    _last_changed: Mapping[Rule, float] = field(default_factory=dict)

    @classmethod
    def for_ever(
        cls,
        normal: NormalState,
        delays: Delays | None,
        known: Mapping[Subject, bool],
        not_yet: frozenset[str] = frozenset(),
    ) -> "Timers":
        """The plant if all that is known has always been so."""
        return cls(normal, delays, known, not_yet)._fired(waiting=())

    @property
    def held(self) -> dict[Rule, float]:
        """By delayed rule or demand whose condition holds: for how many hours it has. That may be infinity."""
        return {rule: math.inf if start == -math.inf else self.hour - start for rule, start in self._started.items()}

    @property
    def left(self) -> dict[Rule, float]:
        """By delay that is running: the hours until it runs out."""
        left = {rule: rule.after_hours - hours for rule, hours in self.held.items()}
        return {rule: hours for rule, hours in left.items() if hours > INSTANT}

    def steady_for(self, rule: Rule) -> float:
        """The hours since anything changed that the rule's condition rests on."""
        return self.hour - self._last_changed[rule] if rule in self._last_changed else math.inf

    @property
    def observed(self) -> list[Subject]:
        """The conclusions and conditions that are known, whatever the rules say."""
        conclusions = self.normal.conclusions
        return [subject for subject in self.known if isinstance(subject, Rule) or subject in conclusions]

    def with_changes(self, changes: Mapping[Subject, bool | None]) -> "Timers":
        """After these change at one instant, so that one cause can hand over to another. None leaves it to rules."""
        if not changes:
            return self
        known = {subject: state for subject, state in {**self.known, **changes}.items() if state is not None}
        return replace(self, known=known)._fired(self._waiting)

    def with_repaired(self, events: Collection[str]) -> "Timers":
        """After these come back. What was observed ends with them, if it cannot hold without them."""
        timers = self.with_changes(dict.fromkeys(events, False))
        ended = [one for one in self.observed if self.known[one] and not timers._can_hold(one, events)]
        return timers.with_changes(dict.fromkeys(ended))

    def _can_hold(self, subject: Subject, repaired: Collection[str]) -> bool:
        """Whether it would if every event that nothing is known of had occurred, where that helps it."""
        condition = subject.condition if isinstance(subject, Rule) else subject
        signs = self.delays.signs_under(condition) if self.delays else {}
        unknown = signs.keys() - self.normal.conclusions - self.known.keys()
        if signs.keys().isdisjoint(repaired) or any(signs[name] == 0 for name in unknown):
            return True
        states = {name: state for name, state in self.known.items() if isinstance(name, str) and name in signs}
        states = {name: state for name, state in states.items() if name not in self.normal.conclusions}
        states |= {name: signs[name] > 0 for name in unknown}
        # Each delay has run out or not, whichever helps.
        delayed = [rule for rule in self._watched if rule.after_hours and rule.conclusion in signs]
        if any(signs[rule.conclusion] == 0 for rule in delayed):
            return True
        waiting = [rule for rule in delayed if signs[rule.conclusion] < 0]
        return TRUTH.evaluate(condition, self.normal.revised(states, waiting)[0])

    def with_all_rules(self, normal: NormalState) -> "Timers":
        """The same state, worked out on a normal state that has more of the rules."""
        return self if normal is self.normal else replace(self, normal=normal, truth={})._fired(self._waiting)

    def expiries(self, until: float = math.inf) -> Iterator["Timers"]:
        """The plant at each hour at which a delay runs out, while nothing else changes."""
        timers = self
        while (left := timers.left) and (hour := timers.hour + min(left.values())) <= until + INSTANT:
            timers = replace(timers, hour=hour)
            run_out = {rule.conclusion for rule in left if rule not in timers.left}
            timers = timers._without_outdated(run_out & self.not_yet)._fired(timers._waiting)
            yield timers

    def at(self, hour: float) -> "Timers":
        """The plant at a later hour, if nothing changes but that delays run out."""
        return replace([self, *self.expiries(hour)][-1], hour=hour)

    def left_to_the_rules(self) -> "Timers":
        """An observation is about now. Only one that the rules do not bear out has a hidden cause, which lasts."""
        free = set(self.observed)
        while True:
            timers = self.with_changes(dict.fromkeys(free))
            if not (unexplained := {subject for subject in free if timers.holds(subject) != self.holds(subject)}):
                return timers
            free -= unexplained

    def holds(self, subject: Subject) -> bool:
        return subject in self._started if isinstance(subject, Rule) else self.truth[subject]

    @property
    def _watched(self) -> list[Rule]:
        return self.delays.watched if self.delays else []

    @property
    def _waiting(self) -> set[Rule]:
        """The rules that cannot fire at this hour, since their delays have not run out."""
        return {*self.left, *(rule for rule in self._watched if rule not in self._started)}

    def _without_outdated(self, conclusions: Collection[str]) -> "Timers":
        if not (conclusions and (delays := self.delays)):
            return self
        conditions = {one: one.condition if isinstance(one, Rule) else one for one in self.observed}
        outdated = {one for one in conditions if delays.signs_under(conditions[one]).keys() & conclusions}
        return replace(self, known={subject: state for subject, state in self.known.items() if subject not in outdated})

    def _fired(self, waiting: Collection[Rule]) -> "Timers":
        names = {subject: state for subject, state in self.known.items() if isinstance(subject, str)}
        # No premise says that these conditions hold, so experta cannot draw their conclusions.
        due = (rule for rule in self._watched if rule in self.known and rule.after_hours and rule not in waiting)
        truth, proofs = self.normal.revised({rule.conclusion: True for rule in due} | names, waiting)
        running = [rule for rule in self._watched if rule in self.known or TRUTH.evaluate(rule.condition, truth)]
        last_changed = dict(self._last_changed)
        if self.truth and (delays := self.delays):
            for rule in delays.rules:
                if any(truth[name] != self.truth[name] for name in delays.signs_under(rule.condition)):
                    last_changed[rule] = self.hour
        started = {rule: self._started.get(rule, self.hour) for rule in running}
        return replace(self, truth=truth, proofs=proofs, _started=started, _last_changed=last_changed)
