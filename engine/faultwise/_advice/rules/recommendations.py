"""One list for the whole plant: the firings that call for the same action become one message."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from faultwise._advice.rules.facts import SEVERAL, Labelled, in_words, names_of, pooled
from faultwise._advice.rules.firing import Fired, Subject
from faultwise._model.advice_rules import POOLED, AdviceRule, Quantity, Severity, Words, plant_names
from faultwise._model.plant import Plant
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._risk.supports import NameSet
from faultwise._wording import counted


@dataclass(frozen=True)
class Recommendation(Result):
    """`action` and `reason` are the short form. `text` has exact figures, and `details` has it for each of the `goals`.

    `names` are the events and conclusions that it is about; `why` explains each.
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


def messages(plant: Plant, firings: Iterable[Fired]) -> list[Recommendation]:
    """The firings come most urgent first, and a message takes the place of its first."""
    groups: dict[Hashable, list[tuple[Fired, str]]] = {}
    for fired in firings:
        text = _said(plant, fired.rule.say, fired.subject, brief=False)
        groups.setdefault(_action_key(fired) if fired.rule.action else text, []).append((fired, text))
    return [_message(plant, group) for group in groups.values()]


def _action_key(fired: Fired) -> Hashable:
    """Names, not labels: two things may have one label."""

    def key(quantity: Quantity) -> Hashable:
        value = quantity if quantity in POOLED else fired.subject.value(quantity)
        return tuple(names_of(value)) if isinstance(value, Labelled | NameSet) else value

    return tuple(part if isinstance(part, str) else key(part[0]) for part in fired.rule.action)


def _message(plant: Plant, group: Sequence[tuple[Fired, str]]) -> Recommendation:
    rule = first = group[0][0].rule
    if first.subject == "countdown":  # The reason has the time left, and must not promise more than the soonest has.
        peers = (own for own, _ in group if (own.rule.subject, own.rule.severity) == (first.subject, first.severity))
        rule = min(peers, key=lambda own: _urgency(own.subject)).rule
    # The worst of the goals that the rule fired for speaks for all.
    alike = sorted((own for own in group if own[0].rule is rule), key=lambda own: _urgency(own[0].subject))
    group = [*alike, *(own for own in group if own[0].rule is not rule)]
    lead, text = alike[0][0].subject, alike[0][1]
    subjects = [fired.subject for fired, _ in group]
    goals = tuple({goal: None for own in subjects if isinstance(g := own.facts.get("goal"), tuple) for goal in g})
    listed = [name for name in POOLED if (name,) in rule.action]
    pools = {name: pooled([own.facts[name] for own in subjects]) for name in listed}
    action, reason = (rule.action, rule.reason) if rule.action else _first_sentence(rule.say)
    quoted = {part[0] for part in reason if isinstance(part, tuple)}
    if quoted - {"respite"} == {"goal"} and "goal" not in pools:  # A reason with figures holds for one goal only.
        facts = [fired.subject.facts for fired, _ in alike]
        same = [own for own in facts if "respite" not in quoted or own["respite"] == lead.facts["respite"]]
        pools["goal"] = pooled([own["goal"] for own in same])
    whole = replace(lead, facts={**lead.facts, **pools})
    details = tuple(dict.fromkeys(own for _, own in group))
    if len(details) > 1 and listed:
        text = _said(plant, (*action, " ", *reason), whole, brief=False).strip()
    elif len(details) > 1 and len(goals) > 1:
        text += f" The same action serves {counted(len(goals) - 1, 'more goal')}."
    values = [whole.value(part[0]) for part in (*rule.say, *rule.action) if isinstance(part, tuple)]
    names = [*plant_names(rule), *(name for value in values if isinstance(value, SEVERAL) for name in names_of(value))]
    return Recommendation(
        rule.name,
        rule.severity,
        text,
        rule.condition_text,
        tuple(dict.fromkeys(names)),
        *rule.source,
        _said(plant, action, whole, brief=True),
        _said(plant, reason, whole, brief=True),
        goals,
        details,
    )


def _urgency(subject: Subject) -> float:
    """Lowest for the highest risk, or the shortest time left."""
    if isinstance(hours := subject.facts.get("hours_left"), float):
        return hours
    risk = subject.facts.get("probability")
    return -risk.upper if isinstance(risk, Bounds) else -risk if isinstance(risk, float) else 0.0


def _first_sentence(words: Words) -> tuple[Words, Words]:
    """And the rest. A full stop within a label ends nothing, and nor does one before a small letter or a digit."""
    for index, part in enumerate(words):
        for stop in re.finditer(r"(?<=[.!?]) ", part) if isinstance(part, str) else ():
            before, after = stop.string[: stop.start()], stop.string[stop.end() :]
            if not (after[:1].islower() or after[:1].isdigit()):
                return (*words[:index], before), (after, *words[index + 1 :])
    return words, ()


def _said(plant: Plant, words: Words, subject: Subject, *, brief: bool) -> str:
    return "".join(
        part
        if isinstance(part, str)
        else in_words(plant, subject.value(part[0]), subject.failed_parts, quantity=part[0], brief=brief)
        for part in words
    )


def in_order_of_repairs(
    firings: Sequence[Fired], repairs: Mapping[str, int], position: Mapping[str, int]
) -> list[Fired]:
    """By rule. But of equally urgent calls for a repair, that for the earlier one takes the earlier place."""

    def repair(fired: Fired) -> int | None:
        best = fired.subject.facts.get("best_restore") if _calls_for_repair(fired.rule) else None
        return repairs.get(best[0]) if isinstance(best, tuple) and best else None

    ordered = sorted(firings, key=lambda fired: position[fired.rule.name])
    slots: dict[Severity, list[int]] = {}
    for slot, fired in enumerate(ordered):
        if repair(fired) is not None:
            slots.setdefault(fired.rule.severity, []).append(slot)
    for own in slots.values():
        for slot, fired in zip(own, sorted((ordered[slot] for slot in own), key=lambda f: repair(f) or 0), strict=True):
            ordered[slot] = fired
    return ordered


def _calls_for_repair(rule: AdviceRule) -> bool:
    return ("best_restore",) in rule.action
