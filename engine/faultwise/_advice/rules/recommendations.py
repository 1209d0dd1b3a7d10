"""One list of messages for the whole plant: the firings that call for the same action become one message."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultwise._advice.facts import THINGS, FactValue, Labelled, Subject, names_of, pooled
from faultwise._advice.rules.firing import FiredRule
from faultwise._advice.rules.quoting import filled_in, quantities_in
from faultwise._model.advice_rules import POOLED, SEVERITIES, AdviceRule, Quantity, Severity, Words, plant_names
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._risk.figures import Bounds
from faultwise._risk.supports import NameSet
from faultwise._wording import counted


@dataclass(frozen=True)
class Recommendation(Result):
    """One message of advice. It stands for all the firings of rules that call for the same action.

    Attributes:
        rule: The name of the advice rule whose words it has.
        severity: "urgent", "warning" or "info".
        text: The full text, with exact figures, for the worst of the cases that it covers.
        condition: The rule's condition, as it is written.
        names: The events and conclusions that it is about. `why` explains each.
        file: The file in which the rule is written.
        line: The rule's line in that file.
        action: What to do, in short.
        reason: Why, in short and with rounded figures. It may be empty.
        goals: The goals that it covers.
        details: The full text for each of the cases that it covers.
    """

    rule: str
    severity: Severity
    text: str
    condition: str
    names: tuple[str, ...]
    file: str
    line: int
    action: str = ""
    reason: str = ""
    goals: tuple[str, ...] = ()
    details: tuple[str, ...] = ()


class _Case(NamedTuple):
    """A fired rule, with its full text."""

    rule: AdviceRule
    subject: Subject
    text: str


def recommendations(plant: Plant, firings: Iterable[FiredRule]) -> list[Recommendation]:
    """One message for each action, in the place of its first firing. Rules with no `action` go by their text."""
    by_action: dict[Hashable, list[_Case]] = {}
    for rule, subject in firings:
        text = filled_in(plant, rule.say, subject, brief=False)
        key = _action_key(rule, subject) if rule.action else text
        by_action.setdefault(key, []).append(_Case(rule, subject, text))
    return [_merged(plant, cases) for cases in by_action.values()]


def _action_key(rule: AdviceRule, subject: Subject) -> Hashable:
    """The same for actions that differ only in pooled lists. It has names, since two things may share a label."""

    def key_of(quantity: Quantity) -> Hashable:
        if quantity in POOLED:
            return quantity
        value = subject.value(quantity)
        return tuple(names_of(value)) if isinstance(value, Labelled | NameSet) else value

    return tuple(part if isinstance(part, str) else key_of(*part) for part in rule.action)


def _merged(plant: Plant, cases: Sequence[_Case]) -> Recommendation:
    """The message for cases that call for one action. One rule lends its words, and its worst case the figures."""
    rule = _leading_rule(cases)
    leading = sorted((case for case in cases if case.rule is rule), key=_urgency)
    worst = leading[0]
    cases = [*leading, *(case for case in cases if case.rule is not rule)]
    action, reason = (rule.action, rule.reason) if rule.action else _split_after_first_sentence(rule.say)

    pooled_facts = _pooled_facts(rule, cases)
    facts = {**worst.subject.facts, **pooled_facts}
    if "goal" not in pooled_facts and set(quantities_in(reason)) - {"respite"} == {"goal"}:
        facts["goal"] = _goals_with_the_same_reason(leading, reason)
    all_as_one = replace(worst.subject, facts=facts)

    goals = _goals_of(cases)
    details = tuple(dict.fromkeys(case.text for case in cases))
    text = worst.text
    if len(details) > 1 and pooled_facts:
        text = filled_in(plant, (*action, " ", *reason), all_as_one, brief=False).strip()
    elif len(details) > 1 and len(goals) > 1:
        text += f" The same action serves {counted(len(goals) - 1, 'more goal')}."
    return Recommendation(
        rule=rule.name,
        severity=rule.severity,
        text=text,
        condition=rule.condition_text,
        names=_names_mentioned(rule, all_as_one),
        file=rule.source.file,
        line=rule.source.line,
        action=filled_in(plant, action, all_as_one, brief=True),
        reason=filled_in(plant, reason, all_as_one, brief=True),
        goals=goals,
        details=details,
    )


def _leading_rule(cases: Sequence[_Case]) -> AdviceRule:
    """The first to fire. But of countdowns it is the soonest's, for the reason must not promise more time than that."""
    first = cases[0].rule
    if first.subject != "countdown":
        return first
    peers = [case for case in cases if case.rule.subject == "countdown" and case.rule.severity == first.severity]
    return min(peers, key=_urgency).rule


