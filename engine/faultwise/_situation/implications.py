"""What the observations imply: the events and conditions that they settle, and those that they point to."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultwise._core import Core
from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, names_in, negation, signed_names
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import Suspect

if TYPE_CHECKING:
    from faultwise._model.delays import Delays
    from faultwise._situation.timers import Subject

_ROUNDING = 1e-9


class Observation(NamedTuple):
    name: str
    holds: bool
    formula: Formula
    age: float


@dataclass
class Implications:
    """`settled` has what is sure, and `ages` for how long. Of the settled events, the `pinned` count as stated.

    `not_yet` is as in `Timers`, and the rest as in `ResolvedSituation`.
    """

    settled: dict["Subject", bool] = field(default_factory=dict)
    ages: dict["Subject", float] = field(default_factory=dict)
    pinned: list[str] = field(default_factory=list)
    suspects: dict[str, Suspect] = field(default_factory=dict)
    cleared: frozenset[str] = frozenset()
    not_yet: set[str] = field(default_factory=set)

    def settle(self, subject: "Subject", state: bool, age: float) -> None:
        self.settled[subject] = state
        self.ages[subject] = max(age, self.ages.get(subject, 0.0))


def implications(stated: Conditions, observations: Sequence[Observation]) -> Implications:
    """`stated` has the chances by the statements alone.

    A thing is as old as the oldest observations that settle it or point to it, and older by the delays that it has
    passed through on its way to them. Where the diagram of the observations does not fit, nothing is settled, and
    every event under them is a suspect.
    """
    found, key = Implications(), (stated.core.changed, stated.evidence)
    if key not in (too_hard := stated.core.once(_too_hard)):
        try:
            _infer(stated, observations, found)
            return found
        except LimitError:
            too_hard.add(key)
    found = Implications()
    for observation in observations:
        _note_suspects(stated, found, observation, dict.fromkeys(stated.core.plant.events, 1.0))
    return found


def _too_hard(_: Core) -> set[object]:
    return set()


def _infer(stated: Conditions, observations: Sequence[Observation], found: Implications) -> None:
    plant, prior = stated.core.plant, stated.rows[:, 0]
    ages = sorted({one.age for one in observations}, reverse=True)
    for age in ages:  # The last round has every observation.
        so_old = [one for one in observations if one.age >= age]
        posterior = _posterior(stated, [one.formula for one in so_old])
        is_failed = (posterior[:, 1] == 0) & (stated.rows[:, 1] > 0)
        failed = [name for name, is_sure in zip(plant.events, is_failed.tolist(), strict=False) if is_sure]
        for name in failed:
            found.settle(name, True, age + _longest_window_outlasted(stated, name, posterior))
        if delays := plant.delays:
            _settle_conditions(stated, delays, so_old, age, found)
        if plant.delays or plant.crews:
            raised = np.flatnonzero(posterior[: len(plant.events), 0] > prior[: len(plant.events)] * (1 + _ROUNDING))
            incidental = {stated.table.names[row]: float(prior[row] / posterior[row, 0]) for row in raised.tolist()}
            for observation in (one for one in so_old if one.age == age):
                _note_suspects(stated, found, observation, incidental)
    # A trip alone settles nothing that a plan may rest on: the fault is still to be found.
    if stated.situation.has_evidence_beyond_trips:
        found.pinned = [name for name in failed if _has_a_known_age(stated, name, posterior)]
    for name in failed:
        if name in found.pinned:
            found.suspects.pop(name, None)
        elif name in found.suspects:
            found.suspects[name] = Suspect(max(found.suspects[name].hours, found.ages[name]), 0.0)
    is_cleared = (posterior[:, 0] < prior / 2).tolist()
    found.cleared = frozenset(name for name, is_less in zip(plant.events, is_cleared, strict=False) if is_less)


def _evaluated(conditions: Conditions, roots: Sequence[Formula]) -> Evaluation:
    diagram = conditions.solve(roots, Effort(glance(conditions.core.budget).seconds)).diagram
    return Evaluation(diagram, conditions.chances_in(diagram))


def _posterior(stated: Conditions, evidence: Sequence[Formula]) -> Floats:
    """By variable: the probability that it holds, given the evidence, and that it does not."""
    evaluation = _evaluated(stated, [all_of(evidence)])
    if not evaluation.pair(0)[0]:
        raise stated.impossible()
    posterior, rows = stated.rows[:, :2].copy(), stated.table.rows_of(evaluation.diagram)
    weights = posterior[rows] * evaluation.influence(0).given[:, :, 0]
    posterior[rows] = weights / weights.sum(axis=1, keepdims=True)
    return posterior


def left_open(conditions: Conditions) -> tuple[Formula, ...]:
    """The evidence that the chances do not make sure by themselves."""
    try:
        evaluation = _evaluated(conditions, conditions.evidence)
    except LimitError:
        return conditions.evidence
    return tuple(formula for root, formula in enumerate(conditions.evidence) if evaluation.pair(root)[1])


def _longest_window_outlasted(stated: Conditions, event: str, posterior: Floats) -> float:
    """The longest that the evidence shows. An event with only a probability would outlast them all."""
    delays, age = stated.core.plant.delays, 0.0
    if not delays:
        return age
    for hours, helper in zip(delays.down.get(event, ()), delays.outlasts(event), strict=True):
        if helper not in stated.under_evidence or posterior[stated.table.index[helper], 1]:
            break
        age = hours
    return age


def _has_a_known_age(stated: Conditions, event: str, posterior: Floats) -> bool:
    """False where the evidence needs this event or another to be old. To fix its age would then blame the other."""
    delays = stated.core.plant.delays
    for helper in delays.outlasts(event) if delays else ():
        row = stated.table.index[helper]
        if not posterior[row, 0]:
            break
        if posterior[row, 1] and posterior[row, 0] > stated.rows[row, 0] * (1 + _ROUNDING):
            return False
    return True


def _settle_conditions(
    stated: Conditions, delays: "Delays", observations: Sequence[Observation], age: float, found: Implications
) -> None:
    """Settles the conclusions and conditions that the delays wait for, where the statements alone say otherwise."""
    plant, timers, evidence = stated.core.plant, stated.situation.timers, [one.formula for one in observations]
    assert timers
    subjects = _subjects_near(stated, delays, evidence)
    formulas = [subject.condition if isinstance(subject, Rule) else subject for subject in subjects]
    roots = [all_of([side, *evidence]) for formula in formulas for side in (formula, negation(formula))]
    if not roots:
        return
    evaluation, leads = _evaluated(stated, roots), [_leads(stated, one) for one in observations]
    for number, (subject, formula) in enumerate(zip(subjects, formulas, strict=True)):
        can_hold, can_fail = (bool(evaluation.pair(2 * number + side)[0]) for side in (0, 1))
        if not can_fail and (subject in found.settled or not timers.holds(subject)):
            lead = max(min((some[n] for n in names_in(formula) if n in some), default=0.0) for some in leads)
            found.settle(subject, True, age + lead)
        elif not can_hold and isinstance(subject, str):
            if timers.holds(subject):
                found.settle(subject, False, age)
            if subject in stated.under_evidence and any(rule.after_hours for rule in plant.rules_for[subject]):
                found.not_yet.add(subject)


def _subjects_near(stated: Conditions, delays: "Delays", evidence: Sequence[Formula]) -> list["Subject"]:
    """The delayed rules and demands, and the conclusions in and under them, that share an event with the evidence."""
    plant = stated.core.plant
    seen = delays.signs_under(all_of(evidence)).keys() & plant.events.keys()
    rules = [rule for rule in delays.watched if not seen.isdisjoint(delays.signs_under(rule.condition))]
    under = {name for rule in rules for name in (rule.conclusion, *delays.signs_under(rule.condition))}
    conditions = [*(rule.condition for rule in plant.written_rules), *(rule.condition for rule in rules)]
    written = dict.fromkeys([*(rule.conclusion for rule in plant.written_rules), *names_in(all_of(conditions))])
    return [*(name for name in written if name in under and name in plant.rules_for), *rules]


def _leads(stated: Conditions, observation: Observation) -> dict[str, float]:
    """By name that must hold to bring the observation about: the least time that the delays take to pass it on."""
    plant = stated.core.plant
    waiting = [(0.0, name, sign) for name, sign in signed_names(observation.formula)]
    heapq.heapify(waiting)
    reached: dict[tuple[str, int], float] = {}
    while waiting:
        hours, name, sign = heapq.heappop(waiting)
        if (name, sign) not in reached:
            reached[name, sign] = hours
            for rule in plant.rules_for.get(name, ()):
                delay = rule.after_hours if sign > 0 else 0.0
                for premise, premise_sign in signed_names(plant.expand(rule.condition), sign):
                    heapq.heappush(waiting, (hours + delay, premise, premise_sign))
    leads: dict[str, float] = {}
    for (name, sign), hours in reached.items():
        if sign >= 0:
            leads.setdefault(name, hours)
    return leads


def _note_suspects(
    stated: Conditions, found: Implications, observation: Observation, incidental: Mapping[str, float]
) -> None:
    """`incidental` has the events that are likelier for the evidence. One with only a probability has no age."""
    table, leads = stated.table, _leads(stated, observation)
    for name in incidental.keys() & leads.keys() - stated.situation.pinned.keys():
        if table.chances[table.index[name]].has_rate:
            earlier = found.suspects.get(name, Suspect(0.0, 1.0))
            found.suspects[name] = Suspect(max(earlier.hours, observation.age + leads[name]), incidental[name])
