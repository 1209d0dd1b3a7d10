"""Some formulas in one situation at one time: the numbers that every analysis starts from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from faultwise._caching import cached_property
from faultwise._diagrams.all_roots import with_one_changed
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._diagrams.solutions import Solution
from faultwise._model.formula import Formula
from faultwise._situation.conditions import Conditions


class Assessment:
    """Formulas are referred to by position. Arrays have a row for every event of the plant.

    Where the general diagram is costly, the `solution` has certain events written in. What-ifs on those are answered
    from further diagrams, which raise `LimitError` if they do not fit.
    """

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula], effort: Effort | None = None) -> None:
        self.conditions, self.formulas, self._effort = conditions, formulas, effort
        conditions.require_figures(formulas)
        self._sensitivities: dict[int, tuple[Floats, Floats]] = {}
        self._sensitivities_as_it_stands: dict[int, tuple[Floats, Floats]] = {}
        if formulas and not sum(self._joint(0)):
            raise conditions.impossible()

    @cached_property
    def solution(self) -> Solution:
        """With no formulas, it is built only if the causes of an observation are asked for."""
        return self.conditions.solve(self.conditions.roots_for(self.formulas or [True]), self._effort)

    @cached_property
    def as_it_stands(self) -> Evaluation:
        return self._evaluated(self.solution.diagram)

    @cached_property
    def diagram(self) -> Diagram:
        """It holds for any chances of the events that may be varied, and so can cost far more than the `solution`."""
        return self.solution.freeing(self._to_vary)

    @cached_property
    def evaluation(self) -> Evaluation:
        return self._evaluated(self.diagram) if self._to_vary else self.as_it_stands

    def varying_only(self, events: Iterable[str]) -> "Assessment":
        """Spares the diagrams for the other certain events. What a change of those would do may then be NaN."""
        if not self.solution.settled:
            return self
        return Assessment(replace(self.conditions, varied=frozenset(events)), self.formulas)

    @property
    def _to_vary(self) -> Collection[str]:
        settled, varied = self.solution.settled, self.conditions.varied
        return settled if varied is None else varied & settled.keys()

    @cached_property
    def _freed(self) -> list[tuple[list[str], Evaluation]]:
        return [(names, self._evaluated(diagram)) for names, diagram in self.solution.one_at_a_time(self._to_vary)]

    def _evaluated(self, diagram: Diagram) -> Evaluation:
        return Evaluation(diagram, self.conditions.chances_in(diagram))

    def with_one_changed(self, events: Sequence[str], pairs: Floats) -> Floats:
        """With no evidence. By event and formula: the pair, if that event alone had the pair given for it."""

        def read_from(diagram: Diagram, cases: list[int]) -> Floats:
            columns = [diagram.event_index.get(events[case], -1) for case in cases]
            return with_one_changed(diagram, self.conditions.chances_in(diagram), columns, pairs[cases])

        found = read_from(self.solution.diagram, list(range(len(events))))
        for names, diagram in self.solution.one_at_a_time(events):
            cases = [case for case, name in enumerate(events) if name in names]
            found[cases] = read_from(diagram, cases)
        return found

    def _joint(self, formula: int) -> tuple[float, float]:
        if self.conditions.evidence:
            return self.as_it_stands.pair(2 * formula)[0], self.as_it_stands.pair(2 * formula + 1)[0]
        return self.as_it_stands.pair(formula)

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
        if not self.solution.settled:
            return self._sensitivity_as_it_stands(formula)
        if formula not in self._sensitivities:
            index = self.conditions.table.index
            joint, birnbaum = (own.copy() for own in self._sensitivity_as_it_stands(formula))
            for name, has_occurred in self.solution.settled.items():
                joint[index[name], int(has_occurred)] = birnbaum[index[name]] = np.nan
            for names, evaluation in self._freed:
                rows = [index[name] for name in names]
                joint[rows], birnbaum[rows] = (own[rows] for own in self._sensitivity_in(evaluation, formula))
            self._sensitivities[formula] = joint, birnbaum
        return self._sensitivities[formula]

    def _sensitivity_as_it_stands(self, formula: int) -> tuple[Floats, Floats]:
        """For an event that is written in, it is right only for the state that it has."""
        if formula not in self._sensitivities_as_it_stands:
            self._sensitivities_as_it_stands[formula] = self._sensitivity_in(self.as_it_stands, formula)
        return self._sensitivities_as_it_stands[formula]

    def _sensitivity_in(self, evaluation: Evaluation, formula: int) -> tuple[Floats, Floats]:
        rows = self.conditions.table.rows_of(evaluation.diagram)
        joint = np.empty((len(self.conditions.rows), 2, 2))
        joint[:] = self._joint(formula)
        if not self.conditions.evidence:
            birnbaum = np.zeros(len(joint))
            joint[rows], birnbaum[rows] = evaluation.influence(formula)
            return joint, birnbaum
        for side in (0, 1):
            joint[rows, :, side] = evaluation.influence(2 * formula + side).given[:, :, 0]
        first, second = joint[:, 0, 0] * joint[:, 1, 1], joint[:, 1, 0] * joint[:, 0, 1]
        change = np.where(abs(first - second) > 1e-13 * first, first - second, 0.0)
        return joint, ratio(change, joint.sum(axis=2).prod(axis=1))

    @cached_property
    def posterior(self) -> Floats:
        """By event: the probability that it has occurred, given the evidence, and that it has not."""
        prior = self.conditions.rows[:, :2]
        if not self.conditions.evidence:
            return prior
        weights = prior * self._sensitivity_as_it_stands(0)[0].sum(axis=2)
        return ratio(weights, weights.sum(axis=1, keepdims=True))

    def both_ways(self, events: Sequence[str]) -> Floats:
        """With no evidence. As `given`, but for a few events and every formula: by event, its state and formula."""
        pairs = np.tile(np.eye(2), (len(events), 1))
        cases = self.with_one_changed([name for name in events for _ in range(2)], pairs)
        return cases.reshape(len(events), 2, len(self.solution.diagram.roots), 2)

    def diagnostic(self, formula: int) -> Floats:
        """By event: the probability that it has occurred if the formula holds."""
        weights = self.conditions.rows[:, :2] * self._sensitivity_as_it_stands(formula)[0][:, :, 0]
        return ratio(weights[:, 0], weights.sum(axis=1))


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.divide(numerator, denominator))
