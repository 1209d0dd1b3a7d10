"""What the observations imply: the events and conditions that they settle, and those that they point to."""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._errors import LimitError
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, names_in, negation
from faultwise._situation.conditions import Conditions
from faultwise._situation.hard_formulas import evidence_fits
from faultwise._situation.resolved import ResolvedSituation, Suspect

if TYPE_CHECKING:
    from faultwise._situation.timers import Subject

_ROUNDING = 1e-9
_MAY_WELL_BE = 0.05
_TELLING = 10.0  # the factor on its odds from which an observation is taken to speak of an age


class Observation(NamedTuple):
    name: str
    holds: bool
    formula: Formula
    age: float
    leads: Mapping[str, float]  # as from `delays.leads`


@dataclass
class Implications:
    """`settled` has what is sure, and `ages` for how long. Of the settled events, the `pinned` count as stated.

    `not_yet` is as in `Timers`, and the rest as in `ResolvedSituation`.
    """

    settled: dict["Subject", bool] = field(default_factory=dict)
    ages: dict["Subject", float] = field(default_factory=dict)
    pinned: list[str] = field(default_factory=list)
    suspects: dict[str, Suspect] = field(default_factory=dict)
    outlasted: dict[str, float] = field(default_factory=dict)
    cleared: dict[str, float] = field(default_factory=dict)
    likely_starts: list[str] = field(default_factory=list)  # the starts that may well have failed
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
    if evidence_fits(stated):
        with contextlib.suppress(LimitError):
            return _inferred(stated, observations)
    found = Implications()
    for observation in observations:
        _note_suspects(stated, found, observation, dict.fromkeys(stated.core.plant.events, 1.0))
    return found


def _inferred(stated: Conditions, observations: Sequence[Observation]) -> Implications:
    found = Implications(outlasted=_outlasted(stated, observations))
    stated = _with_outlasted(stated, found.outlasted)
    plant, prior = stated.core.plant, stated.rows[:, 0]
    ages = sorted({one.age for one in observations}, reverse=True)
    for age in ages:  # The last round has every observation.
        so_old = [one for one in observations if one.age >= age]
        posterior = _posterior(stated, [one.formula for one in so_old])
        is_failed = (posterior[:, 1] == 0) & (stated.rows[:, 1] > 0)
        failed = [name for name, is_sure in zip(plant.events, is_failed.tolist(), strict=False) if is_sure]
        for name in failed:
            lead = _windows_shown(stated, name, posterior)[0]
            if lead <= found.outlasted.get(name, -1.0):  # That window passed while the observation stood.
                lead = max(one.leads.get(name, 0.0) for one in so_old)
            found.settle(name, True, age + lead)
        if plant.delays or plant.crews:
            raised = np.flatnonzero(posterior[: len(plant.events), 0] > prior[: len(plant.events)] * (1 + _ROUNDING))
            incidental = {stated.table.names[row]: float(prior[row] / posterior[row, 0]) for row in raised.tolist()}
            for observation in (one for one in so_old if one.age == age):
                _note_suspects(stated, found, observation, incidental)
    if plant.delays:
        _settle_conditions(stated, plant.delays, observations, found)
    for name in failed:
        sure, likely = _windows_shown(stated, name, posterior)
        # Where this event or another must be old, to fix its age would blame the other. And a trip alone settles
        # nothing that a plan may rest on: the fault is still to be found.
        if sure == likely and stated.situation.has_evidence_beyond_trips:
            found.pinned.append(name)
        elif suspect := found.suspects.get(name):
            found.settle(name, True, max(suspect.hours, likely))
            found.suspects[name] = suspect._replace(hours=found.ages[name], lead_hours=likely)
    index = stated.table.index
    starts = (name for name in (plant.delays.demands if plant.delays else ()) if name not in stated.situation.pinned)
    found.likely_starts = [n for n in starts if posterior[index[n], 0] > max(_MAY_WELL_BE, 2 * prior[index[n]])]
    cleared = np.flatnonzero(posterior[: len(plant.events), 0] < prior[: len(plant.events)] / 2).tolist()
    found.cleared = {stated.table.names[row]: posterior.item(row, 0) for row in cleared}
    return found


