"""The risk after an action. Taking equipment out, losing it or repairing it changes the goal, not what was observed."""

from collections.abc import Collection

import numpy as np

from faultwise._analyses.assessment import Assessment
from faultwise._analyses.conditions import OCCURRED, Conditions
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.two_moments import TwoMoments
from faultwise._model.formula import all_of
from faultwise._model.group_parts import restored, with_parts_out
from faultwise._model.laws import Group


class Actions:
    """The formulas of `now` once the equipment in `out` is out, and what one more action would do to them.

    Each result is a pair: the probability that a formula holds, and that it does not.
    """

    def __init__(self, now: Assessment, out: Collection[str] = ()) -> None:
        self._now, conditions = now, now.conditions
        self._after: Assessment | None = None
        self._found: dict[int, tuple[Floats, Floats]] = {}
        rows = _taken_out(conditions, out)
        if conditions.evidence:
            solver = conditions.core.solver
            diagram = solver.diagram([*now.formulas, all_of(conditions.evidence)])
            self._rows = conditions.table.rows_of(diagram)
            tables = _coupled(rows[self._rows, :2], conditions.chances_in(diagram))
            self._moments = TwoMoments(diagram, tables, solver.budget)
        else:
            self._after = Assessment(conditions.with_rows(rows), now.formulas) if out else now

    def risk(self, formula: int) -> tuple[float, float]:
        if self._after:
            return self._after.pair(formula)
        holds, fails = _normalised(self._with_evidence(formula)[0]).tolist()
        return holds, fails

    def if_lost(self, formula: int) -> Floats:
        """By event."""
        return self._if_set(formula)[:, 0]

    def harm(self, formula: int) -> Floats:
        """By event: the risk with it lost, less that with it made sure."""
        if self._after:
            return self._after.birnbaum(formula)
        lost, sure = self._if_set(formula).transpose(1, 2, 0)
        more, less = np.where(lost[0] + sure[0] < 1, [lost[0], sure[0]], [sure[1], lost[1]])
        return np.where(abs(more - less) > 1e-12 * more, more - less, 0.0)

    def if_restored(self, formula: int, event: str) -> tuple[float, float]:
        conditions = self._now.conditions
        row, group = conditions.table.index[event], conditions.degraded.get(event)
        after = (
            np.array(restored(group).chance(conditions.table.clock)[:2]) if group else conditions.table.usual[row, :2]
        )
        if self._after:
            pair = after @ self._after.given(formula)[row]
        else:
            pair = np.tensordot(_coupled(after, conditions.rows[row, :2]), self._with_evidence(formula)[1][row], 2)
        holds, fails = _normalised(pair).tolist()
        return holds, fails

    def _if_set(self, formula: int) -> Floats:
        if self._after:
            return self._after.given(formula)
        return _normalised(np.einsum("eb,eabs->eas", self._now.conditions.rows[:, :2], self._with_evidence(formula)[1]))

    def _with_evidence(self, formula: int) -> tuple[Floats, Floats]:
        """Pairs that are joint with the evidence: as it is, and by event, its state afterwards and its state before."""
        if formula not in self._found:
            table, given = self._moments.outcomes(formula, len(self._now.formulas))
            by_event = np.empty((len(self._now.conditions.rows), 2, 2, 2))
            by_event[:], by_event[self._rows] = table[:, 0], given[..., 0]
            self._found[formula] = table[:, 0], by_event
        return self._found[formula]


def _normalised(pairs: Floats) -> Floats:
    return np.asarray(pairs / pairs.sum(axis=-1, keepdims=True))


def _taken_out(conditions: Conditions, out: Collection[str]) -> Floats:
    plant, table, rows = conditions.core.plant, conditions.table, conditions.rows.copy()
    parts = [plant.parts[name] for name in out if name not in plant.events]
    for name in {part.group for part in parts}:
        if isinstance(group := conditions.law(name), Group) and not conditions.pinned.get(name):
            after = with_parts_out(group, [part.key for part in parts if part.group == name]).chance(table.clock)
            rows[table.index[name]] = after[:4]
            if name in conditions.pinned:  # The group is known to work now.
                both = _coupled(np.array(after[:2]), np.array(group.chance(table.clock)[:2]))
                rows[table.index[name], :2] = _normalised(both[:, 1])
    rows[[table.index[name] for name in out if name in plant.events]] = OCCURRED
    return rows


def _coupled(after: Floats, before: Floats) -> Floats:
    """An event's table of chances at the two moments. One action moves it one way only."""
    tables = np.zeros((*after.shape, 2))
    # The difference is taken on the smaller side, which has the more digits.
    is_rare = after[..., 0] + before[..., 0] < 1
    rise = np.where(is_rare, after[..., 0] - before[..., 0], before[..., 1] - after[..., 1])
    tables[..., 0, 0], tables[..., 1, 1] = np.minimum(after, before).T
    tables[..., 0, 1], tables[..., 1, 0] = np.maximum(rise, 0), np.maximum(-rise, 0)
    return tables
