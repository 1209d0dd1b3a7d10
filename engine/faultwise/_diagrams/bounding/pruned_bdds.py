"""An algebra of bounds: each rule passes on a function that implies its conclusion, and one that implies the negation.

A function that grows too large loses its least likely paths, so it still implies what it did.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.building.bdd_algebra import BddAlgebra, flatten, join_in_pairs
from faultwise._diagrams.building.oxidd_api import BCDDFunction
from faultwise._diagrams.diagram import FIRST_NODE, TRUE_NODE, Floats, assemble
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._model.formula import Algebra


@dataclass(frozen=True, eq=False)
class Bracket:
    """The states in which a conclusion surely holds, and those in which it surely fails. The others are in doubt."""

    holds: BCDDFunction
    fails: BCDDFunction

    @property
    def is_exact(self) -> bool:
        """Whether no state is in doubt."""
        return self.holds == ~self.fails

    def __eq__(self, other: object) -> bool:
        """Tells a loop when to stop. `fails` only shrinks and must settle; a pruned `holds` is valid at any stage."""
        return isinstance(other, Bracket) and self.fails == other.fails

    def __hash__(self) -> int:
        return hash(self.fails)


class BracketAlgebra(Algebra[Bracket]):
    """Brackets whose functions keep at most `most_nodes`. `chances` has each variable's pair, from the top down."""

    def __init__(self, bdds: BddAlgebra, chances: Floats, most_nodes: int) -> None:
        self._bdds = bdds
        self._chances = chances
        self._most_nodes = most_nodes

    def constant(self, truth: bool) -> Bracket:
        return Bracket(self._bdds.constant(truth), self._bdds.constant(not truth))

    def negate(self, value: Bracket) -> Bracket:
        return Bracket(value.fails, value.holds)

    def conjoin(self, values: list[Bracket]) -> Bracket:
        deepest_first = sorted(values, key=lambda value: value.holds.node_level() or 0, reverse=True)
        return join_in_pairs(self._both, deepest_first)

    def _both(self, first: Bracket, second: Bracket) -> Bracket:
        holds = self._pruned(self._bdds.conjoin([first.holds, second.holds]))
        fails = self._pruned(self._bdds.disjoin([first.fails, second.fails]))
        return Bracket(holds, fails)

    def evaluation(self, function: BCDDFunction) -> Evaluation:
        """The function as a flat diagram under the chances. Its events are its variables, named by their position."""
        fragment = flatten([function], range(len(self._chances)))
        is_tested = fragment.widths > 0
        tested = np.array(fragment.variables, np.intp)[is_tested].tolist()
        fragment = fragment._replace(variables=tested, widths=fragment.widths[is_tested])
        diagram = assemble(
            [fragment], [len(tested)], modules=[], names={position: str(position) for position in tested}
        )
        return Evaluation(diagram, self._chances[tested])

    def _pruned(self, function: BCDDFunction) -> BCDDFunction:
        """The function, or if it is too large, its heaviest nodes with false in place of all the others."""
        if function.node_count() <= self._most_nodes:
            return function
        evaluation = self.evaluation(function)
        diagram = evaluation.diagram
        kept = _heaviest_nodes(evaluation, self._most_nodes * 3 // 4)  # This leaves it room to grow.
        variables = [self._bdds.manager.var(int(name)) for name in diagram.events]
        false = self._bdds.constant(False)
        rebuilt = {TRUE_NODE: ~false}
        columns = (kept, diagram.node_levels[kept], diagram.high[kept], diagram.low[kept])
        for node, level, high, low in zip(*(column.tolist() for column in columns), strict=True):
            rebuilt[node] = variables[level].ite(rebuilt.get(high, false), rebuilt.get(low, false))
        return rebuilt.get(int(diagram.roots[0]), false)


def _heaviest_nodes(evaluation: Evaluation, count: int) -> NDArray[np.intp]:
    """The nodes through which most of the one root's probability flows, in rising order."""
    diagram = evaluation.diagram
    reach = np.zeros(len(diagram.high))
    reach[diagram.roots[0]] = 1.0
    for source, start, end in reversed(diagram.levels):
        occurred, absent = evaluation.chances[source]
        np.add.at(reach, diagram.high[start:end], reach[start:end] * occurred)
        np.add.at(reach, diagram.low[start:end], reach[start:end] * absent)
    flows = (reach * evaluation.values[:, 0])[FIRST_NODE:]
    return np.sort(np.argpartition(-flows, count)[:count]) + FIRST_NODE
