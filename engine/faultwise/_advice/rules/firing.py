"""experta fires the advice rules on facts about the site, its goals and its equipment."""

import itertools
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from faultwise._advice.rules.facts import SEVERAL, Facts, FactValue
from faultwise._inference import experta_api as experta
from faultwise._inference.matcher import Engine, Known, Rulebook
from faultwise._model.advice_rules import SEVERITIES, AdviceRule, Probability, Quantity, TimeLeft
from faultwise._model.formula import TRUTH, Formula, Gate, names_in
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._support.collector import without_collection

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
    probabilities: Mapping[str, float | Bounds]
    countdowns: Mapping[str, float] = field(default_factory=dict)
    failed_parts: Mapping[str, list[str]] = field(default_factory=dict)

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

    @without_collection()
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
        return all(_verdict(rule, test, names, subject) for test, names in named)

    def fire(engine: _Consultation, subject: Subject) -> None:
        engine.fired.append(Fired(rule, subject))

    pattern = Known(name=rule.subject, value=experta.MATCH.subject)
    translated: experta.Rule = experta.Rule(pattern, experta.TEST(applies), salience=salience)(fire)
    return translated


def is_undecided(rule: AdviceRule, subject: Subject) -> bool:
    return _verdict(rule, rule.condition, names_in(rule.condition), subject) is None


def _verdict(rule: AdviceRule, test: Formula, names: Iterable[str], subject: Subject) -> bool | None:
    """None where it depends on a comparison that bounds leave open."""
    truths = {name: _holds(rule, name, subject) for name in names}
    if None not in truths.values():
        return TRUTH.evaluate(test, cast("dict[str, bool]", truths))
    cases = itertools.product(*((False, True) if truth is None else (truth,) for truth in truths.values()))
    verdicts = {TRUTH.evaluate(test, dict(zip(truths, case, strict=True))) for case in cases}
    return verdicts.pop() if len(verdicts) == 1 else None


def _holds(rule: AdviceRule, name: str, subject: Subject) -> bool | None:
    if comparison := rule.comparisons.get(name):
        sides: list[Any] = [subject.value(comparison.left), subject.value(comparison.right)]
        left, right = (len(side) if isinstance(side, SEVERAL) else side for side in sides)
        if any(number is None or isinstance(number, str) for number in (left, right)):
            return False
        relation = _RELATIONS[comparison.relation]
        if isinstance(left, Bounds) or isinstance(right, Bounds):
            (a, b), (c, d) = (
                (own.lower, own.upper) if isinstance(own, Bounds) else (own, own) for own in (left, right)
            )
            verdicts = {relation(a, d), relation(b, c), *([relation(0, 0)] if a <= d and c <= b else [])}
            return verdicts.pop() if len(verdicts) == 1 else None
        # Numbers that differ only by rounding are equal.
        return bool(relation(right if abs(left - right) <= 1e-12 * abs(right) else left, right))
    if name not in subject.facts:
        return subject.truth[name]
    fact = subject.facts[name]
    return (fact.lower > 0 or None) if isinstance(fact, Bounds) else bool(fact)
