"""A resolved situation as numbers, ready for the diagrams."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.certain_events import SettledDiagram, choose_diagram
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._errors import InputError
from faultwise._loaded_model.core import Core
from faultwise._model.formula import Formula, all_of, negation
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._situation.chances import EventTable
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.caching import cached_property
from faultwise._wording import listing


@dataclass(frozen=True, eq=False)
class Conditions:
    """All that a risk is found under: the chance of each variable, and the evidence that it is conditioned on.

    Attributes:
        core: The plant, with the switch positions of the situation.
        situation: What the numbers were made from.
        table: The variables, and their usual chances.
        rows: Their chances in the situation, before the evidence is weighed. It is laid out as `table.usual` is.
        evidence: The formulas that are known to hold.
        varied: The only events that what-ifs will be asked of, or None for any.
    """

    core: Core
    situation: ResolvedSituation
    table: EventTable
    rows: Floats
    evidence: tuple[Formula, ...]
    varied: frozenset[str] | None = None

    @classmethod
    def of(cls, core: Core, situation: ResolvedSituation, table: EventTable) -> "Conditions":
        """The conditions of a resolved situation."""
        return cls(core.with_changed(situation.changed), situation, table, table.rows_in(situation), situation.evidence)

    def with_rows(self, rows: Floats) -> "Conditions":
        """The same with other chances."""
        return replace(self, rows=rows)

    def rows_in(self, later: ResolvedSituation) -> Floats:
        """The chances once time has passed, or something has been done. The evidence stays with the present ones."""
        if later is self.situation:
            return self.rows
        rows, delays = self.table.rows_in(later), later.plant.delays
        if not (delays and self.evidence):
            return rows
        # A helper's chance is given the shorter ones, so it can fall as they rise. What was seen to be old stays so.
        ageing = {*filter(later.failed_parts_of, later.degraded), *later.supposed_laws} - later.pinned.keys()
        helpers = (helper for event in ageing for helper in delays.outlasts(event))
        seen = [self.table.index[helper] for helper in helpers if helper in self.under_evidence]
        rows[seen] = np.where(rows[seen, :1] < self.rows[seen, :1], self.rows[seen], rows[seen])
        return rows

    @cached_property
    def under_evidence(self) -> set[str]:
        """The variables that the evidence rests on."""
        return self.core.solver.names_under(self.evidence) if self.evidence else set()

    def as_observed(self) -> "Conditions":
        """Conditions with the same risks, in which the failures that are only implied are left to the evidence.

        Importance and minimal sets need this: to suppose such an event absent contradicts what was seen.
        """
        situation = self.situation
        implied = [name for name in situation.pinned if name in situation.implied]
        if not implied:
            return self
        pinned = {name: state for name, state in situation.pinned.items() if name not in implied}
        rows = self.rows.copy()
        for name in implied:
            rows[self.table.index[name]] = situation.law(name).chance(situation.clock)[:4]
        evidence = (*self.evidence, *situation.explained)
        return replace(self, situation=replace(situation, pinned=pinned), rows=rows, evidence=evidence)

    def is_fixed(self, event: str) -> bool:
        """Whether a variable is no matter of chance: a known event, a switch, or the helper of a delay."""
        situation, events = self.situation, self.core.plant.events
        if event not in events or event in situation.pinned:
            return True
        is_settled_by_its_parts = event in situation.degraded and not self.rows[self.table.index[event], :2].all()
        return is_settled_by_its_parts or events[event].kind == "switch"

    def lacking_figures(self, formulas: Iterable[Formula]) -> list[str]:
        """The events with no figures that these formulas, or the evidence, rest on."""
        if not (unknown := self.table.unquantified - self.situation.pinned.keys()):
            return []
        return sorted(unknown & self.core.plant.support(all_of([*formulas, *self.evidence])).keys())

    def require_figures(self, formulas: Iterable[Formula]) -> None:
        """Raises `InputError` if these formulas rest on an event with no figures."""
        if lacking := self.lacking_figures(formulas):
            raise InputError(
                f"this needs probabilities, and there are no figures for {listing(lacking)};"
                " `analyze --cut-sets`, `--path-sets` and `--formula` work without them"
            )

    def impossible(self) -> InputError:
        """The error to raise if the evidence has no chance."""
        return impossible_observation(self.situation)

    def roots_for(self, formulas: Sequence[Formula]) -> list[Formula]:
        """The roots of a diagram for these formulas. Under evidence each takes two: it holds with it, and it fails."""
        if not self.evidence:
            return list(formulas)
        return [all_of([side, *self.evidence]) for formula in formulas for side in (formula, negation(formula))]

    def solve(self, roots: Sequence[Formula], effort: Effort | None = None) -> SettledDiagram:
        """A diagram of these roots that holds under these conditions. Raises `LimitError` if none fits."""
        return choose_diagram(self.core.solver, roots, self.table.certain_in(self.rows), self.table.certain, effort)

    def chances_in(self, diagram: Diagram) -> Floats:
        """The pair of each of the diagram's events, in its order."""
        return self.rows[self.table.rows_of(diagram), :2]


def impossible_observation(situation: ResolvedSituation) -> InputError:
    """The error for a resolved situation whose observations have no chance."""
    return cannot_be_observed(situation.plant, situation.stated)


def cannot_be_observed(plant: Plant, stated: Situation) -> InputError:
    """The same for one that could not be resolved."""
    times = "since when, " if plant.delays else ""
    return InputError(
        f"the observation is impossible: {listing(stated.observed)} cannot hold in this situation,"
        " or its chance is below 1e-308;"
        f" check what is marked as failed or working, {times}and the switches"
    )
