"""experta fires the advice rules on facts about the site, its goals and its equipment."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faultwise._advice.facts import SEVERAL, Facts, FactValue
from faultwise._inference import experta_api as experta
from faultwise._inference.matcher import Engine, Known, Rulebook
from faultwise._model.elements import SEVERITIES, AdviceRule, Probability, Quantity, TimeLeft
from faultwise._model.formula import TRUTH, Gate, names_in

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True, eq=False)
class Subject:
    """One thing that advice can be about, and the situation around it."""

    facts: Facts
    truth: Mapping[str, bool]
    probabilities: Mapping[str, float]
    countdowns: Mapping[str, float] = field(default_factory=dict)

    def value(self, quantity: Quantity) -> FactValue:
        if isinstance(quantity, Probability):
            return self.probabilities[quantity.name]
        if isinstance(quantity, TimeLeft):
            return self.countdowns.get(quantity.name)
        return self.facts[quantity] if isinstance(quantity, str) else quantity


class Fired(NamedTuple):
    rule: AdviceRule
    subject: Subject


class _Consultation(Engine):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.fired: list[Fired] = []


class Adviser:
    def __init__(self, rules: Iterable[AdviceRule]) -> None:
        self.rules = sorted(rules, key=lambda rule: SEVERITIES.index(rule.severity))
        self.subjects = {rule.subject for rule in self.rules}
        self._rulebook = Rulebook(_translate(rule, -position) for position, rule in enumerate(self.rules))

    def consult(self, subjects: Iterable[tuple[str, Subject]]) -> list[Fired]:
        """Most urgent first, then in the order of the rules."""
        engine = _Consultation(self._rulebook)
        engine.start(Known(name=kind, value=subject) for kind, subject in subjects)
        return engine.fired


def _translate(rule: AdviceRule, salience: int) -> experta.Rule:
    # Most rules are a list of tests, and fail at the first.
    whole = rule.condition
    tests = whole.operands if isinstance(whole, Gate) and whole.operator == "and" else (whole,)
    named = [(test, names_in(test)) for test in tests]

    def applies(subject: Subject) -> bool:
        return all(TRUTH.evaluate(test, {name: _holds(rule, name, subject) for name in names}) for test, names in named)

    def fire(engine: _Consultation, subject: Subject) -> None:
        engine.fired.append(Fired(rule, subject))

    pattern = Known(name=rule.subject, value=experta.MATCH.subject)
    translated: experta.Rule = experta.Rule(pattern, experta.TEST(applies), salience=salience)(fire)
    return translated


def _holds(rule: AdviceRule, name: str, subject: Subject) -> bool:
    if comparison := rule.comparisons.get(name):
        sides: list[Any] = [subject.value(comparison.left), subject.value(comparison.right)]
        numbers = [len(side) if isinstance(side, SEVERAL) else side for side in sides]
        if any(number is None or isinstance(number, str) for number in numbers):
            return False
        # Numbers that differ only by rounding are equal.
        is_tie = abs(numbers[0] - numbers[1]) <= 1e-12 * abs(numbers[1])
        return bool(_RELATIONS[comparison.relation](numbers[is_tie], numbers[1]))
    return bool(subject.facts[name]) if name in subject.facts else subject.truth[name]
