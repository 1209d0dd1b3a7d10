"""The risks at one moment after an action, and what the loss of one more event would do to them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.all_roots import decisive_events
from faultwise._risk.assessment import Assessment
from faultwise._risk.two_moments import TwoMomentAssessment, normalised
from faultwise._situation.chances import OCCURRED
from faultwise._support.bits import bits_of


class AfterAction:
    """The formulas of an assessment at a later moment. Formulas go by their positions in it.

    With no evidence this is just another `Assessment`. With evidence it takes a `TwoMomentAssessment`, because the
    action changes the goals but not what was observed before it.
    """

    def __init__(
        self,
        now: Assessment,
        rows: Floats | None = None,
        changed: frozenset[str] | None = None,
        effort: Effort | None = None,
    ) -> None:
        """`rows` are the chances at that moment, and `changed` the unusual positions. By default both are as now."""
        conditions, core = now.conditions, now.conditions.core
        self._now = now
        self._rows = conditions.rows if rows is None else rows
        self._core = core if changed is None or changed == core.changed else core.with_changed(changed)
        self._effort = effort
        has_same_chances = self._rows is conditions.rows or np.array_equal(self._rows, conditions.rows)
        self._is_as_now = has_same_chances and self._core is core
        self._later: Assessment | TwoMomentAssessment
        if now.formulas and conditions.evidence:
            self._later = TwoMomentAssessment(now, self._rows, self._core, effort)
        elif now.formulas and not self._is_as_now:
            self._later = Assessment(replace(conditions, core=self._core, rows=self._rows), now.formulas, effort)
        else:
            self._later = now

    @property
    def assessment(self) -> Assessment:
        """That of the later moment. Under evidence there is none, and this is the present one."""
        return self._later if isinstance(self._later, Assessment) else self._now

    def with_lost(self, event: str) -> "AfterAction":
        """The same moment, with one more event having occurred."""
        rows = self._rows.copy()
        rows[self._now.conditions.table.index[event]] = OCCURRED
        return AfterAction(self._now, rows, self._core.changed, self._effort)

    def risk(self, formula: int) -> tuple[float, float]:
        """The formula's pair."""
        return self._now.pair(formula) if self._is_as_now else self._later.pair(formula)

    def if_lost(self, formula: int) -> Floats:
        """By event: the formula's pair if that event is lost as well."""
        return self._later.given(formula)[:, 0]

    def birnbaum(self, formula: int) -> Floats:
        """By event: the risk with it lost, less that with it working for sure."""
        return self._later.birnbaum(formula)

    def with_one_changed(self, events: Sequence[str], pairs: Floats) -> Floats:
        """By event and formula: the formula's pair if that event alone had its row of `pairs`."""
        if not (events and self._now.formulas):
            return np.empty((len(events), len(self._now.formulas), 2))
        return normalised(self._later.with_one_changed(events, pairs))

    def fatal_losses(self) -> list[int]:
        """By formula, with a bit for each row: the equipment whose loss would make it certain."""
        equipment = bits_of(self._now.conditions.table.is_equipment)
        if isinstance(self._later, Assessment):
            fatal = _fatal_in_one_pass(self._later)
        else:
            fatal = self._later.fatal_in_one_pass(equipment)
        if fatal is None:
            fatal = [bits_of(self.if_lost(formula)[:, 1] == 0) for formula in range(len(self._now.formulas))]
        return [bits & equipment for bits in fatal]


def _fatal_in_one_pass(assessment: Assessment) -> list[int] | None:
    """The fatal losses of all formulas at once. None where a pass down for each formula is cheaper, or is needed."""
    if not assessment.formulas or assessment.settled_diagram.settled:
        return None
    diagram = assessment.general_diagram
    cost_of_a_pass_down = 3 * len(diagram.levels) + len(diagram.high) / 50  # roughly, in nodes visited by plain Python
    if len(diagram.high) >= len(assessment.formulas) * cost_of_a_pass_down:
        return None
    rows = assessment.conditions.table.rows_of(diagram).tolist()
    return decisive_events(diagram, assessment.general_evaluation.chances, rows)
