"""The order in which conclusions can be drawn, and the loops among them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from faultwise._model.elements import Rule
from faultwise._model.formula import names_in, signed_names


class Stratum(NamedTuple):
    """The rules of one conclusion, or of all the conclusions of one loop."""

    conclusions: tuple[str, ...]
    rules: tuple[Rule, ...]
    is_loop: bool


def stratify(rules: Sequence[Rule], wanted: Iterable[str] | None = None) -> list[Stratum]:
    """The rules that `wanted` rests on, each stratum after those that it uses, else in the order written."""
    rules_for: dict[str, list[Rule]] = {}
    for rule in rules:
        rules_for.setdefault(rule.conclusion, []).append(rule)
    uses = {
        conclusion: [name for rule in own for name in names_in(rule.condition) if name in rules_for]
        for conclusion, own in rules_for.items()
    }
    starts = list(uses) if wanted is None else [name for name in wanted if name in uses]
    order, has_loop = _depth_first(uses, starts)
    if not has_loop:
        return [Stratum((name,), tuple(rules_for[name]), False) for name in order]

    import networkx as nx  # Slow to import, and most fault trees have no loop.

    position = {name: index for index, name in enumerate(order)}
    graph: nx.DiGraph[str] = nx.DiGraph((name, used) for name in order for used in uses[name])
    graph.add_nodes_from(order)
    components = nx.strongly_connected_components(graph)
    groups = [sorted(component, key=position.__getitem__) for component in components]
    # A depth-first search leaves a component for good only after all that the component uses.
    groups.sort(key=lambda group: position[group[-1]])
    return [
        Stratum(
            tuple(group),
            tuple(rule for name in group for rule in rules_for[name]),
            len(group) > 1 or group[0] in uses[group[0]],
        )
        for group in groups
    ]


def _depth_first(uses: Mapping[str, list[str]], starts: list[str]) -> tuple[list[str], bool]:
    order: list[str] = []
    finished: dict[str, bool] = {}
    has_loop = False
    stack: list[tuple[str | None, Iterator[str]]] = [(None, iter(starts))]
    while stack:
        name, rest = stack[-1]
        for used in rest:
            if used not in finished:
                finished[used] = False
                stack.append((used, iter(uses[used])))
                break
            has_loop |= not finished[used]
        else:
            stack.pop()
            if name is not None:
                finished[name] = True
                order.append(name)
    return order, has_loop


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
