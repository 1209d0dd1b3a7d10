"""The risks at one moment after an action, which changes the goals but not what was observed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from faultwise._bits import bits_of
from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._diagrams.all_moments import AllMoments
from faultwise._diagrams.all_roots import decisive_events
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.solutions import Solution, solve
from faultwise._diagrams.solver import Solver
from faultwise._diagrams.two_moments import TwoMoments
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, substitute
from faultwise._risk.assessment import Assessment
from faultwise._situation.chances import OCCURRED

MOST_GOALS_ONE_BY_ONE = 8


class AfterAction:
    """The formulas of `now` at a later moment, and what one more action would do to them then.

    `rows` are the chances at that moment, and `changed` the positions that are then not as usual; by default both are
    as they are now. Each result is a pair: the probability that a formula holds, and that it does not.
    """

    def __init__(
        self,
        now: Assessment,
        rows: Floats | None = None,
        changed: frozenset[str] | None = None,
        effort: Effort | None = None,
    ) -> None:
        self._now, conditions, core = now, now.conditions, now.conditions.core
        self._rows_after = rows = conditions.rows if rows is None else rows
        self._later = core if changed is None or changed == core.changed else core.with_changed(changed)
        self._is_as_now = self._later is core and (rows is conditions.rows or np.array_equal(rows, conditions.rows))
        self._effort = effort
        self._after: Assessment | None = None
        self._found: dict[int, tuple[Floats, Floats]] = {}
        self._completed: set[int] = set()
        if not now.formulas or (self._is_as_now and not conditions.evidence):
            self._after = now
        elif not conditions.evidence:
            self._after = Assessment(replace(conditions, core=self._later, rows=rows), now.formulas, effort)

    @property
    def assessment(self) -> Assessment:
        """That of the later moment. Under evidence there is none, and this is the present one."""
        return self._after or self._now

    def with_lost(self, event: str) -> "AfterAction":
        rows = self._rows_after.copy()
        rows[self._now.conditions.table.index[event]] = OCCURRED
        return AfterAction(self._now, rows, self._later.changed, self._effort)

    @cached_property
    def _solution(self) -> Solution:
        """Under evidence. Its roots are the formulas, and then the evidence."""
        conditions, core, table = self._now.conditions, self._now.conditions.core, self._now.conditions.table
        solver, formulas = core.solver, self._now.formulas
        if self._later is not core:
            solver, formulas = _across(core, self._later, formulas)
        certain = table.certain_in(self._rows_after) & table.certain_in(conditions.rows)
        return solve(solver, [*formulas, all_of(conditions.evidence)], certain, table.certain, self._effort)

    @property
    def _diagram(self) -> Diagram:
        return self._solution.diagram

    @property
    def _rows(self) -> NDArray[np.intp]:
        return self._now.conditions.table.rows_of(self._diagram)

    @cached_property
    def _tables(self) -> Floats:
        return self._tables_in(self._diagram)

    def _tables_in(self, diagram: Diagram) -> Floats:
        conditions = self._now.conditions
        return _coupled(self._rows_after[conditions.table.rows_of(diagram), :2], conditions.chances_in(diagram))

    @cached_property
    def _freed(self) -> list[tuple[list[str], Diagram, TwoMoments]]:
        """For the events that are written into the diagram."""
        budget, groups = self._now.conditions.core.budget, self._solution.one_at_a_time(self._solution.settled)
        return [(names, diagram, TwoMoments(diagram, self._tables_in(diagram), budget)) for names, diagram in groups]

    @cached_property
    def _moments(self) -> TwoMoments:
        return TwoMoments(self._diagram, self._tables, self._now.conditions.core.budget)

    @cached_property
    def _all_moments(self) -> AllMoments | None:
        is_worth_it = len(self._now.formulas) > MOST_GOALS_ONE_BY_ONE and not self._solution.settled
        return AllMoments(self._diagram) if is_worth_it else None

    def risk(self, formula: int) -> tuple[float, float]:
        if self._after or self._is_as_now:
            return self.assessment.pair(formula)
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

    def with_one_changed(self, events: Sequence[str], after: Floats) -> Floats:
        """By event and formula: the pair, if that event alone had the pair that `after` has for it."""
        conditions, formulas = self._now.conditions, range(len(self._now.formulas))
        if not (events and formulas):
            return np.empty((len(events), len(formulas), 2))
        if self._after:
            return _normalised(self._after.with_one_changed(events, after))
        rows = [conditions.table.index[name] for name in events]
        tables = _coupled(after, conditions.rows[rows, :2])
        if (shared := self._all_if_changed(events, tables)) is not None:
            return _normalised(shared)
        pairs = [np.einsum("eab,eabs->es", tables, self._by_event(formula)[rows]) for formula in formulas]
        return _normalised(np.stack(pairs, axis=1))

    def _all_if_changed(self, events: Sequence[str], changed: Floats) -> Floats | None:
        """By event and formula, jointly with the evidence. None where it is better to go formula by formula."""
        found = []
        for name, table in zip(events, changed, strict=True):
            tables = self._tables.copy()
            if name in self._diagram.event_index:
                tables[self._diagram.event_index[name]] = table
            if not (pairs := self._all_moments and self._all_moments.chances(tables.reshape(-1, 4).tolist())):
                return None
            found.append(pairs)
        return np.array(found)

    def decisive(self) -> list[int]:
        """By formula, with a bit for each row: the equipment whose loss would make it certain."""
        equipment = bits_of(self._now.conditions.table.is_equipment)
        return [bits & equipment for bits in self._decisive(equipment)]

    def _decisive(self, equipment: int) -> list[int]:
        formulas, after = range(len(self._now.formulas)), self._after
        is_general = after and formulas and not after.solution.settled
        if after and is_general and len(after.diagram.high) < len(formulas) * _cost_of_a_pass_down(after.diagram):
            rows = after.conditions.table.rows_of(after.diagram).tolist()
            return decisive_events(after.diagram, after.evaluation.chances, rows)
        if not after and self._all_moments and (found := self._decisive_after_evidence(self._all_moments, equipment)):
            return found
        return [bits_of(self.if_lost(formula)[:, 1] == 0) for formula in formulas]

    def _decisive_after_evidence(self, moments: AllMoments, equipment: int) -> list[int] | None:
        """The two moments part only for the few events that two cheaper passes leave in doubt."""
        anyhow = decisive_events(self._diagram, self._tables.sum(axis=2), self._rows.tolist())[:-1]
        if not (lost_before := moments.cases(self._cases(equipment, rising=0))):
            return None
        in_doubt = 0
        for sure, (_, spared) in zip(anyhow, lost_before, strict=True):
            in_doubt |= equipment & ~sure & ~spared if spared < 0 else 0
        if not (cases := moments.cases(self._cases(equipment, rising=in_doubt)) if in_doubt else lost_before):
            return None
        return [~spared for _, spared in cases]

    def _cases(self, equipment: int, rising: int) -> list[list[int]]:
        """The tables, with a case for the loss of each item. Unless it is `rising`, it was lost before as well."""
        tables = []
        for row, ways in zip(self._rows.tolist(), (self._tables > 0).reshape(-1, 4).tolist(), strict=True):
            own = 1 << row & equipment
            lost = (own * (ways[0] or ways[2]), own * (ways[1] or ways[3]) & rising, 0, 0)
            tables.append([-way & ~own | bit for way, bit in zip(ways, lost, strict=True)])
        return tables

    def _if_set(self, formula: int) -> Floats:
        if self._after:
            return self._after.given(formula)
        return _normalised(np.einsum("eb,eabs->eas", self._now.conditions.rows[:, :2], self._by_event(formula)))

    def _by_event(self, formula: int) -> Floats:
        """As from `_with_evidence`, and right for the events that are written into the diagram too."""
        by_event, index = self._with_evidence(formula)[1], self._now.conditions.table.index
        for names, diagram, moments in () if formula in self._completed else self._freed:
            given = moments.outcomes(formula, len(self._now.formulas))[1]
            for name in diagram.event_index.keys() & names:
                by_event[index[name]] = given[diagram.event_index[name], ..., 0]
        self._completed.add(formula)
        return by_event

    def _with_evidence(self, formula: int) -> tuple[Floats, Floats]:
        """Pairs that are joint with the evidence: as it is, and by event, its state afterwards and its state before."""
        if formula not in self._found:
            table, given = self._moments.outcomes(formula, len(self._now.formulas))
            by_event = np.empty((len(self._now.conditions.rows), 2, 2, 2))
            by_event[:], by_event[self._rows] = table[:, 0], given[..., 0]
            self._found[formula] = table[:, 0], by_event
        return self._found[formula]


def _cost_of_a_pass_down(diagram: Diagram) -> float:
    """Roughly, in nodes visited by plain Python."""
    return 3 * len(diagram.levels) + len(diagram.high) / 50


def _across(before: Core, after: Core, formulas: Sequence[Formula]) -> tuple[Solver, list[Formula]]:
    """The rules twice over the same events, for the two sets of positions, and the formulas under the second."""
    rules, later = second_moment(after.solver.rules)
    return Solver([*before.solver.rules, *rules], before.budget), [substitute(own, later) for own in formulas]


def second_moment(rules: Sequence[Rule], events: Iterable[str] = ()) -> tuple[list[Rule], Callable[[str], str]]:
    """The rules for a second moment, at which their conclusions and these events have new names; and the renaming."""
    moved = {*events, *(rule.conclusion for rule in rules)}

    def later(name: str) -> str:
        return f"afterwards({name})" if name in moved else name

    return [Rule(substitute(rule.condition, later), later(rule.conclusion)) for rule in rules], later


def _normalised(pairs: Floats) -> Floats:
    return np.asarray(pairs / pairs.sum(axis=-1, keepdims=True))


def _coupled(after: Floats, before: Floats) -> Floats:
    """An event's table of chances at the two moments. One action moves it one way only."""
    tables = np.zeros((*after.shape, 2))
    # The difference is taken on the smaller side, which has the more digits.
    is_rare = after[..., 0] + before[..., 0] < 1
    rise = np.where(is_rare, after[..., 0] - before[..., 0], before[..., 1] - after[..., 1])
    tables[..., 0, 0], tables[..., 1, 1] = np.minimum(after, before).T
    tables[..., 0, 1], tables[..., 1, 0] = np.maximum(rise, 0), np.maximum(-rise, 0)
    return tables


Afterwards = AfterAction  # noqa: E402, E501, F401, I001, RUF100  FORWARD
