"""The order in which conclusions can be drawn, and the loops among them."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from faultwise._graphs import strong_components
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, any_of, names_in, signed_names


class Stratum(NamedTuple):
    """The rules of one conclusion, or of all the conclusions of one loop."""

    conclusions: tuple[str, ...]
    rules: tuple[Rule, ...]
    is_loop: bool


def by_conclusion(rules: Iterable[Rule]) -> dict[str, list[Rule]]:
    found: dict[str, list[Rule]] = {}
    for rule in rules:
        found.setdefault(rule.conclusion, []).append(rule)
    return found


def signs_under(formulas: Iterable[Formula], rules_for: Mapping[str, Sequence[Rule]]) -> dict[str, int]:
    """By name under these formulas: 1 if it can only bring them on, -1 if only prevent them, 0 if perhaps either."""
    waiting = [use for formula in formulas for use in signed_names(formula)]
    seen: set[tuple[str, int]] = set()
    signs: dict[str, int] = {}
    while waiting:
        name, sign = use = waiting.pop()
        if use not in seen:
            seen.add(use)
            signs[name] = sign if signs.get(name, sign) == sign else 0
            for rule in rules_for.get(name, ()):
                waiting.extend(signed_names(rule.condition, sign))
    return signs


def least_delays(formula: Formula, rules_for: Mapping[str, Sequence[Rule]]) -> dict[str, float]:
    waiting = [(0.0, name, sign) for name, sign in signed_names(formula)]
    heapq.heapify(waiting)
    reached: dict[tuple[str, int], float] = {}
    while waiting:
        hours, name, sign = heapq.heappop(waiting)
        if (name, sign) not in reached:
            reached[name, sign] = hours
            for rule in rules_for.get(name, ()):
                delay = rule.after_hours if sign > 0 else 0.0
                for premise, premise_sign in signed_names(rule.condition, sign):
                    heapq.heappush(waiting, (hours + delay, premise, premise_sign))
    found: dict[str, float] = {}
    for (name, sign), hours in reached.items():
        if sign >= 0:
            found.setdefault(name, hours)
    return found


def stratify(rules: Sequence[Rule], wanted: Iterable[str] | None = None) -> list[Stratum]:
    """The rules that `wanted` rests on, each stratum after those that it uses, else in the order written."""
    rules_for = by_conclusion(rules)
    uses = {
        conclusion: [name for rule in own for name in names_in(rule.condition) if name in rules_for]
        for conclusion, own in rules_for.items()
    }
    starts = list(uses) if wanted is None else [name for name in wanted if name in uses]
    return [
        Stratum(
            tuple(group),
            tuple([rule for name in group for rule in rules_for[name]]),
            len(group) > 1 or group[0] in uses[group[0]],
        )
        for group in strong_components(uses, starts)
    ]


def loop_through(stratum: Stratum, rule: Rule, used: str) -> list[str]:
    """The shortest loop that starts at the rule's conclusion and goes through a name that it uses."""
    import networkx as nx

    graph = nx.DiGraph([(own.conclusion, name) for own in stratum.rules for name in names_in(own.condition)])
    return [rule.conclusion, *nx.shortest_path(graph, used, rule.conclusion)]


def negated_in_loop(stratum: Stratum) -> Iterator[tuple[Rule, str]]:
    members = set(stratum.conclusions)
    for rule in stratum.rules:
        for name, sign in signed_names(rule.condition):
            if sign != 1 and name in members:
                yield rule, name


def settled_rules(rules: Iterable[Rule], truths: Mapping[str, bool]) -> list[Rule]:
    """The rules that can never fire are kept, but lose their premises: an open switch then closes no loop."""
    return [
        *(rule._replace(condition=settled(rule.condition, truths)) for rule in rules),
        *(Rule(truth, name) for name, truth in truths.items()),
    ]


def settled(formula: Formula, truths: Mapping[str, bool]) -> Formula:
    if not isinstance(formula, Gate):
        return truths.get(formula, formula) if isinstance(formula, str) else formula
    operands = [settled(operand, truths) for operand in formula.operands]
    if formula.operator == "not" and isinstance(operands[0], bool):
        return not operands[0]
    if formula.operator in ("and", "or"):
        decisive = formula.operator == "or"
        if any(operand is decisive for operand in operands):
            return decisive
        return (any_of if decisive else all_of)(operand for operand in operands if not isinstance(operand, bool))
    return formula._replace(operands=tuple(operands))
