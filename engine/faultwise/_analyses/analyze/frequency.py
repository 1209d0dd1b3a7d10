"""How often goals come on: each event's flow of failures, times the chance that it is the one that decides."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._diagrams.passes.frequency import decisive_chances, onset_frequencies
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._model.laws.fixed import HouseEvent
from faultwise._model.laws.group import Group
from faultwise._risk.assessment import Assessment
from faultwise._risk.signed_supports import SignedSupport
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.conditions import Conditions
from faultwise._support.bits import bits_of
from faultwise._support.caching import cached_property
from faultwise._wording import Note


class FrequencyNote(Note):
    """A note about a goal's frequency or mean times. A sequence has neither, and so drops it."""


class Frequency(NamedTuple):
    """How often a goal comes on, or None if that is not given; a note, or none; and whether mean times follow."""

    per_hour: float | None
    note: str = ""
    has_mean_times: bool = True


class Frequencies:
    """The frequencies of an assessment's formulas. No event that comes and goes is ever a constant in its diagram."""

    def __init__(self, assessment: Assessment) -> None:
        self._conditions = assessment.conditions
        self._formulas = assessment.formulas
        self._evaluation = assessment.settled_evaluation
        table, rows = self._conditions.table, self._conditions.rows
        has_rate = np.array([chance.has_rate for chance in table.chances], np.bool_)
        self._with_a_rate = bits_of(has_rate)
        self._with_only_a_probability = bits_of(~has_rate & rows[:, :2].all(axis=1))
        self._flows = rows[table.rows_of(self._evaluation.diagram), 2:]

    def of(self, goal: int, support: SignedSupport) -> Frequency:
        """Counts the failures, and the repairs, that bring the goal on."""
        if not support.events & self._with_a_rate:
            return Frequency(None)
        if reason := _why_not_counted(self._conditions, self._formulas[goal]):
            return _not_given(reason)
        if support.two_way & self._with_a_rate:
            try:
                decides = decisive_chances(self._evaluation, goal)
            except LimitError:
                return _not_given("repairs can bring this goal on, in too many ways to count")
            per_hour = float(np.sum((decides * self._flows)[decides > 0]))
        else:
            per_hour = float(self._of_one_way_goals[goal])
        if math.isnan(per_hour):
            return _not_given("a scheduled test can bring this goal on, and that has no rate at one hour")
        if per_hour and self._is_brought_on_by_chance(goal):
            note = FrequencyNote(
                "The frequency counts only the events that have a failure rate. There are no mean times: events with"
                " only a probability can bring this goal on by themselves, and have no duration."
            )
            return Frequency(per_hour, note, has_mean_times=False)
        if support.events & self._with_only_a_probability:
            note = FrequencyNote("Frequency and mean times count only the events that have a failure rate.")
            return Frequency(per_hour, note)
        return Frequency(per_hour)

    @cached_property
    def _of_one_way_goals(self) -> Floats:
        """By formula, from one pass. It is right where no event with a rate can both raise and lower the risk."""
        # The flows that are undefined are followed beside the others, to see whether they reach a root.
        flows = np.dstack([np.nan_to_num(self._flows), np.isnan(self._flows)])
        known, undefined = onset_frequencies(self._evaluation, flows).T
        return np.where(undefined > 0, np.nan, known)

    def _is_brought_on_by_chance(self, goal: int) -> bool:
        """Whether events with only a probability decide the goal while nothing with a rate fails."""
        return all(self._with_no_failures_in_time.pair(goal))

    @cached_property
    def _with_no_failures_in_time(self) -> Evaluation:
        """The pass up in which every event and part with a rate works, unless it is known to have failed."""
        situation, table, diagram = self._conditions.situation, self._conditions.table, self._evaluation.diagram
        chances = self._evaluation.chances.copy()
        for position, name in enumerate(diagram.events):
            if name in situation.pinned or name not in situation.plant.events:
                continue
            if isinstance(group := situation.law(name), Group):
                working = [
                    (key, HouseEvent(False)) for key, law in group.parts().items() if law.chance(table.clock).has_rate
                ]
                chances[position] = replace(group, stated=(*group.stated, *working)).chance(table.clock)[:2]
            elif table.usual_chance(name).has_rate:
                chances[position] = 0.0, 1.0
        return Evaluation(diagram, chances)


def _not_given(reason: str) -> Frequency:
    return Frequency(None, FrequencyNote(f"No frequency is given: {reason}."))


def _why_not_counted(conditions: Conditions, formula: Formula) -> str:
    """Why an observation or a delay keeps a goal's outages from being counted. It is empty if they can be."""
    if conditions.evidence:
        return "an observation describes one moment, not a rate over time"
    plant, table = conditions.core.plant, conditions.table
    if not (plant.delays and rests_on_delay(conditions, [formula])):
        return ""
    from faultwise._risk.verdicts.takeover import note_on_inexact_delays

    signs = plant.support(formula)
    is_brought_on_by_repairs = any(sign < 1 and table.usual_chance(name).has_rate for name, sign in signs.items())
    if is_brought_on_by_repairs or note_on_inexact_delays(conditions, [formula]):
        return "the method for delays cannot count this goal's outages; `simulate` does"
    helpers = [table.index[helper] for name in signs for helper in plant.delays.helpers_of(name)]
    helpers += [table.index[timer.may_have_run_out] for timer in plant.delays.timers]
    in_the_end = conditions.rows_in(conditions.situation.later(math.inf))
    if (in_the_end[helpers, :2] != conditions.rows[helpers, :2]).any():
        return "a delay has yet to run out, so the risk is changing"
    return ""
