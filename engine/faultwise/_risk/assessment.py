"""The probabilities of some formulas in one situation, and each event's bearing on them. Every analysis starts here."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.certain_events import SettledDiagram
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.all_roots import root_values_with_one_changed
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._model.formula import Formula
from faultwise._situation.conditions import Conditions
from faultwise._support.caching import cached_property

_ROUNDING = 1e-13  # A difference below this share of its terms is none.


class _Sensitivity(NamedTuple):
    """What one pass down the diagram tells of a formula."""

    # By event and state: P(formula and evidence), and P(not formula and evidence).
    joint: Floats
    birnbaum: Floats  # by event


class Assessment:
    """Some formulas, solved in one diagram and evaluated under some conditions.

    A formula is referred to by its position. An array "by event" has a row for each variable of the conditions. One
    "by state" has the event as occurred at index 0, and as absent at 1. Making an assessment raises `LimitError` if the
    diagram does not fit, and `InputError` if the evidence is impossible.

    There can be two diagrams. In the *general* one every event is a variable. Where that is costly, the events that are
    certain are *settled*: written in as constants. The settled diagram gives all the probabilities. What a change of a
    settled event would do is read from further diagrams that *free* it, which can raise `LimitError` later on.
    """

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula], effort: Effort | None = None) -> None:
        conditions.require_figures(formulas)
        self.conditions = conditions
        self.formulas = formulas
        self._effort = effort
        self._sensitivities: dict[int, _Sensitivity] = {}
        self._settled_sensitivities: dict[int, _Sensitivity] = {}
        if formulas and not sum(self._joint_pair(0)):
            raise conditions.impossible()

    @cached_property
    def settled_diagram(self) -> SettledDiagram:
        """The diagram, and the events written into it. With no formulas it is that of the evidence alone."""
        return self.conditions.solve(self.conditions.roots_for(self.formulas or [True]), self._effort)

    @cached_property
    def settled_evaluation(self) -> Evaluation:
        """The pass up the `settled_diagram`."""
        return self._evaluate(self.settled_diagram.diagram)

    @cached_property
    def general_diagram(self) -> Diagram:
        """A diagram that holds for any chances of the events that may be varied. It can cost far more to build."""
        return self.settled_diagram.freeing(self._constants_to_vary)

    @cached_property
    def general_evaluation(self) -> Evaluation:
        """The pass up the `general_diagram`."""
        return self._evaluate(self.general_diagram) if self._constants_to_vary else self.settled_evaluation

    def varying_only(self, events: Iterable[str]) -> "Assessment":
        """The same, with no diagrams built for the other certain events. What a change of those does may be NaN."""
        if not self.settled_diagram.settled:
            return self
        return Assessment(replace(self.conditions, varied=frozenset(events)), self.formulas)

    def pair(self, formula: int) -> tuple[float, float]:
        """The probability that a formula holds, and that it does not, given the evidence."""
        holds, fails = self._joint_pair(formula)
        if not self.conditions.evidence:
            return holds, fails
        return holds / (holds + fails), fails / (holds + fails)

    def given(self, formula: int) -> Floats:
        """By event and state: the formula's pair. NaN where the evidence rules that out."""
        joint = self._sensitivity(formula).joint
        return ratio(joint, joint.sum(axis=2, keepdims=True)) if self.conditions.evidence else joint

    def birnbaum(self, formula: int) -> Floats:
        """By event: the formula's probability if the event has occurred, less that if it has not."""
        return self._sensitivity(formula).birnbaum

    def diagnostic(self, formula: int) -> Floats:
        """By event: the probability that it has occurred, if the formula holds."""
        weights = self.conditions.rows[:, :2] * self._settled_sensitivity(formula).joint[:, :, 0]
        return ratio(weights[:, 0], weights.sum(axis=1))

    @cached_property
    def posterior(self) -> Floats:
        """By event: its own pair, given the evidence."""
        prior = self.conditions.rows[:, :2]
        if not self.conditions.evidence:
            return prior
        weights = prior * self._settled_sensitivity(0).joint.sum(axis=2)
        return ratio(weights, weights.sum(axis=1, keepdims=True))

    def with_one_changed(self, events: Sequence[str], pairs: Floats) -> Floats:
        """By event and formula: the formula's pair if that event alone had its row of `pairs`."""
        assert not self.conditions.evidence, "under evidence, ask `AfterAction`"

        def read_from(diagram: Diagram, cases: list[int]) -> Floats:
            columns = [diagram.event_index.get(events[case], -1) for case in cases]
            return root_values_with_one_changed(diagram, self.conditions.chances_in(diagram), columns, pairs[cases])

        results = read_from(self.settled_diagram.diagram, list(range(len(events))))
        for freed, diagram in self.settled_diagram.freeing_in_groups(events):
            cases = [case for case, name in enumerate(events) if name in freed]
            results[cases] = read_from(diagram, cases)
        return results

    def both_ways(self, events: Sequence[str]) -> Floats:
        """As `given`, for a few events and every formula: by event, state and formula. There must be no evidence."""
        each_twice = [name for name in events for _ in range(2)]
        occurred_then_absent = np.tile(np.eye(2), (len(events), 1))
        pairs = self.with_one_changed(each_twice, occurred_then_absent)
        return pairs.reshape(len(events), 2, len(self.settled_diagram.diagram.roots), 2)

    def _evaluate(self, diagram: Diagram) -> Evaluation:
        return Evaluation(diagram, self.conditions.chances_in(diagram))

    def _joint_pair(self, formula: int) -> tuple[float, float]:
        """P(formula and evidence), and P(not formula and evidence). `Conditions.roots_for` lays the roots out."""
        if not self.conditions.evidence:
            return self.settled_evaluation.pair(formula)
        holds, _ = self.settled_evaluation.pair(2 * formula)
        fails, _ = self.settled_evaluation.pair(2 * formula + 1)
        return holds, fails

    @property
    def _constants_to_vary(self) -> Collection[str]:
        constants, varied = self.settled_diagram.settled, self.conditions.varied
        return constants if varied is None else varied & constants.keys()

    @cached_property
    def _with_constants_freed(self) -> list[tuple[list[str], Evaluation]]:
        """The constants to vary in groups, each with a pass up a diagram in which they are variables."""
        groups = self.settled_diagram.freeing_in_groups(self._constants_to_vary)
        return [(names, self._evaluate(diagram)) for names, diagram in groups]

    def _sensitivity(self, formula: int) -> _Sensitivity:
        """That of the settled diagram, with the rows of its constants read from further diagrams, or else NaN."""
        if not self.settled_diagram.settled:
            return self._settled_sensitivity(formula)
        if formula not in self._sensitivities:
            index = self.conditions.table.index
            joint, birnbaum = (array.copy() for array in self._settled_sensitivity(formula))
            for name, has_occurred in self.settled_diagram.settled.items():
                other_state = 1 if has_occurred else 0
                joint[index[name], other_state] = birnbaum[index[name]] = np.nan
            for names, evaluation in self._with_constants_freed:
                rows = [index[name] for name in names]
                freed = self._pass_down(evaluation, formula)
                joint[rows] = freed.joint[rows]
                birnbaum[rows] = freed.birnbaum[rows]
            self._sensitivities[formula] = _Sensitivity(joint, birnbaum)
        return self._sensitivities[formula]

    def _settled_sensitivity(self, formula: int) -> _Sensitivity:
        """For an event that is written in as a constant, this is right only for the state that it has."""
        if formula not in self._settled_sensitivities:
            self._settled_sensitivities[formula] = self._pass_down(self.settled_evaluation, formula)
        return self._settled_sensitivities[formula]

    def _pass_down(self, evaluation: Evaluation, formula: int) -> _Sensitivity:
        rows = self.conditions.table.rows_of(evaluation.diagram)
        joint = np.empty((len(self.conditions.rows), 2, 2))
        joint[:] = self._joint_pair(formula)  # An event outside the diagram changes nothing.
        if not self.conditions.evidence:
            birnbaum = np.zeros(len(joint))
            joint[rows], birnbaum[rows] = evaluation.influence(formula)
            return _Sensitivity(joint, birnbaum)
        for side in (0, 1):
            joint[rows, :, side] = evaluation.influence(2 * formula + side).given[:, :, 0]
        # The two conditional probabilities are subtracted over a common denominator, which keeps their digits.
        if_occurred = joint[:, 0, 0] * joint[:, 1, 1]
        if_absent = joint[:, 1, 0] * joint[:, 0, 1]
        change = np.where(abs(if_occurred - if_absent) > _ROUNDING * if_occurred, if_occurred - if_absent, 0.0)
        return _Sensitivity(joint, ratio(change, joint.sum(axis=2).prod(axis=1)))


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    """Divides, giving NaN or infinity for a division by zero, with no warning."""
    with np.errstate(all="ignore"):
        return np.asarray(np.divide(numerator, denominator))
