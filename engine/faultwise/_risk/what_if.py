"""The one way to ask "what if". `permit`, `schedule`, `protect`, `restore_first` and `contingencies` all come here.

An action turns the resolved situation into another. It is judged at its worst moment, from then until every delay has
run out. A goal is exact if its diagram fits, and else within bounds. For example::

    what_if = WhatIf(solve_what_fits(conditions, [goal]))
    (risk,) = what_if.at_worst([goal], what_if.situation.with_out(["feed"]))
"""

import bisect
import contextlib
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Floats
from faultwise._errors import LimitError
from faultwise._model.chance import INSTANT
from faultwise._model.formula import Formula, all_of, names_in
from faultwise._risk.after_action import AfterAction
from faultwise._risk.exact_or_bounds.estimates import Estimates
from faultwise._risk.exact_or_bounds.shared_diagram import SharedDiagram, ask_with_what_fits
from faultwise._risk.figures import Risk
from faultwise._risk.verdicts.assumptions import rests_on_delay
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolved import ResolvedSituation
from faultwise._support.bits import bits_of
from faultwise._support.caching import cached_property

if TYPE_CHECKING:  # It is needed only under a delay, and is imported then.
    from faultwise._risk.delayed_losses import DelayedLosses

Answer = TypeVar("Answer")
# Stretches of time ahead, each from its first hour up to its last.
Stretches: TypeAlias = tuple[tuple[float, float], ...]
ALWAYS: Stretches = ((0.0, math.inf),)
_MOMENTS_KEPT = 16
_ROUNDING = 1e-12


