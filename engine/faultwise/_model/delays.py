"""Delayed rules written out as plain ones, over variables that say how long each event has been as it is.

"Down for at least τ" is the event and a chain of helpers, each of which says that it has outlasted one more window. The
helpers are independent, so the diagrams need nothing new. No user can spell their names, which hold backticks.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, any_of, negation, substitute
from faultwise._model.strata import by_conclusion, signs_under, stratify
from faultwise._support.caching import cached_property

if TYPE_CHECKING:
    from faultwise._model.plant import Plant

_MOST_RULES = 1_000_000


class Timer(NamedTuple):
    """Two helpers by which a known past overrules the events' ages, for one delayed rule and one window."""

    rule: Rule
    hours: float
    has_run_out: str
    may_have_run_out: str


class Delays:
    """By event, `down` and `up` have the windows, shortest first, that it is asked to have been so for."""

    def __init__(self, plant: "Plant") -> None:
        self._plant = plant
        self.rules = list(dict.fromkeys(rule for rule in plant.logic if rule.after_hours))
        self._rules_for = plant.logic_for
        self._copies: dict[tuple[str, float, bool], str] = {}
        self._waiting: list[tuple[str, float, bool]] = []
        self._timers: dict[tuple[Rule, float], Timer] = {}
        self._under: dict[tuple[str, ...], list[Rule]] = {}
        self._against: dict[Formula, dict[str, list[float]]] = {}
        self._signs: dict[Formula, dict[str, int]] = {}
        # A demand is followed as a rule that concludes its start. It has no delay, and is never fired.
        self.demands = {
            name: Rule(plant.expand(event.on_demand), name)
            for name, event in plant.events.items()
            if event.on_demand is not None
        }
        self.watched = [*self.rules, *self.demands.values()]
        self.condition_of = {rule: self._delayed(rule, rule.after_hours) for rule in self.rules}
        self.logic = [
            rule._replace(condition=self.condition_of[rule], after_hours=0.0) if rule.after_hours else rule
            for rule in plant.logic
        ]
        self.down: dict[str, list[float]] = {}
        self.up: dict[str, list[float]] = {}
        for name, hours, throughout in self._waiting:
            if name in plant.events:
                (self.down if throughout else self.up).setdefault(name, []).append(hours)
            else:
                self._copy_rules(name, hours, throughout)
        self._define_events()
        self.timers = list(self._timers.values())
        self.horizon = max(timer.hours for timer in self.timers)  # Nothing older bears on the present.
        self.events = dict.fromkeys([*self.down, *self.up])
        self.helpers = [helper for name in self.events for helper in self.helpers_of(name)]
        self.helpers += [name for timer in self.timers for name in (timer.has_run_out, timer.may_have_run_out)]

    def outlasts(self, event: str) -> list[str]:
        return [f"`{event}` outlasts {hours!r}" for hours in self.down.get(event, ())]

    def ended(self, event: str) -> list[str]:
        """Each says that it was down within one more window, though it is up now."""
        return [f"`{event}` ended within {hours!r}" for hours in self.up.get(event, ())]

    def helpers_of(self, event: str) -> list[str]:
        return [*self.outlasts(event), *self.ended(event)]

    def under(self, names: Iterable[str]) -> list[Rule]:
        """The delayed rules that these names rest on."""
        if (key := tuple(names)) not in self._under:
            strata = stratify(self._plant.logic, key)
            self._under[key] = [rule for stratum in strata for rule in stratum.rules if rule.after_hours]
        return self._under[key]

    def signs_under(self, condition: Formula) -> dict[str, int]:
        """All the names that a condition of `plant.logic` rests on, with their signs as in `Plant.support`."""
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
            signs, against = signs_under([formula], self._timed_rules_for), dict[str, list[float]]()
            for event, windows in self.down.items():
                for hours, helper in zip(windows, self.outlasts(event), strict=True):
                    if signs.get(helper, 1) < 1:
                        against.setdefault(event, []).append(hours)
            self._against[formula] = against
        return self._against[formula]

    @cached_property
    def _timed_rules_for(self) -> dict[str, list[Rule]]:
        return by_conclusion(self.logic)

    def _delayed(self, rule: Rule, hours: float) -> Formula:
        hours = float(f"{hours:.12g}")
        if (rule, hours) not in self._timers:
            name = f"`timer` {len(self._timers)}"
            self._timers[rule, hours] = Timer(rule, hours, f"{name} has run out", f"{name} may have run out")
        timer, by_ages = self._timers[rule, hours], self._over(rule.condition, hours, True)
        return any_of([all_of([by_ages, timer.may_have_run_out]), all_of([rule.condition, timer.has_run_out])])

    def _over(self, formula: Formula, hours: float, throughout: bool) -> Formula:
        """That it has held throughout the last hours, or else at some time in them."""
        if isinstance(formula, Gate):
            if formula.operator == "not":
                return negation(self._over(formula.operands[0], hours, not throughout))
            if formula.operator == "xor":
                steady = all_of(
                    any_of([self._over(own, hours, True), negation(self._over(own, hours, False))])
                    for own in formula.operands
                )
                return all_of([formula, steady]) if throughout else any_of([formula, negation(steady)])
            return formula._replace(operands=tuple(self._over(own, hours, throughout) for own in formula.operands))
        if isinstance(formula, bool) or formula in self._plant.settings:
            return formula
        if (key := (formula, hours, throughout)) not in self._copies:
            self._copies[key] = f"`{formula}` {'throughout' if throughout else 'within'} {hours!r}"
            self._waiting.append(key)
        return self._copies[key]

    def _copy_rules(self, name: str, hours: float, throughout: bool) -> None:
        for rule in self._rules_for[name]:
            if rule.after_hours:
                condition = self._delayed(rule, rule.after_hours + hours * throughout)
            else:
                condition = self._over(rule.condition, hours, throughout)
            self.logic.append(Rule(condition, self._copies[name, hours, throughout], rule.source))
        if len(self.logic) > _MOST_RULES + len(self._plant.logic):
            raise LimitError("the delays add up to too many different times; use fewer different values of `after`")

    def _define_events(self) -> None:
        for windows, helpers, join in ((self.down, self.outlasts, all_of), (self.up, self.ended, any_of)):
            for event, own in windows.items():
                own.sort()
                shorter = event
                for hours, helper in zip(own, helpers(event), strict=True):
                    name = self._copies[event, hours, windows is self.down]
                    self.logic.append(Rule(join([shorter, helper]), name))
                    shorter = name

    def with_losses(self, formula: Formula) -> Formula:
        """A formula for the rules of `logic_of_losses`."""
        return substitute(formula, lambda name: self._with_losses.get(name, name))

    @cached_property
    def _with_losses(self) -> dict[str, Formula]:
        meanings: dict[str, Formula] = {}
        for event in self.down:
            meanings[event] = any_of([event, unless_lost(event)])
            for helper in self.outlasts(event):
                meanings[helper] = any_of([all_of([event, if_lost(helper)]), all_of([negation(event), helper])])
        return meanings

    def logic_of_losses(self) -> list[Rule]:
        """The same rules, in which one variable loses a piece of equipment, though its age takes several.

        The event's own variable then says that it is lost, and `if_lost` of its helpers say for how long. Otherwise it
        is as `unless_lost` of it says, and as old as its helpers say.
        """
        return [rule._replace(condition=self.with_losses(rule.condition)) for rule in self.logic]


def leads(plant: "Plant", formula: Formula) -> dict[str, float]:
    """By name that can bring a formula about by holding: the least time that the delays take to pass it on."""
    return plant.lead_hours(formula)


def unless_lost(event: str) -> str:
    return f"`{event}` unless lost"


def if_lost(helper: str) -> str:
    return f"{helper} if lost"


from faultwise._model.chance import INSTANT as INSTANT  # noqa: E402, E501, F401, I001, RUF100  FORWARD
