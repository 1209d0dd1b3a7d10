"""A resolved situation as numbers, ready for the diagrams."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.solutions import Solution, solve
from faultwise._errors import InputError
from faultwise._model.formula import Formula, all_of, negation
from faultwise._situation.chances import EventTable
from faultwise._situation.resolved import ResolvedSituation
from faultwise._wording import listing


@dataclass(frozen=True, eq=False)
class Conditions:
    """The chance of each variable, in the `rows` of the `table`, and the `evidence` that all is conditioned on."""

    core: Core
    situation: ResolvedSituation
    table: EventTable
    rows: Floats
    evidence: tuple[Formula, ...]
    varied: frozenset[str] | None = None  # the only events that what-ifs will be asked of

    @classmethod
    def of(cls, core: Core, situation: ResolvedSituation, table: EventTable) -> "Conditions":
        return cls(core.with_changed(situation.changed), situation, table, table.rows_in(situation), situation.evidence)

    def rows_in(self, later: ResolvedSituation) -> Floats:
        """The chances once time has passed, or something has been done. The evidence stays with the present ones."""
        if later is self.situation:
            return self.rows
        rows = self.table.rows_in(later)
        if not ((delays := later.plant.delays) and self.evidence):
            return rows
        # A helper's chance is given the shorter ones, so it can fall as they rise. What was seen to be old stays so.
        ageing = {*filter(later.failed_parts_of, later.degraded), *later.supposed_laws} - later.pinned.keys()
        helpers = (helper for event in ageing for helper in delays.outlasts(event))
        aged = [self.table.index[helper] for helper in helpers if helper in self.under_evidence]
        rows[aged] = np.where(rows[aged, :1] < self.rows[aged, :1], self.rows[aged], rows[aged])
        return rows

    @cached_property
    def under_evidence(self) -> set[str]:
        """The variables that the evidence rests on."""
        return self.core.solver.names_under(self.evidence) if self.evidence else set()

    def with_rows(self, rows: Floats) -> "Conditions":
        return replace(self, rows=rows)

    def as_observed(self) -> "Conditions":
        """The same risks, with the failures that are only implied left to the evidence.

        Importance and minimal sets need this: to suppose such an event absent contradicts what was seen.
        """
        situation, index = self.situation, self.table.index
        if not (implied := [name for name in situation.pinned if name in situation.implied]):
            return self
        pinned = {name: state for name, state in situation.pinned.items() if name not in implied}
        rows, evidence = self.rows.copy(), (*self.evidence, *situation.explained)
        rows[[index[name] for name in implied]] = [situation.law(name).chance(situation.clock)[:4] for name in implied]
        return replace(self, situation=replace(situation, pinned=pinned), rows=rows, evidence=evidence)

    def is_fixed(self, event: str) -> bool:
        """Whether it is no matter of chance: a known event, a switch, or the helper of a delay."""
        situation, events = self.situation, self.core.plant.events
        if event not in events or event in situation.pinned:
            return True
        is_settled = event in situation.degraded and not self.rows[self.table.index[event], :2].all()
        return is_settled or events[event].kind == "switch"

    def lacking_figures(self, formulas: Iterable[Formula]) -> list[str]:
        """The events with no figures that these formulas, or the evidence, rest on."""
        if not (unknown := self.table.unquantified - self.situation.pinned.keys()):
            return []
        return sorted(unknown & self.core.plant.support(all_of([*formulas, *self.evidence])).keys())

    def require_figures(self, formulas: Iterable[Formula]) -> None:
        if lacking := self.lacking_figures(formulas):
            raise InputError(
                f"this needs probabilities, and there are no figures for {listing(lacking)};"
                " `analyze --cut-sets`, `--path-sets` and `--formula` work without them"
            )

    def impossible(self) -> InputError:
        return impossible_observation(self.situation)

    def roots_for(self, formulas: Sequence[Formula]) -> list[Formula]:
        """Under evidence a formula takes two roots: it holds with the evidence, and it fails with it."""
        if not self.evidence:
            return list(formulas)
        return [all_of([side, *self.evidence]) for formula in formulas for side in (formula, negation(formula))]

    def solve(self, roots: Sequence[Formula], effort: Effort | None = None) -> Solution:
        return solve(self.core.solver, roots, self.table.certain_in(self.rows), self.table.certain, effort)

    def chances_in(self, diagram: Diagram) -> Floats:
        return self.rows[self.table.rows_of(diagram), :2]


def impossible_observation(situation: ResolvedSituation) -> InputError:
    times = "since when, " if situation.plant.delays else ""
    return InputError(
        f"the observation is impossible: {listing(situation.stated.observed)} cannot hold in this situation,"
        " or its chance is below 1e-308;"
        f" check what is marked as failed or working, {times}and the switches"
    )


impossible = impossible_observation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
