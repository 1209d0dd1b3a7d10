"""The plant while some equipment is out for work: each goal's risk, and on a grid what becomes of the load.

The code for grids is imported where it is used, so that other plants start faster.
"""

import functools
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from faultwise._advice.works.periods import Period
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loaded_model.core import Core
from faultwise._model.formula import argument_of
from faultwise._model.grid.equipment import is_open
from faultwise._model.situation import Situation
from faultwise._risk.exact_or_bounds.estimates import risks_now
from faultwise._risk.exact_or_bounds.shared_diagram import solve_what_fits
from faultwise._risk.figures import Risk, is_within, note_on_bounds
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import CHECKED_BY_VERDICTS, AssumptionKind, Assumptions
from faultwise._risk.verdicts.crew_waits import repair_jobs
from faultwise._risk.verdicts.worst_case import Exposure, WorstCase
from faultwise._risk.what_if import WhatIf
from faultwise._situation.resolve import resolve
from faultwise._situation.resolved import ResolvedSituation

if TYPE_CHECKING:
    from faultwise._advice.grid.isolation import Isolation


class PeriodOutcome(NamedTuple):
    """What one period of work comes to.

    Attributes:
        risks: By goal, its risk at the worst moment.
        situation: The situation at the start of the period.
        isolation: How the sections of a grid that are out are freed. None if none are out.
    """

    risks: list[Risk]
    situation: ResolvedSituation
    isolation: "Isolation | None"

    @property
    def refusal(self) -> str:
        """Why the grid does not allow the work, whatever the risks. It is empty if it does."""
        return self.isolation.refusal if self.isolation else ""

    @property
    def switching(self) -> SwitchingPlan | None:
        """The plan that frees the sections, if there is one."""
        return self.isolation.plan if self.isolation else None

    @property
    def positions(self) -> frozenset[str] | None:
        """The switch positions that are not as usual after that plan. None if there is no plan."""
        return self.isolation.changed if self.isolation else None


