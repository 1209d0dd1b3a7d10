"""The one way to ask "what if": `permit`, `schedule`, `protect`, `restore_first` and `contingencies` all come here.

An action turns the resolved situation into another. It is judged at its worst moment, from then until every delay has
run out. A goal is exact if its diagram fits, and else within bounds.
"""

import bisect
import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._bits import bits_of
from faultwise._caching import cached_property
from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.delays import INSTANT
from faultwise._model.formula import Formula, all_of, names_in
from faultwise._risk.after_action import AfterAction
from faultwise._risk.exact_or_bounds.estimates import Estimates
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram, only_the_general, solve_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation

if TYPE_CHECKING:
    from faultwise._risk.delayed_losses import LossAssessment


Answer = TypeVar("Answer")
# Stretches of time ahead, each from its first hour up to its last.
Stretches: TypeAlias = tuple[tuple[float, float], ...]
ALWAYS: Stretches = ((0.0, math.inf),)
_MOMENTS_KEPT = 16
_ROUNDING = 1e-12


class TooManyOutagesError(LimitError):
    """The limit is reached by their number, and not by a diagram."""


class WhatIf:
    """Some goals in one situation. Those of `now` share a diagram, and arrays go by their positions in it.

    Any other formula gets a diagram of its own, or else bounds, which are sought for `seconds` in all.
    """

    def __init__(self, solved: SharedDiagram, seconds: float = math.inf) -> None:
        self.solved, self.now = solved, solved.assessment
        self.conditions, self.situation = self.now.conditions, self.now.conditions.situation
        self._positions = {formula: position for position, formula in enumerate(self.now.formulas)}
        self._estimates = Estimates(self.conditions, seconds)
        self._afterwards = functools.lru_cache(_MOMENTS_KEPT)(self._solve_at)
        self._course = functools.lru_cache(_MOMENTS_KEPT)(_course_of)
        self._losses: dict[Stretches, LossRisks] = {}
        self.only_rises = functools.cache(self._only_rises)

    @classmethod
    def answer(
        cls, conditions: Conditions, formulas: Sequence[Formula], seconds: float, question: Callable[["WhatIf"], Answer]
    ) -> Answer:
        """Asks with as many of the formulas in one diagram as the question can bear."""
        solved = solve_what_fits(conditions, formulas)
        try:
            return question(cls(solved, seconds))
        except LimitError as error:  # They fit as they stand, but not with a loss or a certain event varied.
            if isinstance(error, TooManyOutagesError) or not solved.shared:
                raise
        with contextlib.suppress(LimitError):
            if 0 < len((general := only_the_general(solved)).shared) < len(solved.shared):
                return question(cls(general, seconds))
        each_apart = SharedDiagram(solve_what_fits(conditions, []).assessment, [], list(range(len(formulas))))
        return question(cls(each_apart, seconds))

    def at_present(self, formula: Formula) -> Risk:
        if formula in self._positions:
            return Risk.of(self.now.pair(self._positions[formula]))
        return self._estimates.now(formula)

    def at(self, formula: Formula, situation: ResolvedSituation) -> Risk:
        """The risk at the moment when the situation has become this one."""
        if formula in self._positions:
            with contextlib.suppress(LimitError):  # The action itself can make a goal hard, as by ending what was sure.
                return Risk.of(self.afterwards(situation).risk(self._positions[formula]))
        return self._estimates.at(formula, situation)

    def at_worst(self, formulas: Sequence[Formula], situation: ResolvedSituation) -> list[Risk]:
        """The highest that each risk gets, if the situation lasts."""
        moments = self.moments(situation, tuple(formulas))
        by_moment = [[self.at(formula, moment) for formula in formulas] for moment in moments]
        return [Risk.highest(risks) for risks in zip(*by_moment, strict=True)]

    def if_lasting(self, formula: Formula, situation: ResolvedSituation) -> Risk:
        """The highest that the risk rises to, if the situation lasts. If it never rises, where it ends."""
        risks = [self.at(formula, moment) for moment in self.moments(situation, (formula,))]
        highest = Risk.highest(risks)
        return highest if highest.upper > risks[0].upper * (1 + _ROUNDING) else risks[-1]

    def moments(self, situation: ResolvedSituation, formulas: tuple[Formula, ...]) -> list[ResolvedSituation]:
        """Those at which one of the formulas can be at its worst, if the situation lasts."""
        return self._course(situation, only_the_end=self.only_rises(formulas))

    def _only_rises(self, formulas: tuple[Formula, ...]) -> bool:
        delays = self.conditions.core.plant.delays
        return not delays or delays.only_rise_in_time(formulas)

    def afterwards(self, situation: ResolvedSituation) -> AfterAction:
        """For the formulas of `now`. It raises `LimitError` if their diagram does not fit."""
        if isinstance(found := self._afterwards(situation), LimitError):
            raise found
        return found

    def _solve_at(self, situation: ResolvedSituation) -> AfterAction | LimitError:
        try:
            return AfterAction(self.now, self.conditions.rows_in(situation), situation.changed)
        except LimitError as error:
            return error

    @cached_property
    def is_timed(self) -> bool:
        """Whether a formula of `now` rests on a delay."""
        return rests_on_delay(self.conditions, self.now.formulas)

    def pairs_at(self, situation: ResolvedSituation) -> Floats:
        """By formula of `now`: the probability that it holds, and that it does not."""
        afterwards = self.afterwards(situation)
        return np.array([afterwards.risk(goal) for goal in range(len(self.now.formulas))]).reshape(-1, 2)

    def pairs_if_lasting(self, situation: ResolvedSituation) -> Floats:
        """As `if_lasting`, for the formulas of `now`."""
        pairs = [self.pairs_at(moment) for moment in self.moments(situation, tuple(self.now.formulas))]
        highest = worst_of(pairs)
        return np.where(highest[:, :1] > pairs[0][:, :1] * (1 + _ROUNDING), highest, pairs[-1])

    def after_repairs(self, events: Sequence[str], done: Sequence[str] = ()) -> tuple[Floats, Floats]:
        """By event and formula of `now`: the pairs just after its repair, and if the other failures last."""
        situation = self.situation.with_repaired(done)
        repaired = [situation.with_repaired([event]) for event in events]
        if not self.is_timed:
            chances = [one.law(event).chance(one.clock)[:2] for event, one in zip(events, repaired, strict=True)]
            pairs = self.afterwards(situation).with_one_changed(events, np.array(chances).reshape(-1, 2))
            return pairs, pairs
        shape = len(events), len(self.now.formulas), 2
        at_once = np.array([self.pairs_at(one) for one in repaired]).reshape(shape)
        return at_once, np.array([self.pairs_if_lasting(one) for one in repaired]).reshape(shape)

    def while_in_doubt(self, goal: int, countdown: float | None) -> tuple[Stretches, float]:
        """When a formula of `now` is not certain, if the situation lasts, and its highest risk before it first is.

        From the end of its `countdown` it counts as certain, unless it is then likelier not to hold.
        """
        formula = self.now.formulas[goal]
        moments = self._course(self.situation, only_the_end=False)

        def is_certain(moment: ResolvedSituation) -> bool:
            is_due = countdown is not None and moment.hours_later >= countdown - INSTANT
            return self.afterwards(moment).risk(goal)[1] <= (0.5 if is_due else 0.0)

        if self.only_rises((formula,)):
            first = bisect.bisect_left(moments, True, key=is_certain)
            certain, before = [place >= first for place in range(len(moments))], moments[first - 1 : first]
        else:
            certain = list(map(is_certain, moments))
            before = moments[: [*certain, True].index(True)]
        hours = [*(moment.hours_later for moment in moments), math.inf]
        stretches = tuple((hours[place], hours[place + 1]) for place in range(len(moments)) if not certain[place])
        return stretches, max((self.afterwards(moment).risk(goal)[0] for moment in before), default=1.0)

    def losses(self, stretches: Stretches = ALWAYS) -> "LossRisks":
        """What the loss of each event would do to the formulas of `now`, within these stretches of time."""
        if stretches not in self._losses:
            self._losses[stretches] = LossRisks(self, self.situation, stretches)
        return self._losses[stretches]

    @cached_property
    def _loss_assessment(self) -> "LossAssessment":
        from faultwise._risk.delayed_losses import LossAssessment

        assert self.situation.plant.delays
        return LossAssessment(self.now, self.situation.plant.delays)

    def for_losses(self, moment: ResolvedSituation) -> AfterAction:
        """As `afterwards`, but to set an event is to have lost it when the situation began."""
        return self._loss_assessment.at(moment) if self.is_timed else self.afterwards(moment)

    @cached_property
    def loss_can_hand_over(self) -> bool:
        """Whether a loss can hand a delayed condition over in a way that matters. Ages cannot show that."""
        delays, formulas = self.situation.plant.delays, tuple(self.now.formulas)
        if not delays or self.only_rises(formulas):
            return False
        rules = delays.under(names_in(all_of(formulas)))
        signs = (sign for rule in rules for sign in self.situation.plant.support(rule.condition).values())
        return any(map(delays.negates_a_delay, rules)) or any(sign < 1 for sign in signs)


