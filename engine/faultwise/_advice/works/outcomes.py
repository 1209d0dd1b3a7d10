"""The plant while some equipment is out for work: each goal's risk, and on a grid what becomes of the load."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from faultwise._analyses.actions import Actions
from faultwise._analyses.conditions import Conditions
from faultwise._analyses.estimates import Estimates, Risk, only_bounds, risks_now
from faultwise._analyses.hardness import solve_what_fits
from faultwise._analyses.lasting import lasting
from faultwise._analyses.supports import Supports
from faultwise._core import Core
from faultwise._errors import LimitError
from faultwise._grid.results import SwitchingPlan
from faultwise._model.situation import Situation

if TYPE_CHECKING:
    from faultwise._advice.isolation import Isolation


class Outcome(NamedTuple):
    """`risks` go by goal. The rest is as in `Isolation`."""

    risks: list[Risk]
    plan: SwitchingPlan | None = None
    changed: frozenset[str] | None = None
    refusal: str = ""
    remark: str = ""


class Outcomes:
    """Each set of equipment is solved once. Work, and what is stated, outlast every delay."""

    def __init__(self, core: Core, situation: Situation | None) -> None:
        self.plant, self.conditions = core.plant, Conditions(core, situation)
        self.goals = tuple(core.plant.goals) if core.plant.wiring else core.plant.select_goals()
        self.formulas = [core.plant.goal_formula(goal) for goal in self.goals]
        usual = Conditions(core, None)
        self.usual = risks_now(solve_what_fits(usual, self.formulas), self.formulas)
        self.now, self._shared, self.bounded = solved = solve_what_fits(self.conditions, self.formulas)
        self.at_present = risks_now(solved, self.formulas)
        self._estimates = Estimates(self.conditions, core.budget.seconds)
        self._later, self._with_bounds = lasting(self.now), set(self.bounded)
        self.of, self._isolation = functools.cache(self._outcome), functools.cache(self._isolate)

    def _isolate(self, sections: tuple[str, ...]) -> "Isolation":
        from faultwise._advice.isolation import isolation

        return isolation(self.conditions, sections)

    def _outcome(self, out: frozenset[str]) -> Outcome:
        sections = tuple(name for name in self.plant.grid_faults if name in out)
        isolated = Outcome([], *self._isolation(sections)) if sections else Outcome([])
        try:
            after = Actions(self._later, out, changed=isolated.changed)
            risks = {goal: Risk.of(after.risk(index)) for index, goal in enumerate(self._shared)}
        except LimitError:  # The work itself makes a goal hard, as when it ends what was certain.
            risks = {}
        for goal in (goal for goal in range(len(self.goals)) if goal not in risks):
            risks[goal] = self._estimates.after(self.formulas[goal], out, changed=isolated.changed)
        self._with_bounds.update(goal for goal, risk in risks.items() if risk.bounds)
        return isolated._replace(risks=[risks[goal] for goal in range(len(self.goals))])

    def may_add(self, goal: int, equipment: Sequence[str]) -> bool:
        """Whether taking this out can bear on the goal at all."""
        plant, support = self.plant, self.conditions.core.once(Supports).of(self.formulas[goal])
        events = [name if name in plant.events else plant.parts[name].group for name in equipment]
        return any(name in support or name in plant.grid_faults for name in events)

    def over_limit(self, out: frozenset[str]) -> list[str]:
        """The goals that would be certain, or over their limits, or whose bounds do not rule that out."""
        risks = zip(self.goals, self.of(out).risks, strict=True)
        return [goal for goal, risk in risks if not risk.is_proved_acceptable(self.plant.limit(goal))]

    def notes_on_bounds(self) -> list[str]:
        return [only_bounds(self.plant.label(self.goals[goal])) for goal in sorted(self._with_bounds)]

    def is_acceptable(self, out: frozenset[str]) -> bool:
        return not (self.of(out).refusal or self.over_limit(out))

    def loads(self, out: frozenset[str]) -> tuple[Sequence[str], Sequence[str]]:
        """On a grid: the loads that are dropped, and those that are supplied but have lost their last reserve."""
        from faultwise._advice.feeders import supplied_and_without_reserve

        wiring, outcome, stated = self.plant.wiring, self.of(out), self.conditions.situation
        if not wiring:
            return (), ()
        changed = self.conditions.core.changed if outcome.changed is None else outcome.changed
        opened = {name for name, gear in wiring.switches.items() if gear.is_open != (f"open({name})" in changed)}
        during = replace(
            stated,
            failed=(*stated.failed, *(name for name in out if name in self.plant.grid_events)),
            working=tuple(name for name in stated.working if name not in out),
            observed=tuple(text for text in stated.observed if text.startswith("tripped(") and not outcome.plan),
            open=tuple(opened),
            closed=tuple(wiring.switches.keys() - opened),
            since={},
            back={},
            history={},
        )
        supplied, exposed = supplied_and_without_reserve(Conditions(self.conditions.core, during))
        return [name for name in self._supplied_now if name not in supplied], exposed

    @functools.cached_property
    def _supplied_now(self) -> list[str]:
        from faultwise._advice.feeders import supplied_and_without_reserve

        supplied = supplied_and_without_reserve(self.conditions)[0]
        return [name for name in (self.plant.wiring.grid.loads if self.plant.wiring else ()) if name in supplied]
