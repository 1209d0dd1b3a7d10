"""Writes delayed rules out as plain ones, over variables that say how long each event has been as it is.

"If `a and b` has held for 2 h" becomes "`a` throughout 2 h and `b` throughout 2 h": the window is pushed down through
the gates, and through a copy of each rule on the way, until it reaches the events. Under a `not`, "throughout" turns
into "at some time within".

An event that is asked about several windows gets a ladder of *helpers*, each of which says that its outage has
outlasted one more window. "Down for at least τ" is then the event and its helpers up to τ. The helpers are independent
variables, so the diagrams need nothing new, and `_situation` gives them their chances. No user can spell their names,
which hold backticks.
"""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, any_of, negation, substitute
from faultwise._model.strata import by_conclusion, signs_under, stratify
from faultwise._support.caching import cached_property

_MOST_ADDED_RULES = 1_000_000


class Timer(NamedTuple):
    """Two helpers by which a known past overrules the events' ages, for one delayed rule and one window.

    Usually `has_run_out` is false and `may_have_run_out` is true, which leaves the matter to the ages.
    """

    rule: Rule
    hours: float
    has_run_out: str
    may_have_run_out: str


class _Window(NamedTuple):
    """That a name has held `throughout` the last hours, or else at some time within them."""

    name: str
    hours: float
    throughout: bool

    @property
    def conclusion(self) -> str:
        return f"`{self.name}` {'throughout' if self.throughout else 'within'} {self.hours!r}"