class WhatIf:
    """Finds the risks of some goals as one situation goes on, or is changed by an action.

    The *shared formulas* are those of the assessment `now`. Arrays, and a `goal` given as a number, go by their
    positions in it. Any other formula gets a diagram of its own, or else bounds, which are sought for `seconds` in all.
    """

    def __init__(self, solved: SharedDiagram, seconds: float = math.inf) -> None:
        self.solved = solved
        self.now = solved.assessment
        self.conditions = self.now.conditions
        self.situation = self.conditions.situation
        self._positions = {formula: position for position, formula in enumerate(self.now.formulas)}
        self._estimates = Estimates(self.conditions, seconds)
        self._kept_solutions = functools.lru_cache(_MOMENTS_KEPT)(self._solve_at)
        self._course = functools.lru_cache(_MOMENTS_KEPT)(_course_of)
        self._losses: dict[Stretches, LossRisks] = {}
        self._only_rises: dict[tuple[Formula, ...], bool] = {}

    @classmethod
    def answer(
        cls, conditions: Conditions, formulas: Sequence[Formula], seconds: float, question: Callable[["WhatIf"], Answer]
    ) -> Answer:
        """Puts a question to a `WhatIf` that has as many of the formulas in one diagram as the question can bear."""
        return ask_with_what_fits(conditions, formulas, lambda solved: question(cls(solved, seconds)))

    # Any formula, exact or within bounds.

    def at_present(self, formula: Formula) -> Risk:
        """The risk as the plant stands."""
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
        """The moments at which one of the formulas can be at its worst, if the situation lasts."""
        return self._course(situation, only_the_end=self.only_rises(formulas))

    def only_rises(self, formulas: tuple[Formula, ...]) -> bool:
        """Whether time can only make these formulas likelier, so that their worst moment is the last."""
        if formulas not in self._only_rises:
            delays = self.situation.plant.delays
            self._only_rises[formulas] = not delays or delays.only_rise_in_time(formulas)
        return self._only_rises[formulas]

    # The shared formulas, all at once. These raise `LimitError` if an action makes their diagram too large.

    @cached_property
    def is_timed(self) -> bool:
        """Whether a shared formula rests on a delay."""
        return rests_on_delay(self.conditions, self.now.formulas)

    def afterwards(self, situation: ResolvedSituation) -> AfterAction:
        """The shared formulas at the moment when the situation has become this one."""
        solution = self._kept_solutions(situation)
        if isinstance(solution, LimitError):
            raise solution
        return solution

    def _solve_at(self, situation: ResolvedSituation) -> AfterAction | LimitError:
        """An error is returned, so that it is kept too, and the time limit is not spent twice."""
        try:
            return AfterAction(self.now, self.conditions.rows_in(situation), situation.changed)
        except LimitError as error:
            return error

    def pairs_at(self, situation: ResolvedSituation) -> Floats:
        """By shared formula: its pair at the moment when the situation has become this one."""
        afterwards = self.afterwards(situation)
        return np.array([afterwards.risk(goal) for goal in range(len(self.now.formulas))]).reshape(-1, 2)

    def pairs_if_lasting(self, situation: ResolvedSituation) -> Floats:
        """By shared formula: the pair that `if_lasting` would give."""
        by_moment = [self.pairs_at(moment) for moment in self.moments(situation, tuple(self.now.formulas))]
        highest = _worst_of(by_moment)
        rises = highest[:, :1] > by_moment[0][:, :1] * (1 + _ROUNDING)
        return np.where(rises, highest, by_moment[-1])

    def after_repairs(self, events: Sequence[str], done: Sequence[str] = ()) -> tuple[Floats, Floats]:
        """By event and shared formula: the pair just after its repair, and the pair if the other failures then last.

        Each repair comes on top of those that are `done`.
        """
        situation = self.situation.with_repaired(done)
        repaired = [situation.with_repaired([event]) for event in events]
        if not self.is_timed:
            chances = [after.law(event).chance(after.clock)[:2] for event, after in zip(events, repaired, strict=True)]
            pairs = self.afterwards(situation).with_one_changed(events, np.array(chances).reshape(-1, 2))
            return pairs, pairs
        shape = len(events), len(self.now.formulas), 2
        at_once = np.array([self.pairs_at(after) for after in repaired]).reshape(shape)
        if_lasting = np.array([self.pairs_if_lasting(after) for after in repaired]).reshape(shape)
        return at_once, if_lasting

    def while_in_doubt(self, goal: int, countdown: float | None) -> tuple[Stretches, float]:
        """When a shared formula is not certain, if the situation lasts; and its highest risk before it first is.

        From the end of its `countdown` it counts as certain, unless it is then likelier not to hold.
        """
        moments = self._course(self.situation, only_the_end=False)

        def is_certain(moment: ResolvedSituation) -> bool:
            is_due = countdown is not None and moment.hours_later >= countdown - INSTANT
            _, fails = self.afterwards(moment).risk(goal)
            return fails <= (0.5 if is_due else 0.0)

        if self.only_rises((self.now.formulas[goal],)):
            first_certain = bisect.bisect_left(moments, True, key=is_certain)
            certain = [place >= first_certain for place in range(len(moments))]
            before = moments[:first_certain][-1:]
        else:
            certain = list(map(is_certain, moments))
            before = moments[: certain.index(True)] if any(certain) else moments
        stretches = itertools.pairwise([*(moment.hours_later for moment in moments), math.inf])
        in_doubt = tuple(stretch for stretch, is_sure in zip(stretches, certain, strict=True) if not is_sure)
        pairs_before = [self.afterwards(moment).risk(goal) for moment in before]
        return in_doubt, max((holds for holds, _ in pairs_before), default=1.0)

    # The loss of each event in turn.

    def losses(self, stretches: Stretches = ALWAYS) -> "LossRisks":
        """What the loss of each event would do to the shared formulas, within these stretches of time."""
        if stretches not in self._losses:
            self._losses[stretches] = LossRisks(self, self.situation, stretches)
        return self._losses[stretches]

    def for_losses(self, moment: ResolvedSituation) -> AfterAction:
        """As `afterwards`, but an event that is lost has been so since the situation began, and is as old as that."""
        return self._delayed_losses.at(moment) if self.is_timed else self.afterwards(moment)

    @cached_property
    def _delayed_losses(self) -> "DelayedLosses":
        from faultwise._risk.delayed_losses import DelayedLosses

        assert self.situation.plant.delays
        return DelayedLosses(self.now, self.situation.plant.delays)

    @cached_property
    def needs_each_loss_replayed(self) -> bool:
        """Whether a loss can take a delayed condition over from another cause, in a way that matters.

        The ages of the events cannot show that, so `for_losses` does not serve.
        """
        plant, formulas = self.situation.plant, tuple(self.now.formulas)
        if not plant.delays or self.only_rises(formulas):
            return False
        rules = plant.delays.under(names_in(all_of(formulas)))
        signs = (sign for rule in rules for sign in plant.support(rule.condition).values())
        return any(map(plant.delays.negates_a_delay, rules)) or any(sign < 1 for sign in signs)


