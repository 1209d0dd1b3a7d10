"""For one goal: how bad it is, what to restore, what to protect, and what is likely behind it."""

import functools
import math
from collections.abc import Callable, Container, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._advice.priorities.results import Band, Cause, GoalAdvice, Protection, Restoration
from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import Formula
from faultwise._result import falling, rank
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known
from faultwise._risk.fatal_losses import single_points_of_failure
from faultwise._risk.verdicts.assumptions import CHECKED_IN_ADVICE, OF_THE_SITUATION, Assumptions
from faultwise._risk.verdicts.tested_together import note_on_independent_tests
from faultwise._risk.verdicts.unknown_cause import UnknownCause
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._risk.what_if import ALWAYS, LossRisks, Stretches, WhatIf
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.bits import bits_of
from faultwise._support.caching import cached_property

Item = TypeVar("Item")
RAISED_RATIO, HIGH_RATIO = 2.0, 100.0
ENDED = 0.1  # A repair ends a goal only if it leaves no more risk than this, as in the rule `goal-lost`.
A_SECOND = 1 / 3600


class Outlook:
    """The goals in one situation, with all that is shared between them."""

    def __init__(
        self,
        what_if: WhatIf,
        usual: Assessment,
        lost_in: Callable[[Sequence[str], int], float | None] = lambda repairs, goal: None,
    ) -> None:
        """`lost_in` is as `Countdowns.after`."""
        self.what_if, self.now, self.usual, self.lost_in = what_if, what_if.now, usual, lost_in
        self.unknown_cause, table = UnknownCause(self.now), what_if.conditions.table
        self.assumptions = Assumptions(what_if.conditions, self.now.formulas)
        rows = sorted(table.index[name] for name in what_if.situation.out_of_service())
        self.repairable = [table.names[row] for row in rows if table.is_equipment[row]]
        self.if_restored = what_if.after_repairs(self.repairable)
        self.risks_after, self.risks_later = (pairs[:, :, 0].T.tolist() for pairs in self.if_restored)
        self._if_lasting = what_if.pairs_if_lasting(what_if.situation).tolist() if what_if.is_timed else None
        self._in_doubt = functools.cache(lambda goal: what_if.while_in_doubt(goal, self.lost_in([], goal) or None))

    def if_lasting(self, goal: int) -> tuple[float, float]:
        holds, fails = self._if_lasting[goal] if self._if_lasting else self.now.pair(goal)
        return holds, fails

    def _doubt(self, goal: int) -> float:
        """A goal that counts down may yet be kept away by an unknown failure. Nobody should wait for that."""
        return 0.5 if self.lost_in([], goal) else 0.0

    def _is_ever_certain(self, goal: int) -> bool:
        return self.what_if.is_timed and (not self.now.pair(goal)[1] or self.if_lasting(goal)[1] <= self._doubt(goal))

    def meanwhile(self, goal: int) -> float | None:
        """For a goal that is coming: its highest risk until then."""
        return self._in_doubt(goal)[1] if self._is_ever_certain(goal) and self.now.pair(goal)[1] else None

    def losses(self, goal: int) -> LossRisks:
        """A loss matters only while the goal is not certain anyway: before a countdown ends, or after a gap."""
        stretches: Stretches = self._in_doubt(goal)[0] if self._is_ever_certain(goal) else ()
        return self.what_if.losses(stretches or ALWAYS)

    def assumptions_of(self, formula: Formula) -> Assumptions:
        """Most plants have none, and then a thousand goals need not be asked about one by one."""
        return Assumptions(self.what_if.conditions, [formula]) if self.assumptions.all else self.assumptions

    @cached_property
    def harm_alone(self) -> dict[str, Floats]:
        """By repairable event and goal: the risk that it would add if nothing else were known."""
        if not self.usual.formulas:
            return dict.fromkeys(self.repairable, np.empty(0))
        risks = self.usual.both_ways(self.repairable)[..., 0]
        return dict(zip(self.repairable, risks[:, 0] - risks[:, 1], strict=True))

    @cached_property
    def single_points(self) -> list[int]:
        """By goal, with a bit for each row: the equipment whose failure alone would make it certain."""
        conditions, lasting = self.now.conditions, self.what_if.losses()
        if (
            self.now.formulas
            and self.now.solution.settled
            and not (conditions.evidence or conditions.core.plant.delays)
        ):
            # The rules can tell without a diagram for each event that is written in.
            found = [
                lasting.fatal(goal) if bits is None else bits
                for goal, bits in enumerate(single_points_of_failure(conditions, self.now.formulas))
            ]
        else:
            found = list(lasting.all_fatal())
        for goal in range(len(found)):
            if (losses := self.losses(goal)) is not lasting:
                found[goal] = losses.fatal(goal) & bits_of(self.now.posterior[:, 1] > 0)
        return [bits if self.now.pair(goal)[1] else 0 for goal, bits in enumerate(found)]

    @cached_property
    def observed_causes(self) -> tuple[Cause, ...] | None:
        """None if no conclusion was observed."""
        situation, conditions = self.what_if.situation, self.now.conditions
        implied = [Cause(name, 1.0) for name in situation.pinned if name in situation.implied]
        if not (conditions.evidence or implied):
            return None
        posterior = posterior_if_known(self.now) if conditions.evidence else None
        return (*implied, *(() if posterior is None else _likely_causes(self.now, posterior[:, 0])))


