"""How often goals come on."""

import math
from dataclasses import replace

import numpy as np

from faultwise._bits import bits_of
from faultwise._caching import cached_property
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._diagrams.transitions import decisive, onsets
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._model.laws import Group, Switch
from faultwise._risk.assessment import Assessment
from faultwise._risk.signed_supports import SignedSupport
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.chances import ABSENT
from faultwise._situation.conditions import Conditions


class Frequencies:
    """For all the formulas of an assessment. No event that comes and goes is ever written into its diagram."""

    def __init__(self, assessment: Assessment) -> None:
        self._conditions, self._evaluation = assessment.conditions, assessment.as_it_stands
        self._formulas = assessment.formulas
        table, rows = self._conditions.table, self._conditions.rows
        has_rate = np.array([chance.has_rate for chance in table.chances], np.bool_)
        self._rated, self._by_chance = bits_of(has_rate), bits_of(~has_rate & rows[:, :2].all(axis=1))
        self._flows = rows[table.rows_of(self._evaluation.diagram), 2:]

    def onsets_per_hour(self, goal: int, support: SignedSupport) -> tuple[float | None, str]:
        """Counts the failures and the repairs that bring the goal on. Also returns a remark, if one is due."""
        if not support.events & self._rated:
            return None, ""
        if self._conditions.evidence:
            return None, "No frequency is given: an observation describes one moment, not a rate over time."
        conditions, formula = self._conditions, self._formulas[goal]
        if rests_on_delay(conditions, [formula]) and (reason := _why_not_counted(conditions, formula)):
            return None, f"No frequency is given: {reason}."
        if support.two_way & self._rated:
            try:
                weights = decisive(self._evaluation, goal)
            except LimitError:
                return None, "No frequency is given: repairs can bring this goal on, in too many ways to count."
            found = np.sum((weights * self._flows)[weights > 0])
        else:
            found = self._one_way[goal]
        if np.isnan(found):
            return (
                None,
                "No frequency is given: a scheduled test can bring this goal on, and that has no rate at one hour.",
            )
        remark = "Frequency and mean times count only the events that have a failure rate."
        return float(found), remark if support.events & self._by_chance else ""

    @cached_property
    def _one_way(self) -> Floats:
        """The flows that are undefined are followed beside the others, to see whether they reach a root."""
        known, undefined = onsets(self._evaluation, np.dstack([np.nan_to_num(self._flows), np.isnan(self._flows)])).T
        return np.where(undefined > 0, np.nan, known)

    def is_brought_on_by_chance(self, goal: int) -> bool:
        """Whether events with only a probability can bring the goal on while nothing with a rate fails."""
        return all(self._at_rest.pair(goal))

    @cached_property
    def _at_rest(self) -> Evaluation:
        conditions, table, diagram = self._conditions, self._conditions.table, self._evaluation.diagram
        chances = self._evaluation.chances.copy()
        for position, name in enumerate(diagram.events):
            if name in conditions.situation.pinned or name not in conditions.core.plant.events:
                continue
            if isinstance(group := conditions.situation.law(name), Group):
                rated = [key for key, law in group.structure()[1].items() if law.chance(table.clock).has_rate]
                at_rest = replace(group, stated=(*group.stated, *((key, Switch(False)) for key in rated)))
                chances[position] = at_rest.chance(table.clock)[:2]
            elif table.chances[table.index[name]].has_rate:
                chances[position] = ABSENT[:2]
        return Evaluation(diagram, chances)


def _why_not_counted(conditions: Conditions, formula: Formula) -> str:
    """Why the onsets of a goal under a delay cannot be counted, if they cannot."""
    from faultwise._risk.verdicts.takeover import approximation

    delays, table, support = conditions.core.plant.delays, conditions.table, conditions.core.plant.support(formula)
    assert delays
    rated = [name for name in support if table.chances[table.index[name]].has_rate]
    if approximation(conditions, [formula]) or any(support[name] < 1 for name in rated):
        return "the method for delays cannot count this goal's outages; `simulate` does"
    helpers = [table.index[helper] for name in support for helper in delays.helpers_of(name)]
    helpers += [table.index[timer.may_have_run_out] for timer in delays.timers]
    in_the_end = conditions.rows_in(conditions.situation.later(math.inf))
    if (in_the_end[helpers, :2] != conditions.rows[helpers, :2]).any():
        return "a delay has yet to run out, so the risk is changing"
    return ""
