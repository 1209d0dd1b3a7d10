"""Bounds on one root from the exact diagrams of simpler circuits: one that it implies, and one that implies it.

The first is a relaxation of the root, and gives the upper bound. The second is the negation of a relaxation of the
root's negation, and gives the lower bound. Each step tries circuits with less slack, and then samples the states that
lie between the two bounds, to see what the next circuits must keep.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from faultwise._diagrams.bounding.heuristics import AssumingIndependence, BySampling, Heuristic
from faultwise._diagrams.bounding.relaxation import inputs_under, relaxed
from faultwise._diagrams.budget import Budget, Effort
from faultwise._diagrams.building.construction import Construction, build, simplify_and_split
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.diagram import Diagram, Floats, Pair
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import LimitError
from faultwise._support.progress import report_progress

# The two sides. Each is also the bit that negates the root's literal, and the index of the bound in a diagram's pair.
_UPPER = 0
_LOWER = 1
# Is given a side, and a diagram that is implied by the root (side 0) or by its negation (side 1).
KeepDiagram: TypeAlias = Callable[[int, Diagram], None]

_NARROW_ENOUGH = 1e-3
_MOST_STEPS = 12
_MOST_NODES = 1 << 22
_SLACK_STEP = 3.0
_LEAST_SLACK = 1e-300
# An event is drawn more often than its due only if it is so many times as frequent in the gap, and never always.
_LEAST_OVERSAMPLING = 1.5
_MOST_DRAWN = 0.9


class _Bound:
    """The best bound so far on one side, and the `slack` that its next circuit may have. 0 means no more tries.

    `joint` is by event: the probability that it occurs and the bounding function holds.
    """

    def __init__(self, side: int, event_probabilities: Floats, slack: float) -> None:
        self.side = side
        self.probability = 1.0 if side == _UPPER else 0.0
        self.joint = event_probabilities * self.probability
        self.slack = slack
        self._least_that_fitted = math.inf
        self._most_that_failed = 0.0

    def note_success(self, gap: float) -> None:
        """The diagram fitted, so the next circuit gets less slack."""
        self._least_that_fitted = self.slack
        self._try_next(min(self.slack, gap) / _SLACK_STEP)

    def note_failure(self) -> None:
        """The diagram did not fit, so the next circuit gets more slack, if there is more to give."""
        self._most_that_failed = self.slack
        self._try_next(min(1.0, self.slack * _SLACK_STEP**2) if self.slack < 1 else 0.0)

    def _try_next(self, slack: float) -> None:
        """Outside what is still open, it takes the middle of that instead, unless too little is left."""
        failed, fitted = self._most_that_failed, self._least_that_fitted
        if not slack or failed < slack < fitted:
            self.slack = slack
        elif failed > 0 and fitted > _SLACK_STEP * failed:
            self.slack = math.sqrt(fitted * failed)
        else:
            self.slack = 0.0


def narrowed(
    circuit: Circuit,
    root: int,
    chances: Mapping[str, Pair],
    budget: Budget,
    deadline: float,
    keep: KeepDiagram | None = None,
) -> tuple[float, float]:
    """A lower and an upper bound on the probability of the literal `root`."""
    return _Narrowing(circuit, root, chances, budget, deadline, keep).run()


class _Narrowing:
    """The state of the search: both bounds, and the probability with which each event is drawn for the samples."""

    def __init__(
        self,
        circuit: Circuit,
        root: int,
        chances: Mapping[str, Pair],
        budget: Budget,
        deadline: float,
        keep: KeepDiagram | None,
    ) -> None:
        self._circuit = circuit
        self._root = root
        self._chances = chances
        self._budget = budget
        self._deadline = deadline
        self._keep = keep
        names = [node.name for node in circuit.nodes if node.kind == "event"]
        self._row_of = {name: row for row, name in enumerate(names)}
        self._pairs = np.array([chances[name] for name in names]).reshape(-1, 2)
        self._probabilities = self._drawn_with = self._pairs[:, 0]

        inputs = inputs_under(circuit, root)
        scale = max(heuristic.smaller_side(heuristic.values(inputs)[root]) for heuristic in self._heuristics())
        slack = max(scale / _SLACK_STEP, _LEAST_SLACK)
        self._upper = _Bound(_UPPER, self._probabilities, slack)
        self._lower = _Bound(_LOWER, self._probabilities, slack)

    def run(self) -> tuple[float, float]:
        """Narrows until the bounds are close, the time is up, or neither side has anything left to try."""
        upper, lower = self._upper, self._lower
        for step in range(_MOST_STEPS):
            heuristics = self._heuristics()
            for bound in (upper, lower):
                report_progress("Narrowing the bounds")
                if bound.slack and not self._is_late():
                    self._try_simpler_circuit(bound, heuristics)
            is_narrow = self._gap() <= _NARROW_ENOUGH * lower.probability
            if is_narrow or self._is_late() or not (upper.slack or lower.slack):
                break
            in_gap = np.minimum((upper.joint - lower.joint) / self._gap(), _MOST_DRAWN)
            wanted = (self._drawn_with + in_gap) / 2 if step else in_gap
            self._drawn_with = np.where(wanted > _LEAST_OVERSAMPLING * self._probabilities, wanted, self._probabilities)
        return lower.probability, upper.probability

    def _gap(self) -> float:
        return self._upper.probability - self._lower.probability

    def _is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def _heuristics(self) -> list[Heuristic]:
        drawn_with = dict(zip(self._row_of, self._drawn_with, strict=True))
        return [
            AssumingIndependence(self._circuit, self._chances),
            BySampling(self._circuit, self._chances, drawn_with),
        ]

    def _try_simpler_circuit(self, bound: _Bound, heuristics: Sequence[Heuristic]) -> None:
        simpler = relaxed(self._circuit, self._root ^ bound.side, heuristics, bound.slack, self._deadline)
        construction = Construction(*simplify_and_split(simpler))
        try:
            diagram = build(construction, self._budget, Effort((self._deadline - time.monotonic()) / 3, _MOST_NODES))
        except LimitError:
            bound.note_failure()
            return
        if self._keep:
            self._keep(bound.side, diagram)
        rows = np.array([self._row_of[name] for name in diagram.events], np.intp)
        evaluation = Evaluation(diagram, self._pairs[rows])
        probability = evaluation.pair(0)[bound.side]
        if self._lower.probability <= probability <= self._upper.probability:
            bound.probability = probability
            bound.joint = self._probabilities * probability
            bound.joint[rows] = self._probabilities[rows] * evaluation.influence(0).given[:, 0, bound.side]
        bound.note_success(self._gap())