def doubt_about_the_limit(what_if: WhatIf, assumptions: Assumptions, limit: float | None) -> str:
    """Why one goal is not shown to keep its limit now, though its figure does. It is empty if it is."""
    if limit is None or not assumptions.of_kind(CHECKED_IN_ADVICE):
        return ""
    (formula,), worst = assumptions.formulas, WorstCase(assumptions, CHECKED_IN_ADVICE)

    def risk_in(situation: ResolvedSituation) -> float:
        return (what_if.at_present(formula) if situation is what_if.situation else what_if.at(formula, situation)).upper

    if not is_within(risk_in(what_if.situation), limit):
        return ""
    ceiling = worst.ceiling(risk_in, what_if.situation, enough=limit)
    return "" if is_within(ceiling, limit) else f"The limit is not shown to be met, because {worst.doubt(ceiling)}."


def goal_advice(outlook: Outlook, index: int, name: str, support: Container[str], *, in_detail: bool) -> GoalAdvice:
    now, usual, plant = outlook.now, outlook.usual, outlook.now.conditions.core.plant
    causes = outlook.observed_causes
    if_cause_unknown, remark = outlook.unknown_cause.of(index, support)
    (probability, availability), baseline, limit = now.pair(index), usual.pair(index)[0], plant.limit(name)
    assumptions = outlook.assumptions_of(now.formulas[index])
    doubt = doubt_about_the_limit(outlook.what_if, assumptions, limit)
    band: Band | None = "raised" if probability > RAISED_RATIO * baseline else "normal"
    if not availability:
        band = "lost"
    elif probability > HIGH_RATIO * baseline if limit is None else not is_within(probability, limit):
        band = "high"
    elif doubt:
        band = None
    # One remark on the delays serves all the goals that it bears on.
    for_all = {one.kind: one.note for one in outlook.assumptions.all}
    remarks = [
        for_all[one.kind] for one in assumptions.all if one.kind not in {*OF_THE_SITUATION, "alone", "this moment"}
    ]
    later = outlook.if_lasting(index)[0]
    return GoalAdvice(
        plant.label(name),
        probability,
        baseline,
        limit,
        band,
        _restore_first(outlook, index, support),
        _protect(outlook, index) if in_detail else (),
        _likely_causes(now, now.diagnostic(index)) if causes is None and in_detail else causes or (),
        if_cause_unknown,
        tuple(filter(None, (doubt, remark, note_on_independent_tests(now, index, support), *remarks))),
        None if math.isclose(later, probability, rel_tol=1e-9) else later,
        probability_meanwhile=outlook.meanwhile(index),
    )


def _restore_first(outlook: Outlook, index: int, support: Container[str]) -> tuple[Restoration, ...]:
    def order(own: Restoration) -> tuple[float, ...]:
        """Where no single repair helps, start with what does most harm by itself."""
        risk = own.probability_after or 0.0
        later = risk if own.probability_if_lasting is None else own.probability_if_lasting
        harm = outlook.harm_alone[own.event].item(index)
        return is_lost and risk > ENDED, rank(later), -rank(own.respite_hours or 0.0), rank(risk), -rank(harm)

    found, is_lost = [], not outlook.now.pair(index)[1]
    for event, risk, later in zip(
        outlook.repairable, outlook.risks_after[index], outlook.risks_later[index], strict=True
    ):
        if event in support and math.isclose(risk, later, rel_tol=1e-9):
            found.append(Restoration(event, risk))
        elif event in support:
            found.append(Restoration(event, risk, None, later, None, outlook.lost_in([event], index) or None))
    return tuple(sorted(found, key=order) if len(found) > 1 else found)


def _protect(outlook: Outlook, index: int) -> tuple[Protection, ...]:
    table, losses = outlook.now.conditions.table, outlook.losses(index)
    rows = np.flatnonzero(table.is_equipment & losses.adds_risk(index) & (outlook.now.posterior[:, 1] > 0))
    return _ranked(Protection, table.names, rows, losses.if_lost(index)[rows, 0])


def _likely_causes(now: Assessment, posterior: Floats) -> tuple[Cause, ...]:
    """The events that the observations make more likely. With no observation, those that the goal would."""
    conditions = now.conditions
    rows = np.flatnonzero(posterior > conditions.rows[:, 0] * (1 + 1e-9))
    rows = rows[rows < len(conditions.core.plant.events)]  # The rest are the helpers of delays.
    return _ranked(Cause, conditions.table.names, rows, posterior[rows])


def _ranked(
    kind: Callable[[str, float], Item], names: Sequence[str], rows: NDArray[np.intp], values: Floats
) -> tuple[Item, ...]:
    order = falling(values)
    return tuple(map(kind, [names[row] for row in rows[order].tolist()], values[order].tolist()))
