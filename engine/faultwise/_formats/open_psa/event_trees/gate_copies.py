"""Copies of the gates that a path has changed, by setting a house event or a gate under them.

A plant has one meaning for each gate, but an event tree may give it another on one path. So the gates above what was
set are copied under new names, and the path collects the copy.
"""

from collections.abc import Collection, Mapping, Sequence

from faultwise._errors import error_at
from faultwise._model.elements import Rule
from faultwise._model.event_trees import inner_name
from faultwise._model.formula import Formula, any_of, names_in, substitute
from faultwise._model.strata import Stratum, stratify

Settings = Mapping[str, Rule]  # By what was set: the rule that stands in for its own definition.


class GateCopies:
    """Makes the copies, each only once, and gathers their `rules`. `settable` are all the names that some path sets."""

    def __init__(self, rules: Sequence[Rule], settable: Collection[str]) -> None:
        self.rules: list[Rule] = []
        self._changeable = _rules_resting_on(rules, settable) if settable else []
        self._names_of_copies: dict[object, dict[str, Formula]] = {}  # By the content of the copied rules.
        self._changed_formulas: dict[object, Formula] = {}  # By the formula and the settings.

    def with_setting(self, settings: Settings, new: Rule) -> Settings:
        """The settings with one more. Where a gate's new formula names the gate, it means the gate as it was."""
        name = new.conclusion
        if name in names_in(new.condition):
            before = any_of(rule.condition for rule in self._rules_in_force(settings) if rule.conclusion == name)
            new = new._replace(condition=_substituted(new.condition, {name: before}))
        return {**settings, name: new}

    def under_settings(self, formula: Formula, settings: Settings) -> Formula:
        """The formula, with a copy in the place of each gate or event that the settings change."""
        if not settings:
            return formula
        key = formula, frozenset((name, rule.condition) for name, rule in settings.items())
        if key not in self._changed_formulas:
            self._changed_formulas[key] = _substituted(formula, self._copy_gates_under(formula, settings))
        return self._changed_formulas[key]

    def _copy_gates_under(self, formula: Formula, settings: Settings) -> dict[str, Formula]:
        """Copies, from the bottom up, all that is set or uses a copy. Returns the names of the copies."""
        copies: dict[str, Formula] = {}
        for stratum in stratify(self._rules_in_force(settings), names_in(formula)):
            setting = next((settings[name] for name in stratum.conclusions if name in settings), None)
            if setting and stratum.is_loop:
                raise error_at(setting.source, f"with this setting {setting.conclusion} rests on itself")
            if setting or _uses_any(stratum, copies):
                copies |= self._copy(stratum, copies)
        return copies

    def _rules_in_force(self, settings: Settings) -> list[Rule]:
        return [*(rule for rule in self._changeable if rule.conclusion not in settings), *settings.values()]

    def _copy(self, stratum: Stratum, copies_below: Mapping[str, Formula]) -> dict[str, Formula]:
        rules = [rule._replace(condition=_substituted(rule.condition, copies_below)) for rule in stratum.rules]
        key = tuple((rule.condition, rule.conclusion, rule.after_hours) for rule in rules)
        if key not in self._names_of_copies:
            names = {name: inner_name(name, len(self._names_of_copies)) for name in stratum.conclusions}
            self._names_of_copies[key] = dict(names)
            for rule in rules:
                condition = _substituted(rule.condition, names)
                self.rules.append(rule._replace(condition=condition, conclusion=names[rule.conclusion]))
        return self._names_of_copies[key]


def _substituted(formula: Formula, replacements: Mapping[str, Formula]) -> Formula:
    return substitute(formula, lambda name: replacements.get(name, name))


def _uses_any(stratum: Stratum, names: Collection[str]) -> bool:
    return any(name in names for rule in stratum.rules for name in names_in(rule.condition))


def _rules_resting_on(rules: Sequence[Rule], names: Collection[str]) -> list[Rule]:
    """The rules for these names, and for all that depends on them."""
    dependent = set(names)
    for stratum in stratify(rules):
        if _uses_any(stratum, dependent):
            dependent.update(stratum.conclusions)
    return [rule for rule in rules if rule.conclusion in dependent]