def _outlasted(stated: Conditions, observations: Sequence[Observation]) -> dict[str, float]:
    """By event: a window that it has outlasted if it is down, since an observation has stood for longer.

    So ten minutes on battery are not explained by the seconds that a generator takes to start. Where the observation
    cannot have stood so long, it is taken to have stood as long as it can.
    """
    if not (delays := stated.core.plant.delays):
        return {}
    against: set[tuple[float, str]] = set()
    for one in (one for one in observations if one.age):
        for event, windows in delays.windows_against(one.formula).items():
            if event in one.leads and event not in stated.situation.pinned:
                against.update((hours, event) for hours in windows if hours <= one.age)
    causes = {event for one in observations if one.age for event in one.leads if event in delays.down}
    for longest in sorted({hours for hours, _ in against}, reverse=True):
        outlasted = {event: hours for hours, event in sorted(against) if hours <= longest}
        so_old = _past_the_later_windows(_with_outlasted(stated, outlasted), delays, causes, longest)
        if _evaluated(so_old, [all_of(stated.evidence)]).pair(0)[0]:
            return outlasted
    return {}


def _past_the_later_windows(stated: Conditions, delays: Delays, causes: Collection[str], hours: float) -> Conditions:
    """The chances if each cause that passed through a delay did so at least these `hours` ago.

    Without this, a tank that ran dry a minute ago could explain 16 minutes on a battery that lasts for 15.
    """
    rows = stated.rows.copy()
    for event in (event for event in causes if event not in stated.situation.pinned):
        came_through = None
        for window, helper in zip(delays.down[event], delays.outlasts(event), strict=True):
            if came_through is not None and window - came_through <= hours + INSTANT:
                rows[stated.table.index[helper], :2] = 1.0, 0.0
            elif window > hours:
                came_through = window
    return stated.with_rows(rows)


def _with_outlasted(stated: Conditions, outlasted: Mapping[str, float]) -> Conditions:
    return (
        Conditions.of(stated.core, replace(stated.situation, outlasted=outlasted), stated.table)
        if outlasted
        else stated
    )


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


def _windows_shown(stated: Conditions, event: str, posterior: Floats) -> tuple[float, float]:
    """The longest window that the evidence shows the event to have outlasted, and the longest that it points to."""
    delays, sure, likely = stated.core.plant.delays, 0.0, 0.0
    if not delays:
        return sure, likely
    for hours, helper in zip(delays.down.get(event, ()), delays.outlasts(event), strict=True):
        row = stated.table.index[helper]
        (outlasts, ends), (usually_outlasts, usually_ends) = posterior[row], stated.rows[row, :2]
        if helper not in stated.under_evidence or not outlasts:
            break
        if not ends and sure == likely:
            sure = likely = hours
        elif outlasts * usually_ends > _TELLING * ends * usually_outlasts:
            likely = hours
        else:
            break
    return sure, likely


def _settle_conditions(
    stated: Conditions, delays: Delays, observations: Sequence[Observation], found: Implications
) -> None:
    """Settles the conclusions and conditions that the delays wait for.

    Going back in time, each stays settled for as long as the observations and statements that settle it are old.
    """
    situation = stated.situation
    assert situation.timers
    subjects, delayed = _subjects_near(stated, delays), {rule.conclusion for rule in delays.rules}
    states = _certain_states(stated, subjects, stated.evidence)
    for subject, state in list(states.items()):
        if not state and isinstance(subject, str) and subject in delayed:
            found.not_yet.add(subject)
        # The replay knows better since when a delay has run out, and has no need to be told what does not hold.
        needs_no_telling = not state or not delayed.isdisjoint(delays.signs_under(_formula_of(subject)))
        if (needs_no_telling and situation.timers.holds(subject) == state) or (isinstance(subject, Rule) and not state):
            del states[subject]
    oldest = max(one.age for one in observations)
    ages = {one.age for one in observations} | {situation.age(name) for name in situation.known_events}
    for age in sorted(age for age in ages if age <= oldest):
        so_old = [one for one in observations if one.age >= age]
        then = _certain_states(_forgetting_what_is_younger(stated, age), subjects, [one.formula for one in so_old])
        leads = [one.leads for one in so_old]
        for subject, state in states.items():
            is_news = state and not situation.timers.holds(subject)  # Else the statements say how old it is.
            lead = max(_lead_of(_formula_of(subject), some, situation, age) for some in leads) if is_news else 0.0
            found.settle(subject, state, age + lead if then.get(subject) == state else 0.0)