def _urgency(case: _Case) -> float:
    """A sort key that is lowest for the shortest time left, or else for the highest risk."""
    hours_left = case.subject.facts.get("hours_left")
    if isinstance(hours_left, float):
        return hours_left
    risk = case.subject.facts.get("probability")
    if isinstance(risk, Bounds):
        return -risk.upper
    return -risk if isinstance(risk, float) else 0.0


def _pooled_facts(rule: AdviceRule, cases: Sequence[_Case]) -> dict[str, FactValue]:
    """The `POOLED` lists that the rule's action quotes, each with the things of all the cases."""
    names = [name for name in POOLED if name in quantities_in(rule.action)]
    return {name: pooled([case.subject.facts[name] for case in cases]) for name in names}


def _goals_with_the_same_reason(cases: Sequence[_Case], reason: Words) -> FactValue:
    """A reason that quotes no figure holds for every goal, or if it quotes the respite, for those with the first's."""
    if "respite" in quantities_in(reason):
        respite = cases[0].subject.facts["respite"]
        cases = [case for case in cases if case.subject.facts["respite"] == respite]
    return pooled([case.subject.facts["goal"] for case in cases])


def _goals_of(cases: Iterable[_Case]) -> tuple[str, ...]:
    goals: list[str] = []
    for case in cases:
        if isinstance(goal := case.subject.facts.get("goal"), tuple):
            goals += goal
    return tuple(dict.fromkeys(goals))


def _names_mentioned(rule: AdviceRule, subject: Subject) -> tuple[str, ...]:
    """The events and conclusions that the rule names itself, and those in the lists that it quotes."""
    names = plant_names(rule)
    for quantity in quantities_in((*rule.say, *rule.action)):
        if isinstance(value := subject.value(quantity), THINGS):
            names += names_of(value)
    return tuple(dict.fromkeys(names))


def _split_after_first_sentence(words: Words) -> tuple[Words, Words]:
    """A full stop within a label ends no sentence, and nor does one before a small letter or a digit."""
    for index, part in enumerate(words):
        if not isinstance(part, str):
            continue
        for gap in re.finditer(r"(?<=[.!?]) ", part):
            before, after = part[: gap.start()], part[gap.end() :]
            if not (after[:1].islower() or after[:1].isdigit()):
                return (*words[:index], before), (after, *words[index + 1 :])
    return words, ()


def in_order_of_repairs(firings: Sequence[FiredRule], repairs: Sequence[str]) -> list[FiredRule]:
    """The firings, with equally urgent calls for a repair swapped about so that they follow the order of `repairs`."""
    turn_of = {event: turn for turn, event in enumerate(repairs)}
    turns: dict[int, int] = {}  # by the place of a call for a repair: that repair's turn
    for place, fired in enumerate(firings):
        if (event := _repair_called_for(fired)) in turn_of:
            turns[place] = turn_of[event]
    ordered = list(firings)
    for severity in SEVERITIES:
        places = [place for place in turns if firings[place].rule.severity == severity]
        for new_place, old_place in zip(places, sorted(places, key=turns.__getitem__), strict=True):
            ordered[new_place] = firings[old_place]
    return ordered


def _repair_called_for(fired: FiredRule) -> str:
    """The event whose repair the action names as `best_restore`. It is empty if there is none."""
    best = fired.subject.facts.get("best_restore")
    if isinstance(best, tuple) and best and "best_restore" in quantities_in(fired.rule.action):
        return best[0]
    return ""
