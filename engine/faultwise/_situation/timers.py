"""How long each delayed rule's condition has held: experta fires the rules on truth values, change by change."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from faultwise._inference.deduction import Firing
from faultwise._inference.revision import NormalState
from faultwise._model.chance import INSTANT
from faultwise._model.delays import Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, Formula

# What can be known to be so or not: an event, a switch position, a conclusion, or the whole condition of a rule.
Proposition: TypeAlias = str | Rule


def formula_of(proposition: Proposition) -> Formula:
    """The formula that is true while a proposition holds."""
    return proposition.condition if isinstance(proposition, Rule) else proposition


@dataclass(frozen=True, eq=False)
class Timers:
    """The state of the plant and of its delays at one hour. What is not known to have failed works.

    Start from `for_ever`. Then `with_changes` and `at` each give the next state.

    Attributes:
        known: What is not left to the normal state and the rules.
        not_yet: The delayed conclusions that an observation rules out. Once one of them follows, the observations that
            rest on it are out of date.
        hour: The time, counted from now.
        truth: By name, whether it holds.
        proofs: By conclusion that holds, the firing that drew it.
    """

    normal: NormalState
    delays: Delays | None
    known: Mapping[Proposition, bool]
    not_yet: frozenset[str] = frozenset()
    hour: float = -math.inf
    truth: Mapping[str, bool] = field(default_factory=dict)
    proofs: Mapping[str, Firing[bool]] = field(default_factory=dict)
    _started: Mapping[Rule, float] = field(default_factory=dict)  # when each condition that holds began to
    _last_changed: Mapping[Rule, float] = field(default_factory=dict)  # when anything under each condition last did

    @classmethod
    def for_ever(
        cls,
        normal: NormalState,
        delays: Delays | None,
        known: Mapping[Proposition, bool],
        not_yet: frozenset[str] = frozenset(),
    ) -> "Timers":
        """The plant if all that is known has always been so."""
        return cls(normal, delays, known, not_yet)._fired(waiting=())

    def holds(self, proposition: Proposition) -> bool:
        """Whether a name holds, or the condition of a delayed rule or demand does."""
        return proposition in self._started if isinstance(proposition, Rule) else self.truth[proposition]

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
    def observed(self) -> list[Proposition]:
        """The conclusions and conditions that are known, whatever the rules say."""
        conclusions = self.normal.conclusions
        return [
            proposition for proposition in self.known if isinstance(proposition, Rule) or proposition in conclusions
        ]

    def expiries(self, until: float = math.inf) -> Iterator["Timers"]:
        """The plant at each hour at which a delay runs out, while nothing else changes."""
        timers = self
        while running := timers.left:
            hour = timers.hour + min(running.values())
            if hour > until + INSTANT:
                return
            timers = replace(timers, hour=hour)
            run_out = {rule.conclusion for rule in running.keys() - timers.left.keys()}
            timers = timers._forgetting_what_rests_on(run_out & self.not_yet)._fired(timers._waiting)
            yield timers

    def at(self, hour: float) -> "Timers":
        """The plant at a later hour, if nothing changes but that delays run out."""
        *_, latest = self, *self.expiries(hour)
        return replace(latest, hour=hour)

    def with_changes(self, changes: Mapping[Proposition, bool | None]) -> "Timers":
        """After these change at one instant, so that one cause can take over from another.

        A state of None leaves the proposition to the rules.
        """
        if not changes:
            return self
        known = {proposition: state for proposition, state in {**self.known, **changes}.items() if state is not None}
        return replace(self, known=known)._fired(self._waiting)

    def with_repaired(self, events: Collection[str]) -> "Timers":
        """After these come back. What was observed ends with them, if it cannot hold without them."""
        timers = self.with_changes(dict.fromkeys(events, False))
        seen_to_hold = [proposition for proposition in self.observed if self.known[proposition]]
        ended = [proposition for proposition in seen_to_hold if not timers._can_still_hold(proposition, events)]
        return timers.with_changes(dict.fromkeys(ended, None))

    def with_all_rules(self, normal: NormalState) -> "Timers":
        """The same state, worked out on a normal state that has more of the rules."""
        return self if normal is self.normal else replace(self, normal=normal, truth={})._fired(self._waiting)

    def left_to_the_rules(self) -> "Timers":
        """The same state, in which only those observations stay known that the rules do not bear out.

        An observation is about now, and must not hold on for ever. One that is unexplained has a hidden cause, though,
        which lasts.
        """
        explained = set(self.observed)
        while True:
            timers = self.with_changes(dict.fromkeys(explained, None))
            unexplained = {
                proposition for proposition in explained if timers.holds(proposition) != self.holds(proposition)
            }
            if not unexplained:
                return timers
            explained -= unexplained

    @property
    def _watched(self) -> list[Rule]:
        """The delayed rules, and the demands for starts."""
        return self.delays.watched if self.delays else []

    @property
    def _waiting(self) -> set[Rule]:
        """The rules that cannot fire at this hour, since their delays have not run out."""
        return {*self.left, *(rule for rule in self._watched if rule not in self._started)}

    def _can_still_hold(self, proposition: Proposition, repaired: Collection[str]) -> bool:
        """Whether it would hold if every event and delay that nothing is known of were as suits it best."""
        formula, conclusions = formula_of(proposition), self.normal.conclusions
        signs = self.delays.signs_under(formula) if self.delays else {}
        if signs.keys().isdisjoint(repaired):
            return True
        unknown = signs.keys() - conclusions - self.known.keys()
        delayed = [rule for rule in self._watched if rule.after_hours and rule.conclusion in signs]
        if any(signs[name] == 0 for name in (*unknown, *(rule.conclusion for rule in delayed))):
            return True  # What counts both ways has no best state, so nothing is ruled out.
        states = {name: state for name, state in self._known_names.items() if name in signs and name not in conclusions}
        states |= {name: signs[name] > 0 for name in unknown}
        truth, _ = self.normal.revised(states, [rule for rule in delayed if signs[rule.conclusion] < 0])
        return TRUTH.evaluate(formula, truth)

    @property
    def _known_names(self) -> dict[str, bool]:
        return {proposition: state for proposition, state in self.known.items() if isinstance(proposition, str)}

    def _forgetting_what_rests_on(self, conclusions: Collection[str]) -> "Timers":
        """Without the observations that rest on these conclusions."""
        if not (conclusions and self.delays):
            return self
        signs_under = self.delays.signs_under
        outdated = {
            proposition for proposition in self.observed if signs_under(formula_of(proposition)).keys() & conclusions
        }
        return replace(
            self, known={proposition: state for proposition, state in self.known.items() if proposition not in outdated}
        )

    def _fired(self, waiting: Collection[Rule]) -> "Timers":
        """Fires all but the `waiting` rules on what is known, and starts or stops each timer by its condition."""
        # No premise says that these conditions hold, so experta cannot draw their conclusions.
        due = (rule for rule in self._watched if rule in self.known and rule.after_hours and rule not in waiting)
        truth, proofs = self.normal.revised({rule.conclusion: True for rule in due} | self._known_names, waiting)
        holding = [rule for rule in self._watched if rule in self.known or TRUTH.evaluate(rule.condition, truth)]
        started = {rule: self._started.get(rule, self.hour) for rule in holding}
        return replace(self, truth=truth, proofs=proofs, _started=started, _last_changed=self._changes_by(truth))

    def _changes_by(self, truth: Mapping[str, bool]) -> dict[Rule, float]:
        """`_last_changed`, once the truth has become this at the present hour."""
        last_changed = dict(self._last_changed)
        if self.truth and self.delays:
            for rule in self.delays.rules:
                if any(truth[name] != self.truth[name] for name in self.delays.signs_under(rule.condition)):
                    last_changed[rule] = self.hour
        return last_changed
