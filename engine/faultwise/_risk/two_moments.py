"""Risks after an action, given what was observed before it.

An action cannot have caused an earlier observation, so the evidence is about the events as they were, and the goals are
about the events as they will be. Each event therefore has a *table*: the chances of its four combinations of states,
indexed by its state afterwards and then its state before, with 0 for occurred and 1 for absent.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.certain_events import SettledDiagram, choose_diagram
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.all_roots import decisive_events
from faultwise._diagrams.passes.before_and_after import BeforeAndAfter, BeforeAndAfterOfAllRoots
from faultwise._diagrams.solver import Solver
from faultwise._loaded_model.core import Core
from faultwise._model.elements import Rule
from faultwise._model.formula import all_of, substitute
from faultwise._risk.assessment import Assessment
from faultwise._support.caching import cached_property

# With more goals than this, one pass that serves them all is cheaper than a pass for each.
MOST_GOALS_ONE_BY_ONE = 8
_ROUNDING = 1e-12  # A difference below this share of its terms is none.


class TwoMomentAssessment:
    """As an `Assessment` of the formulas of `now` at a later moment, given the evidence of the present one.

    Nothing is built until it is asked for, so any method can raise `LimitError`.
    """

    def __init__(self, now: Assessment, rows_after: Floats, core_after: Core, effort: Effort | None) -> None:
        self._conditions = now.conditions
        self._formulas = now.formulas
        self._rows_after = rows_after
        self._core_after = core_after
        self._effort = effort
        self._joint_pairs: dict[int, Floats] = {}
        self._by_states: dict[int, Floats] = {}
        self._has_constants_freed: set[int] = set()

    def pair(self, formula: int) -> tuple[float, float]:
        """The probability that a formula holds afterwards, and that it does not."""
        self._walk(formula)
        holds, fails = normalised(self._joint_pairs[formula]).tolist()
        return holds, fails

    def given(self, formula: int) -> Floats:
        """By event, then by its being made to occur or not: the formula's pair."""
        before = self._conditions.rows[:, :2]
        return normalised(np.einsum("eb,eabs->eas", before, self._joint_by_states(formula)))

    def birnbaum(self, formula: int) -> Floats:
        """By event: the risk with it made to occur, less that with it made absent."""
        (holds_if_lost, fails_if_lost), (holds_if_not, fails_if_not) = self.given(formula).transpose(1, 2, 0)
        # The difference is taken on the smaller side, which has the more digits.
        is_rare = holds_if_lost + holds_if_not < 1
        more, less = np.where(is_rare, [holds_if_lost, holds_if_not], [fails_if_not, fails_if_lost])
        return np.where(abs(more - less) > _ROUNDING * more, more - less, 0.0)

    def with_one_changed(self, events: Sequence[str], pairs: Floats) -> Floats:
        """By event and formula: the pair, jointly with the evidence, if that event alone had its row of `pairs`."""
        rows = [self._conditions.table.index[name] for name in events]
        tables = _coupled(pairs, self._conditions.rows[rows, :2])
        in_one_pass = self._all_formulas_with_one_changed(events, tables)
        if in_one_pass is not None:
            return in_one_pass
        by_formula = [
            np.einsum("eab,eabs->es", tables, self._joint_by_states(formula)[rows])
            for formula in range(len(self._formulas))
        ]
        return np.stack(by_formula, axis=1)

    def fatal_in_one_pass(self, equipment: int) -> list[int] | None:
        """By formula, with a bit for each row: the losses that make it certain. None if it is better asked of each.

        It is costly to let an item differ between the two moments. So that is done only for those that would be fatal
        had they been lost before the observation, but are not fatal regardless of the evidence.
        """
        if not (walk := self._walk_of_all_formulas):
            return None
        *fatal_regardless, _ = decisive_events(self._diagram, self._tables.sum(axis=2), self._rows.tolist())
        if not (cases := walk.cases(self._loss_cases(equipment, newly_lost=0))):
            return None
        in_doubt = 0
        for fatal, (_, can_fail) in zip(fatal_regardless, cases, strict=True):
            if can_fail < 0:  # The endless high bits are the case with no loss, so the formula is not certain yet.
                in_doubt |= equipment & ~fatal & ~can_fail
        if in_doubt:
            cases = walk.cases(self._loss_cases(equipment, newly_lost=in_doubt))
        return [~can_fail for _, can_fail in cases] if cases else None

    def _loss_cases(self, equipment: int, newly_lost: int) -> list[list[int]]:
        """The tables with sets of cases in place of chances. Bit i is the case that the item in row i is lost.

        A lost item was down before as well, unless it is one of the `newly_lost`.
        """
        tables = []
        for row, is_possible in zip(self._rows.tolist(), (self._tables > 0).reshape(-1, 4).tolist(), strict=True):
            its_case = (1 << row) & equipment
            table = [~its_case if possible else 0 for possible in is_possible]
            stays_down, goes_down, comes_back, stays_up = is_possible
            if stays_down or comes_back:
                table[0] |= its_case
            if goes_down or stays_up:
                table[1] |= its_case & newly_lost
            tables.append(table)
        return tables

    def _all_formulas_with_one_changed(self, events: Sequence[str], changed_tables: Floats) -> Floats | None:
        """As `with_one_changed`, with one pass for each event. None where a pass for each formula is better."""
        if not (walk := self._walk_of_all_formulas):
            return None
        by_event = []
        for name, table in zip(events, changed_tables, strict=True):
            tables = self._tables.copy()
            if name in self._diagram.event_index:
                tables[self._diagram.event_index[name]] = table
            if not (pairs := walk.chances(tables.reshape(-1, 4).tolist())):
                return None
            by_event.append(pairs)
        return np.array(by_event)

    def _joint_by_states(self, formula: int) -> Floats:
        """By event, its state afterwards and its state before: the formula's pair, jointly with the evidence."""
        self._walk(formula)
        by_states, index = self._by_states[formula], self._conditions.table.index
        if formula not in self._has_constants_freed:
            for names, diagram, walk in self._walks_with_constants_freed:
                _, given = walk.outcomes(formula, self._evidence_root)
                for name in diagram.event_index.keys() & names:
                    by_states[index[name]] = given[diagram.event_index[name], ..., 0]
            self._has_constants_freed.add(formula)
        return by_states

    def _walk(self, formula: int) -> None:
        """Walks the formula's diagram beside that of the evidence, once, and keeps the results."""
        if formula in self._joint_pairs:
            return
        table, given = self._walk_of_one_formula.outcomes(formula, self._evidence_root)
        by_states = np.empty((len(self._conditions.rows), 2, 2, 2))
        by_states[:] = table[:, 0]  # An event outside the diagram changes nothing.
        by_states[self._rows] = given[..., 0]
        self._by_states[formula] = by_states
        self._joint_pairs[formula] = table[:, 0]

    @cached_property
    def _solution(self) -> SettledDiagram:
        """Its roots are the formulas, and then the evidence."""
        conditions, core, table = self._conditions, self._conditions.core, self._conditions.table
        solver, formulas = core.solver, self._formulas
        if self._core_after is not core:  # Switch positions are constants, so each moment has rules of its own.
            rules_after, name_after = rules_for_a_second_moment(self._core_after.solver.rules)
            solver = Solver([*solver.rules, *rules_after], core.budget)
            formulas = [substitute(formula, name_after) for formula in formulas]
        certain = table.certain_in(self._rows_after) & table.certain_in(conditions.rows)
        return choose_diagram(solver, [*formulas, all_of(conditions.evidence)], certain, table.certain, self._effort)

    @property
    def _evidence_root(self) -> int:
        return len(self._formulas)

    @property
    def _diagram(self) -> Diagram:
        return self._solution.diagram

    @property
    def _rows(self) -> NDArray[np.intp]:
        """The rows of the diagram's events."""
        return self._conditions.table.rows_of(self._diagram)

    @cached_property
    def _tables(self) -> Floats:
        return self._tables_for(self._diagram)

    def _tables_for(self, diagram: Diagram) -> Floats:
        after = self._rows_after[self._conditions.table.rows_of(diagram), :2]
        return _coupled(after, self._conditions.chances_in(diagram))

    @cached_property
    def _walk_of_one_formula(self) -> BeforeAndAfter:
        return BeforeAndAfter(self._diagram, self._tables, self._conditions.core.budget)

    @cached_property
    def _walk_of_all_formulas(self) -> BeforeAndAfterOfAllRoots | None:
        is_worth_it = len(self._formulas) > MOST_GOALS_ONE_BY_ONE and not self._solution.settled
        return BeforeAndAfterOfAllRoots(self._diagram) if is_worth_it else None

    @cached_property
    def _walks_with_constants_freed(self) -> list[tuple[list[str], Diagram, BeforeAndAfter]]:
        """The events that are written into the diagram, in groups, each with a diagram in which they are variables."""
        return [
            (names, diagram, BeforeAndAfter(diagram, self._tables_for(diagram), self._conditions.core.budget))
            for names, diagram in self._solution.freeing_in_groups(self._solution.settled)
        ]


