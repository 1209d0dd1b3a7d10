"""An algebra of bounds: each rule passes on a function that implies its conclusion, and one that implies the negation.

A function that grows too large loses its least likely paths, so it still implies what it did.
"""

from dataclasses import dataclass

import numpy as np

from faultwise._diagrams.building.bdd_algebra import Functions, flatten, in_pairs
from faultwise._diagrams.building.oxidd_api import BCDDFunction
from faultwise._diagrams.diagram import FIRST_NODE, TRUE_NODE, Floats, assemble
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._model.formula import Algebra


@dataclass(frozen=True, eq=False)
class Bracket:
    holds: BCDDFunction
    fails: BCDDFunction

    @property
    def is_exact(self) -> bool:
        return self.holds == ~self.fails

    def __eq__(self, other: object) -> bool:
        """Tells a loop when to stop. `fails` only shrinks and must settle; a pruned `holds` is valid at any stage."""
        return isinstance(other, Bracket) and self.fails == other.fails

    def __hash__(self) -> int:
        return hash(self.fails)


class Brackets(Algebra[Bracket]):
    """`chances` holds the pair of each variable, from the top of the order down."""

    def __init__(self, functions: Functions, chances: Floats, most_nodes: int) -> None:
        self._functions, self._chances, self._most_nodes = functions, chances, most_nodes

    def constant(self, truth: bool) -> Bracket:
        return Bracket(self._functions.constant(truth), self._functions.constant(not truth))

    def negate(self, value: Bracket) -> Bracket:
        return Bracket(value.fails, value.holds)

    def conjoin(self, values: list[Bracket]) -> Bracket:
        values = sorted(values, key=lambda value: value.holds.node_level() or 0, reverse=True)
        return in_pairs(self._both, values)

    def _both(self, first: Bracket, second: Bracket) -> Bracket:
        holds = self._functions.conjoin([first.holds, second.holds])
        return Bracket(self._pruned(holds), self._pruned(self._functions.disjoin([first.fails, second.fails])))

    def evaluation(self, function: BCDDFunction) -> Evaluation:
        """Its events are the variables that the function tests, named by their position."""
        fragment = flatten([function], range(len(self._chances)))
        tested = np.array(fragment.variables, np.intp)[fragment.widths > 0].tolist()
        fragment = fragment._replace(variables=tested, widths=fragment.widths[fragment.widths > 0])
        return Evaluation(assemble([fragment], [len(tested)], [], {n: str(n) for n in tested}), self._chances[tested])

    def _pruned(self, function: BCDDFunction) -> BCDDFunction:
        if function.node_count() <= self._most_nodes:
            return function
        evaluation = self.evaluation(function)
        diagram, root = evaluation.diagram, int(evaluation.diagram.roots[0])
        reach = np.zeros(len(diagram.high))
        reach[root] = 1.0
        for source, start, end in reversed(diagram.levels):
            for children, chance in zip((diagram.high, diagram.low), evaluation.chances[source], strict=True):
                np.add.at(reach, children[start:end], reach[start:end] * chance)
        carried = (reach * evaluation.values[:, 0])[FIRST_NODE:]
        count = self._most_nodes * 3 // 4
        kept = np.sort(np.argpartition(-carried, count)[:count]) + FIRST_NODE
        variables = [self._functions.manager.var(int(name)) for name in diagram.events]
        false = self._functions.constant(False)
        rebuilt = {TRUE_NODE: ~false}
        columns = (kept, diagram.node_levels[kept], diagram.high[kept], diagram.low[kept])
        for node, level, high, low in zip(*(column.tolist() for column in columns), strict=True):
            rebuilt[node] = variables[level].ite(rebuilt.get(high, false), rebuilt.get(low, false))
        return rebuilt.get(root, false)
