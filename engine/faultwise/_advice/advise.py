"""`advise`: the whole answer to a situation.

The `Preparation` is made once for a model, and the `Findings` for each situation. The facts about each subject are
drawn from those, experta fires the advice rules on them, and the firings are merged into messages.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from faultwise._advice.countdowns import Countdown
from faultwise._advice.facts import Facts, Subject, as_fact
from faultwise._advice.findings import Findings
from faultwise._advice.phrases import failed_parts
from faultwise._advice.preparation import Preparation
from faultwise._advice.priorities.results import GoalAdvice, Repair
from faultwise._advice.rules.firing import is_undecided
from faultwise._advice.rules.goal_facts import goal_facts
from faultwise._advice.rules.recommendations import Recommendation, in_order_of_repairs, recommendations
from faultwise._advice.rules.situation_facts import countdown_facts, equipment_facts, hours_until_advice_changes
from faultwise._errors import Problem
from faultwise._explain.why import Step, consequences
from faultwise._grid.switching.results import SwitchingPlan
from faultwise._loaded_model.model import Model, core_of
from faultwise._model.advice_rules import SEVERITIES, SITE
from faultwise._model.situation import Situation
from faultwise._result import Result
from faultwise._risk.exact_or_bounds.shared_diagram import posterior_if_known
from faultwise._risk.verdicts.assumptions import OF_THE_SITUATION, Assumptions, note_on_locks
from faultwise._risk.what_if import WhatIf
from faultwise._situation.resolve import resolve
from faultwise._wording import Note

if TYPE_CHECKING:
    from faultwise._grid.switching.order_under_way import Order

_SECONDS_FOR_BOUNDS_AFTER_REPAIRS = 3.0
_CAUSES_NOT_INFERRED = "The exact diagram of what was observed does not fit, so its causes are not inferred."


@dataclass(frozen=True)
class Advice(Result):
    """The answer of `advise`.

    Attributes:
        title: The plant's title.
        goals: By goal, its risk and what to restore and protect.
        consequences: What has followed from the situation already, each with its chain of rules.
        advice: The messages of the advice rules, most urgent first.
        warnings: The model's warnings.
        repairs: One order of repairs for the whole plant.
        restoration: The switching plan. None if the plant has no grid.
        customers_off: The customers who are off now. None if the plant has no grid.
        power_off_kw: The load that is off now, in kW. None if the plant has no grid.
        notes: What the answer as a whole assumes, or leaves open.
        countdowns: By conclusion, the hours until it follows if nothing changes. `not NAME` is one that will cease.
        upcoming: The same countdowns in full, soonest first.
        next_change_hours: The hours until the answer changes by itself in more than its times left. None if it never
            does.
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
        """The one of the `notes` that says why the causes of an observation are not inferred. None if there is none."""
        return _CAUSES_NOT_INFERRED if _CAUSES_NOT_INFERRED in self.notes else None


def advise(
    model: Model,
    situation: Situation | None = None,
    *,
    details: bool | Iterable[str] = True,
    order: Iterable[tuple[str, str]] = (),
) -> Advice:
    """Says how bad a situation is, and what to do about it.

    A goal whose exact diagram does not fit the model's budget gets bounds, and the other goals stay exact.

    Args:
        model: The plant, from `load`.
        situation: What is known to be so. By default, nothing is.
        details: The goals that are to have their `protect` and `likely_causes`: all (True), none (False), or those
            named. With many goals those lists are most of the work. The causes that follow from an observation are
            the same for all goals, and are always given.
        order: On a grid, a switching order that is under way, as the action and the switch of each step, with the
            steps that are done. The plan is then the rest of it, unless that is no longer safe or a fresh plan is
            better.

    Returns:
        Each goal's risk, what has followed and what is coming, the messages of the advice rules, the order of repairs,
        and on a grid the switching plan.

    Raises:
        InputError: If a name is unknown, if the situation contradicts itself or is impossible, if an event that a goal
            rests on has no figures, or if there is an `order` but no grid.

    Example::

        answer = faultwise.advise(model, faultwise.Situation(failed=["gen1.engine"]))
        for message in answer.advice:
            print(message.severity, message.action)
    """
    core = core_of(model)
    steps = tuple(order)
    preparation = core.once(Preparation)
    conditions = resolve(core, situation, for_actions=True)
    detailed: set[str] = set()
    if details is True:
        detailed = set(preparation.goals)
    elif details:
        detailed = set(core.plant.select_goals(details))
    return WhatIf.answer(
        conditions,
        preparation.exact.formulas,
        _SECONDS_FOR_BOUNDS_AFTER_REPAIRS,
        lambda what_if: _answer(preparation, what_if, detailed, steps),
    )


