"""Some formulas in one situation at one time: the numbers that every analysis starts from."""

from collections.abc import Sequence

import numpy as np

from faultwise._analyses.conditions import Conditions as Conditions
from faultwise._caching import cached_property
from faultwise._diagrams.all_roots import with_one_changed
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._model.formula import Formula


class Assessment:
    """Formulas are referred to by position. Arrays have a row for every event of the plant."""

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula]) -> None:
        self.conditions, self.formulas = conditions, formulas
        conditions.require_figures(formulas)
        self._sensitivities: dict[int, tuple[Floats, Floats]] = {}
        if formulas and not sum(self._joint(0)):
            raise conditions.impossible()

    @cached_property
    def diagram(self) -> Diagram:
        """With no formulas, it is built only if the causes of an observation are asked for."""
        return self.conditions.core.solver.diagram(self.conditions.roots_for(self.formulas or [True]))

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.diagram, self.conditions.chances_in(self.diagram))

    def with_one_changed(self, events: Sequence[str], pairs: Floats) -> Floats:
        """With no evidence. By event and formula: the pair, if that event alone had the pair given for it."""
        columns = [self.diagram.event_index.get(name, -1) for name in events]
        return with_one_changed(self.diagram, self.evaluation.chances, columns, pairs)

    def _joint(self, formula: int) -> tuple[float, float]:
        if self.conditions.evidence:
            return self.evaluation.pair(2 * formula)[0], self.evaluation.pair(2 * formula + 1)[0]
        return self.evaluation.pair(formula)

    def pair(self, formula: int) -> tuple[float, float]:
        """The probability that a formula holds, and that it does not."""
        holds, fails = self._joint(formula)
        return (holds / (holds + fails), fails / (holds + fails)) if self.conditions.evidence else (holds, fails)

    def joint_given(self, formula: int) -> Floats:
        """By event, by its having occurred or not: P(formula and evidence), and P(not formula and evidence)."""
        return self._sensitivity(formula)[0]

    def given(self, formula: int) -> Floats:
        """As `joint_given`, but conditional on the evidence. NaN where the evidence rules the case out."""
        joint = self.joint_given(formula)
        return ratio(joint, joint.sum(axis=2, keepdims=True)) if self.conditions.evidence else joint

    def birnbaum(self, formula: int) -> Floats:
        return self._sensitivity(formula)[1]

    def _sensitivity(self, formula: int) -> tuple[Floats, Floats]:
        if formula not in self._sensitivities:
            rows = self.conditions.table.rows_of(self.diagram)
            joint = np.empty((len(self.conditions.rows), 2, 2))
            joint[:] = self._joint(formula)
            if self.conditions.evidence:
                for side in (0, 1):
                    joint[rows, :, side] = self.evaluation.influence(2 * formula + side).given[:, :, 0]
                first, second = joint[:, 0, 0] * joint[:, 1, 1], joint[:, 1, 0] * joint[:, 0, 1]
                change = np.where(abs(first - second) > 1e-13 * first, first - second, 0.0)
                birnbaum = ratio(change, joint.sum(axis=2).prod(axis=1))
            else:
                birnbaum = np.zeros(len(joint))
                joint[rows], birnbaum[rows] = self.evaluation.influence(formula)
            self._sensitivities[formula] = joint, birnbaum
        return self._sensitivities[formula]

    @cached_property
    def posterior(self) -> Floats:
        """By event: the probability that it has occurred, given the evidence, and that it has not."""
        prior = self.conditions.rows[:, :2]
        if not self.conditions.evidence:
            return prior
        weights = prior * self.joint_given(0).sum(axis=2)
        return ratio(weights, weights.sum(axis=1, keepdims=True))

    def both_ways(self, events: Sequence[str]) -> Floats:
        """With no evidence. As `given`, but for a few events and every formula: by event, its state and formula."""
        pairs = np.tile(np.eye(2), (len(events), 1))
        cases = self.with_one_changed([name for name in events for _ in range(2)], pairs)
        return cases.reshape(len(events), 2, len(self.diagram.roots), 2)

    def diagnostic(self, formula: int) -> Floats:
        """By event: the probability that it has occurred if the formula holds."""
        weights = self.conditions.rows[:, :2] * self.joint_given(formula)[:, :, 0]
        return ratio(weights[:, 0], weights.sum(axis=1))


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.divide(numerator, denominator))
