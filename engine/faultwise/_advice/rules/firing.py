"""Fires the advice rules with experta.

Each rule becomes an experta rule that matches every subject of its kind, and tests its condition on that subject. A
figure may be known only within bounds, so a condition has three values: True, False, or None where the bounds leave it
open. Only True fires.
"""

import itertools
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias, cast

from faultwise._advice.facts import THINGS, FactValue, Subject
from faultwise._inference import experta_api as experta
from faultwise._inference.matcher import Engine, Known, Rulebook
from faultwise._model.advice_rules import SEVERITIES, AdviceComparison, AdviceRule
from faultwise._model.formula import TRUTH, Formula, Gate, names_in
from faultwise._risk.figures import Bounds
from faultwise._support.collector import without_collection

_Relation: TypeAlias = Callable[[float, float], bool]
_RELATIONS: dict[str, _Relation] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ROUNDING = 1e-12  # Numbers that differ by no more than this share are equal.


class FiredRule(NamedTuple):
    """A rule, and a subject that meets its condition."""

    rule: AdviceRule
    subject: Subject


class Adviser:
    """Some advice rules, translated for experta once and fired on many situations.

    Attributes:
        rules: The rules, most urgent first and otherwise in the given order.
        kinds: The kinds of subject that they are `for`. The facts of other kinds need not be worked out.
    """

    def __init__(self, rules: Iterable[AdviceRule]) -> None:
        self.rules = sorted(rules, key=lambda rule: SEVERITIES.index(rule.severity))
        self.kinds = {rule.subject for rule in self.rules}
        self._rulebook = Rulebook(_translate(rule, salience=-position) for position, rule in enumerate(self.rules))

    @without_collection()
    def fire(self, subjects: Iterable[Subject]) -> list[FiredRule]:
        """Every rule with every subject that meets its condition, in the order of `rules`."""
        engine = _AdviceEngine(self._rulebook)
        engine.start(Known(name=subject.kind, value=subject) for subject in subjects)
        return engine.fired


class _AdviceEngine(Engine):
    """One run of experta, which records its firings."""

    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.fired: list[FiredRule] = []


def _translate(rule: AdviceRule, salience: int) -> experta.Rule:
    # Most conditions are a list of tests joined by `and`, and fail at the first. So each is tested by itself.
    condition = rule.condition
    tests = condition.operands if isinstance(condition, Gate) and condition.operator == "and" else (condition,)
    tests_and_names = [(test, names_in(test)) for test in tests]

    def applies(subject: Subject) -> bool:
        return all(_evaluate(rule, test, names, subject) for test, names in tests_and_names)

    def record(engine: _AdviceEngine, subject: Subject) -> None:
        engine.fired.append(FiredRule(rule, subject))

    pattern = Known(name=rule.subject, value=experta.MATCH.subject)
    translated: experta.Rule = experta.Rule(pattern, experta.TEST(applies), salience=salience)(record)
    return translated


def is_undecided(rule: AdviceRule, subject: Subject) -> bool:
    """Whether bounds leave it open if the rule applies to this subject."""
    return subject.kind == rule.subject and _evaluate(rule, rule.condition, names_in(rule.condition), subject) is None


def _evaluate(rule: AdviceRule, test: Formula, names: Iterable[str], subject: Subject) -> bool | None:
    """The value of a rule's condition, or of a part of it. Names that are open are tried both ways."""
    truths = {name: _holds(rule, name, subject) for name in names}
    if None not in truths.values():
        return TRUTH.evaluate(test, cast("dict[str, bool]", truths))
    choices = [(False, True) if truth is None else (truth,) for truth in truths.values()]
    return _unanimous(
        {TRUTH.evaluate(test, dict(zip(truths, case, strict=True))) for case in itertools.product(*choices)}
    )


def _holds(rule: AdviceRule, name: str, subject: Subject) -> bool | None:
    """The value of one name in a condition. It stands for a comparison, a fact, or an event or conclusion."""
    if comparison := rule.comparisons.get(name):
        return _compare(comparison, subject)
    if name not in subject.facts:
        return subject.truth[name]
    fact = subject.facts[name]
    if isinstance(fact, Bounds):
        return True if fact.lower > 0 else None
    return bool(fact)


def _compare(comparison: AdviceComparison, subject: Subject) -> bool | None:
    left = _as_number(subject.value(comparison.left))
    right = _as_number(subject.value(comparison.right))
    if left is None or right is None:
        return False
    relation = _RELATIONS[comparison.relation]
    if isinstance(left, Bounds) or isinstance(right, Bounds):
        return _compare_ranges(relation, _as_bounds(left), _as_bounds(right))
    if abs(left - right) <= _ROUNDING * abs(right):
        left = right
    return bool(relation(left, right))


def _as_number(value: FactValue) -> float | Bounds | None:
    """A list counts as its length, and words as undefined."""
    if isinstance(value, THINGS):
        return len(value)
    return None if isinstance(value, str) else value


def _as_bounds(number: float | Bounds) -> Bounds:
    return number if isinstance(number, Bounds) else Bounds(number, number)


def _compare_ranges(relation: _Relation, left: Bounds, right: Bounds) -> bool | None:
    """Tries the two extremes, and where the ranges overlap also equal values."""
    answers = {relation(left.lower, right.upper), relation(left.upper, right.lower)}
    if left.lower <= right.upper and right.lower <= left.upper:
        answers.add(relation(0, 0))
    return _unanimous(answers)


def _unanimous(answers: set[bool]) -> bool | None:
    return answers.pop() if len(answers) == 1 else None