class Outcomes:
    """Solves the periods of some works, on top of one situation. Periods that are alike are solved once.

    A goal goes by its position in `goals`.

    Attributes:
        goals: The names of the goals. A grid need have none.
        formulas: The formula of each.
        usual: The risk of each with nothing stated.
        at_present: The risk of each in the situation, with no work.
        bounded: The goals that do not share the diagram, and so may have only bounds.
        assumptions: What the method takes for granted about the goals while equipment is out.
    """

    def __init__(self, core: Core, situation: Situation | None) -> None:
        self.plant = core.plant
        self.conditions = resolve(core, situation, for_actions=True)
        self.goals = tuple(core.plant.goals) if core.plant.wiring else core.plant.select_goals()
        self.formulas = tuple(core.plant.goal_formula(goal) for goal in self.goals)
        usual = resolve(core, None, for_actions=True)
        self.usual = risks_now(solve_what_fits(usual, self.formulas), self.formulas)
        solved = solve_what_fits(self.conditions, self.formulas)
        self.what_if = WhatIf(solved, core.budget.seconds)
        self.bounded = solved.others
        self.at_present = risks_now(solved, self.formulas)
        self.assumptions = Assumptions(self.conditions, self.formulas, for_an_action=True)
        self._ever_bounded = set(self.bounded)
        self._outcome = functools.cache(self._solve)
        self._isolation = functools.cache(self._isolate)
        self._worst_case = functools.cache(self._find_worst_case)
        self._ceiling = functools.cache(self._find_ceiling)

    def label(self, goal: int) -> str:
        return self.plant.label(self.goals[goal])

    def limit(self, goal: int) -> float | None:
        return self.plant.limit(self.goals[goal])

    def of(self, period: Period) -> PeriodOutcome:
        return self._outcome(self._essentials(period))

    def risk(self, goal: int, period: Period) -> Risk:
        """A goal's risk at the worst moment of a period."""
        return self.of(period).risks[goal]

    def _essentials(self, period: Period) -> Period:
        """The period with only what bears on the risks, so that more periods are alike."""
        delays = self.plant.delays
        if not delays or self.what_if.only_rises(self.formulas):  # The worst moment is the last, whatever the ages.
            return Period(0.0, 0.0, period.out)
        long_ago = delays.horizon + 1
        start = min(max(0.0, period.start), long_ago) if self.conditions.situation.stated else 0.0
        ages = {name: min(age, long_ago) for name, age in period.ages if name in period.out or age < long_ago}
        return Period(start, start, period.out, frozenset(ages.items()))

    def _solve(self, period: Period) -> PeriodOutcome:
        before = self.conditions.situation.later(period.start)
        situation = before.with_out(sorted(period.out))
        sections = tuple(name for name in self.plant.grid_faults if name in period.out)
        isolation = self._isolation(sections) if sections else None
        if isolation and isolation.changed is not None:
            situation = situation.with_positions(isolation.changed)
        # What goes out just now has its age already, and what had failed before keeps its own.
        ages = [(name, age) for name, age in period.ages if age or name not in period.out]
        situation = situation.with_ages({name: age for name, age in ages if not before.is_out(name)})
        risks = self.what_if.at_worst(self.formulas, situation)
        self._ever_bounded.update(goal for goal, risk in enumerate(risks) if risk.bounds)
        return PeriodOutcome(risks, situation, isolation)

    def _isolate(self, sections: tuple[str, ...]) -> "Isolation":
        from faultwise._advice.grid.isolation import isolation

        return isolation(self.conditions, sections)

    def is_acceptable(self, period: Period) -> bool:
        """Whether the grid allows the period, and every goal is shown to keep its limit."""
        if self.of(period).refusal or self.goals_at_risk(period):
            return False
        return not any(self.doubt(goal, period) for goal in range(len(self.goals)))

    def goals_at_risk(self, period: Period) -> list[int]:
        """The goals that would be certain, or over their limits, or whose bounds do not rule that out."""
        risks = self.of(period).risks
        return [goal for goal, risk in enumerate(risks) if not risk.is_proved_acceptable(self.limit(goal))]

    def doubt(self, goal: int, period: Period) -> str:
        """Why a risk that keeps its limit by the figures is not shown to. It is empty if it is."""
        limit = self.limit(goal)
        if limit is None:
            return ""
        ceiling = self.ceiling(goal, period, enough=limit)
        return "" if is_within(ceiling, limit) else self.worst_case(goal).doubt(ceiling)

    def worst_case(self, goal: int, kinds: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS) -> WorstCase:
        """The worst case of a goal's assumptions of these kinds. It is false if there are none."""
        return self._worst_case(goal, kinds)

    def _find_worst_case(self, goal: int, kinds: frozenset[AssumptionKind]) -> WorstCase:
        if not self.assumptions.of_kind(kinds):  # If none bears on any goal, no goal need be asked about by itself.
            return WorstCase(self.assumptions, kinds)
        return WorstCase(Assumptions(self.conditions, [self.formulas[goal]], for_an_action=True), kinds)

    def ceiling(
        self,
        goal: int,
        period: Period,
        kinds: frozenset[AssumptionKind] = CHECKED_BY_VERDICTS,
        enough: float | None = None,
    ) -> float:
        """The most that a risk can be by the end of a period, in the worst case of these assumptions.

        The search for a lower ceiling ends at one that is low `enough`.
        """
        if not self.worst_case(goal, kinds):
            return self.risk(goal, period).upper
        hours_out = 0.0
        if period.out:
            out_already = max((age for name, age in period.ages if name in period.out), default=0.0)
            hours_out = period.end - period.start + out_already
        exposure = Exposure(hours_out, hours_ahead=max(0.0, period.end))
        return self._ceiling(goal, self._essentials(period), exposure, kinds, enough)

    def _find_ceiling(
        self, goal: int, period: Period, exposure: Exposure, kinds: frozenset[AssumptionKind], enough: float | None
    ) -> float:
        outcome = self._outcome(period)

        def risk_in(situation: ResolvedSituation) -> float:
            if situation is outcome.situation:
                return outcome.risks[goal].upper
            (risk,) = self.what_if.at_worst([self.formulas[goal]], situation)
            return risk.upper

        return self.worst_case(goal, kinds).ceiling(risk_in, outcome.situation, exposure, enough)

    def may_add_risk(self, goal: int, equipment: Collection[str]) -> bool:
        """Whether taking this equipment out can bear on a goal at all, if only by keeping a crew busy."""
        core, plant = self.conditions.core, self.plant
        events = [name if name in plant.events else plant.parts[name].group for name in equipment]
        waits_for_crews = self.worst_case(goal, frozenset({"crews"}))
        if waits_for_crews and any(event in core.once(repair_jobs) for event in events):
            return True
        support = core.once(Supports).of(self.formulas[goal])
        return any(event in support or event in plant.grid_faults for event in events)

    def notes_on_bounds(self) -> list[str]:
        """A note for each goal that has had only bounds in some period that was solved."""
        return [note_on_bounds(self.label(goal)) for goal in sorted(self._ever_bounded)]

    def affected_loads(self, period: Period) -> tuple[Sequence[str], Sequence[str]]:
        """On a grid: the loads that are dropped, and those that are supplied but have lost their last reserve."""
        from faultwise._advice.grid.feeder_facts import supplied_and_without_reserve

        during = resolve(self.conditions.core, self._as_stated(period))
        supplied, without_reserve = supplied_and_without_reserve(during)
        return [load for load in self._supplied_now if load not in supplied], without_reserve

    def _as_stated(self, period: Period) -> Situation:
        """The grid during a period, as a user would state it: its sections out, and every switch's position."""
        assert self.plant.wiring
        switches = self.plant.wiring.switches
        outcome = self.of(period)
        stated = self.conditions.situation.stated
        changed = self.conditions.core.changed if outcome.positions is None else outcome.positions
        opened = {name for name, switch in switches.items() if switch.is_open != (is_open(name) in changed)}
        trips = [] if outcome.switching else list(filter(_is_trip, stated.observed))  # A plan leaves those open.
        return replace(
            stated,
            failed=(*stated.failed, *(name for name in period.out if name in self.plant.grid_events)),
            working=tuple(name for name in stated.working if name not in period.out),
            observed=tuple(trips),
            open=tuple(opened),
            closed=tuple(switches.keys() - opened),
            since={},
            back={},
            history={},
        )

    @functools.cached_property
    def _supplied_now(self) -> list[str]:
        from faultwise._advice.grid.feeder_facts import supplied_and_without_reserve

        assert self.plant.wiring
        supplied, _ = supplied_and_without_reserve(self.conditions)
        return [load for load in self.plant.wiring.grid.loads if load in supplied]


def _is_trip(observation: str) -> bool:
    return argument_of(observation, "tripped") is not None
