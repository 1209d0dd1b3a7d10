"""The figures that all the exact goals of one situation share, so that a thousand goals cost little more than one."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._advice.countdowns import Countdowns
from faultwise._advice.priorities.results import Cause, Protection
from faultwise._diagrams.diagram import Floats
from faultwise._model.formula import Formula
from faultwise._result import falling
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known
from faultwise._risk.fatal_losses import single_points_of_failure
from faultwise._risk.figures import is_within
from faultwise._risk.verdicts.assumptions import CHECKED_IN_ADVICE, Assumptions
from faultwise._risk.verdicts.unknown_cause import UnknownCause
from faultwise._risk.verdicts.worst_case import WorstCase
from faultwise._risk.what_if import ALWAYS, LossRisks, Stretches, WhatIf
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.bits import bits_of
from faultwise._support.caching import cached_property

Item = TypeVar("Item")
ROUNDING = 1e-9  # Risks that differ by no more than this share are the same.


def lowers(before: float, after: float) -> bool:
    """Whether a risk falls by more than a rounding error."""
    return after < before * (1 - ROUNDING)


class _InDoubt(NamedTuple):
    """The times at which a goal is not certain, and its highest risk before it first is."""

    stretches: Stretches
    highest_risk: float


class Outlook:
    """The goals that share a diagram, in one situation.

    A goal goes by its position among the formulas of `now`. A *pair* is the probability that it holds, and that it does
    not. The goal is certain where the second is 0.

    Attributes:
        what_if: Gives the risks after an action.
        now: The goals as the plant stands.
        usual: The same goals with nothing stated.
        repairable: The equipment that is out, in the order of the plant.
        pairs_if_repaired: Two arrays by repairable event and goal: the pairs just after that repair, and once the other
            failures have outlasted the delays.
        assumptions: What the method takes for granted about any of the goals.
        unknown_cause: Gives the risks if what has failed did so by a common cause.
    """

    def __init__(
        self, what_if: WhatIf, usual: Assessment, names: Sequence[str], countdowns: Countdowns | None = None
    ) -> None:
        """`names` are those of the formulas."""
        self.what_if = what_if
        self.now = what_if.now
        self.usual = usual
        self._names = names
        self._countdowns = countdowns
        self.unknown_cause = UnknownCause(self.now)
        self.assumptions = Assumptions(what_if.conditions, self.now.formulas)
        table = what_if.conditions.table
        rows_out = sorted(table.index[name] for name in what_if.situation.out_of_service())
        self.repairable = [table.names[row] for row in rows_out if table.is_equipment[row]]
        self.pairs_if_repaired = what_if.after_repairs(self.repairable)
        self._pairs_if_lasting = what_if.pairs_if_lasting(what_if.situation).tolist() if what_if.is_timed else None
        self._in_doubt = functools.cache(self._find_when_in_doubt)

    def is_lost(self, goal: int) -> bool:
        _, fails = self.now.pair(goal)
        return not fails

    def pair_if_lasting(self, goal: int) -> tuple[float, float]:
        """A goal's pair at its worst as the delays run out. If its risk never rises, where it ends."""
        holds, fails = self._pairs_if_lasting[goal] if self._pairs_if_lasting else self.now.pair(goal)
        return holds, fails

    def hours_until(self, goal: int, repairs: Sequence[str] = ()) -> float | None:
        """The hours of a goal's countdown once these are repaired. None if it then has none."""
        if self._countdowns is None:
            return None
        return self._countdowns.hours_until(self._names[goal], repairs) or None

    def risk_meanwhile(self, goal: int) -> float | None:
        """For a goal that is coming: its highest risk until then."""
        if self._is_ever_certain(goal) and not self.is_lost(goal):
            return self._in_doubt(goal).highest_risk
        return None

    def _is_ever_certain(self, goal: int) -> bool:
        """Whether delays bear on the goals, and this one is certain now or will be."""
        if not self.what_if.is_timed:
            return False
        if self.is_lost(goal):
            return True
        _, chance_of_escape = self.pair_if_lasting(goal)
        # A goal that counts down may yet be kept away by an unknown failure. Nobody should wait for that.
        return chance_of_escape <= (0.5 if self.hours_until(goal) else 0.0)

    def _find_when_in_doubt(self, goal: int) -> _InDoubt:
        return _InDoubt(*self.what_if.while_in_doubt(goal, self.hours_until(goal)))

    def assumptions_of(self, formula: Formula) -> Assumptions:
        """Those that bear on one goal. Most plants have none, and then no goal need be asked about by itself."""
        return Assumptions(self.what_if.conditions, [formula]) if self.assumptions.all else self.assumptions

    @cached_property
    def risks_if_repaired(self) -> tuple[list[list[float]], list[list[float]]]:
        """The risks in `pairs_if_repaired`, as plain lists by goal and then by repairable event."""
        at_once, if_lasting = self.pairs_if_repaired
        return at_once[:, :, 0].T.tolist(), if_lasting[:, :, 0].T.tolist()

    @cached_property
    def harm_alone(self) -> dict[str, Floats]:
        """By repairable event and goal: the risk that its failure would add if nothing else were known."""
        if not self.usual.formulas:
            return dict.fromkeys(self.repairable, np.empty(0))
        risks = self.usual.both_ways(self.repairable)[..., 0]
        if_failed, if_working = risks[:, 0], risks[:, 1]
        return dict(zip(self.repairable, if_failed - if_working, strict=True))

    def to_protect(self, goal: int) -> tuple[Protection, ...]:
        """The equipment whose loss would raise a goal's risk, the worst first."""
        table = self.now.conditions.table
        losses = self._losses(goal)
        rows = np.flatnonzero(table.is_equipment & losses.adds_risk(goal) & self._may_be_working())
        return _highest_first(Protection, table.names, rows, losses.if_lost(goal)[rows, 0])

    def _losses(self, goal: int) -> LossRisks:
        """A loss matters only while the goal is not certain anyway: before a countdown ends, or after a gap."""
        stretches = self._in_doubt(goal).stretches if self._is_ever_certain(goal) else ()
        return self.what_if.losses(stretches or ALWAYS)

    def _may_be_working(self) -> NDArray[np.bool_]:
        """By row of an event."""
        return self.now.posterior[:, 1] > 0

    @cached_property
    def single_points(self) -> list[int]:
        """By goal, with a bit for each row: the equipment whose failure alone would make it certain."""
        at_any_time = self.what_if.losses()
        by_goal = self._fatal_losses(at_any_time)
        for goal in range(len(by_goal)):
            losses = self._losses(goal)
            if losses is not at_any_time:
                by_goal[goal] = losses.fatal(goal) & bits_of(self._may_be_working())
        return [0 if self.is_lost(goal) else bits for goal, bits in enumerate(by_goal)]

    def _fatal_losses(self, losses: LossRisks) -> list[int]:
        now, conditions = self.now, self.now.conditions
        if now.formulas and now.settled_diagram.settled and not (conditions.evidence or conditions.core.plant.delays):
            # Each event that is written in as a constant would need a diagram of its own. The rules can tell without.
            from_the_rules = single_points_of_failure(conditions, now.formulas)
            return [losses.fatal(goal) if bits is None else bits for goal, bits in enumerate(from_the_rules)]
        return list(losses.all_fatal())

    @cached_property
    def observed_causes(self) -> tuple[Cause, ...] | None:
        """The events that the observations imply, and then those that they make likelier. None with no observation."""
        situation = self.what_if.situation
        implied = tuple(Cause(name, 1.0) for name in situation.pinned if name in situation.implied)
        if not self.now.conditions.evidence:
            return implied or None
        posterior = posterior_if_known(self.now)
        return implied if posterior is None else implied + self._made_likelier(posterior[:, 0])

    def causes_if_it_holds(self, goal: int) -> tuple[Cause, ...]:
        """The events that would be likelier if the goal were seen to hold."""
        return self._made_likelier(self.now.diagnostic(goal))

    def _made_likelier(self, posterior: Floats) -> tuple[Cause, ...]:
        conditions = self.now.conditions
        rows = np.flatnonzero(posterior > conditions.rows[:, 0] * (1 + ROUNDING))
        rows = rows[rows < len(conditions.core.plant.events)]  # The rest are the helpers of delays.
        return _highest_first(Cause, conditions.table.names, rows, posterior[rows])