def _answer(preparation: Preparation, what_if: WhatIf, detailed: Collection[str], order: "Order") -> Advice:
    """The advice, with exact figures for the goals that share the diagram of `what_if`."""
    plant = what_if.conditions.core.plant
    findings = Findings(what_if, preparation.goals, preparation.exact.kept_in(what_if), detailed, order)
    subjects = _subjects(preparation, findings)
    firings = in_order_of_repairs(preparation.adviser.fire(subjects), [repair.event for repair in findings.repairs])
    messages = [*recommendations(plant, firings), *preparation.design_advice]
    notes = list(_notes_on_the_situation(preparation, findings))
    if len(findings.exact.names) < len(preparation.names):
        notes += _notes_on_bounds(preparation, findings, subjects)
    grid = findings.grid
    return Advice(
        title=plant.title,
        goals=findings.goals,
        consequences=consequences(findings.state),
        advice=tuple(sorted(messages, key=lambda message: SEVERITIES.index(message.severity))),
        warnings=plant.warnings,
        repairs=findings.repairs,
        restoration=grid.plan if grid else None,
        customers_off=grid.customers_off if grid else None,
        power_off_kw=grid.power_off_kw if grid else None,
        notes=tuple(notes),
        countdowns=findings.countdowns.hours,
        upcoming=findings.countdowns.upcoming,
        next_change_hours=hours_until_advice_changes(findings, preparation.adviser.rules),
    )


def _subjects(preparation: Preparation, findings: Findings) -> list[Subject]:
    """Everything that a rule can be `for`, each with its facts and with what rules can ask of the whole plant."""
    all_facts = list(_kinds_and_facts(preparation, findings))
    plant, what_if = findings.conditions.core.plant, findings.outlook.what_if
    truth = {name: findings.state.holds(name) for name in preparation.named_in_rules}
    probabilities = {
        name: as_fact(what_if.at_present(plant.with_common_causes(name))) for name in preparation.asked_probabilities
    }
    parts = failed_parts(findings.conditions)
    return [Subject(kind, facts, truth, probabilities, findings.countdowns.hours, parts) for kind, facts in all_facts]


def _kinds_and_facts(preparation: Preparation, findings: Findings) -> Iterator[tuple[str, Facts]]:
    kinds_in_use = preparation.adviser.kinds
    yield SITE, {}
    for facts in countdown_facts(findings):
        yield "countdown", facts
    if findings.grid:
        yield from findings.grid.facts(findings.repairs, kinds_in_use)
    for facts in goal_facts(findings):
        yield "goal", facts
    if "equipment" in kinds_in_use:
        for facts in equipment_facts(findings):
            yield "equipment", facts
    for subject in preparation.design_subjects:
        yield subject.kind, subject.facts


def _notes_on_the_situation(preparation: Preparation, findings: Findings) -> Iterator[str]:
    conditions, grid = findings.conditions, findings.grid
    if note := note_on_locks(conditions, [*preparation.names, *preparation.named_in_rules]):
        yield note
    formulas = [conditions.core.plant.with_common_causes(name) for name in preparation.names]
    for assumption in Assumptions(conditions, formulas).of_kind(OF_THE_SITUATION):
        # The figures do not use the stated times of return, but countdowns do.
        if not (assumption.kind == "returns" and findings.countdowns.hours):
            yield assumption.note
    if grid and not (grid.plan.optimal or grid.is_switching):
        yield "Unproved: no switching was found that brings more back, but the search did not rule it out."


def _notes_on_bounds(preparation: Preparation, findings: Findings, subjects: Sequence[Subject]) -> Iterator[str]:
    """What is left open because some figures are known only within bounds."""
    users_rules = findings.conditions.core.plant.advice
    for rule in preparation.adviser.rules:
        if rule.name in users_rules and any(is_undecided(rule, subject) for subject in subjects):
            yield f"The rule {rule.name} may apply: the bounds do not decide whether {rule.condition_text}."
    if len(findings.repairs) > 1 and any(repair.rests_on_bounds for repair in findings.repairs):
        yield "The order of repairs rests on bounds, and may not be the best."
    if posterior_if_known(findings.outlook.now) is None:
        yield _CAUSES_NOT_INFERRED
