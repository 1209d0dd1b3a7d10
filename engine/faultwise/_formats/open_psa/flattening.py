"""Turns a plant's rules into a strict fault tree: no loops, no constants inside gates, and no goal under a gate.

A loop is unrolled. Its conclusions start as false and are worked out again and again, in sweeps, each with gates of its
own, until nothing more can follow. That gives the same least fixed point as firing the rules does.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from faultwise._errors import LimitError
from faultwise._graphs import reachable
from faultwise._model.formula import Algebra, Formula, Gate, all_of, any_of, names_in, negation
from faultwise._model.plant import Plant
from faultwise._model.strata import Stratum, by_conclusion, settled_rules, stratify

_MOST_UNROLLED_RULES = 500_000
Sweep = Sequence[str]  # The conclusions of a loop, in the order in which they are worked out.


class FlatTree(NamedTuple):
    """A fault tree that any Open-PSA tool can read.

    Attributes:
        gates: The formula of each gate, by name.
        inner_names: For each goal that is an event or is used by a rule, the name that it has inside the tree. The
            goal's own name goes to a top gate over that.
    """

    gates: dict[str, Formula]
    inner_names: dict[str, str]


def flatten(plant: Plant, unused_name: Callable[[str], str]) -> FlatTree:
    """The gates that the plant's goals rest on. `unused_name` makes a wanted name unlike all others."""
    rules = settled_rules(plant.rules, plant.settings) if plant.settings else plant.rules
    strata = stratify(rules, plant.goals)
    used = {name for stratum in strata for rule in stratum.rules for name in names_in(rule.condition)}
    inner_names = {goal: unused_name(f"{goal}-inner") for goal in plant.goals if goal in used or goal in plant.events}
    event_names = {name: inner_names.get(name, name) for name in plant.events}
    gates = _gates_of(strata, event_names, inner_names, unused_name)
    needed = set(reachable(plant.goals, lambda name: names_in(gates[name]) if name in gates else ()))
    return FlatTree({name: formula for name, formula in gates.items() if name in needed}, inner_names)


def _gates_of(
    strata: Sequence[Stratum],
    event_names: Mapping[str, str],
    inner_names: Mapping[str, str],
    unused_name: Callable[[str], str],
) -> dict[str, Formula]:
    """The top gates, then a gate for each conclusion, and one more for each earlier sweep of a loop."""
    algebra = _StrictFormulas()
    gates: dict[str, Formula] = dict(inner_names)
    stands_for: dict[str, Formula] = dict(event_names)  # What a name in a rule means at this point.
    for stratum in strata:
        rules_for = by_conclusion(stratum.rules)
        sweeps = _sweeps(stratum)
        if stratum.is_loop:
            stands_for.update(dict.fromkeys(stratum.conclusions, False))
        for number, sweep in enumerate(sweeps, 1):
            is_last = number == len(sweeps)
            for name in sweep:
                gate = inner_names.get(name, name) if is_last else unused_name(f"{name}-round{number}")
                formula = algebra.disjoin([algebra.evaluate(rule.condition, stands_for) for rule in rules_for[name]])
                gates[gate] = formula
                stands_for[name] = formula if isinstance(formula, bool) and not is_last else gate
    return gates


def _sweeps(stratum: Stratum) -> list[Sweep]:
    """Enough sweeps to derive all that follows.

    One for each conclusion is always enough, since each sweep derives one more at least, or none is left to derive.
    """
    sweeps: list[Sweep] = [stratum.conclusions] * len(stratum.conclusions)
    if len(sweeps) > 2:
        along_tree = _sweeps_along_spanning_tree(stratum)
        if along_tree and len(along_tree) < len(sweeps):
            sweeps = along_tree
    if len(sweeps) * len(stratum.rules) > _MOST_UNROLLED_RULES:
        raise LimitError(f"the loop through {stratum.conclusions[0]} is too large to unroll into a fault tree")
    return sweeps


def _sweeps_along_spanning_tree(stratum: Stratum) -> list[Sweep] | None:
    """Fewer sweeps for a loop such as a network's, in which no rule needs two of the loop's conclusions.

    A derivation is then a path. A sweep up a spanning tree and one down it follow any path in the tree, and each link
    outside the tree takes one more such pair.
    """
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(stratum.conclusions)
    for rule in stratum.rules:
        premises = {name for name in names_in(rule.condition) if name in graph}
        if len(premises) > 1:
            return None
        graph.add_edges_from((premise, rule.conclusion) for premise in premises - {rule.conclusion})
    tree = nx.bfs_tree(graph, stratum.conclusions[0])
    downward = list(tree)
    links_outside_tree = graph.number_of_edges() - tree.number_of_edges()
    up_and_down: list[Sweep] = [downward[::-1], downward]
    return up_and_down * (links_outside_tree + 1)


class _StrictFormulas(Algebra[Formula]):
    """Builds only what strict readers take: gates of two or more distinct arguments, and an xor of just two."""

    def constant(self, truth: bool) -> Formula:
        return truth

    def negate(self, value: Formula) -> Formula:
        return not value if isinstance(value, bool) else negation(value)

    def conjoin(self, values: list[Formula]) -> Formula:
        if False in values:
            return False
        return all_of(dict.fromkeys(value for value in values if value is not True))

    def disjoin(self, values: list[Formula]) -> Formula:
        if True in values:
            return True
        return any_of(dict.fromkeys(value for value in values if value is not False))

    def parity(self, values: list[Formula]) -> Formula:
        if len(values) == 1:
            return values[0]
        half = len(values) // 2
        left, right = self.parity(values[:half]), self.parity(values[half:])
        if isinstance(left, bool):
            return self.negate(right) if left else right
        if isinstance(right, bool):
            return self.negate(left) if right else left
        return False if left == right else Gate("xor", (left, right))

    def at_least(self, minimum: int, values: list[Formula]) -> Formula:
        minimum -= values.count(True)
        operands: list[Formula] = [value for value in values if not isinstance(value, bool)]
        if minimum <= 0:
            return True
        if minimum > len(operands):
            return False
        if minimum == 1:
            return self.disjoin(operands)
        if minimum == len(operands):
            return self.conjoin(operands)
        if len(set(operands)) == len(operands):
            return Gate("atleast", tuple(operands), minimum)
        # An operand that is repeated counts several times, so the cases with it and without it are written apart.
        repeated = max(operands, key=operands.count)
        rest = [value for value in operands if value != repeated]
        with_it = self.conjoin([repeated, self.at_least(minimum - operands.count(repeated), rest)])
        return self.disjoin([with_it, self.at_least(minimum, rest)])
