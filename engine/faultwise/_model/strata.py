"""How rules depend on each other: the order in which conclusions can be drawn, the loops, and what lies under what."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from faultwise._graphs import strong_components
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, names_in, settled, signed_names


class Stratum(NamedTuple):
    """The rules of one conclusion, or of all the conclusions of one loop."""

    conclusions: tuple[str, ...]
    rules: tuple[Rule, ...]
    is_loop: bool


def by_conclusion(rules: Iterable[Rule]) -> dict[str, list[Rule]]:
    """The rules of each conclusion, in the order written."""
    rules_for: dict[str, list[Rule]] = {}
    for rule in rules:
        rules_for.setdefault(rule.conclusion, []).append(rule)
    return rules_for


def stratify(rules: Sequence[Rule], wanted: Iterable[str] | None = None) -> list[Stratum]:
    """The strata that the `wanted` names rest on, or all: each after those that it uses, else in the order written.

    A stratum is a strongly connected component of the graph in which a conclusion points to those that it uses.
    """
    rules_for = by_conclusion(rules)
    uses = {
        conclusion: [name for rule in its_rules for name in names_in(rule.condition) if name in rules_for]
        for conclusion, its_rules in rules_for.items()
    }
    starts = list(uses) if wanted is None else [name for name in wanted if name in uses]
    strata = []
    for component in strong_components(uses, starts):
        first = component[0]
        is_loop = len(component) > 1 or first in uses[first]
        its_rules = [rule for conclusion in component for rule in rules_for[conclusion]]
        strata.append(Stratum(tuple(component), tuple(its_rules), is_loop))
    return strata


def negated_in_loop(stratum: Stratum) -> Iterator[tuple[Rule, str]]:
    """Each rule that uses a conclusion of its own stratum under `not` or `xor`, with that conclusion."""
    members = set(stratum.conclusions)
    for rule in stratum.rules:
        for name, sign in signed_names(rule.condition):
            if sign != 1 and name in members:
                yield rule, name


def loop_through(stratum: Stratum, rule: Rule, used: str) -> list[str]:
    """The shortest loop that starts at the rule's conclusion and goes through a name that it uses."""
    import networkx as nx

    graph = nx.DiGraph([(member.conclusion, name) for member in stratum.rules for name in names_in(member.condition)])
    return [rule.conclusion, *nx.shortest_path(graph, used, rule.conclusion)]


def signs_under(formulas: Iterable[Formula], rules_for: Mapping[str, Sequence[Rule]]) -> dict[str, int]:
    """By name under these formulas: 1 if it can only bring them on, -1 if only prevent them, 0 if perhaps either.

    It is a depth-first search over names with their signs. The order of its result reaches the output.
    """
    waiting = [use for formula in formulas for use in signed_names(formula)]
    seen: set[tuple[str, int]] = set()
    signs: dict[str, int] = {}
    while waiting:
        use = waiting.pop()
        if use not in seen:
            seen.add(use)
            name, sign = use
            signs[name] = sign if signs.get(name, sign) == sign else 0
            for rule in rules_for.get(name, ()):
                waiting.extend(signed_names(rule.condition, sign))
    return signs


def least_delays(formula: Formula, rules_for: Mapping[str, Sequence[Rule]]) -> dict[str, float]:
    """By name that can bring a formula about by holding: the least time that the delays take to pass it on.

    It is Dijkstra's search over names with their signs. A delay holds up only the start of its conclusion, not its end.
    """
    waiting = [(0.0, name, sign) for name, sign in signed_names(formula)]
    heapq.heapify(waiting)
    seen: set[tuple[str, int]] = set()
    least: dict[str, float] = {}
    while waiting:
        hours, name, sign = heapq.heappop(waiting)
        if (name, sign) in seen:
            continue
        seen.add((name, sign))
        if sign >= 0:
            least.setdefault(name, hours)
        for rule in rules_for.get(name, ()):
            delay = rule.after_hours if sign > 0 else 0.0
            for premise, premise_sign in signed_names(rule.condition, sign):
                heapq.heappush(waiting, (hours + delay, premise, premise_sign))
    return least


def settled_rules(rules: Iterable[Rule], truths: Mapping[str, bool]) -> list[Rule]:
    """The rules with these certain names written in, and a rule that concludes each of the names.

    A rule that can never fire is kept, but loses its premises. So an open switch closes no loop.
    """
    return [
        *(rule._replace(condition=settled(rule.condition, truths)) for rule in rules),
        *(Rule(truth, name) for name, truth in truths.items()),
    ]
