"""`advise`: the whole answer to a situation."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from faultwise._advice.countdowns import Countdown, Countdowns
from faultwise._advice.priorities.bounded_goals import BoundedGoal
from faultwise._advice.priorities.exact_goals import Outlook, goal_advice
from faultwise._advice.priorities.repair_order import order_of_repairs
from faultwise._advice.priorities.results import GoalAdvice, Repair
from faultwise._advice.rules.design_facts import plans, voted_groups, weak_elements
from faultwise._advice.rules.facts import Facts, failed_parts
from faultwise._advice.rules.firing import Adviser, Subject, is_undecided
from faultwise._advice.rules.goal_facts import GoalFacts
from faultwise._advice.rules.recommendations import Recommendation, in_order_of_repairs, messages
from faultwise._core import Core
from faultwise._errors import Problem
from faultwise._explain.why import Step
from faultwise._formats.loader import built_in_advice
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loading import Model, core_of
from faultwise._model.advice_rules import SEVERITIES, SITE, Probability, plant_names, quantities
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.assessment import Assessment
from faultwise._risk.exact_or_bounds.bounds import Bounds
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram, posterior_if_known
from faultwise._risk.plant_state import PlantState
from faultwise._risk.supports import Supports
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION, Assumptions, note_on_locks
from faultwise._risk.verdicts.unknown_cause import possible_causes
from faultwise._risk.what_if import WhatIf
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve
from faultwise._wording import Note

if TYPE_CHECKING:
    from faultwise._advice.grid.outlook import GridOutlook
    from faultwise._grid.switching.order_under_way import Order

_SECONDS_FOR_REPAIRS = 3.0
_CAUSES_NOT_INFERRED = "The exact diagram of what was observed does not fit, so its causes are not inferred."


@dataclass(frozen=True)
class Advice(Result):
    """`restoration`, `customers_off` and `power_off_kw` are None unless the plant has a grid.

    `countdowns` has the hours until each conclusion follows, if nothing changes, and `upcoming` tells of each, soonest
    first. In `next_change_hours` the answer changes by itself, in more than its times left.
    """

    title: str
    goals: Mapping[str, GoalAdvice]
    consequences: tuple[Step, ...]
    advice: tuple[Recommendation, ...]
    warnings: tuple[Problem, ...] = ()
    repairs: tuple[Repair, ...] = ()
    restoration: SwitchingPlan | None = None
    customers_off: int | None = None
    power_off_kw: float | None = None
    notes: tuple[str, ...] = ()
    countdowns: Mapping[str, float] = field(default_factory=dict)
    upcoming: tuple[Countdown, ...] = ()
    next_change_hours: float | None = None

    @property
    def forecast_notes(self) -> tuple[str, ...]:
        """Those of the `notes` that name something which the figures leave out, and which `forecast` takes in."""
        return tuple(note for note in self.notes if isinstance(note, Note) and note.points_to_forecast)

    @property
    def note_on_causes(self) -> str | None:
        """The one of the `notes` that says why the causes of an observation are not inferred. None if they are."""
        return _CAUSES_NOT_INFERRED if _CAUSES_NOT_INFERRED in self.notes else None


class _Exact:
    """The goals that share a diagram, and after them the other names whose probabilities the rules ask for."""

    def __init__(self, core: Core, names: Sequence[str], goals: Collection[str]) -> None:
        self.names, self.goals = names, [name for name in names if name in goals]
        self.formulas = [core.plant.expand(name) for name in names]
        self.usual = Assessment(core.once(_as_usual), self.formulas)
        self.supports = [core.once(Supports).of(formula) for formula in self.formulas[: len(self.goals)]]
        self.outlook = Outlook(WhatIf(SharedDiagram(self.usual, list(range(len(names))), [])), self.usual)
        self.as_usual: dict[tuple[str, bool], GoalAdvice] = {}


def _as_usual(core: Core) -> Conditions:
    return resolve(core, None, for_actions=True)


def _shared_with_losses(what_if: WhatIf) -> list[int]:
    """Under delays, losses have a diagram of their own, which must fit too."""
    what_if.for_losses(what_if.situation)
    return what_if.solved.shared


class _Preparation:
    """All that can be worked out before the crisis."""

    def __init__(self, core: Core) -> None:
        plant = core.plant
        self.goals = tuple(plant.goals) if plant.wiring else plant.select_goals()
        rules = {**plant.advice, **{name: rule for name, rule in built_in_advice().items() if name not in plant.advice}}
        self.adviser = Adviser(rule for rule in rules.values() if rule)
        self.tested = {name for rule in self.adviser.rules for name in plant_names(rule)}
        asked = (q.name for rule in self.adviser.rules for q in quantities(rule) if isinstance(q, Probability))
        self.asked = list(dict.fromkeys(asked))
        self.names = list(dict.fromkeys([*self.goals, *self.asked]))
        formulas = [plant.expand(name) for name in self.names]
        shared = WhatIf.answer(core.once(_as_usual), formulas, math.inf, _shared_with_losses)
        self.exact = exact = _Exact(core, [self.names[index] for index in shared], set(self.goals))
        design = {
            "weak_element": weak_elements(exact.usual, exact.goals),
            "plan": plans(exact.usual, exact.goals),
            "voted_group": voted_groups(plant),
        }
        self.design = [(kind, facts) for kind in design if kind in self.adviser.subjects for facts in design[kind]]
        # Rules about the design that name nothing of the plant give the same advice in every situation.
        constant = [rule for rule in self.adviser.rules if rule.subject in design and not plant_names(rule)]
        subjects = [(kind, Subject(facts, {}, {})) for kind, facts in self.design]
        self.lasting_advice = messages(plant, Adviser(constant).consult(subjects))
        self.position = {rule.name: position for position, rule in enumerate(self.adviser.rules)}
        self.adviser = Adviser(rule for rule in self.adviser.rules if rule not in constant)
        self.design = [(kind, facts) for kind, facts in self.design if kind in self.adviser.subjects]


def advise(
    model: Model,
    situation: Situation | None = None,
    *,
    details: bool | Iterable[str] = True,
    order: Iterable[tuple[str, str]] = (),
) -> Advice:
    """Each goal's risk, what has followed already, what to do, the order of repairs, and on a grid the switching plan.

    `details` names the goals that are to have their `protect` and `likely_causes`: all, none or some. With many goals
    those lists are most of the work. Causes that follow from an observation are the same for all, and always given.

    `order` is a switching order under way, as each step's action and switch, with those that are done. The plan is the
    rest of it, unless that is no longer safe or a fresh plan is better.
    """
    core, steps = core_of(model), tuple(order)
    plant, ready = core.plant, core.once(_Preparation)
    conditions = resolve(core, situation, for_actions=True)
    detailed = set(ready.goals if details is True else plant.select_goals(details) if details else ())
    return WhatIf.answer(
        conditions, ready.exact.formulas, _SECONDS_FOR_REPAIRS, lambda what_if: _advice(core, what_if, detailed, steps)
    )


def _advice(core: Core, what_if: WhatIf, detailed: Collection[str], order: "Order") -> Advice:
    plant, ready, conditions = core.plant, core.once(_Preparation), what_if.conditions
    now, shared, others = what_if.solved
    exact = _Exact(core, [ready.exact.names[index] for index in shared], ready.goals) if others else ready.exact
    state = PlantState(conditions, only_named=True)
    countdowns = Countdowns(state, grid := _grid_outlook(state, order))

    def lost_in(repairs: Sequence[str], index: int) -> float | None:
        return countdowns.after(repairs, exact.names[index])

    goals = dict(_goals(exact, outlook := Outlook(what_if, exact.usual, lost_in), detailed))
    usual = WhatIf(SharedDiagram(Assessment(core.once(_as_usual), []), [], []))
    bounded = [
        BoundedGoal(name, what_if, usual, outlook.repairable, countdowns) for name in ready.goals if name not in goals
    ]
    for own in bounded:
        goals[own.name] = own.advice(outlook.observed_causes or (), in_detail=own.name in detailed)
    is_switching = bool(grid and grid.is_switching)
    repairs = order_of_repairs(outlook, exact.goals, bounded, countdowns, is_switching=is_switching)
    goal_facts = GoalFacts(outlook, exact.outlook, state, grid, countdowns.hours)
    facts = [
        (SITE, {}),
        *countdowns.facts(),
        *(grid.facts(repairs, ready.adviser.subjects) if grid else ()),
        *(("goal", goal_facts.of(i, name, goals[name], exact.supports[i])) for i, name in enumerate(exact.goals)),
        *(("goal", goal_facts.of_bounded(own, goals[own.name])) for own in bounded),
        *_equipment(ready, now, state),
        *ready.design,
    ]
    truth = {name: state.holds(name) for name in ready.tested}
    chances: dict[str, float | Bounds] = {name: now.pair(index)[0] for index, name in enumerate(exact.names)}
    for name in (name for name in ready.asked if name not in chances):
        chances[name] = (risk := what_if.at_present(plant.expand(name))).bounds or risk.lower
    parts = failed_parts(conditions)
    subjects = [(kind, Subject(own, truth, chances, countdowns.hours, parts)) for kind, own in facts]
    fired = ready.adviser.consult(subjects)
    fired = in_order_of_repairs(fired, {repair.event: place for place, repair in enumerate(repairs)}, ready.position)
    assumptions = Assumptions(conditions, [plant.expand(name) for name in ready.names]).of_kind(OF_THE_SITUATION)
    notes = [note_on_locks(conditions, [*ready.names, *ready.tested])]
    notes += [one.note for one in assumptions if not (one.kind == "returns" and countdowns.hours)]
    if grid and not (grid.plan.optimal or grid.is_switching):
        notes.append("Unproved: no switching was found that brings more back, but the search did not rule it out.")
    if len(exact.names) < len(ready.names):
        notes += _on_bounds(ready, subjects, now, repairs)
    return Advice(
        plant.title,
        {name: goals[name] for name in ready.goals},
        state.consequences(),
        tuple(sorted((*messages(plant, fired), *ready.lasting_advice), key=lambda own: SEVERITIES.index(own.severity))),
        plant.warnings,
        repairs,
        grid.plan if grid else None,
        grid.customers_off if grid else None,
        grid.power_off_kw if grid else None,
        tuple(filter(None, notes)),
        countdowns.hours,
        countdowns.upcoming,
        countdowns.next_change(ready.adviser.rules),
    )


def _on_bounds(
    ready: _Preparation, subjects: Sequence[tuple[str, Subject]], now: Assessment, repairs: Sequence[Repair]
) -> Iterator[str]:
    for rule in (rule for rule in ready.adviser.rules if rule.name in now.conditions.core.plant.advice):
        if any(kind == rule.subject and is_undecided(rule, subject) for kind, subject in subjects):
            yield f"The rule {rule.name} may apply: the bounds do not decide whether {rule.condition_text}."
    if len(repairs) > 1 and any(repair.rests_on_bounds for repair in repairs):
        yield "The order of repairs rests on bounds, and may not be the best."
    if posterior_if_known(now) is None:
        yield _CAUSES_NOT_INFERRED


def _grid_outlook(state: PlantState, order: "Order") -> "GridOutlook | None":
    if not (state.conditions.core.plant.wiring or order):
        return None
    from faultwise._advice.grid.outlook import GridOutlook

    return GridOutlook(state, order)


def _goals(ready: _Exact, outlook: Outlook, detailed: Collection[str]) -> Iterator[tuple[str, GoalAdvice]]:
    conditions = outlook.now.conditions
    shared_causes = (name for own in possible_causes(conditions).values() for name in own)
    stated = conditions.core.once(Supports).bits([*conditions.situation.known_events, *shared_causes])
    situation, plant = conditions.situation, conditions.core.plant
    # These can bear on a goal that rests on no stated event.
    is_all_new = any([situation.observed, situation.changed, situation.stated.locked, situation.history])
    if plant.crews and situation.stated:
        is_all_new = True
    for index, (name, support) in enumerate(zip(ready.goals, ready.supports, strict=True)):
        key = name, name in detailed
        if is_all_new or stated & support.bits:
            yield name, goal_advice(outlook, index, name, support, in_detail=key[1])
        else:  # A goal that rests on nothing in the situation is as usual.
            if key not in ready.as_usual:
                ready.as_usual[key] = goal_advice(ready.outlook, index, name, support, in_detail=key[1])
            yield name, ready.as_usual[key]


def _equipment(ready: _Preparation, now: Assessment, state: PlantState) -> Iterator[tuple[str, Facts]]:
    if "equipment" not in ready.adviser.subjects:
        return
    table, posterior = now.conditions.table, posterior_if_known(now)
    for row, name in enumerate(table.names):
        if table.is_equipment[row]:
            chance: float | Bounds = (now.conditions.rows if posterior is None else posterior).item(row, 0)
            if posterior is None and chance not in (0.0, 1.0):
                chance = Bounds(0.0, 1.0)
            yield "equipment", {"equipment": (name,), "failed": state.holds(name), "probability": chance}
