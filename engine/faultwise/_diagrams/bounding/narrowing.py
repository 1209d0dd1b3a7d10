"""Bounds on one root from the exact diagrams of simpler circuits: one that it implies, and one that implies it."""

import math
import time
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from faultwise._diagrams.bounding.heuristics import Guess, Independent, Pair, Sampled
from faultwise._diagrams.bounding.relaxation import gates_under, relaxed
from faultwise._diagrams.budget import Budget, Effort
from faultwise._diagrams.building.construction import Construction, build, in_parts
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.diagram import Diagram
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._errors import LimitError
from faultwise._progress import report_progress

KeepDiagram: TypeAlias = Callable[[int, Diagram], None]  # takes a bounding diagram, with its side: 0 for the upper
_NARROW_ENOUGH = 1e-3
_MOST_STEPS, _MOST_NODES, _STEP = 12, 1 << 22, 3.0
# An event is drawn more often than is its due only if the gap leans on it by this much, and never always.
_LEAST_LEANING, _MOST_LEANING = 1.5, 0.9


class _End:
    """The best bound so far, and by event the chance of the bounding circuit together with that event."""

    def __init__(self, side: int, prior: np.ndarray, slack: float) -> None:
        self.side, self.probability, self.joint = side, 1.0 - side, prior * (1 - side)
        self.slack, self._fitted, self._too_small = slack, math.inf, 0.0

    def choose_slack(self, has_fitted: bool, gap: float) -> None:
        """Less while the diagrams fit, then between what did and what did not. 0 when there is no more to try."""
        if has_fitted:
            self._fitted, self.slack = self.slack, min(self.slack, gap) / _STEP
        else:
            self._too_small, self.slack = self.slack, min(1.0, self.slack * _STEP**2) * (self.slack < 1)
        if self.slack and not self._too_small < self.slack < self._fitted:
            is_open = self._fitted > _STEP * self._too_small > 0
            self.slack = math.sqrt(self._fitted * self._too_small) * is_open


def narrowed(
    circuit: Circuit,
    root: int,
    chances: Mapping[str, Pair],
    budget: Budget,
    deadline: float,
    keep: KeepDiagram | None = None,
) -> Pair:
    """Each step samples the states that lie between the bounds so far, to see what the next circuits must keep."""
    gates = gates_under(circuit, root)
    names = [node.name for node in circuit.nodes if node.kind == "event"]
    index, pairs = {name: row for row, name in enumerate(names)}, np.array([chances[name] for name in names])
    prior = leanings = pairs.reshape(-1, 2)[:, 0]

    def guesses() -> list[Guess]:
        return [Independent(circuit, chances), Sampled(circuit, chances, dict(zip(names, leanings, strict=True)))]

    slack = max(guess.smaller_side(guess.values(gates)[root]) for guess in guesses()) / _STEP
    upper, lower = ends = [_End(side, prior, max(slack, 1e-300)) for side in (0, 1)]
    for step in range(_MOST_STEPS):
        guides = guesses()
        for end in ends:
            report_progress("Narrowing the bounds")
            if not end.slack or time.monotonic() > deadline:
                continue
            simpler = Construction(*in_parts(relaxed(circuit, root ^ end.side, guides, end.slack, deadline)))
            try:
                diagram = build(simpler, budget, Effort((deadline - time.monotonic()) / 3, _MOST_NODES))
            except LimitError:
                end.choose_slack(False, 1.0)
                continue
            if keep:
                keep(end.side, diagram)
            rows = np.array([index[name] for name in diagram.events], np.intp)
            evaluation = Evaluation(diagram, pairs[rows])
            if lower.probability <= (found := evaluation.pair(0)[end.side]) <= upper.probability:
                end.probability, end.joint = found, prior * found
                end.joint[rows] = prior[rows] * evaluation.influence(0).given[:, 0, end.side]
            end.choose_slack(True, upper.probability - lower.probability)
        gap = upper.probability - lower.probability
        if gap <= _NARROW_ENOUGH * lower.probability or time.monotonic() > deadline or not (upper.slack or lower.slack):
            break
        in_gap = np.minimum((upper.joint - lower.joint) / gap, _MOST_LEANING)
        leanings = (leanings + in_gap) / 2 if step else in_gap
        leanings = np.where(leanings > _LEAST_LEANING * prior, leanings, prior)
    return lower.probability, upper.probability


Keep = KeepDiagram  # noqa: E402, E501, F401, I001, RUF100  FORWARD