def _course_of(situation: ResolvedSituation, *, only_the_end: bool) -> list[ResolvedSituation]:
    return [situation.later(math.inf)] if only_the_end else situation.course()


def worst_of(pairs: Sequence[Floats]) -> Floats:
    """Of arrays of pairs: the highest chance of holding, with the lowest of not."""
    if len(pairs) == 1:
        return pairs[0]
    stacked = np.array(pairs)
    return np.stack([stacked[..., 0].max(axis=0), stacked[..., 1].min(axis=0)], axis=-1)


class LossRisks:
    """The worst that follows, within some stretches of time, if one more event is lost now. Arrays go by its row."""

    def __init__(self, what_if: WhatIf, situation: ResolvedSituation, stretches: Stretches = ALWAYS) -> None:
        self.what_if, self.situation, self._stretches = what_if, situation, stretches
        self._table, self._formulas = what_if.conditions.table, tuple(what_if.now.formulas)

    @cached_property
    def moments(self) -> list[AfterAction]:
        """Each answers for every loss at once. That is enough unless `what_if.loss_can_hand_over`."""
        return [self.what_if.for_losses(moment) for moment in self._moments_that_count()]

    def _moments_that_count(self) -> list[ResolvedSituation]:
        what_if, delays = self.what_if, self.situation.plant.delays
        if not (delays and what_if.is_timed):
            return [self.situation]
        only_rises = what_if.only_rises(self._formulas)
        if only_rises and self._stretches == ALWAYS:
            return [self.situation.later(math.inf)]
        changes = {moment.hours_later for moment in self.situation.course()}
        hours = sorted(filter(self._counts, changes.union(*delays.down.values())))
        return [self.situation.later(one) for one in (hours[-1:] if only_rises else hours)]

    def _counts(self, hours: float) -> bool:
        return any(start - INSTANT <= hours < end - INSTANT for start, end in self._stretches)

    def one_by_one(self, events: Sequence[str]) -> Floats:
        """By formula: the worst pair with these events lost together, found as for a permit."""
        moments = self.situation.with_out(events).course()
        hours = {moment.hours_later for moment in moments}
        moments += [moments[0].later(start) for start, _ in self._stretches if start not in hours]
        return worst_of([self.what_if.pairs_at(moment) for moment in moments if self._counts(moment.hours_later)])

    @cached_property
    def _each_by_itself(self) -> Floats:
        """By formula and row."""
        plant, without = self.situation.plant, self.one_by_one([])
        pairs = np.repeat(without[:, None], len(self._table.names), axis=1)
        for name in plant.support(all_of(self._formulas)):
            pairs[:, self._table.index[name]] = self.one_by_one([name])
        return pairs

    def if_lost(self, goal: int) -> Floats:
        """The pair of a formula, by the event that is lost."""
        if self.what_if.loss_can_hand_over:
            return np.asarray(self._each_by_itself[goal])
        return worst_of([moment.if_lost(goal)[: len(self._table.names)] for moment in self.moments])

    def adds_risk(self, goal: int) -> NDArray[np.bool_]:
        if self.what_if.loss_can_hand_over:
            without = self.one_by_one([]).item(goal, 0)
        elif len(self.moments) == 1:  # The diagram shows even a change that a difference of risks would round away.
            return self.moments[0].harm(goal)[: len(self._table.names)] > 0
        else:
            without = max(moment.risk(goal)[0] for moment in self.moments)
        return self.if_lost(goal)[:, 0] > without * (1 + _ROUNDING)

    def fatal(self, goal: int) -> int:
        """With a bit for each row: the equipment whose loss would make a formula certain."""
        return bits_of(self._table.is_equipment & (self.if_lost(goal)[:, 1] == 0))

    def all_fatal(self) -> Iterator[int]:
        """As `fatal`, for every formula, and quicker."""
        if self.what_if.loss_can_hand_over:
            return map(self.fatal, range(len(self._formulas)))
        by_moment = [moment.decisive() for moment in self.moments]
        return (functools.reduce(int.__or__, bits) for bits in zip(*by_moment, strict=True))


Losses = LossRisks  # noqa: E402, E501, F401, I001, RUF100  FORWARD
