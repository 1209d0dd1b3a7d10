"""Advice and diagrams. Every open console asks about the same situation, so answers are kept."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import faultwise
from faultwise import charts
from faultwise_web._entries import Order

Answer = TypeVar("Answer")
FEW_GOALS = 12  # With more, each goal's lists are worked out only when they are shown.
_MOST_ITEMS_KEPT, _LEAST_ANSWERS_KEPT = 20_000, 8  # answers × events, and answers, for each model
_USUAL = faultwise.Situation()
_DONE = faultwise.SwitchingStep("open", "", "", (), (), 0.0)
_answers: WeakKeyDictionary[faultwise.Model, dict[Hashable, Any]] = WeakKeyDictionary()


def kept(model: faultwise.Model, question: Hashable, work: Callable[[], Answer]) -> Answer:
    known = _answers.setdefault(model, {})
    try:
        answer: Answer = known[question]
    except KeyError:
        if len(known) > max(_LEAST_ANSWERS_KEPT, _MOST_ITEMS_KEPT / (1 + len(model.events))):
            known.clear()
        answer = known.setdefault(question, work())  # Of two that raced, both go on with one plan.
    return answer


def advise(model: faultwise.Model, situation: faultwise.Situation = _USUAL, order: Order = ()) -> faultwise.Advice:
    """All that the board shows."""
    work = partial(faultwise.advise, model, situation, details=len(model.goals) <= FEW_GOALS, order=order)
    return kept(model, ("advice", situation, order), work)


def keep_advice(model: faultwise.Model, situation: faultwise.Situation, order: Order, advice: faultwise.Advice) -> None:
    """It is also the answer for the order that was made from its plan."""
    kept(model, ("advice", situation, order), lambda: advice)


def in_detail(
    model: faultwise.Model, situation: faultwise.Situation, goals: tuple[str, ...], order: Order = ()
) -> faultwise.Advice:
    """The same, with the lists of these goals."""
    brief = advise(model, situation, order)
    if len(model.goals) <= FEW_GOALS:
        return brief
    detailed = kept(model, ("details", situation, goals), lambda: faultwise.advise(model, situation, details=goals))
    return replace(brief, goals=detailed.goals)


def diagram(
    model: faultwise.Model, situation: faultwise.Situation, plan: faultwise.SwitchingPlan | None, done: int = 0
) -> str | None:
    """The plan's steps are numbered on from those that are `done`."""
    shown = replace(plan, steps=(*[_DONE] * done, *plan.steps)) if plan else None
    question = ("diagram", situation, shown.steps if shown else None)
    return kept(model, question, lambda: charts.one_line(model, situation, plan=shown))


def prepare(model: faultwise.Model) -> faultwise.Model:
    """Estimates and the layout are made ready before the crisis."""
    diagram(model, _USUAL, advise(model).restoration)
    return model
