"""Copies of the gates that a path has changed, by setting a house event or a gate under them."""

from collections.abc import Collection, Mapping, Sequence

from faultwise._errors import error_at
from faultwise._model.elements import Rule
from faultwise._model.event_trees import inner_name
from faultwise._model.formula import Formula, any_of, names_in, substitute
from faultwise._model.strata import Stratum, stratify


class Flavours:
    """A setting is a rule that stands in for its conclusion's own. Equal copies are made once, in `rules`."""

    def __init__(self, rules: Sequence[Rule], settable: Collection[str]) -> None:
        self.rules: list[Rule] = []
        self._changeable = _resting_on(rules, settable) if settable else []
        self._copies: dict[object, dict[str, Formula]] = {}
        self._flavoured: dict[object, Formula] = {}

    def with_setting(self, settings: Mapping[str, Rule], new: Rule) -> dict[str, Rule]:
        """Where a gate's new formula names the gate, it means the gate as it was."""
        name = new.conclusion
        if name in names_in(new.condition):
            before = any_of(rule.condition for rule in self._in_force(settings) if rule.conclusion == name)
            new = new._replace(condition=substitute(new.condition, lambda used: before if used == name else used))
        return {**settings, name: new}

    def of(self, formula: Formula, settings: Mapping[str, Rule]) -> Formula:
        if not settings:
            return formula
        key = formula, frozenset((name, rule.condition) for name, rule in settings.items())
        if key not in self._flavoured:
            copies: dict[str, Formula] = {}
            for stratum in stratify(self._in_force(settings), names_in(formula)):
                is_set = [settings[name] for name in stratum.conclusions if name in settings]
                if is_set and stratum.is_loop:
                    raise error_at(is_set[0].source, f"with this setting {is_set[0].conclusion} rests on itself")
                if is_set or any(name in copies for rule in stratum.rules for name in names_in(rule.condition)):
                    copies |= self._copy(stratum, copies)
            self._flavoured[key] = _renamed(formula, copies)
        return self._flavoured[key]

    def _in_force(self, settings: Mapping[str, Rule]) -> list[Rule]:
        return [*(rule for rule in self._changeable if rule.conclusion not in settings), *settings.values()]

    def _copy(self, stratum: Stratum, below: Mapping[str, Formula]) -> dict[str, Formula]:
        rules = [rule._replace(condition=_renamed(rule.condition, below)) for rule in stratum.rules]
        if (key := tuple((*rule[:2], rule.after_hours) for rule in rules)) not in self._copies:
            names = {name: inner_name(name, len(self._copies)) for name in stratum.conclusions}
            self._copies[key] = dict(names)
            for rule in rules:
                condition = _renamed(rule.condition, names)
                self.rules.append(rule._replace(condition=condition, conclusion=names[rule.conclusion]))
        return self._copies[key]


def _renamed(formula: Formula, names: Mapping[str, Formula]) -> Formula:
    return substitute(formula, lambda name: names.get(name, name))


def _resting_on(rules: Sequence[Rule], names: Collection[str]) -> list[Rule]:
    reached = set(names)
    for stratum in stratify(rules):
        if any(name in reached for rule in stratum.rules for name in names_in(rule.condition)):
            reached.update(stratum.conclusions)
    return [rule for rule in rules if rule.conclusion in reached]