def rules_for_a_second_moment(
    rules: Sequence[Rule], events: Iterable[str] = ()
) -> tuple[list[Rule], Callable[[str], str]]:
    """A copy of the rules in which their conclusions and these `events` have new names, and the renaming itself."""
    renamed = {*events, *(rule.conclusion for rule in rules)}

    def name_after(name: str) -> str:
        return f"afterwards({name})" if name in renamed else name

    return [Rule(substitute(rule.condition, name_after), name_after(rule.conclusion)) for rule in rules], name_after


def normalised(pairs: Floats) -> Floats:
    """Scales each pair to a sum of 1, which turns probabilities joint with the evidence into ones given it."""
    return np.asarray(pairs / pairs.sum(axis=-1, keepdims=True))


def _coupled(after: Floats, before: Floats) -> Floats:
    """Each event's table, from its pairs at the two moments. One action moves an event one way only."""
    tables = np.zeros((*after.shape, 2))
    # The difference is taken on the smaller side, which has the more digits.
    is_rare = after[..., 0] + before[..., 0] < 1
    rise = np.where(is_rare, after[..., 0] - before[..., 0], before[..., 1] - after[..., 1])
    tables[..., 0, 0], tables[..., 1, 1] = np.minimum(after, before).T
    tables[..., 0, 1] = np.maximum(rise, 0)
    tables[..., 1, 0] = np.maximum(-rise, 0)
    return tables
