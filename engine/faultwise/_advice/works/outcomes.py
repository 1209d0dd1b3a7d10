"""The plant while some equipment is out for work: each goal's risk, and on a grid what becomes of the load."""

import functools
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from faultwise._advice.works.periods import Period
from faultwise._core import Core
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._model.situation import Situation
from faultwise._risk.exact_or_bounds.bounds import is_within
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk, note_on_bounds
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import Exposure, WorstCase
from faultwise._risk.what_if import WhatIf
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation

if TYPE_CHECKING:
    from faultwise._advice.grid.isolation import Isolation


class Outcome(NamedTuple):
    """`risks` go by goal, each at its worst moment. `situation` is that at the start. The rest is as in `Isolation`."""

    risks: list[Risk]
    situation: ResolvedSituation
    plan: SwitchingPlan | None = None
    changed: frozenset[str] | None = None
    refusal: str = ""
    remark: str = ""


class Outcomes:
    """What the periods of some works come to. Goals go by position. Periods that are alike are solved once."""

    def __init__(self, core: Core, situation: Situation | None) -> None:
        self.plant, self.conditions = core.plant, resolve(core, situation, for_actions=True)
        self.goals = tuple(core.plant.goals) if core.plant.wiring else core.plant.select_goals()
        self.formulas = tuple(core.plant.goal_formula(goal) for goal in self.goals)
        usual = resolve(core, None, for_actions=True)
        self.usual = risks_now(solve_what_fits(usual, self.formulas), self.formulas)
        solved = solve_what_fits(self.conditions, self.formulas)
        self.what_if, self.bounded = WhatIf(solved, core.budget.seconds), solved.others
        self.at_present = risks_now(solved, self.formulas)
        self.assumptions = Assumptions(self.conditions, self.formulas, for_an_action=True)
        self._with_bounds = set(self.bounded)
        self._outcome, self._isolation = functools.cache(self._solve), functools.cache(self._isolate)
        self.worst_case, self._ceiling = functools.cache(self._worst_case), functools.cache(self._find_ceiling)

    def of(self, period: Period) -> Outcome:
        return self._outcome(self._essentials(period))

    def _essentials(self, period: Period) -> Period:
        """Only what bears on the risks. Where the worst moment is the last, that is just what is out."""
        if not (delays := self.plant.delays) or self.what_if.only_rises(self.formulas):
            return Period(0.0, 0.0, period.out)
        long_ago = delays.horizon + 1
        start = min(max(0.0, period.start), long_ago) if self.conditions.situation.stated else 0.0
        ages = {name: min(age, long_ago) for name, age in period.ages if name in period.out or age < long_ago}
        return Period(start, start, period.out, frozenset(ages.items()))

    def _isolate(self, sections: tuple[str, ...]) -> "Isolation":
        from faultwise._advice.grid.isolation import isolation

        return isolation(self.conditions, sections)

    def _solve(self, period: Period) -> Outcome:
        before = self.conditions.situation.later(period.start)
        outcome = Outcome([], before.with_out(sorted(period.out)))
        if sections := tuple(name for name in self.plant.grid_faults if name in period.out):
            outcome = Outcome([], outcome.situation, *self._isolation(sections))
        situation = outcome.situation if outcome.changed is None else outcome.situation.with_positions(outcome.changed)
        situation = situation.with_ages(
            {name: age for name, age in period.ages if (age or name not in period.out) and not before.is_out(name)}
        )
        risks = self.what_if.at_worst(self.formulas, situation)
        self._with_bounds.update(goal for goal, risk in enumerate(risks) if risk.bounds)
        return outcome._replace(risks=risks, situation=situation)

    def _worst_case(self, goal: int, kinds: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS) -> WorstCase:
        is_tested = bool(self.assumptions.of_kind(kinds))  # If none bears on any goal, one need not ask of each.
        of_the_goal = Assumptions(self.conditions, [self.formulas[goal]], for_an_action=True) if is_tested else None
        return WorstCase(of_the_goal or self.assumptions, kinds)

    def ceiling(
        self,
        goal: int,
        period: Period,
        kinds: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS,
        enough: float | None = None,
    ) -> float:
        """The most that the risk can be by the end of the period, in the worst case of these assumptions."""
        if not self.worst_case(goal, kinds):
            return self.of(period).risks[goal].upper
        out_for = max((age for name, age in period.ages if name in period.out), default=0.0)
        exposure = Exposure(period.end - period.start + out_for if period.out else 0.0, max(0.0, period.end))
        return self._ceiling(goal, self._essentials(period), exposure, kinds, enough)

    def _find_ceiling(
        self, goal: int, period: Period, exposure: Exposure, kinds: frozenset[AssumptionKind], enough: float | None
    ) -> float:
        outcome = self._outcome(period)

        def risk_in(situation: ResolvedSituation) -> float:
            if situation is outcome.situation:
                return outcome.risks[goal].upper
            return self.what_if.at_worst([self.formulas[goal]], situation)[0].upper

        return self.worst_case(goal, kinds).ceiling(risk_in, outcome.situation, exposure, enough)

    def doubt(self, goal: int, period: Period) -> str:
        """Why a risk that keeps its limit by the figures is not shown to. It is empty if it is."""
        limit = self.plant.limit(self.goals[goal])
        if limit is None or is_within(ceiling := self.ceiling(goal, period, enough=limit), limit):
            return ""
        return self.worst_case(goal).doubt(ceiling)

    def may_add(self, goal: int, equipment: Collection[str]) -> bool:
        """Whether taking this out can bear on the goal at all, if only by keeping a crew."""
        core, plant = self.conditions.core, self.plant
        support = core.once(Supports).of(self.formulas[goal])
        events = [name if name in plant.events else plant.parts[name].group for name in equipment]
        if self.worst_case(goal, frozenset({"crews"})) and not core.once(repair_jobs).keys().isdisjoint(events):
            return True
        return any(name in support or name in plant.grid_faults for name in events)

    def over_limit(self, period: Period) -> list[int]:
        """The goals that would be certain, or over their limits, or whose bounds do not rule that out."""
        risks = enumerate(self.of(period).risks)
        return [goal for goal, risk in risks if not risk.is_proved_acceptable(self.plant.limit(self.goals[goal]))]

    def notes_on_bounds(self) -> list[str]:
        return [note_on_bounds(self.plant.label(self.goals[goal])) for goal in sorted(self._with_bounds)]

    def is_acceptable(self, period: Period) -> bool:
        if self.of(period).refusal or self.over_limit(period):
            return False
        return not any(self.doubt(goal, period) for goal in range(len(self.goals)))

    def loads(self, period: Period) -> tuple[Sequence[str], Sequence[str]]:
        """On a grid: the loads that are dropped, and those that are supplied but have lost their last reserve."""
        from faultwise._advice.grid.feeder_facts import supplied_and_without_reserve

        wiring, outcome, stated = self.plant.wiring, self.of(period), self.conditions.situation.stated
        if not wiring:
            return (), ()
        changed = self.conditions.core.changed if outcome.changed is None else outcome.changed
        opened = {name for name, gear in wiring.switches.items() if gear.is_open != (f"open({name})" in changed)}
        during = replace(
            stated,
            failed=(*stated.failed, *(name for name in period.out if name in self.plant.grid_events)),
            working=tuple(name for name in stated.working if name not in period.out),
            observed=tuple(text for text in stated.observed if text.startswith("tripped(") and not outcome.plan),
            open=tuple(opened),
            closed=tuple(wiring.switches.keys() - opened),
            since={},
            back={},
            history={},
        )
        supplied, exposed = supplied_and_without_reserve(resolve(self.conditions.core, during))
        return [name for name in self._supplied_now if name not in supplied], exposed

    @functools.cached_property
    def _supplied_now(self) -> list[str]:
        from faultwise._advice.grid.feeder_facts import supplied_and_without_reserve

        supplied = supplied_and_without_reserve(self.conditions)[0]
        return [name for name in (self.plant.wiring.grid.loads if self.plant.wiring else ()) if name in supplied]
