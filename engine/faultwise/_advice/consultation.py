"""experta fires the advice rules on facts about the site, its goals and its equipment."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from faultwise._inference import experta_api as experta
from faultwise._inference.matcher import Engine, Known, Rulebook
from faultwise._model.elements import SEVERITIES, AdviceRule, Probability, Quantity, Severity
from faultwise._model.formula import TRUTH, Gate, names_in
from faultwise._model.plant import Plant
from faultwise._model.subjects import plant_names
from faultwise._result import Result
from faultwise._wording import figure, listing

# Names of the plant come as a tuple, and count as their number in a comparison.
FactValue: TypeAlias = float | str | tuple[str, ...] | None
Facts: TypeAlias = Mapping[str, FactValue]
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True)
class Recommendation(Result):
    """`names` are the events and conclusions that it is about; `why` explains each."""

    rule: str
    severity: Severity
    text: str
    condition: str
    names: tuple[str, ...]
    file: str
    line: int


@dataclass(frozen=True, eq=False)
class Subject:
    """One thing that advice can be about, and the situation around it."""

    facts: Facts
    truth: Mapping[str, bool]
    probabilities: Mapping[str, float]

    def value(self, quantity: Quantity) -> FactValue:
        if isinstance(quantity, Probability):
            return self.probabilities[quantity.name]
        return self.facts[quantity] if isinstance(quantity, str) else quantity


class _Consultation(Engine):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.fired: list[tuple[AdviceRule, Subject]] = []


class Adviser:
    def __init__(self, rules: Iterable[AdviceRule]) -> None:
        self.rules = sorted(rules, key=lambda rule: SEVERITIES.index(rule.severity))
        self.subjects = {rule.subject for rule in self.rules}
        self._rulebook = Rulebook(_translate(rule, -position) for position, rule in enumerate(self.rules))

    def consult(self, plant: Plant, subjects: Iterable[tuple[str, Subject]]) -> tuple[Recommendation, ...]:
        """Most urgent first, then in the order of the rules."""
        engine = _Consultation(self._rulebook)
        engine.start(Known(name=kind, value=subject) for kind, subject in subjects)
        return tuple(_recommendation(plant, rule, subject) for rule, subject in engine.fired)


def _translate(rule: AdviceRule, salience: int) -> experta.Rule:
    # Most rules are a list of tests, and fail at the first.
    whole = rule.condition
    tests = whole.operands if isinstance(whole, Gate) and whole.operator == "and" else (whole,)
    named = [(test, names_in(test)) for test in tests]

    def applies(subject: Subject) -> bool:
        return all(TRUTH.evaluate(test, {name: _holds(rule, name, subject) for name in names}) for test, names in named)

    def fire(engine: _Consultation, subject: Subject) -> None:
        engine.fired.append((rule, subject))

    pattern = Known(name=rule.subject, value=experta.MATCH.subject)
    translated: experta.Rule = experta.Rule(pattern, experta.TEST(applies), salience=salience)(fire)
    return translated


def _holds(rule: AdviceRule, name: str, subject: Subject) -> bool:
    if comparison := rule.comparisons.get(name):
        sides: list[Any] = [subject.value(comparison.left), subject.value(comparison.right)]
        numbers = [len(side) if isinstance(side, tuple) else side for side in sides]
        if any(number is None or isinstance(number, str) for number in numbers):
            return False
        # Numbers that differ only by rounding are equal.
        is_tie = abs(numbers[0] - numbers[1]) <= 1e-12 * abs(numbers[1])
        return bool(_RELATIONS[comparison.relation](numbers[is_tie], numbers[1]))
    return bool(subject.facts[name]) if name in subject.facts else subject.truth[name]


def _recommendation(plant: Plant, rule: AdviceRule, subject: Subject) -> Recommendation:
    words, names = [], plant_names(rule)
    for part in rule.say:
        value = part if isinstance(part, str) else subject.value(part[0])
        if isinstance(value, tuple):
            names.extend(value)
            value = listing([_mention(plant, name) for name in value])
        words.append(value if isinstance(value, str) else figure(value))
    return Recommendation(
        rule.name, rule.severity, "".join(words), rule.condition_text, tuple(dict.fromkeys(names)), *rule.source
    )


def _mention(plant: Plant, name: str) -> str:
    """A goal's label is a sentence, so it goes in quotes."""
    return f"“{plant.label(name)}”" if name in plant.goals and plant.label(name) != name else plant.describe(name)
