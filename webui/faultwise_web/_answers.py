"""Advice and diagrams. Every open console asks about the same situation, so answers are kept."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import faultwise
from faultwise import charts

Answer = TypeVar("Answer")
Steps = tuple[faultwise.SwitchingStep, ...]
FEW_GOALS = 12  # With more, each goal's lists are worked out only when they are shown.
_MOST_ITEMS_KEPT, _LEAST_ANSWERS_KEPT = 20_000, 8  # answers × events, and answers, for each model
_USUAL = faultwise.Situation()
_DONE = faultwise.SwitchingStep("open", "", "", (), (), 0.0)
_answers: WeakKeyDictionary[faultwise.Model, dict[Hashable, Any]] = WeakKeyDictionary()
_under_way: WeakKeyDictionary[faultwise.Model, tuple[faultwise.Situation, Steps]] = WeakKeyDictionary()


def kept(model: faultwise.Model, question: Hashable, work: Callable[[], Answer]) -> Answer:
    known = _answers.setdefault(model, {})
    try:
        answer: Answer = known[question]
    except KeyError:
        if len(known) > max(_LEAST_ANSWERS_KEPT, _MOST_ITEMS_KEPT / (1 + len(model.events))):
            known.clear()
        answer = known.setdefault(question, work())  # Of two that raced, both go on with one plan.
    return answer


def advise(model: faultwise.Model, situation: faultwise.Situation = _USUAL) -> faultwise.Advice:
    """All that the board shows."""
    answer = kept(model, situation, lambda: faultwise.advise(model, situation, details=len(model.goals) <= FEW_GOALS))
    order, plan = _under_way.get(model), answer.restoration
    if order and plan and order[0] == timeless(situation) and _moves(plan.steps) == _moves(order[1]):
        return replace(answer, restoration=replace(plan, steps=order[1]))
    return answer


def timeless(situation: faultwise.Situation) -> faultwise.Situation:
    return replace(situation, since={}, back={}, history={}) if situation.history or situation.back else situation


def carry_on(model: faultwise.Model, situation: faultwise.Situation, rest: Sequence[faultwise.SwitchingStep]) -> None:
    """A plan's first steps have led to this situation. If the `rest` are still what is needed, they keep their order.

    A fresh plan could have them in another, and the crew has this one on paper.
    """
    _under_way[model] = timeless(situation), tuple(rest)


def _moves(steps: Sequence[faultwise.SwitchingStep]) -> list[tuple[str, str]]:
    return sorted((step.action, step.switch) for step in steps)


def in_detail(model: faultwise.Model, situation: faultwise.Situation, goals: tuple[str, ...]) -> faultwise.Advice:
    """The same, with the lists of these goals."""
    brief = advise(model, situation)
    if len(model.goals) <= FEW_GOALS:
        return brief
    detailed = kept(model, (situation, goals), lambda: faultwise.advise(model, situation, details=goals))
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