def _lead_of(formula: Formula, leads: Mapping[str, float], situation: ResolvedSituation, age: float) -> float:
    """By how much a formula is older than an observation of this age: no more than any of its premises is."""
    hours = []
    for name in names_in(formula):
        if situation.pinned.get(name):
            hours.append(max(0.0, situation.age(name) - age))
        elif name in leads or name in situation.plant.rules_for:
            hours.append(leads.get(name, 0.0))
    return min(hours, default=0.0)


def _formula_of(subject: "Subject") -> Formula:
    return subject.condition if isinstance(subject, Rule) else subject


def _certain_states(
    conditions: Conditions, subjects: Sequence["Subject"], evidence: Sequence[Formula]
) -> dict["Subject", bool]:
    formulas = list(map(_formula_of, subjects))
    roots = [all_of([side, *evidence]) for formula in formulas for side in (formula, negation(formula))]
    if not roots:
        return {}
    evaluation, states = _evaluated(conditions, roots), {}
    for number, subject in enumerate(subjects):
        can_hold, can_fail = (bool(evaluation.pair(2 * number + side)[0]) for side in (0, 1))
        if can_hold != can_fail:
            states[subject] = can_hold
    return states


def _forgetting_what_is_younger(stated: Conditions, hours: float) -> Conditions:
    """What has been known for less than these hours may have been either way before."""
    situation, delays, rows = stated.situation, stated.core.plant.delays, stated.rows.copy()
    assert delays
    for event in situation.known_events:
        known = [event] if event in situation.pinned else situation.failed_parts_of(event)
        if any(situation.age(name) < hours for name in known):
            rows[[stated.table.index[name] for name in (event, *delays.helpers_of(event))], :2] = 0.5
    return stated.with_rows(rows)


def _subjects_near(stated: Conditions, delays: Delays) -> list["Subject"]:
    """The delayed rules and demands, and the conclusions in and under them, that share an event with the evidence.

    What rests on a delay that the evidence does not rest on is left to the replay.
    """
    plant, observed = stated.core.plant, delays.signs_under(all_of(stated.evidence))
    seen = observed.keys() & plant.events.keys()
    rules = [rule for rule in delays.watched if not seen.isdisjoint(delays.signs_under(rule.condition))]
    under = {name for rule in rules for name in (rule.conclusion, *delays.signs_under(rule.condition))}
    conditions = [*(rule.condition for rule in plant.written_rules), *(rule.condition for rule in rules)]
    written = dict.fromkeys([*(rule.conclusion for rule in plant.written_rules), *names_in(all_of(conditions))])
    subjects: list[Subject] = [*(name for name in written if name in under and name in plant.rules_for), *rules]
    unobserved = {rule.conclusion for rule in delays.rules} - observed.keys()
    return [one for one in subjects if unobserved.isdisjoint(delays.signs_under(_formula_of(one)))]


def _note_suspects(
    stated: Conditions, found: Implications, observation: Observation, incidental: Mapping[str, float]
) -> None:
    """`incidental` has the events that are likelier for the evidence. One with only a probability has no age."""
    table, leads = stated.table, observation.leads
    for name in incidental.keys() & leads.keys() - stated.situation.pinned.keys():
        if table.chances[table.index[name]].has_rate:
            suspect = Suspect(observation.age + leads[name], leads[name], incidental[name])
            oldest = max(suspect, found.suspects.get(name, suspect))
            found.suspects[name] = oldest._replace(incidental=suspect.incidental)