class LossRisks:
    """The worst that each shared formula gets, within some stretches of time, if one more event is lost now.

    Arrays go by the row of the event that is lost.
    """

    def __init__(self, what_if: WhatIf, situation: ResolvedSituation, stretches: Stretches = ALWAYS) -> None:
        self.what_if = what_if
        self.situation = situation
        self._stretches = stretches
        self._table = what_if.conditions.table
        self._formulas = tuple(what_if.now.formulas)

    def if_lost(self, goal: int) -> Floats:
        """The formula's worst pair, by the event that is lost."""
        if self.what_if.needs_each_loss_replayed:
            return np.asarray(self._each_loss_replayed[goal])
        return _worst_of([moment.if_lost(goal)[: len(self._table.names)] for moment in self.moments])

    def adds_risk(self, goal: int) -> NDArray[np.bool_]:
        """Whether the loss of each event would raise the formula's risk."""
        if self.what_if.needs_each_loss_replayed:
            with_no_loss = self.if_lost_together([]).item(goal, 0)
        elif len(self.moments) == 1:  # The diagram shows even a change that a difference of risks would round away.
            return self.moments[0].birnbaum(goal)[: len(self._table.names)] > 0
        else:
            with_no_loss = max(holds for holds, _ in (moment.risk(goal) for moment in self.moments))
        return self.if_lost(goal)[:, 0] > with_no_loss * (1 + _ROUNDING)

    def fatal(self, goal: int) -> int:
        """With a bit for each row: the equipment whose loss would make the formula certain."""
        return bits_of(self._table.is_equipment & (self.if_lost(goal)[:, 1] == 0))

    def all_fatal(self) -> Iterator[int]:
        """As `fatal`, for every formula, and quicker."""
        if self.what_if.needs_each_loss_replayed:
            return map(self.fatal, range(len(self._formulas)))
        by_moment = [moment.fatal_losses() for moment in self.moments]
        return (functools.reduce(operator.or_, bits) for bits in zip(*by_moment, strict=True))

    def if_lost_together(self, events: Sequence[str]) -> Floats:
        """By formula: the worst pair with all these events lost, found moment by moment as for a permit."""
        moments = self.situation.with_out(events).course()
        hours = {moment.hours_later for moment in moments}
        moments += [moments[0].later(start) for start, _ in self._stretches if start not in hours]
        return _worst_of([self.what_if.pairs_at(moment) for moment in moments if self._counts(moment.hours_later)])

    @cached_property
    def moments(self) -> list[AfterAction]:
        """The moments that can be the worst. Each answers for every loss at once, unless each needs to be replayed."""
        return [self.what_if.for_losses(moment) for moment in self._moments_that_count()]

    def _moments_that_count(self) -> list[ResolvedSituation]:
        delays = self.situation.plant.delays
        if not (delays and self.what_if.is_timed):
            return [self.situation]
        only_rises = self.what_if.only_rises(self._formulas)
        if only_rises and self._stretches == ALWAYS:
            return [self.situation.later(math.inf)]
        # A risk changes when the situation does by itself, and when the loss outlasts a window.
        changes = {moment.hours_later for moment in self.situation.course()}.union(*delays.down.values())
        counted = sorted(filter(self._counts, changes))
        return [self.situation.later(hours) for hours in (counted[-1:] if only_rises else counted)]

    def _counts(self, hours: float) -> bool:
        """Whether the moment so many hours ahead lies in one of the stretches."""
        return any(start - INSTANT <= hours < end - INSTANT for start, end in self._stretches)

    @cached_property
    def _each_loss_replayed(self) -> Floats:
        """The worst pair, by formula and by the event that is lost."""
        pairs = np.repeat(self.if_lost_together([])[:, None], len(self._table.names), axis=1)
        for name in self.situation.plant.support(all_of(self._formulas)):
            pairs[:, self._table.index[name]] = self.if_lost_together([name])
        return pairs


def _course_of(situation: ResolvedSituation, *, only_the_end: bool) -> list[ResolvedSituation]:
    return [situation.later(math.inf)] if only_the_end else situation.course()


def _worst_of(by_moment: Sequence[Floats]) -> Floats:
    """Of an array of pairs for each moment: the highest chance of holding, with the lowest of not holding."""
    if len(by_moment) == 1:
        return by_moment[0]
    stacked = np.array(by_moment)
    return np.stack([stacked[..., 0].max(axis=0), stacked[..., 1].min(axis=0)], axis=-1)