class Delays:
    """The rules of a plant with their delays written out, and the helpers that this takes.

    Attributes:
        rules: The delayed rules.
        demands: By event that is `on_demand`, its demand as a rule.
        watched: Those two together: the rules for which it matters since when their conditions have held.
        logic: All the rules, with no delays left, and those that define the windows.
        condition_of: By delayed rule, the condition that it has in `logic`.
        down: By event, the windows in hours throughout which it is asked to have been down, shortest first.
        up: By event, the windows throughout which it is asked to have been up, shortest first.
        events: The events that have windows, as the keys of a dict.
        timers: A timer for each delayed rule, and for each longer window in which a further delay asks about it.
        horizon: The longest window. Nothing older bears on the present.
        helpers: The names of all the variables that are added: those of the events, then those of the timers.
    """

    def __init__(
        self, logic: Sequence[Rule], events: Container[str], settings: Container[str], demands: dict[str, Rule]
    ) -> None:
        self._plain_logic, self._rules_for, self._settings = logic, by_conclusion(logic), settings
        self._windows: dict[_Window, str] = {}  # each with the name of its conclusion
        self._undefined: list[_Window] = []
        self._timers: dict[tuple[Rule, float], Timer] = {}
        self._under: dict[tuple[str, ...], list[Rule]] = {}
        self._against: dict[Formula, dict[str, list[float]]] = {}
        self._signs: dict[Formula, dict[str, int]] = {}

        self.rules = list(dict.fromkeys(rule for rule in logic if rule.after_hours))
        self.demands = demands
        self.watched = [*self.rules, *demands.values()]
        self.condition_of = {rule: self._held_for(rule, rule.after_hours) for rule in self.rules}
        self.logic = [
            rule._replace(condition=self.condition_of[rule], after_hours=0.0) if rule.after_hours else rule
            for rule in logic
        ]
        self.down: dict[str, list[float]] = {}
        self.up: dict[str, list[float]] = {}
        self._define_windows(events)
        self.events = dict.fromkeys([*self.down, *self.up])
        self.timers = list(self._timers.values())
        self.horizon = max(timer.hours for timer in self.timers)
        self.helpers = [helper for event in self.events for helper in self.helpers_of(event)]
        self.helpers += [name for timer in self.timers for name in (timer.has_run_out, timer.may_have_run_out)]

    # Writing the delays out

    def _held_for(self, rule: Rule, hours: float) -> Formula:
        """The formula that a rule's condition has held for so long: by the events' ages, unless its timer overrules."""
        hours = float(f"{hours:.12g}")  # Sums that differ only by rounding are one window.
        if (rule, hours) not in self._timers:
            name = f"`timer` {len(self._timers)}"
            self._timers[rule, hours] = Timer(rule, hours, f"{name} has run out", f"{name} may have run out")
        timer = self._timers[rule, hours]
        by_ages = self._over(rule.condition, hours, throughout=True)
        return any_of([all_of([by_ages, timer.may_have_run_out]), all_of([rule.condition, timer.has_run_out])])

    def _over(self, formula: Formula, hours: float, throughout: bool) -> Formula:
        """The formula that this one has held throughout the last hours, or else at some time within them."""
        if isinstance(formula, Gate):
            return self._gate_over(formula, hours, throughout)
        if isinstance(formula, bool) or formula in self._settings:
            return formula
        window = _Window(formula, hours, throughout)
        if window not in self._windows:
            self._windows[window] = window.conclusion
            self._undefined.append(window)
        return self._windows[window]

    def _gate_over(self, gate: Gate, hours: float, throughout: bool) -> Formula:
        if gate.operator == "not":
            return negation(self._over(gate.operands[0], hours, not throughout))
        if gate.operator == "xor":  # Any change of an operand changes it.
            steady = all_of(self._unchanged(operand, hours) for operand in gate.operands)
            return all_of([gate, steady]) if throughout else any_of([gate, negation(steady)])
        return gate._replace(operands=tuple(self._over(operand, hours, throughout) for operand in gate.operands))

    def _unchanged(self, formula: Formula, hours: float) -> Formula:
        always = self._over(formula, hours, throughout=True)
        ever = self._over(formula, hours, throughout=False)
        return any_of([always, negation(ever)])

    def _define_windows(self, events: Container[str]) -> None:
        """Add the rules that conclude each window. Those of a conclusion ask for more windows, which join the list."""
        for window in self._undefined:
            if window.name in events:
                hours_by_event = self.down if window.throughout else self.up
                hours_by_event.setdefault(window.name, []).append(window.hours)
            else:
                self._copy_rules(window)
        for event in self.down:
            self._add_ladder(event, throughout=True)
        for event in self.up:
            self._add_ladder(event, throughout=False)

    def _copy_rules(self, window: _Window) -> None:
        for rule in self._rules_for[window.name]:
            if not rule.after_hours:
                condition = self._over(rule.condition, window.hours, window.throughout)
            elif window.throughout:
                condition = self._held_for(rule, rule.after_hours + window.hours)
            else:
                condition = self._held_for(rule, rule.after_hours)
            self.logic.append(Rule(condition, self._windows[window], rule.source))
        if len(self.logic) > len(self._plain_logic) + _MOST_ADDED_RULES:
            raise LimitError("the delays add up to too many different times; use fewer different values of `after`")

    def _add_ladder(self, event: str, *, throughout: bool) -> None:
        """Define each of an event's windows by the next shorter one and one helper."""
        windows = self.down[event] if throughout else self.up[event]
        windows.sort()
        helpers = self.outlasts(event) if throughout else self.ended(event)
        join = all_of if throughout else any_of
        shorter = event
        for hours, helper in zip(windows, helpers, strict=True):
            conclusion = self._windows[_Window(event, hours, throughout)]
            self.logic.append(Rule(join([shorter, helper]), conclusion))
            shorter = conclusion

    # The helpers of an event

    def outlasts(self, event: str) -> list[str]:
        """A helper for each window in `down`, which says that the outage has outlasted that one too."""
        return [f"`{event}` outlasts {hours!r}" for hours in self.down.get(event, ())]

    def ended(self, event: str) -> list[str]:
        """A helper for each window in `up`, which says that the event, though up now, was down within that one."""
        return [f"`{event}` ended within {hours!r}" for hours in self.up.get(event, ())]

    def helpers_of(self, event: str) -> list[str]:
        return [*self.outlasts(event), *self.ended(event)]

    # What rests on the delays

    def under(self, names: Iterable[str]) -> list[Rule]:
        """The delayed rules that these names rest on."""
        names = tuple(names)
        if names not in self._under:
            strata = stratify(self._plain_logic, names)
            self._under[names] = [rule for stratum in strata for rule in stratum.rules if rule.after_hours]
        return self._under[names]

    def signs_under(self, condition: Formula) -> dict[str, int]:
        """All the names that a condition of `Plant.logic` rests on, with their signs as in `Plant.support`."""
        if condition not in self._signs:
            self._signs[condition] = signs_under([condition], self._rules_for)
        return self._signs[condition]

    def negates_a_delay(self, rule: Rule) -> bool:
        """Whether a delayed conclusion can end this rule's condition."""
        signs = self.signs_under(rule.condition)
        return any(signs.get(other.conclusion, 1) < 1 for other in self.rules)

    def only_rise_in_time(self, formulas: Iterable[Formula]) -> bool:
        """Whether time can only make these likelier while the failures last. Their worst moment is then the last."""
        signs = signs_under(formulas, self._timed_rules_for)
        waits_for_an_absence = any(helper in signs for event in self.up for helper in self.ended(event))
        return not waits_for_an_absence and all(signs.get(helper, 1) == 1 for helper in self.helpers)

    def windows_against(self, formula: Formula) -> dict[str, list[float]]:
        """By event: the windows whose passing can end the formula, as a flat battery ends running on it."""
        if formula not in self._against:
            signs = signs_under([formula], self._timed_rules_for)
            against: dict[str, list[float]] = {}
            for event, windows in self.down.items():
                for hours, helper in zip(windows, self.outlasts(event), strict=True):
                    if signs.get(helper, 1) < 1:
                        against.setdefault(event, []).append(hours)
            self._against[formula] = against
        return self._against[formula]

    @cached_property
    def _timed_rules_for(self) -> dict[str, list[Rule]]:
        return by_conclusion(self.logic)

    # Losing one piece of equipment

    def logic_of_losses(self) -> list[Rule]:
        """The same rules, in which one variable loses a piece of equipment, though its age takes several.

        So one pass over a diagram gives the risk after each possible loss. The event's own variable then says that it
        is lost, and `if_lost` of its helpers say for how long. Otherwise it is as `unless_lost` of it says, and as old
        as its helpers say.
        """
        return [rule._replace(condition=self.with_losses(rule.condition)) for rule in self.logic]

    def with_losses(self, formula: Formula) -> Formula:
        """A formula as it reads under the rules of `logic_of_losses`."""
        return substitute(formula, lambda name: self._meanings_with_losses.get(name, name))

    @cached_property
    def _meanings_with_losses(self) -> dict[str, Formula]:
        meanings: dict[str, Formula] = {}
        for event in self.down:
            meanings[event] = any_of([event, unless_lost(event)])
            for helper in self.outlasts(event):
                meanings[helper] = any_of([all_of([event, if_lost(helper)]), all_of([negation(event), helper])])
        return meanings


def unless_lost(event: str) -> str:
    """The variable that says whether an event holds if it is not the one that is lost."""
    return f"`{event}` unless lost"


def if_lost(helper: str) -> str:
    """The variable that stands for a helper if its event is the one that is lost."""
    return f"{helper} if lost"