def _highest_first(
    make: Callable[[str, float], Item], names: Sequence[str], rows: NDArray[np.intp], probabilities: Floats
) -> tuple[Item, ...]:
    """An item for the event in each of these rows, with its probability."""
    order = falling(probabilities)
    events = [names[row] for row in rows[order].tolist()]
    return tuple(map(make, events, probabilities[order].tolist()))


def doubt_about_the_limit(what_if: WhatIf, assumptions: Assumptions, limit: float | None) -> str:
    """Why a goal whose figure keeps its limit is not shown to, under the worst case of its `assumptions`.

    It is empty if there is no such doubt.
    """
    if limit is None or not assumptions.of_kind(CHECKED_IN_ADVICE):
        return ""
    (formula,) = assumptions.formulas

    def risk_in(situation: ResolvedSituation) -> float:
        risk = what_if.at_present(formula) if situation is what_if.situation else what_if.at(formula, situation)
        return risk.upper

    if not is_within(risk_in(what_if.situation), limit):
        return ""
    worst_case = WorstCase(assumptions, CHECKED_IN_ADVICE)
    ceiling = worst_case.ceiling(risk_in, what_if.situation, enough=limit)
    if is_within(ceiling, limit):
        return ""
    return f"The limit is not shown to be met, because {worst_case.doubt(ceiling)}."
